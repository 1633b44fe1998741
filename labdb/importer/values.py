"""The times and the counts of a table, as values."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import repeat

from labdb.errors import LabError
from labdb.importer import header_synonyms
from labdb.importer.cells import date_in, date_order, decimal_mark, is_missing, number_in
from labdb.importer.columns import Columns
from labdb.importer.hints import Hints, option
from labdb.importer.problems import Problems
from labdb.protocol.counts import Counts, parse_count
from labdb.protocol.fields import MAX_DAYS
from labdb.words import number


def _slots(columns: Columns) -> dict[str, str]:
    """Where each source's count is kept until the parts of its stage are added up."""
    return {
        spelling: stage if len(parts) == 1 else f"{stage}={number}"
        for stage, parts in columns.stages.items()
        for number, part in enumerate(parts)
        for spelling in ([part] if part in columns.counts.values() else part.split("|"))
    }


def blocks(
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
        if header_synonyms.folded(word) in slots or header_synonyms.folded(word) in map(
            header_synonyms.folded, hints.ignore
        ):
            return slots.get(header_synonyms.folded(word))
        if not word:
            raise LabError("The stage is empty. Fill it in.")
        add, drop = option("stage", f"NAME={word[:40]}"), option("ignore", word[:40])
        raise LabError(f"'{word[:40]}' is not a stage that labdb knows. Correct it, or give {add} or {drop}.")

    by_row = None if columns.stage is None else problems.parsed(columns.stage, slot_of)
    groups = [[i] for i in columns.counts] if columns.moments else [list(columns.counts)]
    time_in = time_parser(columns, hints)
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
            i: header_synonyms.folded(columns.counts[i]) if columns.moments else columns.counts[i]
            for i in group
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


def time_parser(columns: Columns, hints: Hints) -> Callable[[str], float]:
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
            and (moment := header_synonyms.moment_of(text, {}))
            and moment.unit in (unit, None)
            and not moment.what
        ):
            value = number_in(moment.value)
        if value is None or not 0 <= value <= MAX_DAYS:
            raise LabError(f"'{text[:40]}' is not a {unit}. Give a number from 0 up, counted from the start.")
        days = float(value) * (7 if unit == "week" else 1)
        if abs(days - round(days)) > (0.05 if unit == "week" else 0):
            whole = "census" if unit == "census" else "day"
            raise LabError(f"{unit.capitalize()} {number(value)} does not fall on a whole {whole}. Round it.")
        return round(days) / 7 if unit == "week" else round(days)

    return parse
