"""Which column holds the time, or which headers do, and in what unit."""

from collections import Counter
from dataclasses import replace
from math import gcd

from labdb.advice import WayOut
from labdb.importer.cells.dates import calendar_month, is_date, is_yearless, month_named
from labdb.importer.cells.numbers import number_in, rough_number
from labdb.importer.plan.cultures import likely_key
from labdb.importer.plan.draft import Draft
from labdb.importer.plan.plan import DAYS_IN
from labdb.importer.plan.signs import Numbers, Series, distinct_rows, times_in
from labdb.importer.refusals import Question
from labdb.importer.vocabulary.moments import moment_within
from labdb.importer.vocabulary.roles import STEPS, TIMES, folded

# Units that are taken as the time only where the table has no other, the likeliest first.
_OTHER_UNITS = ("hour", "minute", "month", "year")


def time_candidates(draft: Draft) -> list[int]:
    """The columns that may hold the time, the likeliest by their headers first."""
    if draft.options.time:
        return [draft.table.column(draft.options.time)]
    headed = draft.free(*TIMES)
    filled = [i for i in headed if draft.values(i)] or headed
    # A column of weekdays or clock times says nothing about the census.
    usable = [i for i in filled if unit_of(draft, i) in ("date", "month") or _holds_numbers(draft, i)]
    # Beside one column of times, 'Census' again and again heads the counts of cultures side by side.
    censuses = [i for i in usable if folded(draft.table.words[i]) == "census"]
    if len(censuses) > len(usable) - len(censuses) > 0:
        usable = [i for i in usable if i not in censuses]
    if usable:
        wanted = draft.options.unit
        order = [wanted, "day", "week", "census", *(("time", "date") if wanted else ("date", "time"))]
        return sorted(usable, key=lambda i: [*order, *_OTHER_UNITS].index(unit_of(draft, i)))
    others = {i: unit_of(draft, i) for i in draft.free(None) if draft.values(i)}
    # An unknown header counts only if its dates or weeks change: one date may be that of setting up.
    for unit in ("hour", "minute", "month", "week", "day", "date", "census", "year"):
        found = [i for i in others if others[i] == unit and (draft.hint(i) or len(draft.values(i)) > 1)]
        found = [i for i in found if draft.hint(i) != "form"]
        if found := [i for i in found if unit != "census" or draft.hint(i)]:
            return found
    return filled


def _holds_numbers(draft: Draft, column: int) -> bool:
    return draft.is_numeric(column) or any(map(moment_within, sorted(draft.values(column))[:20]))


def unit_of(draft: Draft, column: int) -> str | None:
    """By the cells where they tell, and else by the header. 'time' says that it has none."""
    texts = sorted(draft.values(column))[:500]
    if 2 * sum(is_date(text) or is_yearless(text) for text in texts) > len(texts):
        return "date"
    role, hint = draft.role(column), draft.hint(column)
    if role in ("day", "week", "census"):
        return role
    if texts and all(calendar_month(text) or month_named(text) for text in texts):
        return "month"
    if hint in _OTHER_UNITS or (hint in STEPS and draft.is_numeric(column)):
        return hint
    # Cells such as 'Day 7'. Under an unknown header, 'D1' and 'W2' are as likely to be names.
    moments = [moment_within(text) if role == "time" or len(text) > 3 else None for text in texts]
    units = {moment.unit if moment and not moment.what else None for moment in moments}
    if len(units) == 1 and None not in units:
        return units.pop()
    return role if role in TIMES else None


def settle_time(draft: Draft, candidates: list[int]) -> None:
    """Take the candidate that the data bear out, and a date beside it."""
    if len(candidates) > 1:
        candidates = _borne_out(draft, candidates)
        rivals = [i for i in candidates[1:] if not _agree(draft, candidates[0], i)]
        if rivals:
            columns = [candidates[0], *rivals]
            choices = (WayOut(f"Take '{name}'", time=name) for name in draft.table.names(columns))
            raise draft.ask("more than one column could be the time.", *choices, columns=columns)
    time = draft.time = candidates[0]
    own = unit_of(draft, time)
    doubt = f"the column '{draft.table.name(time)}' does not give its unit."
    if own != "date" and not draft.options.unit and own in (None, "time"):
        raise ask_unit(draft, doubt, [time])
    set_unit(draft, own, draft.values(time), [time])
    draft.take(time, f"time ({draft.unit})")
    for other in draft.free(*TIMES):
        if unit_of(draft, other) == "date" and draft.unit != "date" and "date" not in draft.details:
            draft.details["date"] = draft.take(other, "date")
        elif folded(draft.table.words[other]) != "census":  # That word may also mean the count.
            draft.take(other, "ignored")


