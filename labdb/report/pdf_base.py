"""What every PDF shares: its paper sizes, text styles and page footer."""

import io
from collections.abc import Sequence
from typing import Any

from reportlab.lib import pagesizes
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.platypus import KeepInFrame, Paragraph, SimpleDocTemplate

from labdb.errors import unknown
from labdb.report.fonts import BOLD, MONO, REGULAR, marked_up, register_fonts
from labdb.report.style import INK, MUTED

__all__ = ["BOLD", "MONO", "REGULAR", "build_pdf", "paper_size", "paragraph", "text_style"]

PAPERS = {"a4": pagesizes.A4, "letter": pagesizes.LETTER}
_MAX_FOOTER_LETTERS = 140


def paper_size(name: str) -> tuple[float, float]:
    """The width and height of a4 or letter paper, in points."""
    if name.lower() not in PAPERS:
        raise unknown("paper", name, PAPERS)
    width, height = PAPERS[name.lower()]
    return width, height


def text_style(size: float, font: str = REGULAR, colour: str = INK, **more: Any) -> Any:
    """A paragraph style. `more` holds any of ReportLab's other settings."""
    register_fonts()
    settings = {"leading": 1.35 * size, **more}
    return ParagraphStyle("", fontName=font, fontSize=size, textColor=colour, **settings)


def paragraph(text: str, style: Any, **more: Any) -> Any:
    """Plain text as a paragraph. ReportLab reads markup, so all text must come through here."""
    return Paragraph(marked_up(text, style.fontName), style, **more)


def build_pdf(parts: Sequence[Any], size: tuple[float, float], margin: float, footer: str) -> bytes:
    """Flow the parts over pages, each with the footer and its number."""
    shown = footer if len(footer) <= _MAX_FOOTER_LETTERS else f"{footer[: _MAX_FOOTER_LETTERS - 1]}…"

    def foot(canvas: Any, document: Any) -> None:
        width = size[0] - 2 * margin - 20 * mm
        line = KeepInFrame(width, 10, [paragraph(shown, text_style(7, colour=MUTED))], mode="shrink")
        line.wrapOn(canvas, width, 10)
        line.drawOn(canvas, margin, 8 * mm - 2.5)
        canvas.setFont(REGULAR, 7)
        canvas.setFillColor(MUTED)
        canvas.drawRightString(size[0] - margin, 8 * mm, f"Page {document.page}")

    output = io.BytesIO()
    # A frame pads its content by 6 points on each side.
    sides = dict.fromkeys(("leftMargin", "rightMargin", "topMargin"), margin - 6)
    document = SimpleDocTemplate(
        output, pagesize=size, bottomMargin=13 * mm, title=footer, author="labdb", **sides
    )
    document.build(list(parts), onFirstPage=foot, onLaterPages=foot)
    return output.getvalue()
