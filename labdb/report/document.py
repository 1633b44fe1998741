"""A report as plain parts, from which the page, the PDF and the CSV files are made. Text stays text."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from statistics import median

from labdb.report.style import Plot
from labdb.words import amount

# None is shown as a dash; a float is shown to four significant digits, and saved whole.
Cell = str | int | float | None
DASH = "–"
_LARGE = 30


@dataclass(frozen=True)
class Column:
    """A column as it is shown. Numbers line up on the right."""

    name: str
    texts: Sequence[str]
    numeric: bool


@dataclass(frozen=True)
class Table:
    """`name` is a file name without its ending. The page shows the first `most` rows; the CSV holds all.

    With `places`, the page rounds to so many, or to none in a column of large numbers. A table that comes
    `rounded`, as text, is only shown: its section holds another with all the digits, to be saved.
    The last `appended` columns stay last in a file, so that those that scripts count on keep their places.
    """

    name: str
    caption: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    most: int = 60
    places: int | None = None
    rounded: bool = False
    appended: int = 0

    def shown(self) -> list[Column]:
        """The first rows as text, without the columns that have nothing in them."""
        by_column = zip(*self.rows[: self.most], strict=True) if self.rows else ([] for _ in self.columns)
        return [
            Column(name, _texts(cells, self.places), all(map(_is_number, cells)))
            for name, cells in zip(self.columns, by_column, strict=True)
            if not cells or any(cell not in (None, "") for cell in cells)
        ]

    @property
    def rest(self) -> str:
        more = len(self.rows) - self.most
        return f"{amount(more, 'more rows')}: the report's CSV files hold them all." if more > 0 else ""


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

    @property
    def excuse(self) -> str | None:
        """The line that says why it is empty, if that is all it holds."""
        return self.parts[0] if len(self.parts) == 1 and isinstance(self.parts[0], str) else None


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


def _is_number(cell: Cell) -> bool:
    """A number, or one that comes as text because it is rounded already."""
    return not isinstance(cell, str) or not cell.strip(f"0123456789+-.e%{DASH}")


def _texts(cells: Sequence[Cell], places: int | None) -> list[str]:
    """Numbers that were rounded keep their places, so that the points line up."""
    floats = [cell for cell in cells if isinstance(cell, float)]
    if places is None:
        places = next((n for n in range(5) if all(round(value, n) == value for value in floats)), None)
    elif floats and median(map(abs, floats)) >= _LARGE:
        places = 0
    return [_text(cell, places) for cell in cells]


def _text(cell: Cell, places: int | None) -> str:
    if not isinstance(cell, float):
        return DASH if cell is None else str(cell)
    if abs(cell) < 1e9 and (places is not None or abs(cell) >= 1e4):
        return f"{cell:z.{places or 0}f}"
    return f"{cell:.4g}"
