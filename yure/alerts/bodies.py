"""The forms that an alert is sent in."""

import html
from typing import Any, Literal

import orjson

from yure.alerts.alert import Alert
from yure.alerts.cap import cap_xml
from yure.alerts.wording import Language, in_words, phrase

Format = Literal["json", "cap", "slack", "teams"]
_SLACK_SECTION_CHARACTERS = 3000


def render(alert: Alert, form: Format, language: Language) -> tuple[str, bytes]:
    """The media type and the body."""
    if form == "cap":
        return "application/cap+xml", cap_xml(alert, language)
    if form == "json":
        return "application/json", alert.model_dump_json().encode()
    return "application/json", orjson.dumps((_slack if form == "slack" else _teams)(alert, language))


def _slack(alert: Alert, language: Language) -> dict[str, Any]:
    """Block Kit. Names go in plain text, where an area called `<!channel>` calls nobody."""

    def plain(text: str) -> dict[str, Any]:
        return {"type": "plain_text", "text": text[:_SLACK_SECTION_CHARACTERS], "emoji": False}

    words = in_words(alert, language)
    blocks: list[dict[str, Any]] = [{"type": "header", "text": plain(words.headline)}]
    if words.facts:
        lines = "\n".join(f"{label}: {text}" for label, text in words.facts)
        blocks.append({"type": "section", "text": plain(html.escape(lines, quote=False))})
    if alert.url:
        link = f"<{html.escape(alert.url, quote=False)}|{phrase('open', language)}>"
        blocks.append({"type": "section", "text": {"type": "mrkdwn", "text": link}})
    if words.caution:
        blocks.append({"type": "context", "elements": [plain(words.caution)]})
    return {"text": words.headline, "blocks": blocks}


def _teams(alert: Alert, language: Language) -> dict[str, Any]:
    """An Adaptive Card, of text runs: unlike text blocks and facts, they are never read as Markdown."""

    def line(*runs: dict[str, Any]) -> dict[str, Any]:
        return {"type": "RichTextBlock", "inlines": [{"type": "TextRun", **run} for run in runs]}

    words = in_words(alert, language)
    body = [line({"text": words.headline, "size": "Large", "weight": "Bolder"})]
    body += [line({"text": f"{label}: ", "weight": "Bolder"}, {"text": text}) for label, text in words.facts]
    if words.caution:
        body.append(line({"text": words.caution, "isSubtle": True}))
    card: dict[str, Any] = {"type": "AdaptiveCard", "version": "1.2", "lang": language, "body": body}
    if alert.url:
        card["actions"] = [{"type": "Action.OpenUrl", "title": phrase("open", language), "url": alert.url}]
    attachment = {"contentType": "application/vnd.microsoft.card.adaptive", "content": card}
    return {"type": "message", "summary": words.headline, "attachments": [attachment]}
