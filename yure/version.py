"""The release number, recorded in every result."""

__version__ = "1.0.0"
