"""Finding the table: its sheet, its header, and the rows that belong to it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice, pairwise, zip_longest

from labdb.errors import LabError, unknown
from labdb.files import names
from labdb.files.cells import is_date, is_missing, number_in
from labdb.files.hints import Hints, option
from labdb.files.source import Sheet, Source
from labdb.words import listing, some_of

_SEARCHED_ROWS = 100
_UNIT = re.compile(r"[(\[].*[)\]]|-|#|g|°c|weeks?|days?|counts?|number|no\.?|n|individuals|", re.IGNORECASE)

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
        for same in (str, str.casefold, names.folded):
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


def _table_in(sheet: Sheet, file: str, hints: Hints) -> Table | None:
    lines = [(number, row) for number, row in enumerate(sheet.rows, 1) if any(row)]
    found = _find_header([row for _, row in islice(lines, _SEARCHED_ROWS)], hints)
    if found is None:
        return None
    first, last, headers, complete = found
    head = [row for _, row in lines[first : last + 1]]
    if last + 1 < len(lines) and _is_units(units := lines[last + 1][1]):
        # 'Time' above 'weeks' settles the unit.
        pairs = zip_longest(headers, units, fillvalue="")
        headers = [f"{a} {b}" if names.role_of(a) == "time" and names.role_of(a + b) else a for a, b in pairs]
        head.append(units)
        last += 1
    width = max(map(len, head))
    table = Table(file, sheet, [], [], [], lines[last][0], complete)
    body: list[Line] = []
    for line in lines[last + 1 :]:
        row = line[1]
        if len(row) - row.count("") == 1 and not _is_value(text := max(row)):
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


def _is_value(text: str) -> bool:
    return is_missing(text) or number_in(text) is not None


def _is_units(row: list[str]) -> bool:
    return all(_UNIT.fullmatch(cell) for cell in row)


def _find_header(rows: list[list[str]], hints: Hints) -> tuple[int, int, list[str], bool] | None:
    """The first and last row of the header, and its names: the one or two rows with most known words."""
    asked = [*hints.culture, *(part for each in hints.stages.values() for part in (each, *each.split("+")))]
    given = {names.folded(name): "given" for name in asked if name}
    given |= {
        names.folded(name): role
        for name, role in ((hints.time, "time"), (hints.count_column, "count"))
        if name
    }
    best, most, stop = None, (False, 1.0), len(rows)
    for i, row in enumerate(rows):
        if i > stop:
            break
        continues = i > 0 and _may_continue(rows[i - 1], row, hints)
        options = [(i, row), *([(i - 1, _joined(rows[i - 1], row, hints))] if continues else [])]
        for first, headers in options:
            score = _score(headers, hints, given)
            if score > most:
                best, most = (first, i, headers, score[0]), score
                stop = min(stop, i + 1) if score[0] else stop
    if best and best[3]:
        return best
    # Without known words, a header is a row of text above a row with numbers.
    for i, (row, below) in enumerate(pairwise(rows)):
        words = [cell for cell in row if cell]
        wide = len(words) > 1 and len(words) * 2 > sum(map(bool, below))
        if wide and not any(map(_is_value, words)) and any(number_in(cell) is not None for cell in below):
            return best if best and best[1] <= i else (i, i, row, False)
    return best


def _may_continue(upper: list[str], lower: list[str], hints: Hints) -> bool:
    """A second row of the header holds numbers only as the times under a spanning name, such as Week."""
    over = [above for above, cell in zip_longest(upper, lower, fillvalue="") if number_in(cell) is not None]
    roles = {names.role_of(cell) or (names.stage_of(cell, hints.known) and "count") for cell in upper}
    return not over or (not all(over) and not ("count" in roles and roles.intersection(names.TIMES)))


def _joined(upper: list[str], lower: list[str], hints: Hints) -> list[str]:
    """Two rows as one header. A name in the upper row spans the empty cells to its right, as if merged."""
    headers, group = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        group = above or group
        both = f"{group} {below}".strip()
        if not below:
            headers.append(above)
        elif (
            names.stage_of(both, hints.known)
            or names.role_of(both)
            or _census_header(both, hints)
            or (names.stage_of(group, hints.known) and not names.role_of(below))
            or (
                names.stage_of(below, hints.known)
                and not above
                and names.folded(group) in ("dead", "removed")
            )
        ):
            headers.append(both)
        else:
            headers.append(below)
    return headers


def dated_header(header: str, hints: Hints) -> names.Moment | None:
    """A date, alone or with a stage before or after it."""
    first, _, rest = header.partition(" ")
    start, _, last = header.rpartition(" ")
    for date, what in ((header, ""), (rest, first), (start, last)):
        if is_date(date) and (not what or names.stage_of(what, hints.known)):
            return names.Moment(date, "date", what)
    return None


def _census_header(header: str, hints: Hints) -> names.Moment | None:
    return dated_header(header, hints) or names.moment_of(header, hints.known)


def census_headers(headers: Iterable[str], hints: Hints) -> dict[int, names.Moment]:
    """The columns that are each one census."""
    return {
        i: moment for i, header in enumerate(headers) if header and (moment := _census_header(header, hints))
    }


def _score(headers: list[str], hints: Hints, given: dict[str, str]) -> tuple[bool, float]:
    """Whether the names make a whole table, and how many of them are known."""
    roles: dict[str, str] = {}
    for header in filter(None, headers):
        stage = "count" if names.stage_of(header, hints.known) else None
        if role := names.role_of(header) or stage or given.get(names.folded(header)):
            roles[names.folded(header)] = "time" if given.get(names.folded(header)) == "time" else role
    timed = any(role in names.TIMES for role in roles.values())
    moments = census_headers(headers, hints)
    bare = [value for i in moments if (value := number_in(headers[i])) is not None]
    named = any(role in (*names.CULTURES, "given") for role in roles.values())
    if bare and not (named and all(a < b for a, b in pairwise(bare))):
        return False, 0  # A row of data.
    wide = set(moments.values())
    if len({moment.value for moment in wide}) < 2 and (timed or not named or bare):
        wide = set()
    if timed and not all(moment.unit for moment in wide):
        wide = set()
    counted = any(role in ("count", "given") for role in roles.values())
    complete = bool(wide) or (timed and (counted or (named and len(roles) < sum(map(bool, headers)))))
    return complete, len(roles) + sum(1.25 if moment.what else 1 for moment in wide)
