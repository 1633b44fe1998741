"""Any result's report sections, made ready for a page. Figures are drawn in the worker, which sends these."""

from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass

from labdb.exporter.csv_file import csv_text
from labdb.report.document import Caution, Column, Part, Points, Section, Table, Verbatim
from labdb.report.style import Plot

_PIXELS_AN_INCH = 120


@dataclass(frozen=True)
class ShownFigure:
    """`source` is the drawing itself, as a data: address."""

    name: str
    caption: str
    source: str
    width: int
    height: int


@dataclass(frozen=True)
class ShownTable:
    """`csv` is the whole table as a data: address, unless it is rounded; `more_rows` are not on the page."""

    name: str
    caption: str
    columns: Sequence[Column]
    more_rows: int
    csv: str | None


ShownPart = str | Points | Caution | Verbatim | ShownTable | ShownFigure


@dataclass(frozen=True)
class ShownSection:
    """A section whose parts can be sent between processes."""

    title: str
    findings: Sequence[str]
    parts: Sequence[ShownPart]


def drawn(sections: Sequence[Section], *, simulated: bool = False) -> list[ShownSection]:
    """The sections with their figures drawn, for the macro `sections` of sections.html."""
    mark = "-simulated" if simulated else ""
    return [
        ShownSection(
            section.title,
            section.findings,
            [_drawn(part, mark) for part in sorted(section.parts, key=_is_only_a_file)],
        )
        for section in sections
    ]


def _is_only_a_file(part: Part) -> bool:
    """Such a table is a link, which comes after what there is to read."""
    return isinstance(part, Table) and not part.most


def _drawn(part: Part, mark: str) -> ShownPart:
    if isinstance(part, Plot):
        size = round(part.width * _PIXELS_AN_INCH), round(part.height * _PIXELS_AN_INCH)
        return ShownFigure(part.name + mark, part.caption, _data("image/svg+xml", part.render("svg")), *size)
    if isinstance(part, Table):
        whole = None
        if not part.rounded:
            whole = _data("text/csv", csv_text(part.columns, part.rows).encode("utf-8-sig"))
        columns = part.shown() if part.most else []
        return ShownTable(part.name + mark, part.caption, columns, max(len(part.rows) - part.most, 0), whole)
    return part


def _data(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{b64encode(content).decode()}"