def ask_unit(draft: Draft, doubt: str, columns: list[int]) -> Question:
    """The refusal for times that have no unit."""
    return draft.ask(
        doubt,
        WayOut("They are weeks", unit="week"),
        WayOut("They are days", unit="day"),
        WayOut("They number the censuses or generations", unit="census"),
        columns=columns,
    )


def set_unit(draft: Draft, own: str | None, texts: set[str], columns: list[int]) -> None:
    """The file's `own` unit, unless an option gives another. Times finer than a day must be numbered."""
    unit = draft.unit = "date" if own == "date" else draft.options.unit or own or ""
    values = (rough_number(moment.value if (moment := moment_within(text)) else text) for text in texts)
    numbers = [number for number in values if number is not None]
    step = gcd(*(round(1000 * number) for number in numbers)) / 1000
    # A few fractions of a day are slips, which are refused cell by cell.
    has_fractions = 4 * sum(number % 1 != 0 for number in numbers) >= max(len(numbers), 1)
    if unit == "minute" or (unit == "hour" and step % 24) or (unit == "day" and has_fractions):
        raise draft.ask(
            f"these {unit}s do not fall on whole days, and the record's unit is the day.",
            WayOut("Keep them as numbered censuses", unit="census"),
            columns=columns,
        )
    if unit == "census" and (own in ("hour", "minute") or (own in ("day", "time") and has_fractions)):
        draft.time_step, draft.interval = draft.options.time_step or step or 1, 1
        apart = f"{draft.time_step:g} {'unit' if own == 'time' else own}s"
        assumed = f"The censuses are numbered, one every {apart}. A day of the record stands for that step."
    elif unit in ("month", "year"):
        assumed = f"The record is kept in days, so a {unit} is taken as {DAYS_IN[unit]} days."
    else:
        return
    draft.assumptions.append(assumed)
    draft.remark(assumed)


def _borne_out(draft: Draft, candidates: list[int]) -> list[int]:
    """Each sign narrows the candidates, unless none would be left."""
    series, repeats = {}, {}
    for time in candidates:
        others = [i for i in candidates if i != time]
        rival = replace(draft, time=time, roles=draft.roles | dict.fromkeys(others, "ignored"))
        key = likely_key(rival)
        series[time] = Series(rival, key)
        repeats[time] = len(draft.table) - distinct_rows(draft, [*key, time, *rival.subdivisions])

    def is_in_step(time: int) -> bool:
        """'Census' may head the counts, and 'Day' the day of the month."""
        times = times_in(draft, time)
        for other in (i for i in candidates if i != time and repeats[i] <= len(draft.table) // 4):
            against = series[other]
            if folded(draft.table.words[time]) == "census" and not _is_census_number(against, times):
                return False
            if min(against.steps(times), default=0) < 0 and against.reversals < series[time].reversals:
                return False
        return True

    left = [time for time in candidates if is_in_step(time)] or candidates
    if draft.twice == "slip":
        fewest = min(repeats[time] for time in left)
        left = [time for time in left if repeats[time] <= fewest + len(draft.table) // 10]
    return _generation_first(draft, left, series)


def _is_census_number(series: Series, numbers: Numbers) -> bool:
    if not series.gaps:
        return len(set(numbers)) <= len(set(series.times))
    rises = min(series.steps(numbers), default=0) >= 0
    return series.numbers_censuses(numbers) or (rises and series.follows_the_time(numbers))


def _generation_first(draft: Draft, candidates: list[int], series: dict[int, Series]) -> list[int]:
    """Where blocks are counted in different weeks, their generations are the schedule that they share."""
    first, unit = candidates[0], unit_of(draft, candidates[0])
    gaps = series[first].gaps
    for other in candidates[1:]:
        is_generation = unit in ("day", "week") and folded(draft.table.words[other]).startswith("gen")
        if is_generation and set(series[first].steps(times_in(draft, other))) == {1}:
            usual = Counter(gaps).most_common(1)[0][0]
            if len(set(gaps)) == 1 and len({time % usual for time in series[first].times if time}) > 1:
                draft.interval = round(usual * DAYS_IN[unit or "day"])
                return [other]
    return candidates


def _agree(draft: Draft, first: int, second: int) -> bool:
    """Whether a second column of times leaves no doubt about the first."""
    pairs = set(zip(draft.table.columns[first], draft.table.columns[second], strict=True))
    units = unit_of(draft, first), unit_of(draft, second)
    if units == ("day", "week"):
        numbers = ((number_in(day), number_in(week)) for day, week in pairs)
        return all(day is None or week is None or abs(day - 7 * week) < 0.5 for day, week in numbers)
    return units[0] != units[1] or all(a == b for a, b in pairs)
