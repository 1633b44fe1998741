"""A report as a PDF."""

import io
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise, zip_longest
from textwrap import shorten
from typing import Any

from reportlab import platypus
from reportlab.lib.units import inch, mm
from reportlab.pdfbase.pdfmetrics import stringWidth

from labdb.report.document import SIMULATED, Caution, Column, Document, Part, Points, Table, Verbatim
from labdb.report.pdf_base import BOLD, MONO, REGULAR, build_pdf, paper_size, paragraph, text_style
from labdb.report.style import INK, MUTED, WIDTH, Plot

_WIDTH = WIDTH * inch
_PAD, _GAP = 3, 8
_TALLEST = 8.8 * inch
# A figure shrinks this far at most, rather than leave a gap at the foot of a page.
_LEAST_SCALE = 0.75
# A table up to this height is kept on one page.
_SHORT_TABLE = 60 * mm
_FEW_LINES = 15 * mm


class _Figure(platypus.Image):  # type: ignore[misc]
    def __init__(self, plot: Plot, below: float) -> None:
        """`below` is the room that its caption needs."""
        self.tall, self.shape, self.below = min(plot.height * inch, _TALLEST), plot.width / plot.height, below
        super().__init__(io.BytesIO(plot.render("png", 200)), self.tall * self.shape, self.tall)

    def wrap(self, width: float, height: float) -> tuple[float, float]:
        self.drawHeight = min(self.tall, max(height - self.below, _LEAST_SCALE * self.tall))
        self.drawWidth = self.drawHeight * self.shape
        return self.drawWidth, self.drawHeight


@dataclass(frozen=True)
class _Block:
    """A part as it is laid out. It starts a new page unless there is `room` for it on this one."""

    flows: list[Any]
    room: float

    def leading(self, other: "_Block") -> "_Block":
        return _Block([*self.flows, *other.flows], _height(self.flows) + other.room)


def _height(flows: Sequence[Any]) -> float:
    return sum(each.wrap(_WIDTH, 1e6)[1] + each.getSpaceBefore() + each.getSpaceAfter() for each in flows)


def to_pdf(document: Document, paper: str = "a4") -> bytes:
    size, numbers = paper_size(paper), document.numbers()
    story = [
        paragraph(document.title, text_style(19, BOLD)),
        paragraph(document.subtitle, text_style(8.5, colour=MUTED, spaceAfter=8)),
        *(_block(Caution(SIMULATED), "").flows if document.simulated else []),
    ]
    for section in document.sections:
        parts = [part for part in section.parts if not isinstance(part, Table) or part.most]
        blocks = [_block(part, numbers.get(id(part), "")) for part in parts]
        heading = _Block([paragraph(section.title, text_style(12, BOLD, spaceBefore=14, spaceAfter=5))], 0)
        # The heading, and a paragraph that opens the section, go to the page of what they introduce.
        opening = 2 if parts and isinstance(parts[0], str) else 1
        for block in [reduce(_Block.leading, blocks[:opening], heading), *blocks[opening:]]:
            story += [platypus.CondPageBreak(min(block.room, _TALLEST)), *block.flows]
    return build_pdf(story, size, (size[0] - _WIDTH) / 2, document.title)


def _block(part: Part, number: str) -> _Block:
    small = text_style(7.5, colour=MUTED, spaceBefore=4, spaceAfter=4)
    match part:
        case Plot():
            caption = paragraph(f"{number}. {part.caption}", small)
            figure = _Figure(part, _height([caption]))
            return _Block([figure, caption, platypus.Spacer(0, 6)], _LEAST_SCALE * figure.tall + figure.below)
        case Table():
            flows = [paragraph(f"{number}. {part.caption}", small), _table(part)]
            flows += [paragraph(part.rest, small)] if part.rest else []
            whole = _height(flows)
            return _Block(
                [*flows, platypus.Spacer(0, 8)], whole if whole < _SHORT_TABLE else _SHORT_TABLE / 2
            )
        case Points():
            style = text_style(9, leading=13, spaceAfter=3, leftIndent=11, bulletFontName=REGULAR)
            flows = [*(paragraph(item, style, bulletText="•") for item in part.items), platypus.Spacer(0, 4)]
        case Caution():
            spacing: Any = {"spaceBefore": 6, "spaceAfter": 10, "leftIndent": 4, "rightIndent": 4}
            flows = [paragraph(part.text, text_style(8.5, backColor="#fdf1dc", borderPadding=4, **spacing))]
        case Verbatim():
            flows = [platypus.Preformatted(part.text, text_style(6.5, MONO, spaceAfter=8), maxLineLength=125)]
        case str():
            flows = [paragraph(part, text_style(9, leading=13, spaceAfter=6))]
            if part.endswith(":"):
                return _Block(flows, _height(flows) + _FEW_LINES)
    return _Block(flows, min(_height(flows), _FEW_LINES))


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
    # Words after a column of numbers need a wider gap, or the two would run together.
    for index, (before, column) in enumerate(pairwise(columns), 1):
        if before.numeric and not column.numeric:
            style.append(("RIGHTPADDING", (index - 1, 0), (index - 1, -1), _PAD + _GAP))
    return platypus.Table(cells, _widths(columns, size), repeatRows=1, style=style)


def _widths(columns: Sequence[Column], size: float) -> list[float]:
    """Narrow columns get all they need; wide ones share what is left, and wrap."""
    wanted = []
    for column, after in zip_longest(columns, columns[1:]):
        gap = _GAP if column.numeric and after and not after.numeric else 0
        head = [stringWidth(word, BOLD, size) for word in column.name.split()]
        wanted.append(
            2 * _PAD + 1 + gap + max([0, *head, *(stringWidth(each, REGULAR, size) for each in column.texts)])
        )
    widths, left = [0.0] * len(wanted), _WIDTH
    for done, index in enumerate(sorted(range(len(wanted)), key=wanted.__getitem__)):
        widths[index] = min(wanted[index], left / (len(wanted) - done))
        left -= widths[index]
    return [width + left / len(widths) for width in widths]
