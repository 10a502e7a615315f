"""What an exported file says about itself."""

from yure.formats.layers import marks
from yure.results import Estimate


def text_marks(estimate: Estimate) -> dict[str, str]:
    """The marks of every export, for formats whose metadata is plain text."""
    provenance = estimate.provenance
    about = marks(estimate) | {
        "basis": provenance.basis,
        "method": provenance.method,
        "software": f"Yure {provenance.software_version}",
        "notes": " ".join(provenance.notes),
    }
    return {
        key: str(value).lower() if isinstance(value, bool) else printable(str(value))
        for key, value in about.items()
        if value not in (None, "")
    }


def printable(text: str) -> str:
    """With spaces for control characters, which XML cannot hold and no font can draw."""
    return "".join(character if character.isprintable() else " " for character in text)
