"""Entering a census, and confirming what was done."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import replace
from typing import Unpack

from labdb.advice import WayOut
from labdb.errors import Conflict, LabError
from labdb.experiment import lifecycle, weighing
from labdb.experiment.census import Census
from labdb.experiment.schedule import When
from labdb.experiment.typed import TypedAdjustment, TypedCounts, read_adjustment, read_medium, read_typed
from labdb.lab.census.recording import (
    AlreadyEntered,
    Entry,
    around,
    check_free,
    check_revision,
    enter,
    entry_of,
    find,
    is_resent,
    issue_waiting,
    number_of,
    place,
    save,
)
from labdb.lab.inputs import clean_note, clean_reason
from labdb.lab.session import Lab, reading, writing
from labdb.protocol.counts import Counts, Typed
from labdb.store import censuses
from labdb.store.transaction import ExperimentTransaction
from labdb.words import when

# A person may take back their own confirmation for this long without giving a reason.
UNDO_WINDOW = dt.timedelta(hours=1)


def add_census(
    lab: Lab,
    experiment: str,
    culture: str,
    counts: Mapping[str, Typed],
    *,
    done: bool = False,
    date: dt.date | str | None = None,
    counted_by: str | None = None,
    note: str = "",
    request: str | None = None,
    **moment: Unpack[When],
) -> Entry:
    """Store the counts of one culture, and return its instruction and flags. A flag never stops the saving.

    `counts` holds each stage, the dead and any measurements by name. A count is a number, a sum such as
    "50+13", None if missing, or an estimate: "63/25%" or "0.3259g/0.1309g*50". The census is named by
    `week`, `day` or `census`. `done` confirms the instruction at once, if there is one. `date` and
    `counted_by` are for counts typed in later. A call repeated with the same `request` key records once.

    Example: `labdb.add_census(lab, "chaos", "7", {"L": 113, "P": 40, "A": 17, "dead": 1}, week=2)`
    """
    with writing(lab, experiment) as transaction:
        name, day = place(transaction, culture, moment)
        if is_resent(transaction, request, name, day, "add", counts, done, date, counted_by, note):
            return entry_of(transaction, find(transaction, name, {"day": day})[0])
        typed = read_typed(transaction.experiment.version_on(day).protocol, counts)
        return enter(transaction, name, day, typed, date, counted_by, note=note, done=done, request=request)


def confirm_census(
    lab: Lab,
    experiment: str,
    culture: str,
    *,
    adjust: Mapping[str, Typed] | None = None,
    medium_g: Typed = None,
    reason: str = "",
    revision: int | None = None,
    request: str | None = None,
    **moment: Unpack[When],
) -> Entry:
    """Record that the instruction was carried out.

    `adjust` says what was really done to the stages that it names: -4 for 4 taken out, or "-0.165g" for
    the weight taken out. `medium_g` is the medium really given. A departure from the instruction needs a
    `reason`; on a census that is done already, it corrects the confirmation. `revision` is the one whose
    instruction was seen: if the census has changed since, the confirmation is refused.

    Example: `labdb.confirm_census(lab, "chaos", "7", week=2, adjust={"A": -4}, reason="one flew off")`
    """
    with writing(lab, experiment) as transaction:
        census, known = find(transaction, culture, moment)
        if is_resent(
            transaction, request, census.culture, census.day, "done", adjust, medium_g, reason, revision
        ):
            return entry_of(transaction, census)
        where = f"culture {census.culture} at {when(census.day)}"
        if census.status == "missed":
            raise Conflict(
                f"The census of {where} was missed, so there is nothing to confirm.", cause="missed"
            )
        given = read_adjustment(transaction.experiment.protocol, census, adjust)
        medium = census.medium_g if medium_g is None else read_medium(medium_g)
        if census.status == "done" and not given.animals and medium == census.medium_g:
            way_out = WayOut("To change it, say what was really done, and why", adjust=..., reason=...)
            raise Conflict(f"The census of {where} is confirmed already.", way_out, cause="confirmed")
        check_revision(census, revision)
        if census.status == "done":
            from labdb.lab.census.corrections import revised

            reason = clean_reason(reason, "Changing a confirmation")
            changed = revised(transaction, census, TypedCounts(), given, None, known)
            return save(transaction, replace(changed, medium_g=medium), "corrected", known, reason, request)

        done = replace(_with_done(census, given), medium_g=medium)
        if not weighing.done_as_prescribed(done):
            reason = clean_reason(reason, "An adjustment other than the one prescribed")
        elif census.medium_g not in (None, medium):
            reason = clean_reason(reason, "Medium other than that prescribed")
        return save(transaction, done, "confirmed", known, clean_note(reason, "reason"), request)


def _with_done(census: Census, given: TypedAdjustment) -> Census:
    """The census once its instruction, or as much as there is of one, was followed but for `given`."""
    instruction = census.instruction
    if census.prescribed is None and not given.animals:
        stages = (
            instruction.unresolved if instruction and instruction.unresolved else list(census.returned)[-1:]
        )
        raise LabError(
            f"There is no instruction to confirm for culture {census.culture} at {when(census.day)}.",
            WayOut(
                "Say what you did, and why: -4 for 4 taken out, or 0 for nothing",
                adjust=dict.fromkeys(stages, "N"),
                reason=...,
            ),
            cause="no-instruction",
        )
    told = census.prescribed or (instruction.partial if instruction else {})
    done = lifecycle.confirmed(census, told | given.animals)
    as_told = {stage for stage, change in told.items() if given.animals.get(stage, change) == change}
    taken_g = {stage: grams for stage, grams in weighing.grams_told(census).items() if stage in as_told}
    return replace(done, taken_g=taken_g | given.taken_g)


def can_undo(census: Census, user: str) -> bool:
    """Whether a census's last change is a confirmation that this user has just made."""
    if not _is_fresh_confirmation(census) or census.user != user or census.at is None:
        return False
    return dt.datetime.now(dt.UTC) - census.at < UNDO_WINDOW


