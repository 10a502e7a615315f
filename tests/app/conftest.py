"""The service in both set-ups."""

from tests.support.service import *  # noqa: F403
