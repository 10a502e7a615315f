"""How a long-running command waits to be stopped."""

import signal
import threading


def wait_for_signal() -> None:
    """Until SIGINT or SIGTERM. A second one then ends the process at once."""
    asked = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: asked.set())
    while not asked.wait(0.5):
        pass
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_DFL)
