"""A table: columns of text under their headers."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from labdb.errors import LabError, unknown
from labdb.importer.source.sheets import Sheet
from labdb.importer.vocabulary.roles import folded
from labdb.words import some_of

Line = tuple[int, list[str]]


@dataclass
class Table:
    """`lines` holds each row's number in the sheet, and `words` each header as the vocabulary sees it."""

    file: str
    sheet: Sheet
    headers: list[str]
    words: list[str]
    columns: list[Sequence[str]]
    lines: Sequence[int]
    header_line: int
    # Whether the header names both a time and a count.
    complete: bool
    # Rows whose cells cannot be matched with the headers: a stray separator has shifted them.
    shifted: list[Line] = field(default_factory=list)
    # Rows of one cell of text, by their number: headings or footnotes.
    asides: dict[int, tuple[int, str]] = field(default_factory=dict)
    # Columns as they were typed, where names have since been filled down. Counts are never filled down.
    unfilled: dict[int, Sequence[str]] = field(default_factory=dict)
    # Once blocks are stacked: the sheet's column for each row of a column.
    origins: dict[int, Sequence[int]] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.sheet_headers = list(self.headers)

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def place(self) -> str:
        """The file and the sheet, for a message."""
        return self.file if self.sheet.name is None else f"{self.file}, sheet '{self.sheet.name}'"

    def name(self, column: int) -> str:
        """What an option can call a column: its header, or its letter where that would not be clear."""
        header = self.headers[column]
        return header if header and self.headers.count(header) == 1 else f"column {letter(column)}"

    def names(self, columns: Sequence[int]) -> list[str]:
        """The `name` of each."""
        return [self.name(column) for column in columns]

    def is_implied(self, column: int) -> bool:
        """Whether labdb added the column, from headings or labels."""
        return column >= len(self.sheet_headers)

    def typed(self, column: int) -> Sequence[str]:
        """A column's cells, with nothing filled down."""
        return self.unfilled.get(column, self.columns[column])

    def find(self, name: str) -> int | None:
        """The column that an option names: by its header, however spelled, or as 'column D'."""
        wanted = " ".join(name.split())
        for names in (self.headers, self.words):
            for form in (str, str.casefold, folded):
                found = [i for i, header in enumerate(names) if form(header) and form(header) == form(wanted)]
                if len(found) > 1:
                    letters = some_of(f'"column {letter(i)}"' for i in found)
                    raise LabError(f"{self.place} has several columns called '{name}'. Say which: {letters}.")
                if found:
                    return found[0]
        by_letter = {f"column {letter(i).lower()}": i for i in range(len(self.headers))}
        return by_letter.get(wanted.casefold())

    def column(self, name: str) -> int:
        """As `find`, but refusing a name that is not there."""
        found = self.find(name)
        if found is None:
            raise unknown("column", name, filter(None, self.headers))
        return found

    def append(self, header: str, cells: Sequence[str], word: str | None = None) -> int:
        """Add a column that the sheet only implies."""
        self.headers.append(header)
        self.words.append(header if word is None else word)
        self.columns.append(cells)
        return len(self.headers) - 1

    def fill(self, column: int, cells: Sequence[str]) -> None:
        """Replace a column by one with names filled down."""
        self.unfilled.setdefault(column, self.columns[column])
        self.columns[column] = cells

    def keep(self, rows: Sequence[int]) -> None:
        """Drop all other rows."""
        self.columns = [[cells[row] for row in rows] for cells in self.columns]
        self.unfilled = {i: [cells[row] for row in rows] for i, cells in self.unfilled.items()}
        self.origins = {i: [places[row] for row in rows] for i, places in self.origins.items()}
        self.lines = [self.lines[row] for row in rows]


def letter(column: int) -> str:
    """A spreadsheet's name for a column: A for 0, AA for 26."""
    return (letter(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)
