"""Where the conduct of a census departed from the protocol."""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence

from labdb.advice import Message, WayOut
from labdb.analysis.flags.flag import Flag, flag_on
from labdb.analysis.flags.handling import (
    Finding,
    Nearby,
    because,
    departures,
    other_medium,
    overtaken,
    ring_faults,
)
from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.experiment.lifecycle import next_is_due
from labdb.experiment.remarks import arguments_for
from labdb.protocol.counts import in_symbols
from labdb.words import amount, when

GRACE_DAYS = 2


def conduct_flags(
    experiment: Experiment,
    census: Census,
    before: Sequence[Census],
    following: Census | None,
    nearby: Nearby,
    neighbours: Callable[[str], Sequence[str]],
    today: dt.date,
) -> list[Flag]:
    """`before` holds the culture's last few censuses, and `following` the next one on the schedule."""
    if census.status == "missed":
        why = f": {census.note.rstrip('.')}" if census.note else ""
        return [flag_on(experiment, census, "protocol", "check", f"The census was missed{why}.", "missed")]

    def others() -> list[Census]:
        names = neighbours(census.culture)
        known = nearby(census, names)
        return [known[name, census.day] for name in names if (name, census.day) in known]

    findings = list(_interruption(experiment, census, before))
    if census.date is not None and census.day and census.action != "started":
        findings += _timing(experiment, census, census.date, before, others, today)
        findings += _twice_in_a_day(experiment, census, before, today)
    if census.instruction is not None or following is not None:
        findings += departures(experiment, census, before, following, nearby)
    findings += other_medium(experiment, census)
    if experiment.cultures[census.culture].ring is not None:
        findings += ring_faults(experiment, census, nearby)
    if census.status == "pending":
        findings += overtaken(experiment, census, before, nearby)
    flags = [flag_on(experiment, census, "protocol", *finding) for finding in findings]
    if census.repeats or census.estimates or census.measurements:
        from labdb.analysis.flags.counting import counting_flags

        return [*counting_flags(experiment, census, before, others), *flags]
    return flags


def _interruption(experiment: Experiment, census: Census, before: Sequence[Census]) -> Iterator[Finding]:
    """A gap before a census, and an instruction that could not be worked out."""
    protocol, sentences = experiment.protocol, []
    if before and not protocol.irregular:
        first, last = protocol.day_after(before[-1].day), protocol.day_before(census.day)
        # A series that keeps a longer step has one gap, where it took it up.
        step_kept = len(before) > 1 and before[-1].day - before[-2].day == census.day - before[-1].day
        if first < census.day and not step_kept:
            span = f"at {when(first)}" if first >= last else f"from {when(first)} to {when(last)}"
            sentences.append(f"There is no census {span}. If this is {when(first)}'s, move it there.")
    instruction = census.instruction
    if instruction and instruction.adjust is None and not instruction.waiting_for:
        if census.status == "done":
            sentences.append(f"The instruction read: “{instruction.order}”")
            sentences.append(f"Done instead: {in_symbols(census.adjustment, signed=True)}{because(census)}.")
        else:
            sentences.append(instruction.order)
    if sentences:
        yield "check", " ".join(sentences), "interrupted"


def _timing(
    experiment: Experiment,
    census: Census,
    date: dt.date,
    before: Sequence[Census],
    others: Callable[[], Sequence[Census]],
    today: dt.date,
) -> Iterator[Finding]:
    protocol, late = experiment.protocol, _lateness(experiment, census)
    if late is None or protocol.irregular:
        return
    due = date - dt.timedelta(days=late)
    half_interval = max((census.day - protocol.day_before(census.day)) / 2, GRACE_DAYS)
    # No other bottle can have been counted on time while the day is still to come.
    has_come = (due - today).days <= GRACE_DAYS
    how_late = f"Counted on {date}, {amount(late, 'days')} after it was due on {due}."
    if late > 0 and (following := next_is_due(experiment, census.culture, census.day, date)) is not None:
        way_out = WayOut(
            f"If {when(census.day)} was missed and this is {when(following)}'s count, move it there",
            "move_census",
            **arguments_for(experiment, census),
            to={"day": following},
            reason=...,
        )
        message = Message(how_late, f"The census of {when(following)} was due by then.", way_out)
        yield "check", message, "late", late
    elif late > GRACE_DAYS:
        # A schedule that has slipped as a whole is flagged once: its intervals are right again.
        was = _lateness(experiment, before[-1]) if before else None
        if was is None or was <= GRACE_DAYS or abs(late - was) > GRACE_DAYS:
            yield "check", how_late, "late", late
    elif -late > half_interval and has_come and _mostly_on_time(experiment, others()):
        too_early = (
            f"Dated {date}, {amount(-late, 'days')} before it was due, while the other bottles "
            f"of {when(census.day)} were counted on time. Check its week and its date."
        )
        yield "check", too_early, "early", late


def _twice_in_a_day(
    experiment: Experiment, census: Census, before: Sequence[Census], today: dt.date
) -> Iterator[Finding]:
    earlier = next((one for one in reversed(before) if one.status != "missed"), None)
    if earlier is None or earlier.date != census.date or earlier.action == "started" or not earlier.day:
        return
    # Censuses that are all entered ahead of the calendar are a dry run, and their dates mean nothing.
    due = experiment.due_date(census.culture, earlier.day)
    if due is None or (due - today).days <= GRACE_DAYS:
        message = (
            f"This is the bottle's second census on {census.date}: {when(earlier.day)} has the same date. "
            "No time has passed for the rules to act on. Do not handle it twice; check the week and the date."
        )
        yield "check", message, "same-day", str(census.date)


def _mostly_on_time(experiment: Experiment, censuses: Sequence[Census]) -> bool:
    dated = [late for census in censuses if (late := _lateness(experiment, census)) is not None]
    return sum(abs(late) <= GRACE_DAYS for late in dated) > max(len(dated) / 2, 1)


def _lateness(experiment: Experiment, census: Census) -> int | None:
    due = experiment.due_date(census.culture, census.day)
    return (census.date - due).days if due and census.date else None
