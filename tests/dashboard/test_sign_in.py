"""Keys, and what the page may load, in Chromium."""

from playwright.sync_api import expect


def test_a_key_leaves_the_address_and_is_sent_in_no_url(centre, look):
    centre.shake()
    key, asked = centre.key("reader"), []
    screen = look(centre, role=None)
    screen.page.goto("about:blank")
    screen.page.on("request", lambda request: asked.append(request.url))
    screen.open(f"key={key}&layer=si").drawn()
    assert screen.view() == {"layer": "si", "lang": "en"}
    assert any("/v1/stream" in url for url in asked)
    assert not any(key in url for url in asked)

    screen.page.reload()
    expect(screen(".peak")).to_be_visible()
    assert screen.errors == []
    # The form shows at once, and again after the page has reloaded itself.
    with screen.page.expect_event("load"):
        screen.press("Sign out")
    expect(screen("#sign-in")).to_be_visible()
    assert key not in screen.page.evaluate("JSON.stringify(localStorage)")
    # A refresh that was under way asks its next question with no key.
    screen.forgive("401")


def test_the_form_says_why_a_key_will_not_do_and_takes_one_that_will(centre, look):
    screen = look(centre, role=None)
    for key, reason in (("ｙｕｒｅ＿キー", "not known"), (centre.key("ingest"), "only send readings")):
        screen("[name=key]").fill(key)
        screen.press("Sign in")
        expect(screen("#sign-in .error")).to_contain_text(reason)
    screen("[name=key]").fill(f" {centre.key('reader')} ")
    screen.press("Sign in")
    expect(screen(".quiet")).to_be_visible()
    screen.forgive("401", "403")


def test_a_revoked_key_takes_the_screen_away(centre, look):
    event_id = centre.shake()
    screen = look(centre, role="reader").drawn()
    reader = next(key for key in centre.get("keys")["keys"] if key["role"] == "reader")
    centre.api.delete(f"/v1/keys/{reader['id']}").raise_for_status()
    centre.api.post(f"/v1/events/{event_id}/cancel").raise_for_status()
    expect(screen("#sign-in .error")).to_contain_text("revoked")
    expect(screen("#screen")).to_be_hidden()
    screen.forgive("401")


def test_public_reads_need_no_key_and_offer_no_changes(open_centre, look):
    centre = open_centre(public_reads=True)
    centre.shake()
    screen = look(centre, role=None).drawn()
    expect(screen("#open-scenario")).to_be_hidden()
    screen(".entry .status").first.click()
    expect(screen("dialog")).to_contain_text("takes an operator or admin key")
    expect(screen("dialog input")).to_have_count(0)


def test_the_policy_stops_a_script_written_into_the_page(centre, look):
    screen = look(centre).drawn()
    written = (
        "document.body.append(Object.assign(document.createElement('script'), {text: 'window.ran = 1'}))"
    )
    with screen.page.expect_console_message(lambda message: "Content Security Policy" in message.text):
        screen.page.evaluate(written)
    assert screen.page.evaluate("window.ran") is None
    screen.forgive("Content Security Policy")


def test_tiles_come_from_the_configured_address_with_their_credit(open_centre, look):
    centre = open_centre(tile_url="/tiles/{z}/{x}/{y}.svg", tile_credit="<b>Survey office</b>")
    screen = look(centre, role=None)
    tile = "<svg xmlns='http://www.w3.org/2000/svg' width='256' height='256'/>"
    screen.page.route("**/tiles/**", lambda route: route.fulfill(body=tile, content_type="image/svg+xml"))
    screen.open(f"key={centre.key('reader')}")
    expect(screen(".leaflet-tile-loaded").first).to_be_visible()
    expect(screen("#legend")).to_contain_text("<b>Survey office</b>")
    screen.page.get_by_label("Base map").uncheck()
    expect(screen(".leaflet-tile")).to_have_count(0)
