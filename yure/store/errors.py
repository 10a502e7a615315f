"""What can go wrong in the store."""

from yure.errors import YureError


class NotFoundError(YureError, LookupError):
    """Nothing is stored under that name."""


class GoneError(YureError):
    """It was stored once, and cannot be had any more."""


class ConflictError(YureError):
    """The request makes no sense in the present state."""


class UnavailableError(YureError):
    """The database did not answer. The same request may be sent again."""
