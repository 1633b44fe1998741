"""A report as a PDF."""

import io
from collections.abc import Sequence
from textwrap import shorten
from typing import Any

from reportlab import platypus
from reportlab.lib.units import inch, mm
from reportlab.pdfbase.pdfmetrics import stringWidth

from labdb.report.document import SIMULATED, Caution, Column, Document, Part, Points, Table, Verbatim
from labdb.report.pdf_base import BOLD, MONO, REGULAR, build_pdf, paper_size, paragraph, text_style
from labdb.report.style import INK, MUTED, WIDTH, Plot

_WIDTH = WIDTH * inch
_PAD = 3


def to_pdf(document: Document, paper: str = "a4") -> bytes:
    size, numbers = paper_size(paper), document.numbers()
    story = [
        paragraph(document.title, text_style(19, BOLD)),
        paragraph(document.subtitle, text_style(8.5, colour=MUTED, spaceAfter=8)),
        *(_flow(Caution(SIMULATED), "") if document.simulated else []),
    ]
    for section in document.sections:
        story += [
            platypus.CondPageBreak(30 * mm),
            paragraph(section.title, text_style(12, BOLD, spaceBefore=14, spaceAfter=5)),
        ]
        flows = [flow for part in section.parts for flow in _flow(part, numbers.get(id(part), ""))]
        # A figure is never split, so its heading must go to the next page with it.
        story[-1].keepWithNext = isinstance(next(iter(section.parts), None), Plot)
        story += flows
    return build_pdf(story, size, (size[0] - _WIDTH) / 2, document.title)


def _flow(part: Part, number: str) -> list[Any]:
    body, small = (
        text_style(9, leading=13, spaceAfter=6),
        text_style(7.5, colour=MUTED, spaceBefore=4, spaceAfter=4),
    )
    match part:
        case str():
            return [paragraph(part, body)]
        case Points():
            style = text_style(9, leading=13, spaceAfter=3, leftIndent=11, bulletFontName=REGULAR)
            return [paragraph(item, style, bulletText="•") for item in part.items]
        case Caution():
            spacing: Any = {"spaceBefore": 6, "spaceAfter": 10, "leftIndent": 4, "rightIndent": 4}
            return [paragraph(part.text, text_style(8.5, backColor="#fdf1dc", borderPadding=4, **spacing))]
        case Verbatim():
            return [platypus.Preformatted(part.text, text_style(6.5, MONO, spaceAfter=8), maxLineLength=125)]
        case Plot():
            scale = min(1.0, 8.8 / part.height) * inch
            image = platypus.Image(
                io.BytesIO(part.render("png", 200)), part.width * scale, part.height * scale
            )
            return [
                platypus.KeepTogether([image, paragraph(f"{number}. {part.caption}", small)]),
                platypus.Spacer(0, 6),
            ]
        case Table() if part.most:
            rest = [paragraph(part.rest, small)] if part.rest else []
            caption = paragraph(f"{number}. {part.caption}", small)
            return [platypus.CondPageBreak(22 * mm), caption, _table(part), *rest, platypus.Spacer(0, 8)]
    return []


def _table(table: Table) -> Any:
    columns = table.shown()
    size, by_column = 7.5 if len(columns) < 10 else 6.5, []
    for column in columns:
        head, body = (
            text_style(size, font, alignment=2 if column.numeric else 0) for font in (BOLD, REGULAR)
        )
        # A row cannot be split over pages, so a very long note is cut; the CSV has it whole.
        by_column.append(
            [paragraph(column.name, head), *(paragraph(shorten(each, 1200), body) for each in column.texts)]
        )
    cells = [list(row) for row in zip(*by_column, strict=True)]
    style = [
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        ("LINEBELOW", (0, 1), (-1, -1), 0.3, "#dfe4e6"),
        ("LINEBELOW", (0, 0), (-1, 0), 0.6, INK),
        *((f"{side}PADDING", (0, 0), (-1, -1), _PAD) for side in ("LEFT", "RIGHT")),
        *((f"{side}PADDING", (0, 0), (-1, -1), 2) for side in ("TOP", "BOTTOM")),
    ]
    return platypus.Table(cells, _widths(columns, size), repeatRows=1, style=style)


def _widths(columns: Sequence[Column], size: float) -> list[float]:
    """Narrow columns get all they need; wide ones share what is left, and wrap."""
    wanted = []
    for column in columns:
        head = [stringWidth(word, BOLD, size) for word in column.name.split()]
        wanted.append(
            2 * _PAD + 1 + max([0, *head, *(stringWidth(each, REGULAR, size) for each in column.texts)])
        )
    widths, left = [0.0] * len(wanted), _WIDTH
    for done, index in enumerate(sorted(range(len(wanted)), key=wanted.__getitem__)):
        widths[index] = min(wanted[index], left / (len(wanted) - done))
        left -= widths[index]
    return [width + left / len(widths) for width in widths]
