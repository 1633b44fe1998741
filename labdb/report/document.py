"""A report as plain parts, from which the page, the PDF and the CSV files are made. Text stays text."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from labdb.report.style import Plot
from labdb.words import amount

# None is shown as a dash; a float is shown to four significant digits, and saved whole.
Cell = str | int | float | None


@dataclass(frozen=True)
class Table:
    """`name` is a file name without its ending. The page shows the first `most` rows; the CSV holds all."""

    name: str
    caption: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    most: int = 60

    @property
    def shown(self) -> list[list[str]]:
        return [[cell_text(cell) for cell in row] for row in self.rows[: self.most]]

    @property
    def numeric(self) -> list[bool]:
        """For each column, whether it holds only numbers, which line up on the right."""
        rows = self.rows[: self.most]
        return [not any(isinstance(row[i], str) for row in rows) for i in range(len(self.columns))]

    @property
    def rest(self) -> str:
        more = len(self.rows) - self.most
        return f"{amount(more, 'more rows')}: labdb report --files writes them all." if more > 0 else ""


@dataclass(frozen=True)
class Points:
    items: Sequence[str]


@dataclass(frozen=True)
class Caution:
    """A warning that the reader must not miss."""

    text: str


@dataclass(frozen=True)
class Verbatim:
    text: str


# A string is a paragraph.
Part = str | Points | Caution | Verbatim | Table | Plot


@dataclass(frozen=True)
class Section:
    """`findings` are its one or two plain sentences for the report's opening."""

    title: str
    parts: Sequence[Part]
    findings: Sequence[str] = field(default_factory=tuple)


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    simulated: bool
    sections: Sequence[Section]

    def parts(self) -> Iterator[Part]:
        for section in self.sections:
            yield from section.parts

    def numbers(self) -> dict[int, str]:
        """'Figure 3' or 'Table 2', by the `id` of each figure and of each table that is shown."""
        plots = (part for part in self.parts() if isinstance(part, Plot))
        tables = (part for part in self.parts() if isinstance(part, Table) and part.most)
        return {
            id(part): f"{word} {number}"
            for word, parts in (("Figure", plots), ("Table", tables))
            for number, part in enumerate(parts, 1)
        }


SIMULATED = "Simulated data. These numbers come from a model; no animals were counted."


def cell_text(cell: Cell) -> str:
    if cell is None:
        return "–"
    if not isinstance(cell, float):
        return str(cell)
    return f"{cell:.0f}" if 1e4 <= abs(cell) < 1e9 else f"{cell:.4g}"
