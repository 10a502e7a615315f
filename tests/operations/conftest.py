from tests.support.receivers import receiver  # noqa: F401
from tests.support.service import *  # noqa: F403
