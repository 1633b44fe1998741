"""The fonts of the PDFs, and what is done with letters that they lack."""

import unicodedata
from collections.abc import Iterable
from functools import cache
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path
from threading import RLock
from xml.sax.saxutils import escape
from zlib import crc32

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFError, TTFont

from labdb.words import harmless, some_of

REGULAR, BOLD, MONO = "DejaVuSans", "DejaVuSans-Bold", "DejaVuSansMono"
# ReportLab's list of fonts is global, and the server prints from several threads.
_REGISTERING = RLock()


@cache
def register_fonts() -> None:
    """PDF's own fonts lack most accents, Greek and Cyrillic. Matplotlib brings DejaVu, which has them."""
    matplotlib = find_spec("matplotlib")
    assert matplotlib is not None and matplotlib.origin is not None
    for name in (REGULAR, BOLD, MONO):
        path = Path(matplotlib.origin).parent / "mpl-data" / "fonts" / "ttf" / f"{name}.ttf"
        pdfmetrics.registerFont(TTFont(name, str(path)))


def marked_up(text: str, font: str) -> str:
    """Text as ReportLab's markup, with each letter that `font` lacks in an installed font that has it.

    A letter that no font has is given by its Unicode number, so that different names stay different.
    """
    if text.isascii():
        return escape(harmless(text)).replace("\n", "<br/>")
    parts = []
    for chosen, letters in groupby(harmless(text), key=lambda letter: font_for(letter, font)):
        run = "".join(letters)
        if chosen is None:
            parts += [f"[U+{ord(letter):04X}]" for letter in run]
        elif chosen == font:
            parts.append(escape(run))
        else:
            parts.append(f'<font name="{chosen}">{escape(run)}</font>')
    return "".join(parts).replace("\n", "<br/>")


def font_warnings(names: Iterable[str]) -> list[str]:
    """Sentences on the letters in these names that cannot be printed as they are written."""
    letters = dict.fromkeys(harmless("".join(names)))
    warnings = []
    if lacking := [letter for letter in letters if font_for(letter, REGULAR) is None]:
        warnings.append(
            f"No font on this computer has {some_of(lacking)}, so each is printed as its Unicode number, "
            f"such as [U+{ord(lacking[0]):04X}]. Install a TrueType font for that script, and print again."
        )
    if any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in letters):
        warnings.append("Names written from right to left are printed letter by letter, from left to right.")
    return warnings


@cache
def font_for(letter: str, preferred: str) -> str | None:
    """The name of a registered font that has a letter: the preferred one if it can be. None if none has."""
    register_fonts()
    if letter.isspace() or _has(preferred, letter):
        return preferred
    if _has(REGULAR, letter):
        return REGULAR
    with _REGISTERING:
        for path, letters in _installed():
            if ord(letter) in letters and (name := _register(path)):
                return name
    return None


def _has(font: str, letter: str) -> bool:
    return bool(pdfmetrics.getFont(font).face.charToGlyph.get(ord(letter)))


@cache
def _installed() -> list[tuple[str, frozenset[int]]]:
    """This computer's fonts with their letters: plain before bold or italic, and the widest range first."""
    from matplotlib.font_manager import findSystemFonts
    from matplotlib.ft2font import FT2Font

    fonts = []
    for path in findSystemFonts():
        try:
            face = FT2Font(path)
        except (OSError, RuntimeError):
            continue
        # A last-resort font has a box for every letter.
        if "lastresort" not in face.family_name.replace(" ", "").lower():
            letters = frozenset(face.get_charmap())
            fonts.append((face.style_name not in ("Regular", "Book"), -len(letters), path, letters))
    return [(path, letters) for *_, path, letters in sorted(fonts)]


@cache
def _register(path: str) -> str | None:
    """Its name, if ReportLab can embed it: that takes TrueType outlines, and a licence that allows it."""
    name = f"Installed{crc32(path.encode())}"
    try:
        pdfmetrics.registerFont(TTFont(name, path))
    except (TTFError, OSError):
        return None
    return name
