"""How the file writes its numbers and dates: the decimal mark, missing codes, and the order of a date."""

import re
from dataclasses import replace
from itertools import pairwise

from labdb.advice import Message, WayOut
from labdb.errors import LabError
from labdb.importer.cells.dates import date_in, is_date, is_stored_date, is_yearless, orders_of
from labdb.importer.cells.numbers import TWO_READINGS, number_in, rough_number
from labdb.importer.plan.draft import Draft
from labdb.importer.plan.signs import Series
from labdb.importer.refusals import Question
from labdb.importer.vocabulary.roles import folded
from labdb.words import some_of

_MARKS = {"point": ".", "comma": ","}
_NAMES = {".": "point", ",": "comma"}
_OTHER = {".": ",", ",": "."}
_NINES = re.compile(r"(?:9{2,}|8{3,}|7{4,})(?:[.,]0+)?")
# Halfway between 1 and 1,000, on a logarithmic scale.
_MAX_LEAP = 32


def settle_numbers(draft: Draft) -> None:
    """The decimal mark, the codes for missing, and the columns in which an empty cell is 0."""
    table, options = draft.table, draft.options
    draft.estimated, draft.missing = options.estimated, list(options.missing)
    columns = [*draft.counts, *([] if draft.dead_column is None else [draft.dead_column])]
    for name in options.empty_as_zero:
        if table.find(name) is None and folded(name) in draft.slots:
            draft.absent_as_zero.append(draft.slots[folded(name)])
        elif table.column(name) in columns:
            draft.empty_as_zero.append(table.column(name))
            _take_marks_as_empty(draft, table.column(name))
        else:
            raise LabError(f"'{name}' is not read as counts, so its empty cells cannot be taken as 0.")
    texts = set().union(*map(draft.values, columns)).difference(draft.missing)
    draft.decimal = _decimal_mark(draft, texts, columns)
    thousands = sorted(text for text in texts if TWO_READINGS.fullmatch(text) and draft.decimal not in text)
    if thousands:
        draft.remark(f"A count such as {thousands[0]} is read as {number_in(thousands[0], draft.decimal)}.")
    for column in columns:
        if code := _likely_code(draft.values(column).difference(draft.missing)):
            remark = (
                f"Under '{table.name(column)}', {code} is far above every other count, and is read as one."
            )
            draft.remark(Message(remark, WayOut("If it stands for a missing count, say so", missing=[code])))
            break


def _take_marks_as_empty(draft: Draft, column: int) -> None:
    """In a column with no empty cell, the option can only mean the marks that stand for them, such as NA."""
    table, cells = draft.table, draft.table.columns[column]
    marks = set(cells) - draft.values(column) - set(draft.missing)
    if marks and "" not in marks and draft.options.is_stated("empty_as_zero"):
        table.columns[column] = ["" if text in marks else text for text in cells]
        draft.remark(f"'{table.name(column)}' has no empty cell, so {some_of(sorted(marks))} is taken as 0.")


def _decimal_mark(draft: Draft, texts: set[str], columns: list[int]) -> str:
    options = draft.options
    if options.is_stated("decimal"):
        return _MARKS[options.decimal or ""]
    doubtful = sorted(filter(TWO_READINGS.fullmatch, texts))
    for text in sorted(text for text in texts.difference(doubtful) if not text.isdigit()):
        if match := re.fullmatch(r"[0-9.,'’\s]*([.,])[0-9]+", text):
            return _OTHER[match[1]] if text.count(match[1]) > 1 else match[1]
    if options.decimal or not doubtful:
        return _MARKS[options.decimal or "point"]
    marks, separator = {text[-4] for text in doubtful}, draft.separator
    mark, plain = (
        min(marks),
        [int(text) for text in texts if text.isascii() and text.isdigit() and len(text) < 16],
    )
    least = min(int(text.replace(text[-4], "")) for text in doubtful)
    # Read as thousands, the counts would leap far above the plain ones; or thousands are written plainly.
    leaps = least > _MAX_LEAP * max(plain) if any(plain) else least >= 10_000 and separator != ","
    is_ungrouped = any(count > 999 for count in plain)
    is_round = all(text.endswith("000") for text in doubtful)
    may_be_thousands = len(marks) == 1 and not leaps and not options.estimated
    if marks == {"."} and separator in (None, ","):
        if separator is None or not may_be_thousands or is_round or is_ungrouped:
            return "."
    # Those who part cells with semicolons mostly write decimals with a comma.
    elif may_be_thousands and (
        separator in (None, ",") or not (is_ungrouped or is_round or (separator, mark) == (";", ","))
    ):
        return _OTHER[mark]
    decimals = {"decimal": _NAMES[mark]} | ({} if is_round else {"estimated": True})
    small, large = number_in(doubtful[0], mark), number_in(doubtful[0], _OTHER[mark])
    choices = [
        WayOut(f"It is {small}{'' if is_round else ', an estimate'}", **decimals),
        WayOut(f"It is {large}", decimal=_NAMES[_OTHER[mark]]),
    ]
    doubt = f"in the count {doubtful[0]}, the mark may part thousands or decimals."
    raise draft.ask(doubt, *choices, columns=columns)


