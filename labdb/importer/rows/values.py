"""The counts and the times in a table's cells, read as the plan says."""

import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from itertools import pairwise

from labdb.advice import WayOut
from labdb.errors import LabError
from labdb.experiment.estimates import EstimatedCount, parse_estimate
from labdb.importer.cells.dates import calendar_month, date_in, month_named
from labdb.importer.cells.numbers import is_error, is_missing, number_in
from labdb.importer.cells.spelling import UNCALCULATED
from labdb.importer.options import Expected
from labdb.importer.plan.plan import DAYS_IN, Plan
from labdb.importer.vocabulary.moments import moment_of, moment_within
from labdb.protocol.counts import parse_count
from labdb.protocol.fields import MAX_DAYS
from labdb.words import number

Value = int | EstimatedCount | None
# The time of a row whose cell is empty.
NO_TIME = -1

_MISSING_CODE = re.compile(r"-(?:1|9+|8{2,}|7{2,})(?:[.,](?:0+|9+))?")
_READINGS = re.compile(r"[0-9].*/.*[0-9] ?(?:%|m?g)")
# Words in a count's cell that say nothing of its size, unlike 'lots' or 'none seen'.
_MISSING_WORDS = re.compile(
    r"[*/_#]+|x+|m|mv|miss|missed|lost|dropped|spilled|spilt|skipped|contaminated|discarded|unknown|unk|nr|ns",
    re.IGNORECASE,
)


def refuse_error(what: str, text: str) -> None:
    """Refuse a spreadsheet's error, which is neither a value nor a missing one."""
    if text == UNCALCULATED:
        raise LabError(
            f"{what} = {text}: its formula was never calculated. "
            "Open the file in a spreadsheet, recalculate it and save it.",
            cause="error-cell",
        )
    if is_error(text):
        raise LabError(f"{what} = {text} is a spreadsheet's error. Correct its formula.", cause="error-cell")


def count_in(plan: Plan, expected: Expected, stage: str, text: str) -> Value:
    """A whole count, an estimate, or None if it is marked missing."""
    if is_missing(text) or is_code(plan, text):
        return None
    refuse_error(stage, text)
    value, shown = number_in(text, plan.decimal), f"{stage} = {text[:40]}"
    if value is None and _READINGS.match(text):
        return parse_estimate(stage, text, expected.max_count, **expected.weighing.get(stage, {}))
    if value is None and _MISSING_WORDS.fullmatch(text):
        way_out = WayOut(f"If '{text}' stands for a missing count, say so", missing=[text])
        raise LabError(f"{shown} is not a count.", way_out, cause="count")
    if value is None or value >= 10**15:
        return parse_count(stage, text, expected.max_count)
    if value < 0:
        way_out = WayOut(f"If {text} stands for a missing count, say so", missing=[text])
        is_usual = _MISSING_CODE.fullmatch(text)
        raise LabError(
            f"{shown} is negative.", way_out if is_usual else "A count is 0 or more.", cause="negative"
        )
    whole = parse_count(stage, int(value), expected.max_count)
    if value == whole:
        return whole
    if not plan.estimated:
        way_out = WayOut("If such counts are estimates, as from weighing, keep them so", estimated=True)
        raise LabError(f"{shown} is not a whole number.", way_out, cause="fraction")
    return EstimatedCount(float(value))


def is_code(plan: Plan, text: str) -> bool:
    """Whether a cell holds one of the plan's codes for a missing count, such as -99 or -99.0."""
    for code in plan.missing:
        value = number_in(code, plan.decimal)
        if text.casefold() == code.casefold() or (
            value is not None and value == number_in(text, plan.decimal)
        ):
            return True
    return False


def time_parser(plan: Plan, texts: Iterable[str]) -> Callable[[str], float]:
    """What reads a time in the plan's unit. `texts` are all of them, in the file's order."""
    months = _months_round_the_year(texts) if plan.unit == "month" else {}

    def parse(text: str) -> float:
        if not text:
            return NO_TIME
        refuse_error("The time", text)
        if plan.unit == "date":
            return date_in(text, plan.date_order, swapped=plan.swapped_dates, start=plan.start).toordinal()
        if plan.unit == "month" and (month := months.get(text, calendar_month(text))) is not None:
            return month
        return _elapsed(plan, text)

    return parse


def _elapsed(plan: Plan, text: str) -> float:
    unit, value = plan.unit, number_in(text)
    if value is None and (moment := moment_of(text, {}) or moment_within(text)):
        is_plain = not moment.what and (moment.unit in (unit, None) or plan.time_step)
        value = number_in(moment.value) if is_plain else None
    if value is None or not 0 <= value <= MAX_DAYS:
        raise LabError(f"'{text[:40]}' is not a {unit}. Give a number from 0 up, counted from the start.")
    if plan.time_step:
        value = round(value / Decimal(str(plan.time_step)), 2)
    length = DAYS_IN.get(unit, 1)
    days = float(value) * length
    if abs(days - round(days)) > (0.05 if unit == "week" else 1e-9):
        whole = "census" if unit == "census" else "day"
        raise LabError(f"{unit.capitalize()} {number(value)} does not fall on a whole {whole}. Round it.")
    return round(days) / length if length != 1 else round(days)


def _months_round_the_year(texts: Iterable[str]) -> dict[str, int]:
    """'Nov, Dec, Jan' or '11, 12, 1', as months since the first January. Elapsed months are left alone."""
    months = {text: month_named(text) or (int(text) if text.isdecimal() else 0) for text in texts if text}
    are_named = any(map(month_named, months))
    if are_named:
        months = {text: month for text, month in months.items() if month_named(text)}
    turns = [before for before, after in pairwise(months.values()) if after < before]
    if not all(1 <= month <= 12 for month in months.values()) or not (are_named or turns == [12]):
        return {}
    first = next(iter(months.values()))
    return {text: month - 1 + 12 * (month < first and len(turns) == 1) for text, month in months.items()}
