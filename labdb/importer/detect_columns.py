"""Naming the columns: which hold the time and the counts, and so which layout the table has."""

from labdb.errors import LabError
from labdb.importer import header_synonyms
from labdb.importer.cells import is_date, number_in
from labdb.importer.columns import Columns
from labdb.importer.header import census_headers
from labdb.importer.hints import Hints, option
from labdb.importer.stages import name_counts
from labdb.importer.table import Table
from labdb.words import listing

_PHASES = {"", "before", "after", "pre", "post"}
_UNIT_ADVICE = "Give --unit week, --unit day, or --unit census if it numbers the censuses or generations."


def name_columns(table: Table, hints: Hints) -> Columns:
    columns = Columns(table)
    columns.culture = [columns.take(table.column(name), "culture") for name in hints.culture]
    for name in hints.factors:
        columns.roles.setdefault(table.column(name), "factor")
    for found in map(table.find, hints.ignore):
        if found is not None:
            columns.take(found, "ignored")
    if hints.stage_column:
        columns.stage = columns.take(table.column(hints.stage_column), "stage")
    if not hints.time:
        _join_date(columns)
    _name_time(columns, hints)
    name_counts(columns, hints)
    for name in hints.ignore:
        if columns.stage is None or header_synonyms.folded(name) not in map(
            header_synonyms.folded, columns.values(columns.stage)
        ):
            table.column(name)
    _name_extras(columns)
    return columns


def _join_date(columns: Columns) -> None:
    """Beside a year and a month, 'Day' is the day of the month, and not the days elapsed."""
    table = columns.table
    found = {header_synonyms.folded(table.headers[i]): i for i in columns.free()}
    if not {"month", "day"} <= found.keys():
        return
    days = [number_in(text) for text in columns.values(found["day"])]
    if not all(day is not None and 1 <= day <= 31 for day in days):
        return
    if "year" not in found:
        if len(columns.free(*header_synonyms.TIMES)) > 1:
            columns.take(found["day"], "ignored")
            return
        name = table.name(found["day"])
        raise LabError(
            f"{table.place}: '{name}' may be the day of the month. If so, add a column Year. "
            f"If it is the days elapsed, give {option('time', name)}."
        )
    parts = [
        table.columns[columns.take(found[part], "part of the date")] for part in ("year", "month", "day")
    ]
    dates = [
        "-".join((year, month, day) if month.isdigit() else (day, month, year)).strip("-")
        for year, month, day in zip(*parts, strict=True)
    ]
    table.append("date", dates)


def _name_time(columns: Columns, hints: Hints) -> None:
    table = columns.table
    timed = [i for i in columns.free(*header_synonyms.TIMES) if columns.values(i)] or columns.free(
        *header_synonyms.TIMES
    )
    moments = {i: each for i, each in census_headers(table.headers, hints).items() if i not in columns.roles}
    spelled = {i: each for i, each in moments.items() if each.unit}
    long = timed and (
        len(spelled) < 2 or any(header_synonyms.stage_of(text, hints.known) for text in table.headers)
    )
    if moments and not long and not hints.time:
        columns.moments = moments
        units = {each.unit for each in moments.values() if each.unit}
        if len(units) > 1 and (not hints.unit or "date" in units):
            raise LabError(
                f"{table.place}: the headers mix {listing(sorted(units))}. Use one, or --ignore the others."
            )
        if not hints.unit and len(spelled) < len(moments):
            example = table.headers[min(moments.keys() - spelled.keys())]
            raise LabError(
                f"{table.place}: the header '{example}' does not give its unit of time. {_UNIT_ADVICE}"
            )
        columns.unit = "date" if "date" in units else hints.unit or units.pop()
        return

    def unit_of(column: int) -> str | None:
        values = columns.values(column)
        if 2 * sum(map(is_date, values)) > len(values):
            return "date"
        role = header_synonyms.role_of(table.headers[column])
        return role if role in header_synonyms.TIMES else None

    if hints.time:
        chosen = table.column(hints.time)
    else:
        # A column of weekdays or clock times says nothing about the census.
        timed = [i for i in timed if unit_of(i) == "date" or columns.is_numeric(i)] or timed
        if not timed:
            raise columns.lacking("the time", "Name it with --time COLUMN.")
        order = (
            hints.unit,
            *header_synonyms.TIMES[:3],
            *(("time", "date") if hints.unit else ("date", "time")),
        )
        timed.sort(key=lambda i: order.index(unit_of(i)))
        chosen = timed[0]
        if rivals := [i for i in timed[1:] if not _agree(table, (chosen, unit_of(chosen)), (i, unit_of(i)))]:
            raise columns.either("the time", "time", [chosen, *rivals])
    unit = "date" if unit_of(chosen) == "date" else hints.unit or unit_of(chosen)
    if unit in (None, "time"):
        raise LabError(
            f"{table.place}: the column '{table.name(chosen)}' does not give its unit. {_UNIT_ADVICE}"
        )
    columns.time, columns.unit = columns.take(chosen, f"time ({unit})"), unit or ""
    for other in columns.free(*header_synonyms.TIMES):
        if unit_of(other) == "date" and unit != "date" and "date" not in columns.extra:
            columns.extra["date"] = columns.take(other, "date")
        else:
            columns.take(other, "ignored")


def _agree(table: Table, first: tuple[int, str | None], second: tuple[int, str | None]) -> bool:
    """Whether a second column of times leaves no doubt about the first."""
    pairs = set(zip(table.columns[first[0]], table.columns[second[0]], strict=True))
    if (first[1], second[1]) == ("day", "week"):
        numbers = ((number_in(day), number_in(week)) for day, week in pairs)
        return all(day is None or week is None or abs(day - 7 * week) < 0.5 for day, week in numbers)
    return first[1] != second[1] or all(a == b for a, b in pairs)


def _name_extras(columns: Columns) -> None:
    columns.notes = [columns.take(i, "note") for i in columns.free("note")]
    labels = {"counted_by": "counted by", "medium": "medium (g)", "simulated": "simulated mark"}
    for role in (*labels, *header_synonyms.RATES):
        found = [i for i in columns.free(role) if role != "medium" or columns.is_numeric(i)]
        if len(found) > 1:
            choices = listing((option("ignore", columns.table.name(i)) for i in found[:12]), "or")
            raise LabError(f"{columns.table.place}: several columns give {role}. Leave one out: {choices}.")
        if found:
            columns.extra[role] = columns.take(found[0], labels.get(role, f"imposed {role}"))
    for i in columns.free(None, "stage"):
        values = columns.values(i)
        if (
            len(values) < 9
            and {"after", "post"} & (words := set(map(header_synonyms.folded, values)))
            and words <= _PHASES
        ):
            columns.extra["phase"] = columns.take(i, "before or after")
            break
