"""A report as plain parts, from which the page, the PDF and the CSV files are made. Text stays text."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from labdb.report.style import Plot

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
