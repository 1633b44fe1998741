"""Checking the values, and gathering them into one row for each census, whatever the layout."""

import datetime as dt
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import repeat

from labdb.errors import LabError
from labdb.files import names
from labdb.files.cells import date_in, date_order, decimal_mark, is_missing, number_in
from labdb.files.columns import Columns
from labdb.files.hints import Hints, option
from labdb.files.problems import Problems
from labdb.protocol.counts import Counts, in_symbols, parse_count
from labdb.protocol.fields import MOST_DAYS
from labdb.protocol.record import Census
from labdb.words import amount, number, some_of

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
    paired = hints.before_after or set(map(names.folded, table.headers)) >= _ARCHIVE
    phase = table.columns[columns.extra["phase"]] if "phase" in columns.extra else None
    rows: dict[tuple[str, float], Row] = {}
    repeated, nameless = [], set()
    for column, times, parts in _blocks(columns, hints, most, problems):
        for index, (culture, time, counts) in enumerate(zip(ids, times, parts, strict=False)):
            if not culture or time is None or time < 0:
                if time is not None and any(count is not None for count in counts.values()):
                    nameless.add((index, columns.time if culture else _empty_part(columns, index)))
                continue
            later = phase is not None and names.folded(phase[index]) in ("after", "post")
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


def _slots(columns: Columns) -> dict[str, str]:
    """Where each source's count is kept until the parts of its stage are added up."""
    return {
        spelling: stage if len(parts) == 1 else f"{stage}={number}"
        for stage, parts in columns.stages.items()
        for number, part in enumerate(parts)
        for spelling in ([part] if part in columns.counts.values() else part.split("|"))
    }


def _blocks(
    columns: Columns, hints: Hints, most: int, problems: Problems
) -> Iterator[tuple[int | None, Iterator[float | None], Iterator[Counts]]]:
    """Runs of times and counts down the table: one run, or one for each column that is a census."""
    table, slots, mark = columns.table, _slots(columns), _decimal(columns, hints)

    def count(stage: str, text: str) -> int | None:
        value = None if text.isascii() and text.isdigit() else number_in(text, mark)
        whole = value is not None and value == value.to_integral_value() and value < 10**15
        if value is not None and not whole and re.fullmatch(r"[1-9][0-9]{0,2}[.,][0-9]{3}", text):
            other = "comma" if "." in text else "point"
            raise LabError(
                f"{stage} = {text} is not a whole number. If that marks thousands, give --decimal {other}."
            )
        return parse_count(stage, int(value or 0) if whole else None if is_missing(text) else text, most)

    def slot_of(word: str) -> str | None:
        if names.folded(word) in slots or names.folded(word) in map(names.folded, hints.ignore):
            return slots.get(names.folded(word))
        if not word:
            raise LabError("The stage is empty. Fill it in.")
        add, drop = option("stage", f"NAME={word[:40]}"), option("ignore", word[:40])
        raise LabError(f"'{word[:40]}' is not a stage that labdb knows. Correct it, or give {add} or {drop}.")

    by_row = None if columns.stage is None else problems.parsed(columns.stage, slot_of)
    groups = [[i] for i in columns.counts] if columns.moments else [list(columns.counts)]
    time_in = _time_parser(columns, hints)
    for group in groups:
        times: Iterator[float | None]
        if columns.time is not None:
            times = iter(problems.parsed(columns.time, time_in))
        else:
            try:
                times = repeat(time_in(columns.moments[group[0]].value))
            except LabError as error:
                problems.add(table.header_line, group[0], error)
                continue
        where = group[0] if columns.moments else columns.time
        if by_row is not None:
            values = problems.parsed(group[0], partial(count, "The count"))
            yield (
                where,
                times,
                ({slot: each} if slot else {} for slot, each in zip(by_row, values, strict=True)),
            )
            continue
        sources = {
            i: names.folded(columns.counts[i]) if columns.moments else columns.counts[i] for i in group
        }
        own = {i: slots[source] for i, source in sources.items() if source in slots}
        if not own:
            columns.roles[group[0]] = "ignored"
            continue
        cells = [problems.parsed(i, partial(count, slot.partition("=")[0])) for i, slot in own.items()]
        yield where, times, map(dict, map(zip, repeat(list(own.values())), zip(*cells, strict=True)))


def _decimal(columns: Columns, hints: Hints) -> str:
    table = columns.table
    texts = set().union(*(table.columns[i] for i in columns.counts))
    mark = {"point": ".", "comma": ","}.get(hints.decimal or "") or decimal_mark(texts, table.sheet.separator)
    grouped = sorted(text for text in texts if re.fullmatch(r"[1-9][0-9]{0,2}[.,][0-9]{3}", text))
    if mark is None:
        raise LabError(
            f"{table.place}: in the count {grouped[0]}, the mark may part thousands or decimals. "
            "Say which mark is the decimal one: --decimal point or --decimal comma."
        )
    if example := next((text for text in grouped if mark not in text), None):
        table.remarks.append(f"A count such as {example} is read as {number_in(example, mark)}.")
    return mark


def _time_parser(columns: Columns, hints: Hints) -> Callable[[str], float]:
    """An empty cell gives -1."""
    unit = columns.unit
    if unit == "date":
        texts = (
            {each.value for each in columns.moments.values()}
            if columns.time is None
            else columns.values(columns.time)
        )
        order = hints.dates or date_order(texts)
        return lambda text: date_in(text, order).toordinal() if text else -1

    def parse(text: str) -> float:
        if not text:
            return -1
        value = number_in(text)
        if (
            value is None
            and (moment := names.moment_of(text, {}))
            and moment.unit in (unit, None)
            and not moment.what
        ):
            value = number_in(moment.value)
        if value is None or not 0 <= value <= MOST_DAYS:
            raise LabError(f"'{text[:40]}' is not a {unit}. Give a number from 0 up, counted from the start.")
        days = float(value) * (7 if unit == "week" else 1)
        if abs(days - round(days)) > (0.05 if unit == "week" else 0):
            whole = "census" if unit == "census" else "day"
            raise LabError(f"{unit.capitalize()} {number(value)} does not fall on a whole {whole}. Round it.")
        return round(days) / 7 if unit == "week" else round(days)

    return parse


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
        times = Problems(table).parsed(columns.time, _time_parser(columns, hints))
        for own, culture, time in zip(owners, ids, times, strict=True):
            if time is not None and (culture, time) in rows:
                own.append(rows[culture, time])
    for role, values in details:
        for own, value in zip(owners, values, strict=True):
            for row in own if value is not None else ():
                if role in names.RATES and isinstance(value, float):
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
