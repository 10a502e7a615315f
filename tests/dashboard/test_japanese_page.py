"""Notes, reasons and warnings on the Japanese page, in Chromium."""

import re

from playwright.sync_api import expect

from tests.support.service import STATIONS, shaking, work

ENGLISH_WORDS = re.compile("[a-z]{2,} [a-z]{2,}")


def test_reasons_and_notes_follow_the_pages_language(centre, look):
    readings = shaking(pga_gal=600.0, stations=STATIONS[:8])
    readings[4] |= {"pga_gal": 0.0, "si_cms": 0.0}
    event_id = centre.shake(readings)
    override = {"use": "exclude", "reason": "<b>Loose</b>"}
    centre.api.put(f"/v1/events/{event_id}/stations/S1", json=override).raise_for_status()
    work(centre.service)
    screen = look(centre, "tab=stations", locale="ja-JP").drawn()

    expect(screen(".station", "観測点5")).to_contain_text("観測値が0です。")
    expect(screen(".station", "観測点1")).to_contain_text("担当者が除外しました（理由：<b>Loose</b>）。")
    screen(".station .line", "観測点9").click()
    expect(screen("#site")).to_contain_text("被害が最も大きい地域の一つである可能性があります。")
    screen("#headline summary").click()
    expect(screen("#headline details")).to_contain_text("橋梁の既定の被害関数は")
    expect(screen("main")).not_to_contain_text(ENGLISH_WORDS)

    screen.press("English")
    expect(screen("#site")).to_contain_text("it may be among the worst-hit places.")
    expect(screen(".station", "観測点5")).to_contain_text("It reads zero")
    expect(screen("#headline details li")).to_have_text(centre.get(f"events/{event_id}")["summary"]["notes"])


def test_a_scenarios_warnings_are_in_japanese(centre, look):
    screen = look(centre, locale="ja-JP").drawn()
    screen.press("想定地震")
    screen("dialog [name=magnitude]:enabled").fill("9")
    screen.press("計算する")
    expect(screen("dialog li")).to_have_text(
        "Mw 9は、司・翠川（1999）の式の適用範囲（5.8～8.3）の外です。結果は外挿によるものです。"
    )


def test_a_refusal_is_announced_in_japanese_before_the_services_own_words(centre, look):
    event_id = centre.shake()
    screen = look(centre, f"event={event_id}&tab=stations", locale="ja-JP").drawn()
    screen.forgive("409")
    screen(".station", "観測点5").get_by_role("button", name="除外…").click()
    screen.page.get_by_label("理由").fill("工事中")
    centre.api.post(f"/v1/events/{event_id}/cancel").raise_for_status()
    screen.press("適用")
    expect(screen("dialog .error")).to_have_text(
        re.compile("^この操作は実行できませんでした。.*is cancelled")
    )