def _likely_code(texts: set[str]) -> str | None:
    """A number such as 9999 that stands far above all the others."""
    codes = set(filter(_NINES.fullmatch, texts))
    largest = max(filter(None, map(rough_number, texts - codes)), default=None) if codes else None
    code = re.split("[.,]", max(codes, key=len, default=""))[0]
    return code if largest and len(code) < 16 and int(code) > (3 if len(code) < 4 else 2) * largest else None


def settle_dates(draft: Draft) -> None:
    """The order of day and month. Where the dates are not the time, a doubt only leaves them out."""
    draft.start = draft.options.start
    column = draft.time if draft.unit == "date" else draft.details.get("date")
    if column is not None:
        texts = draft.values(column)
    elif draft.unit == "date":
        texts = {moment.value for moment in draft.moments.values()}
    else:
        return
    try:
        _settle_order(draft, texts, column)
        _settle_swaps(draft, texts, column)
    except Question as question:
        if draft.unit == "date" or column is None:
            raise
        del draft.details["date"]
        draft.roles[column] = "ignored"
        doubt = question.doubt.removeprefix(f"{draft.table.place}: ")
        draft.remark(Message(f"'{draft.table.name(column)}' is left out: {doubt}", *question.ways_out))


def _settle_order(draft: Draft, texts: set[str], column: int | None) -> None:
    options, columns = draft.options, [] if column is None else [column]
    yearless = sorted(filter(is_yearless, texts))
    if yearless and not options.start and not any(map(is_date, texts)):
        doubt = f"dates such as '{yearless[0]}' have no year."
        raise draft.ask(doubt, WayOut("Give the date of week 0", start=...), columns=columns)
    found, stated = orders_of(texts), options.dates if options.dates in ("dmy", "mdy") else None
    shown = [order for order in ("dmy", "mdy") if order in found]
    if stated and (options.is_stated("dates") or not shown):
        draft.date_order, draft.shows_date_order = stated, True
        return
    if len(shown) > 1:
        raise draft.ask(
            f"the dates {found['dmy']} and {found['mdy']} are written in different orders. Write them alike.",
            columns=columns,
        )
    if not shown and "either" in found:
        shown = [order for order in ("dmy", "mdy") if _keeps_pace(draft, order, column)]
        if len(shown) != 1:
            raise draft.ask(
                f"the date {found['either']} can be read in two ways.",
                WayOut("The day comes first", dates="dmy"),
                WayOut("The month comes first", dates="mdy"),
                columns=columns,
            )
    if shown:
        draft.date_order, draft.shows_date_order = shown[0], True


def _days(draft: Draft, texts: set[str], order: str, *, swapped: bool = False) -> dict[str, int]:
    days = {}
    for text in texts:
        try:
            days[text] = date_in(text, order, swapped=swapped).toordinal()
        except LabError:
            continue
    return days


def _keeps_pace(draft: Draft, order: str, column: int | None) -> bool:
    """Whether dates beside a column of weeks or days go by as those do."""
    if column is None or draft.unit not in ("week", "day"):
        return False
    days = _days(draft, draft.values(column), order)
    series = Series(draft, draft.culture)
    steps = series.steps(list(map(days.get, draft.table.columns[column])))
    gaps = [gap * (7 if draft.unit == "week" else 1) for gap in series.gaps]
    return len(steps) == len(gaps) > 0 and all(abs(a - b) <= 3 for a, b in zip(steps, gaps, strict=True))


def _settle_swaps(draft: Draft, texts: set[str], column: int | None) -> None:
    """A spreadsheet set to the other order makes dates of those that it can, and leaves the rest as text."""
    if draft.options.dates in ("swapped", "unswapped"):
        draft.swapped_dates = draft.options.dates == "swapped"
        return
    stored = set(filter(is_stored_date, texts))
    orders = orders_of(texts - stored)
    as_stored, swapped = (_days(draft, texts, draft.date_order, swapped=s) for s in (False, True))
    moved = sorted(text for text in stored if swapped.get(text) != as_stored.get(text))
    if not moved or not orders or "either" in orders or not stored <= swapped.keys():
        return
    kept, changed = (_tidiness(draft, days, column) for days in (as_stored, swapped))
    if kept > changed:
        return
    choices = [WayOut("Swap the day and month of the real dates back", dates="swapped")]
    choices += [WayOut("Keep them as they are", dates="unswapped")] if kept == changed else []
    raise draft.ask(
        f"real dates ({some_of(moved, 3)}) stand beside text such as {orders[draft.date_order]}, "
        "so a spreadsheet may have swapped their day and month.",
        *choices,
        columns=[] if column is None else [column],
    )


def _tidiness(draft: Draft, days: dict[str, int], column: int | None) -> tuple[float, ...]:
    """Greater if the dates are in the file's order, and then if they are closer together."""
    if column is None:
        lists = [[days[m.value] for m in draft.moments.values() if m.value in days]]
    else:
        cells = draft.table.columns[column]
        rows = Series(replace(draft, time=column), draft.culture).as_written
        lists = [[days[cells[row]] for row in own if cells[row] in days] for own in rows]
    reversals = sum(later < earlier for own in lists for earlier, later in pairwise(own))
    return -reversals, -((max(days.values()) - min(days.values())) // 60)
