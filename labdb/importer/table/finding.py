"""Finding the table: its sheet, its header, and the rows that belong to it."""

import re
from collections.abc import Sequence
from itertools import compress, pairwise
from operator import itemgetter

from labdb.advice import WayOut
from labdb.errors import LabError, unknown
from labdb.importer.cells.numbers import is_error, is_value, rough_number
from labdb.importer.cells.splitting import SPACES
from labdb.importer.options import Options
from labdb.importer.refusals import Question
from labdb.importer.source.sheets import Sheet, Source
from labdb.importer.table.header import Header, find_header, is_units, with_units
from labdb.importer.table.stacked_blocks import take_time_headings
from labdb.importer.table.table import Line, Table
from labdb.importer.vocabulary.roles import TIMES, role_of, without_form_groups
from labdb.words import in_runs, some_of

_SEARCHED_ROWS, _SEARCHED_CELLS = 100, 50_000
# R's readers tell equal headers apart by their places: 'L...2', 'L...5'.
_REPAIRED = re.compile(r"\.\.\.[0-9]+$")


def find_table(source: Source, options: Options) -> Table:
    """The one table of a file, or of the sheet that the options name."""
    found = [_table_in(sheet, source.name, options) for sheet in _sheets(source, options.sheet)]
    candidates = [table for table in found if table is not None]
    if not candidates:
        sheet = f", sheet {options.sheet!r}" if options.sheet else ""
        raise LabError(
            f"No table was found in {source.name}{sheet}. "
            "It needs a row of headers, such as Bottle, Week, Larvae, Pupae, Adults, with the counts below."
        )
    candidates = [table for table in candidates if table.complete] or candidates
    tables = [table for table in candidates if table.lines]
    if not tables:
        first = candidates[0]
        raise LabError(f"{first.place} has a header, in row {first.header_line}, but no rows below it.")
    table = _fullest(tables)
    table.remarks += source.remarks
    if hidden := set(table.sheet.hidden_rows).intersection(table.lines):
        table.remarks.append(f"Hidden in the sheet, but read: row {_rows(sorted(hidden))}.")
    take_time_headings(table, options)
    return table


def is_one_of_several(table: Table, source: Source) -> bool:
    """Whether another sheet has the same header, as when each culture has a sheet."""
    header = list(filter(None, table.sheet.rows[table.header_line - 1]))
    others = (sheet for sheet in source.sheets if sheet is not table.sheet and not sheet.hidden)
    return any(list(filter(None, row)) == header for sheet in others for row in sheet.rows[:_SEARCHED_ROWS])


def _rows(numbers: list[int]) -> str:
    return some_of(in_runs(map(str, numbers)))


def _sheets(source: Source, name: str | None) -> list[Sheet]:
    if name is None:
        return [sheet for sheet in source.sheets if not sheet.hidden]
    by_name = {sheet.name: sheet for sheet in source.sheets if sheet.name is not None}
    for own, sheet in by_name.items():
        if own.strip().casefold() == name.strip().casefold():
            return [sheet]
    raise unknown("sheet", name, by_name, otherwise="This file has no sheets, so name none.")


def _fullest(tables: list[Table]) -> Table:
    """The table of which the others only repeat rows."""
    largest = max(tables, key=len)
    others = [table for table in tables if table is not largest]
    if not others:
        return largest
    rows = set(zip(*largest.columns, strict=True))
    for other in others:
        if other.headers != largest.headers or not rows.issuperset(zip(*other.columns, strict=True)):
            names = [table.sheet.name or "" for table in tables]
            raise Question(
                f"{largest.file} has tables on {len(tables)} sheets: {some_of(map(repr, names), 30)}.",
                *(WayOut(f"Read '{name}'", sheet=name) for name in names),
                cause="sheet",
            )
    repeats = some_of(f"'{table.sheet.name}'" for table in others)
    largest.remarks.append(f"Other sheets only repeat rows of this one: {repeats}.")
    return largest


