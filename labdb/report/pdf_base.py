"""What every PDF shares: its fonts, paper sizes, text styles and page footer."""

import io
from collections.abc import Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

from reportlab.lib import pagesizes
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Paragraph, SimpleDocTemplate

from labdb.errors import unknown
from labdb.report.style import INK, MUTED

REGULAR, BOLD, MONO = "DejaVuSans", "DejaVuSans-Bold", "DejaVuSansMono"
PAPERS = {"a4": pagesizes.A4, "letter": pagesizes.LETTER}


@cache
def register_fonts() -> None:
    """PDF's own fonts lack most accents, Greek and Cyrillic. Matplotlib brings DejaVu, which has them."""
    matplotlib = find_spec("matplotlib")
    assert matplotlib is not None and matplotlib.origin is not None
    for name in (REGULAR, BOLD, MONO):
        path = Path(matplotlib.origin).parent / "mpl-data" / "fonts" / "ttf" / f"{name}.ttf"
        pdfmetrics.registerFont(TTFont(name, str(path)))


def paper_size(name: str) -> tuple[float, float]:
    if name.lower() not in PAPERS:
        raise unknown("paper", name, PAPERS)
    width, height = PAPERS[name.lower()]
    return width, height


def text_style(size: float, font: str = REGULAR, colour: str = INK, **more: Any) -> Any:
    register_fonts()
    return ParagraphStyle(
        "", fontName=font, fontSize=size, textColor=colour, **{"leading": 1.35 * size, **more}
    )


def paragraph(text: str, style: Any, **more: Any) -> Any:
    """ReportLab reads paragraphs as markup, so text is escaped here and nowhere else."""
    return Paragraph(escape(text).replace("\n", "<br/>"), style, **more)


def shortened(text: str, font: str, size: float, width: float) -> str:
    """The text, cut with an ellipsis if it is wider than `width`."""
    register_fonts()
    while len(text) > 1 and pdfmetrics.stringWidth(text, font, size) > width:
        text = text[:-2] + "…"
    return text


def build_pdf(parts: Sequence[Any], size: tuple[float, float], margin: float, footer: str) -> bytes:
    """Flow the parts over pages, each with the footer and its number."""

    def foot(canvas: Any, document: Any) -> None:
        canvas.setFont(REGULAR, 7)
        canvas.setFillColor(MUTED)
        canvas.drawString(margin, 8 * mm, shortened(footer, REGULAR, 7, size[0] - 2 * margin - 20 * mm))
        canvas.drawRightString(size[0] - margin, 8 * mm, f"Page {document.page}")

    output = io.BytesIO()
    # A frame pads its content by 6 points on each side.
    sides = dict.fromkeys(("leftMargin", "rightMargin", "topMargin"), margin - 6)
    document = SimpleDocTemplate(
        output, pagesize=size, bottomMargin=13 * mm, title=footer, author="labdb", **sides
    )
    document.build(list(parts), onFirstPage=foot, onLaterPages=foot)
    return output.getvalue()
