"""Checking the values, and gathering them into one row for each census, whatever the layout."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from labdb.errors import LabError
from labdb.experiment.census import Census
from labdb.importer import header_synonyms
from labdb.importer.cells import date_in, date_order, is_missing, number_in
from labdb.importer.columns import Columns
from labdb.importer.hints import Hints
from labdb.importer.problems import Problems
from labdb.importer.values import blocks, time_parser
from labdb.protocol.counts import Counts, in_symbols
from labdb.words import amount, some_of

_NOT_IMPOSED = ("control", "natural", "unmanipulated")
_ARCHIVE = {"lstage", "pstage", "astage"}


@dataclass(slots=True)
class Row:
    """One census as a file gives it. `time` is in the file's unit, a date being its ordinal.

    `after` holds the counts after a manipulation, and `exact` the whole census of an export;
    `mismatch` says so if its states do not add up.
    """

    culture: str
    time: float
    counts: Counts
    index: int
    after: Counts | None = None
    day: int = 0
    date: dt.date | None = None
    note: str = ""
    counted_by: str = ""
    medium_g: float | None = None
    rates: dict[str, float] | None = None
    exact: Census | None = None
    mismatch: str = ""
    missed: bool = False


def read_rows(columns: Columns, ids: Sequence[str], hints: Hints, most: int, problems: Problems) -> list[Row]:
    """The censuses in the order of the file, those with no count among them."""
    table = columns.table
    for line, cells in table.overlong:
        problems.add(
            line,
            None,
            f"There are more cells than headers, the last being '{cells[-1][:40]}'. "
            f"Put quotes round any value that holds a '{table.sheet.separator}'.",
        )
    # The team's archive is known to list a manipulation twice; elsewhere a repeat is likelier a slip.
    paired = hints.before_after or set(map(header_synonyms.folded, table.headers)) >= _ARCHIVE
    phase = table.columns[columns.extra["phase"]] if "phase" in columns.extra else None
    rows: dict[tuple[str, float], Row] = {}
    repeated, nameless = [], set()
    for column, times, parts in blocks(columns, hints, most, problems):
        for index, (culture, time, counts) in enumerate(zip(ids, times, parts, strict=False)):
            if not culture or time is None or time < 0:
                if time is not None and any(count is not None for count in counts.values()):
                    nameless.add((index, columns.time if culture else _empty_part(columns, index)))
                continue
            later = phase is not None and header_synonyms.folded(phase[index]) in ("after", "post")
            row = rows.get((culture, time))
            if row is None:
                rows[culture, time] = (
                    Row(culture, time, {}, index, counts) if later else Row(culture, time, counts, index)
                )
                continue
            if paired and phase is None:
                later = any(row.counts.get(slot) is not None for slot in counts)
            if later and row.after is None:
                row.after = {}
            held = row.after if later and row.after is not None else row.counts
            given = {slot: count for slot, count in counts.items() if count is not None}
            if not (twice := [slot for slot in given if held.get(slot) is not None]):
                held.update(given)
            elif all(held.get(slot) == count for slot, count in given.items()):
                repeated.append(table.lines[index])
            else:
                advice = (
                    "" if paired else " If the rows are before and after a manipulation, give --before-after."
                )
                problems.add(
                    table.lines[index],
                    column,
                    f"Culture {culture} has this census in row {table.lines[row.index]} too, with "
                    f"{_shown(held, twice)} there and {_shown(given, twice)} here. Keep one.{advice}",
                )
    for index, column in nameless:
        what = "time" if column == columns.time else "culture"
        problems.add(table.lines[index], column, f"The row has counts, but its {what} is empty. Fill it in.")
    if repeated:
        table.remarks.append(
            f"Read once, since it repeats an earlier row: row {some_of(map(str, repeated))}."
        )
    _add_up(columns, list(rows.values()))
    _add_details(columns, ids, rows, hints, problems)
    return list(rows.values())


def _empty_part(columns: Columns, index: int) -> int:
    return next(i for i in columns.culture if not columns.table.columns[i][index])


def _shown(counts: Mapping[str, int | None], slots: list[str]) -> str:
    return in_symbols({slot.partition("=")[0]: counts[slot] for slot in slots})


def _add_up(columns: Columns, rows: list[Row]) -> None:
    """A sum with a part missing is missing."""
    sums = {stage: len(parts) for stage, parts in columns.stages.items() if len(parts) > 1}
    for row in rows:
        if row.after is not None and all(count is None for count in row.counts.values()):
            row.counts, row.after = row.after, None
        for stage, size in sums.items():
            for counts in filter(None, (row.counts, row.after)):
                parts = [counts.pop(f"{stage}={number}", None) for number in range(size)]
                counts[stage] = None if None in parts else sum(filter(None, parts))
    if pairs := sum(row.after is not None for row in rows):
        columns.table.remarks.append(
            f"Given twice, and read as before and after a manipulation: {amount(pairs, 'censuses')}."
        )


def _add_details(
    columns: Columns, ids: Sequence[str], rows: dict[tuple[str, float], Row], hints: Hints, problems: Problems
) -> None:
    """Dates, notes, counters, media and rates. A census given over several rows gathers them from all."""
    table, extra = columns.table, columns.extra
    order = (hints.dates or date_order(columns.values(extra["date"]))) if "date" in extra else ""
    parsers: dict[str, Callable[[str], object]] = {
        "date": lambda text: None if is_missing(text) else date_in(text, order),
        "counted_by": lambda text: " ".join(text.split()) or None,
        "medium": partial(_measure, "an amount of medium in grams", 1e-6, 10**6),
        "mu_a": partial(_measure, "a mortality from 0 to 1", 0, 1),
        "c_pa": partial(_measure, "a rate from 0 up", 0, 10**6),
    }
    details = [
        (role, problems.parsed(extra[role], parse)) for role, parse in parsers.items() if role in extra
    ]
    if not details and not columns.notes:
        return
    owners: list[list[Row]] = [[] for _ in ids]
    if columns.time is None:
        series: dict[str, list[Row]] = {}
        for row in rows.values():
            series.setdefault(row.culture, []).append(row)
        owners = [series.get(culture, []) for culture in ids]
    else:
        times = Problems(table).parsed(columns.time, time_parser(columns, hints))
        for own, culture, time in zip(owners, ids, times, strict=True):
            if time is not None and (culture, time) in rows:
                own.append(rows[culture, time])
    for role, values in details:
        for own, value in zip(owners, values, strict=True):
            for row in own if value is not None else ():
                if role in header_synonyms.RATES and isinstance(value, float):
                    row.rates = (row.rates or {}) | {role: value}
                else:
                    setattr(row, "medium_g" if role == "medium" else role, value)
    for column in columns.notes:
        for own, text in zip(owners, table.columns[column], strict=True):
            # A note on a whole series goes with its first census.
            if text and own:
                row = next((each for each in own if any(n is not None for n in each.counts.values())), own[0])
                row.note = (
                    row.note if text in row.note.split("; ") else f"{row.note}; {text}" if row.note else text
                )


def _measure(what: str, least: float, most: float, text: str) -> float | None:
    if is_missing(text) or text.casefold() in _NOT_IMPOSED:
        return None
    value = number_in(text.removesuffix("g").strip())
    if value is None or not least <= value <= most:
        raise LabError(f"'{text[:40]}' is not {what}. Correct it, or leave the column out with --ignore.")
    return float(value)
