"""Marking a culture stopped or suspect, and replacing one that was lost."""

import datetime as dt
from dataclasses import replace
from typing import Unpack, cast, get_args

from labdb.advice import WayOut
from labdb.errors import Conflict, LabError, unknown
from labdb.experiment.agenda import following_day
from labdb.experiment.amendment import last_counted_day
from labdb.experiment.census import Census
from labdb.experiment.culture import Culture, CultureStatus
from labdb.experiment.experiment import Experiment
from labdb.experiment.layout import next_number, ring_of, starting_censuses
from labdb.experiment.schedule import When, any_given, day_of
from labdb.lab.census.recording import reissue
from labdb.lab.inputs import clean_reason, culture_named
from labdb.lab.session import Lab, writing
from labdb.store import censuses, experiments, trail
from labdb.store.transaction import ExperimentTransaction
from labdb.words import when

MARKS = (*get_args(CultureStatus), "suspect")


def mark_culture(
    lab: Lab, experiment: str, culture: str, status: str, note: str, **start: Unpack[When]
) -> Culture:
    """Mark a culture lost, contaminated, ended, suspect or active, with a `note` of what happened.

    The first three stop it: from the `week`, `day` or `census` given, or else after its last census.
    A ring's vial whose moves are not yet confirmed stops at once. A suspect culture is still counted,
    and fits and the report mention it. "active" undoes a stop, or else clears the suspicion.
    Nothing already stored is removed.

    Example: `labdb.mark_culture(lab, "chaos", "7", "contaminated", "mites")`
    """
    if status not in MARKS:
        raise unknown("status", status, MARKS)
    note = clean_reason(note, f"Marking a culture {status}")
    with writing(lab, experiment) as transaction:
        design = transaction.experiment
        bottle = design.cultures[culture_named(design, culture)]
        last = censuses.latest(transaction).get(bottle.id)
        day = day_of(design.protocol, start) if any_given(start) and status != "active" else None

        if status == "suspect":
            day = _first_doubted(design, bottle, last) if day is None else day
            marked = replace(bottle, suspect_from=day)
            action, detail = "suspected", f"suspect from {when(day)}"
        elif status != "active":
            day = _first_not_run(design, bottle, last) if day is None else day
            marked = replace(bottle, status=cast(CultureStatus, status), until_day=day)
            action, detail = "marked", f"{status} from {when(day)}"
        elif bottle.status == "active" and bottle.suspect:
            marked, action, detail = replace(bottle, suspect_from=None), "cleared", "no longer suspect"
        else:
            marked, action, detail = replace(bottle, status="active", until_day=None), "marked", "active"

        _check_place_is_free(design, marked)
        transaction = experiments.update_culture(transaction, marked)
        trail.note(transaction, action, detail, note, culture=bottle.id, day=day)
        reissue(transaction)
    return marked


def _first_not_run(experiment: Experiment, culture: Culture, last: Census | None) -> int:
    if last is None:
        return culture.first_day
    # Its neighbours must not be sent to a vial that is gone.
    if last.is_open and ring_of(experiment, culture.id, last.day):
        return last.day
    return last.day + 1 if experiment.protocol.irregular else experiment.protocol.day_after(last.day)


def _first_doubted(experiment: Experiment, culture: Culture, last: Census | None) -> int:
    """The census in hand if there is one, or the last if no more will come, or else the next."""
    if last is None:
        return culture.first_day
    counted_today = last.date == dt.date.today() and last.action != "started"
    if last.is_open or counted_today or experiment.protocol.irregular:
        return last.day
    return following_day(experiment, culture.id, last.day) or last.day


def _check_place_is_free(experiment: Experiment, culture: Culture) -> None:
    """Two cultures cannot stand in one place of a ring or a line."""
    successor = _successor(experiment, culture)
    if (
        successor
        and culture.unit == successor.unit
        and culture.runs_on(experiment.protocol.day_after(successor.first_day))
    ):
        kind, name = culture.unit
        raise Conflict(
            f"Culture {successor.id} takes the place of {culture.id} in {kind} {name} after "
            f"{when(successor.first_day)}, so {culture.id} cannot run beyond that. Add a note instead."
        )


def _successor(experiment: Experiment, culture: Culture) -> Culture | None:
    return next((other for other in experiment.cultures.values() if other.replaces == culture.id), None)


def replace_culture(lab: Lab, experiment: str, culture: str, reason: str, **start: Unpack[When]) -> Culture:
    """Set up a new bottle in place of a stopped `culture`, from the protocol's start, and return it.

    It gets a number of its own, and the old one's treatment, replicate and place. It is set up at the
    `week`, `day` or `census` given, by default the first from today on, and counted from the next.
    The `reason` goes in the trail. No other bottle changes.

    Example: `labdb.replace_culture(lab, "chaos", "7", "lost to mites").id`
    """
    reason = clean_reason(reason, "Replacing a culture")
    with writing(lab, experiment) as transaction:
        design = transaction.experiment
        old = design.cultures[culture_named(design, culture)]
        if old.until_day is None:
            how = {"experiment": design.name, "culture": old.id, "status": "lost", "note": ...}
            raise Conflict(
                f"Culture {old.id} is still running.", WayOut("Stop it first", "mark_culture", **how)
            )
        if successor := _successor(design, old):
            raise Conflict(f"Culture {old.id} is replaced already, by {successor.id}.")
        day = _replacement_day(transaction, old, old.until_day, start)
        name = str(next_number(transaction.culture_ids))
        new = replace(
            old, id=name, status="active", until_day=None, suspect_from=None, first_day=day, replaces=old.id
        )
        transaction = experiments.add_cultures(transaction, [new])
        censuses.append_many(transaction, starting_censuses(transaction.experiment, [name]))
        detail = f"culture {name} replaces {old.id} from {when(day)}"
        for concerned in (old.id, name):
            trail.note(transaction, "replaced", detail, reason, culture=concerned, day=day)
    return new


def _replacement_day(transaction: ExperimentTransaction, old: Culture, stopped: int, start: When) -> int:
    design, protocol = transaction.experiment, transaction.experiment.protocol
    latest = censuses.latest(transaction)
    neighbours = {vial.id: latest[vial.id] for vial in design.units[old.unit] if vial.id in latest}
    earliest = max(stopped, last_counted_day(neighbours), protocol.day_after(old.first_day))
    if any_given(start):
        day = day_of(protocol, start)
        if day < earliest:
            raise Conflict(f"Its place is not free before {when(earliest)}. Replace it from then or later.")
    else:
        day, today = earliest, dt.date.today()
        while (design.due_date(old.id, day) or today) < today:
            day = protocol.day_after(day)
    if protocol.last_day and day >= protocol.last_day:
        raise LabError(
            f"The experiment ends at {when(protocol.last_day)}, so a culture set up at {when(day)} would "
            "never be counted. Name an earlier census, or lengthen the experiment by an amendment."
        )
    return day
