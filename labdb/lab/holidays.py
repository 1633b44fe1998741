"""When the lab is closed: marking censuses missed, or shifting the rest of a schedule."""

import datetime as dt
from collections.abc import Sequence
from numbers import Integral
from typing import Unpack

from labdb.errors import LabError, unknown
from labdb.experiment.events import Event
from labdb.experiment.experiment import Experiment, Shift
from labdb.experiment.holidays import Closure, check_shift, first_date_to_shift, missed_in
from labdb.experiment.schedule import When, any_given, day_of
from labdb.lab.amendments import restate_starts
from labdb.lab.census.agenda import agenda_of
from labdb.lab.census.entry import record_missed
from labdb.lab.inputs import clean_name, clean_reason, parse_date
from labdb.lab.session import Lab, writing
from labdb.store import events, experiments, trail
from labdb.store.transaction import ExperimentTransaction

MAX_CLOSED_DAYS = MAX_SHIFT_DAYS = 366


def record_closure(
    lab: Lab,
    reason: str,
    *,
    first: dt.date | str | None = None,
    last: dt.date | str | None = None,
    experiment: str | None = None,
    dry_run: bool = False,
) -> Closure:
    """The lab was closed: mark missed every census not counted that was due from date `first` to `last`.

    One date stands for one day. With no dates, it takes each census whose successor is due already.
    It covers every open experiment, or one `experiment`, and puts the `reason` in the lab's log.
    `dry_run` only says what it would mark. Counts that turn up later can still be entered.

    Example: `labdb.record_closure(lab, "winter break", first="2026-12-24", last="2027-01-03")`
    """
    reason = "" if dry_run else clean_reason(reason, "A closure")
    dates = _closed_dates(first, last)
    if experiment is not None:
        with writing(lab, experiment) as transaction:
            return _close([transaction], dates, reason, dry_run, transaction.id)
    with lab.database.write() as connection:
        transactions = experiments.open_all(connection, lab.user, lab.database.memory, only_open=True)
        return _close(transactions, dates, reason, dry_run, None)


def _closed_dates(first: dt.date | str | None, last: dt.date | str | None) -> tuple[dt.date, dt.date] | None:
    if not (first or last):
        return None
    start, end = parse_date(first or last), parse_date(last or first)
    if end < start:
        raise LabError(f"The closure would end on {end}, before it begins on {start}. Check the dates.")
    if (end - start).days > MAX_CLOSED_DAYS:
        raise LabError(f"From {start} to {end} is over a year. Check the dates.")
    return start, end


def _close(
    transactions: Sequence[ExperimentTransaction],
    dates: tuple[dt.date, dt.date] | None,
    reason: str,
    dry_run: bool,
    experiment_id: int | None,
) -> Closure:
    closure = Closure([], [], dry_run)
    for transaction in transactions:
        missed, left = missed_in(agenda_of(transaction, dt.date.today()), dates)
        closure.missed.extend(missed)
        closure.left.extend(left)
        for census in [] if dry_run else missed:
            for culture in census.cultures:
                record_missed(transaction, culture, census.day, f"The lab was closed: {reason}")
    if not closure.missed:
        nothing = "No census is overtaken by the next, so give the dates of the closure."
        if dates:
            nothing = f"No census due from {dates[0]} to {dates[1]} can be marked missed."
        raise LabError(nothing, *closure.left, cause="nothing-missed")
    if not dry_run:
        due = [census.date for census in closure.missed]
        start, end = dates or (min(due), max(due))
        note = reason if start == end else f"{reason}, until {end}"
        event = Event(start, "lab closed", note, user=transactions[0].user)
        events.add(transactions[0].connection, event, experiment_id)
    return closure


def shift_schedule(
    lab: Lab,
    experiment: str,
    days: int,
    reason: str,
    *,
    date: dt.date | str | None = None,
    block: str | None = None,
    **start: Unpack[When],
) -> Experiment:
    """Move the rest of the schedule by so many `days`; a negative number brings it forward.

    It moves all that is due from a `date` on, or from the date of the `week`, `day` or `census` given;
    by default, all after the last census made. `block` confines it to one block. Censuses keep their
    week numbers and their rules. The `reason` goes in the trail and the report.

    Example: `labdb.shift_schedule(lab, "chaos", 7, "the building is shut", week=52)`
    """
    reason = clean_reason(reason, "Shifting the schedule")
    if not (isinstance(days, Integral) and 0 < abs(int(days)) <= MAX_SHIFT_DAYS):
        raise LabError(f"A shift is a whole number of days from 1 to {MAX_SHIFT_DAYS}, or from -1 down.")
    if date is not None and any_given(start):
        raise LabError("Say where the shift begins by a date or by a census, not both.")
    with writing(lab, experiment) as transaction:
        design = transaction.experiment
        if design.start is None:
            raise LabError(f"{design.name} was imported without dates, so it has none to shift.")
        if block is not None and (block := clean_name(block, "block")) not in design.blocks:
            raise unknown("block", block, design.blocks, otherwise="This experiment has no blocks.")
        agenda = agenda_of(transaction, dt.date.today())
        if date is not None:
            from_date = parse_date(date)
        elif any_given(start):
            from_date = _first_due(design, day_of(design.protocol, start), block)
        else:
            from_date = first_date_to_shift(agenda, block)
        shift = Shift(from_date, int(days), block, reason)
        check_shift(agenda, shift)
        transaction = experiments.add_shift(transaction, shift)
        trail.note(transaction, "shifted", str(shift), reason)
        restate_starts(transaction, reason)
    return transaction.experiment


def _first_due(experiment: Experiment, day: int, block: str | None) -> dt.date:
    names = [name for name, culture in experiment.cultures.items() if block in (None, culture.block)]
    return min(filter(None, (experiment.due_date(name, day) for name in names)))
