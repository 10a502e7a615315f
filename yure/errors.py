"""The errors and warnings that Yure raises on purpose."""


class YureError(Exception):
    """Something the user can mend; the message says what and how."""


class InputError(YureError, ValueError):
    """A file, request or argument that cannot be used as it is."""


class TooLargeError(InputError):
    """Input past a stated limit on size, rows, nesting or unpacking."""


class RangeWarning(UserWarning):
    """A model was used outside the range it was fitted on; the message names the range."""
