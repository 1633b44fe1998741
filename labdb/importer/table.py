"""Finding the table: its sheet, its header, and the rows that belong to it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice, zip_longest

from labdb.errors import LabError, unknown
from labdb.importer import header_synonyms
from labdb.importer.header import find_header, is_units, is_value
from labdb.importer.hints import Hints, option
from labdb.importer.source import Sheet, Source
from labdb.words import listing, some_of

_SEARCHED_ROWS, _SEARCHED_CELLS = 100, 50_000

Line = tuple[int, list[str]]


@dataclass
class Table:
    """Columns of text under their headers; `lines` holds each row's number in the sheet."""

    file: str
    sheet: Sheet
    headers: list[str]
    columns: list[Sequence[str]]
    lines: Sequence[int]
    header_line: int
    # Whether the header names both a time and a count.
    complete: bool
    # Rows with more cells than the header has: a stray separator has shifted them.
    overlong: list[Line] = field(default_factory=list)
    # Rows of one cell of text, by their number: headings or footnotes.
    asides: dict[int, tuple[int, str]] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)

    @property
    def place(self) -> str:
        return self.file if self.sheet.name is None else f"{self.file}, sheet '{self.sheet.name}'"

    def name(self, column: int) -> str:
        """What an option can call a column: its header, or its letter where that would not be clear."""
        header = self.headers[column]
        return header if header and self.headers.count(header) == 1 else f"column {letter(column)}"

    def find(self, name: str) -> int | None:
        wanted = " ".join(name.split())
        for same in (str, str.casefold, header_synonyms.folded):
            found = [
                i for i, header in enumerate(self.headers) if same(header) and same(header) == same(wanted)
            ]
            if len(found) > 1:
                either = listing((f'"column {letter(i)}"' for i in found[:8]), "or")
                raise LabError(f"{self.place} has several columns called '{name}'. Say {either}.")
            if found:
                return found[0]
        return next(
            (i for i in range(len(self.headers)) if wanted.casefold() == f"column {letter(i).lower()}"), None
        )

    def column(self, name: str) -> int:
        found = self.find(name)
        if found is None:
            raise unknown("column", name, filter(None, self.headers))
        return found

    def append(self, header: str, cells: Sequence[str]) -> int:
        """Add a column that the sheet only implies."""
        self.headers.append(header)
        self.columns.append(cells)
        return len(self.headers) - 1

    def keep(self, rows: Sequence[int]) -> None:
        self.columns = [[column[i] for i in rows] for column in self.columns]
        self.lines = [self.lines[i] for i in rows]


def letter(column: int) -> str:
    return (letter(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def find_table(source: Source, hints: Hints) -> Table:
    sheets = [sheet for sheet in source.sheets if not sheet.hidden]
    if hints.sheet is not None:
        by_name = {sheet.name: sheet for sheet in source.sheets if sheet.name is not None}
        wanted = hints.sheet.strip().casefold()
        sheets = [sheet for name, sheet in by_name.items() if name.strip().casefold() == wanted][:1]
        if not sheets:
            raise unknown(
                "sheet", hints.sheet, by_name, otherwise="This file has no sheets: leave --sheet out."
            )
    found = [table for sheet in sheets if (table := _table_in(sheet, source.name, hints))]
    if not found:
        raise LabError(
            f"No table was found in {source.name}{f', sheet {hints.sheet!r}' if hints.sheet else ''}. "
            "It needs a row of headers, such as Bottle, Week, Larvae, Pupae, Adults, with the counts below."
        )
    found = [table for table in found if table.complete] or found
    tables = [table for table in found if table.lines]
    if not tables:
        raise LabError(f"{found[0].place} has a header, in row {found[0].header_line}, but no rows below it.")
    largest = max(tables, key=lambda table: len(table.lines))
    if others := [table for table in tables if table is not largest]:
        rows = set(zip(*largest.columns, strict=True))
        if not all(
            other.headers == largest.headers and rows.issuperset(zip(*other.columns, strict=True))
            for other in others
        ):
            choices = listing((option("sheet", table.sheet.name or "") for table in tables[:50]), "or")
            raise LabError(f"{source.name} has tables on {len(tables)} sheets. Choose one: {choices}.")
        repeats = some_of(f"'{table.sheet.name}'" for table in others)
        largest.remarks.append(f"Other sheets only repeat rows of this one: {repeats}.")
    return largest


def is_one_of_several(table: Table, source: Source) -> bool:
    """Whether another sheet has the same header, as when each culture has a sheet."""
    header = list(filter(None, table.sheet.rows[table.header_line - 1]))
    others = (sheet for sheet in source.sheets if sheet is not table.sheet and not sheet.hidden)
    return any(list(filter(None, row)) == header for sheet in others for row in sheet.rows[:_SEARCHED_ROWS])


def _table_in(sheet: Sheet, file: str, hints: Hints) -> Table | None:
    lines = [(number, row) for number, row in enumerate(sheet.rows, 1) if any(row)]
    top = [row for _, row in lines[:_SEARCHED_ROWS]]
    found = find_header(top[: _SEARCHED_CELLS // max(map(len, top), default=1)], hints)
    if found is None:
        return None
    first, last, headers, complete = found
    head = [row for _, row in lines[first : last + 1]]
    if last + 1 < len(lines) and is_units(units := lines[last + 1][1]):
        # 'Time' above 'weeks' settles the unit.
        pairs = zip_longest(headers, units, fillvalue="")
        headers = [
            f"{a} {b}" if header_synonyms.role_of(a) == "time" and header_synonyms.role_of(a + b) else a
            for a, b in pairs
        ]
        head.append(units)
        last += 1
    width = max(map(len, head))
    table = Table(file, sheet, [], [], [], lines[last][0], complete)
    body: list[Line] = []
    for line in lines[last + 1 :]:
        row = line[1]
        if len(row) - row.count("") == 1 and not is_value(text := max(row)):
            table.asides[line[0]] = row.index(text), text
        elif row not in head:
            body.append(line)
            if len(row) > width and any(row[width:]):
                table.overlong.append(line)
    # With a header to each block of rows, the first block's heading stands above the header.
    number, above = lines[first - 1] if first else (0, [])
    if table.asides and sum(map(bool, above)) == 1 and any(row in head for _, row in lines[last + 1 :]):
        table.asides = {number: (above.index(max(above)), max(above))} | table.asides
    table.lines = [number for number, _ in body]
    table.columns = list(islice(zip_longest(*(row for _, row in body), fillvalue=""), width))
    table.columns += [[""] * len(body)] * (width - len(table.columns))
    table.headers = [" ".join(_printable(header).split()) for header in headers] + [""] * (
        width - len(headers)
    )
    return table


def _printable(text: str) -> str:
    return text if text.isprintable() else "".join(char if char.isprintable() else " " for char in text)
