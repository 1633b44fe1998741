"""The apostrophe that keeps a spreadsheet from running text as a formula: put on, and taken off."""

import re

# Text that already starts with the guard is guarded again, so that taking one off always gives it back.
_RISKY = re.compile(r"'*\s*[=+\-@＝＋－＠]|'*[\t\r]")


def guarded(text: str) -> str:
    """Text as it is safe to write in a CSV cell."""
    return f"'{text}" if _RISKY.match(text) else text


def unguarded(text: str) -> str:
    """The text that `guarded` was given."""
    return text[1:] if text.startswith("'") and _RISKY.match(text) else text