def _table_in(sheet: Sheet, file: str, options: Options) -> Table | None:
    is_filled = list(map(any, sheet.rows))
    numbers = list(compress(range(1, len(is_filled) + 1), is_filled))
    rows = list(compress(sheet.rows, is_filled))
    top = rows[:_SEARCHED_ROWS]
    header = find_header(top[: _SEARCHED_CELLS // max(map(len, top), default=1)], options)
    if header is None:
        return None
    if header.last + 1 < len(rows) and is_units(rows[header.last + 1]):
        header = with_units(header, rows[header.last + 1])
    head, below = rows[header.first : header.last + 1], header.last + 1
    lines, body, asides, repeated = _sort_out(numbers[below:], rows[below:], head)

    names = [" ".join(_printable(name).split()) for name in header.names]
    names += [""] * (max(map(len, head)) - len(names))
    remarks = _accounted_for(numbers, rows, header, repeated)
    if sheet.separator == SPACES and names[0] == "#" and len(names) - 1 in map(len, body[:1]):
        del names[0]  # The header is a comment, as numpy writes it.
    if _has_row_names(names, body):
        names.insert(0, "")
        remarks.append("The header is one cell short, so the first column is taken as R's row names.")
    # With a header to each block of rows, the first block's heading stands above the header.
    above = rows[header.first - 1] if header.first else []
    if asides and repeated and sum(map(bool, above)) == 1:
        asides = {numbers[header.first - 1]: (above.index(max(above)), max(above))} | asides

    width, shifted = len(names), []
    if set(map(len, body)) != {width}:
        shifted = _shifted(lines, body, width, sheet.separator)
        body = [row if len(row) >= width else row + [""] * (width - len(row)) for row in body]
    columns: list[Sequence[str]] = [list(map(itemgetter(i), body)) for i in range(width)]
    words = [_REPAIRED.sub("", word) for word in without_form_groups(names)]
    table = Table(file, sheet, names, words, columns, lines, numbers[header.last], header.complete)
    table.shifted, table.asides, table.remarks = shifted, asides, remarks
    return table


def _sort_out(
    numbers: list[int], rows: list[list[str]], head: list[list[str]]
) -> tuple[list[int], list[list[str]], dict[int, tuple[int, str]], list[int]]:
    """Below the header: the rows of data with their numbers, the lone cells, and the header's repeats."""
    asides: dict[int, tuple[int, str]] = {}
    repeated: list[int] = []
    # A row with neither of its first two cells empty, and no header's word in the first, is data.
    starts = {"", *(row[0] for row in head)}
    suspects = [len(row) < 2 or row[0] in starts or not row[1] for row in rows]
    for number, row in compress(zip(numbers, rows, strict=True), suspects):
        if len(row) - row.count("") == 1 and not is_value(text := max(row)) and not is_error(text):
            asides[number] = row.index(text), text
        elif row in head:
            repeated.append(number)
    if not asides and not repeated:
        return numbers, rows, asides, repeated
    left_out = {*asides, *repeated}
    is_data = [number not in left_out for number in numbers]
    return list(compress(numbers, is_data)), list(compress(rows, is_data)), asides, repeated


def _accounted_for(
    numbers: list[int], rows: list[list[str]], header: Header, repeated: list[int]
) -> list[str]:
    """Remarks on the lines that are not read. A title needs none, but a row of numbers does."""
    remarks = []
    above = zip(numbers[: header.first], rows, strict=False)
    skipped = [n for n, row in above if row[0] and sum(rough_number(cell) is not None for cell in row) > 1]
    if skipped:
        remarks.append(f"Left out, being above the header: row {_rows(skipped)}.")
    if repeated:
        remarks.append(f"Left out, repeating the header: row {_rows(repeated)}.")
    return remarks


def _shifted(lines: list[int], body: list[list[str]], width: int, separator: str | None) -> list[Line]:
    """Rows with too many cells. Between spaces an empty cell cannot be seen, so too few is as bad."""
    rows = zip(lines, body, strict=True)
    return [(n, row) for n, row in rows if any(row[width:]) or (separator == SPACES and len(row) < width)]


def _has_row_names(headers: list[str], body: list[list[str]]) -> bool:
    """R writes a name of its own before each row, and no header above those names."""
    if len(body) < 2 or len(body[0]) != len(headers) + 1 or len(set(map(len, body))) > 1:
        return False
    if len({row[0] for row in body}) < len(body):
        return False
    if not any(row[-1] for row in body) and role_of(headers[-1]) != "note":
        return False
    # It may be the last header that is lacking. Then the shift would put a count under the time's header.
    for column, header in enumerate(headers, 1):
        if role_of(header) in TIMES and header.casefold() != "census":
            times = [row[column] for row in body]
            values = [number for text in times if (number := rough_number(text)) is not None]
            steps = {after - before for before, after in pairwise(values)}
            stays_put = len({row[column - 1] for row in body}) == 1
            return not stays_put or len(set(times)) < len(times) or len(steps) < 2 or values[0] <= 1
    return True


def _printable(text: str) -> str:
    return text if text.isprintable() else "".join(char if char.isprintable() else " " for char in text)