def _is_fresh_confirmation(census: Census) -> bool:
    return census.status == "done" and census.action in ("counted", "confirmed")


def undo_confirmation(
    lab: Lab,
    experiment: str,
    culture: str,
    *,
    reason: str = "",
    revision: int | None = None,
    request: str | None = None,
    **moment: Unpack[When],
) -> Entry:
    """Take back a confirmation. The counts stay, the instruction is open again, and the trail shows both.

    Your own confirmation of the last hour needs no `reason`, unless the culture has a later census.
    `revision` is the one that the confirmation made: if the census has changed since, this is refused.

    Example: `labdb.undo_confirmation(lab, "chaos", "7", week=2)`
    """
    with writing(lab, experiment) as transaction:
        census, known = find(transaction, culture, moment)
        if is_resent(transaction, request, census.culture, census.day, "undo", reason, revision):
            return entry_of(transaction, census)
        where = f"culture {census.culture} at {when(census.day)}"
        if census.status != "done":
            raise Conflict(f"The census of {where} is not confirmed, so there is nothing to undo.")
        check_revision(census, revision)
        if census.instruction is None or not _is_fresh_confirmation(census):
            raise Conflict(
                f"The last change to {where} was no confirmation: it was {census.action}.",
                WayOut("Say what was really done, with a reason", "correct_census", adjust=..., reason=...),
            )
        has_later = bool(censuses.current(transaction, [census.culture], census.day + 1))
        if has_later or not can_undo(census, transaction.user):
            reason = clean_reason(reason, "Undoing an earlier confirmation, or another person's,")
        undone = lifecycle.unconfirmed(census)
        entry = save(transaction, undone, "undone", known, clean_note(reason, "reason"), request)
        renewed = issue_waiting(transaction, [entry.census])
        return entry_of(transaction, renewed[0], entry.released) if renewed else entry


def miss_census(lab: Lab, experiment: str, culture: str, note: str, **moment: Unpack[When]) -> Entry:
    """Record that a culture was not counted; `note` says why. The protocol says what its next census does.

    Example: `labdb.miss_census(lab, "chaos", "7", "lab closed by snow", week=4)`
    """
    note = clean_reason(note, "A missed census")
    with writing(lab, experiment) as transaction:
        return record_missed(transaction, *place(transaction, culture, moment), note)


def record_missed(transaction: ExperimentTransaction, culture: str, day: int, note: str) -> Entry:
    """Mark a census missed within a caller's transaction. It refuses before it writes."""
    known = around(transaction, culture, day)
    if stored := known.get((culture, day)):
        if stored.status == "missed":
            raise Conflict(f"Culture {culture} is marked missed at {when(day)} already.", cause="missed")
        raise AlreadyEntered(stored)
    check_free(transaction, culture, day)
    nothing: Counts = dict.fromkeys(transaction.experiment.protocol.stage_names)
    number, version = number_of(transaction, culture, day), transaction.experiment.version_on(day).number
    census = Census(culture, number, day, "missed", nothing, nothing, nothing, note=note)
    return save(transaction, replace(census, protocol_version=version), "missed", known, note)


def get_census(lab: Lab, experiment: str, culture: str, **moment: Unpack[When]) -> Entry:
    """A stored census, with its instruction and its flags as they now stand.

    Example: `labdb.get_census(lab, "chaos", "7", week=2).census.returned`
    """
    with reading(lab, experiment) as transaction:
        return entry_of(transaction, find(transaction, culture, moment)[0])
