"""The browser that the dashboard is timed and tested in."""

import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager

from playwright.sync_api import Browser, sync_playwright


@contextmanager
def chromium() -> Iterator[Browser]:
    """The system's Chromium, which can reach nothing but this machine."""
    only_loopback = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    with sync_playwright() as playwright:
        options = ["--disable-background-networking", only_loopback]
        with closing(
            playwright.chromium.launch(executable_path=shutil.which("chromium"), args=options)
        ) as browser:
            yield browser
