"""Ticking off the work between censuses."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace

from labdb.advice import WayOut
from labdb.errors import Conflict, LabError, unknown
from labdb.experiment.chores import DatedChore
from labdb.lab.census.agenda import agenda_of
from labdb.lab.inputs import clean_name, clean_note, clean_reason, cultures_named, parse_date
from labdb.lab.session import Lab, writing
from labdb.store import chores, trail
from labdb.words import amount, in_runs, listing, some_of


def tick_task(
    lab: Lab,
    experiment: str,
    task: str | None = None,
    *,
    cultures: Sequence[str] | None = None,
    day: int | None = None,
    date: dt.date | str | None = None,
    note: str = "",
    skipped: bool = False,
) -> list[DatedChore]:
    """Record in the trail that a `task` between censuses was done, today or on a `date`.

    `task` is its name or the start of it, and may be left out where only one is due. It is ticked off for
    every culture for which it is due; naming `cultures` confines it, and lets it be done early. Of a task
    that recurs, each culture's latest is taken, unless its elapsed `day` is given. With `skipped`, the
    `note` says why it was not done.

    Example: `labdb.tick_task(lab, "spread", "Remove the adults", note="09:30")`
    """
    note = clean_reason(note, "Skipping a task") if skipped else clean_note(note)
    done_on = parse_date(date)
    with writing(lab, experiment) as transaction:
        names = cultures_named(transaction.experiment, cultures)
        open_chores = [chore for chore in agenda_of(transaction, done_on).chores if day in (None, chore.day)]
        chosen = _chosen(_named(open_chores, task, done_on), names, early=bool(names) or day is not None)
        ticked = [replace(chore, state="skipped" if skipped else "done", date=done_on) for chore in chosen]
        for planned, chore in zip(chosen, ticked, strict=True):
            chores.add(transaction, chore)
            outcome = "not done" if skipped else f"done on {done_on}"
            which = f"{amount(len(chore.cultures), 'cultures')}: {listing(in_runs(chore.cultures))}"
            detail = f"{chore.name}, due on {planned.date}, {outcome} for {which}"
            only = chore.cultures[0] if len(chore.cultures) == 1 else None
            trail.note(transaction, "skipped" if skipped else "ticked", detail, note, culture=only)
    return ticked


def _named(open_chores: list[DatedChore], task: str | None, today: dt.date) -> list[DatedChore]:
    """The open chores of the one task that is meant."""
    if not open_chores:
        raise Conflict("No work between censuses is waiting to be ticked off.", cause="nothing-due")
    known = list(dict.fromkeys(chore.name for chore in open_chores))
    if task is None:
        matches = list(dict.fromkeys(chore.name for chore in open_chores if chore.date <= today)) or known
    elif (task := clean_name(task, "task's name")) in known:
        matches = [task]
    elif not (matches := [name for name in known if name.casefold().startswith(task.casefold())]):
        raise unknown("open task", task, known)
    if len(matches) > 1:
        raise LabError(f"Say which task: {listing((repr(name) for name in matches), 'or')}.")
    return [chore for chore in open_chores if chore.name == matches[0]]


def _chosen(named: list[DatedChore], cultures: list[str] | None, *, early: bool) -> list[DatedChore]:
    """For each culture its latest chore that is due; or else, if `early`, the next to come."""
    due = [chore for chore in reversed(named) if chore.state != "upcoming"]
    coming = [chore for chore in named if chore.state == "upcoming" and early]
    chosen, served = [], set[str]()
    for chore in due + coming:
        own = [name for name in chore.cultures if name not in served and (not cultures or name in cultures)]
        if own:
            chosen.append(replace(chore, cultures=tuple(own)))
            served.update(own)
    if without := [name for name in cultures or () if name not in served]:
        raise Conflict(f"'{named[0].name}' is not waiting to be done for culture {some_of(without)}.")
    if not chosen:
        raise Conflict(
            f"'{named[0].name}' is not due until {named[0].date}.",
            WayOut("If it was done early, name its day", day=named[0].day),
            cause="nothing-due",
        )
    return chosen
