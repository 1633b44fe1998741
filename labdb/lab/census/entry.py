"""Entering a census, and confirming what was done."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import replace
from typing import Unpack

from labdb.errors import Conflict, LabError
from labdb.experiment import lifecycle
from labdb.experiment.census import Census
from labdb.experiment.schedule import When
from labdb.lab.census.recording import (
    AlreadyEntered,
    Entry,
    around,
    check_free,
    enter,
    entry_of,
    find,
    number_of,
    place,
    revised,
    save,
    typed_adjustment,
    typed_counts,
)
from labdb.lab.inputs import clean_reason, clean_text
from labdb.lab.session import Lab, reading, writing
from labdb.protocol.counts import Counts, Typed
from labdb.store import censuses
from labdb.store.transaction import ExperimentTransaction
from labdb.words import when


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

    `done` confirms the instruction at once, if there is one. `date` and `counted_by` are for counts
    typed in later. A call repeated with the same `request` key records once.
    """
    with writing(lab, experiment) as transaction:
        name, day = place(transaction, culture, moment)
        if request and censuses.has_request(transaction, name, day, request):
            return entry_of(transaction, find(transaction, name, {"day": day})[0])
        counted = typed_counts(transaction, day, counts)
        return enter(transaction, name, day, counted, date, counted_by, note=note, done=done, request=request)


def confirm_census(
    lab: Lab,
    experiment: str,
    culture: str,
    *,
    adjust: Mapping[str, Typed] | None = None,
    reason: str = "",
    revision: int | None = None,
    request: str | None = None,
    **moment: Unpack[When],
) -> Entry:
    """Record that the instruction was carried out.

    `adjust`, with a reason, says what was really done to the stages that it names; on a census that
    is done already it corrects the confirmation. `revision` is the one whose instruction was seen:
    if the census has changed since, the confirmation is refused.
    """
    with writing(lab, experiment) as transaction:
        census, known = find(transaction, culture, moment)
        where = f"culture {census.culture} at {when(census.day)}"
        if request and censuses.has_request(transaction, census.culture, census.day, request):
            return entry_of(transaction, census)
        if census.status == "missed":
            raise Conflict(f"The census of {where} was missed, so there is nothing to confirm.")
        given = typed_adjustment(transaction, adjust)
        if census.status == "done" and not given:
            raise Conflict(
                f"The census of {where} is confirmed already. To change it, give --adjust and a reason."
            )
        if revision not in (None, census.revision):
            raise Conflict(f"The census of {where} was changed by {census.user}. Read its instruction again.")
        if census.status == "done":
            reason = clean_reason(reason, "Changing a confirmation")
            return save(
                transaction,
                revised(transaction, census, {}, given, known),
                "corrected",
                known,
                reason,
                request,
            )

        prescribed = census.instruction.adjust if census.instruction else None
        if prescribed is None and not given:
            raise LabError(
                f"There is no instruction to confirm for {where}. Say what you did, with a reason: "
                f"--adjust {transaction.experiment.protocol.stage_names[-1]}=-4, or =0 for nothing."
            )
        done = lifecycle.confirmed(census, {**(prescribed or {}), **given})
        if done.adjustment != prescribed:
            reason = clean_reason(reason, "An adjustment other than the one prescribed")
        return save(transaction, done, "confirmed", known, clean_text(reason, "reason"), request)


def miss_census(lab: Lab, experiment: str, culture: str, note: str, **moment: Unpack[When]) -> Entry:
    """Record that a culture was not counted. Rules that look back cannot prescribe at its next census."""
    note = clean_reason(note, "A missed census")
    with writing(lab, experiment) as transaction:
        return record_missed(transaction, *place(transaction, culture, moment), note)


def record_missed(transaction: ExperimentTransaction, name: str, day: int, note: str) -> Entry:
    """Mark a census missed within a caller's transaction. It refuses before it writes."""
    known = around(transaction, name, day)
    if stored := known.get((name, day)):
        if stored.status == "missed":
            raise Conflict(f"Culture {name} is marked missed at {when(day)} already.")
        raise AlreadyEntered(stored)
    check_free(transaction, name, day)
    nothing: Counts = dict.fromkeys(transaction.experiment.protocol.stage_names)
    version = transaction.experiment.version_on(day).number
    census = Census(
        name, number_of(transaction, name, day), day, "missed", nothing, nothing, nothing, note=note
    )
    return save(transaction, replace(census, protocol_version=version), "missed", known, note)


def get_census(lab: Lab, experiment: str, culture: str, **moment: Unpack[When]) -> Entry:
    """A stored census, with its instruction and its flags as they now stand."""
    with reading(lab, experiment) as transaction:
        return entry_of(transaction, find(transaction, culture, moment)[0])
