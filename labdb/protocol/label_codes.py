"""The code on a bottle's label. It is ASCII, since scanners that type cannot send accents."""

from urllib.parse import quote, unquote

_PREFIX = "labdb/"


def label_code(experiment: str, culture: str) -> str:
    return f"{_PREFIX}{quote(experiment, safe='')}/{quote(culture, safe='')}"


def read_code(text: str) -> tuple[str, str] | None:
    """The experiment and culture in a scanned code, or None if the text is no such code."""
    parts = text.strip().split("/")
    if len(parts) != 3 or f"{parts[0].lower()}/" != _PREFIX:
        return None
    return unquote(parts[1]), unquote(parts[2])
