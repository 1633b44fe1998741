"""Putting the record right. Each change is a new revision with a reason; nothing is erased."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import replace
from typing import Unpack

from labdb.errors import Conflict, LabError
from labdb.experiment import lifecycle
from labdb.experiment.census import Census
from labdb.experiment.schedule import When, any_given
from labdb.lab.census.recording import (
    Entry,
    around,
    check_free,
    entry_of,
    find,
    number_of,
    place,
    represcribed,
    revised,
    save,
    typed_adjustment,
    typed_counts,
)
from labdb.lab.inputs import clean_name, clean_reason, clean_text, parse_date
from labdb.lab.session import Lab, writing
from labdb.protocol.counts import Typed, in_symbols
from labdb.store import censuses
from labdb.store.transaction import ExperimentTransaction
from labdb.words import when


def correct_census(
    lab: Lab,
    experiment: str,
    culture: str,
    counts: Mapping[str, Typed] | None = None,
    *,
    reason: str,
    adjust: Mapping[str, Typed] | None = None,
    date: dt.date | str | None = None,
    counted_by: str | None = None,
    request: str | None = None,
    **moment: Unpack[When],
) -> Entry:
    """Correct some counts, what was done (`adjust`), the date or who counted.

    A census that is done keeps its adjustment, so its returned state moves with the count. One that
    is not yet confirmed gets a new instruction.
    """
    reason = clean_reason(reason, "A correction")
    with writing(lab, experiment) as transaction:
        old, known = _counted(transaction, culture, moment)
        if request and censuses.has_request(transaction, old.culture, old.day, request):
            return entry_of(transaction, old)
        given, done = typed_counts(transaction, old.day, counts), typed_adjustment(transaction, adjust)
        counted = old.counted | given
        if old.status == "done":
            new = revised(transaction, old, given, done, known)
        elif done:
            raise LabError("That census is not confirmed yet. Say what was done with labdb census done.")
        else:
            new = represcribed(transaction, old, counted, known) if counted != old.counted else old
        new = replace(
            new,
            date=old.date if date is None else parse_date(date),
            counted_by=old.counted_by if counted_by is None else clean_name(counted_by, "counter's name"),
        )
        if new == old:
            held = old.returned if old.as_returned else old.counted
            raise LabError(f"That changes nothing: the counts are {in_symbols(held)}. Give a new value.")
        return save(transaction, new, "corrected", known, reason, request)


def recount_census(
    lab: Lab,
    experiment: str,
    culture: str,
    counts: Mapping[str, Typed],
    *,
    request: str | None = None,
    **moment: Unpack[When],
) -> Entry:
    """Count again while the animals are on the tray. Both counts are kept; the instruction is new."""
    with writing(lab, experiment) as transaction:
        old, known = _counted(transaction, culture, moment)
        if request and censuses.has_request(transaction, old.culture, old.day, request):
            return entry_of(transaction, old)
        if old.status == "done":
            raise Conflict(
                "That census is confirmed, so it is too late to recount. Correct it, with a reason."
            )
        if not (given := typed_counts(transaction, old.day, counts)):
            raise LabError("No count was given. Give those made again, as in L=113.")
        new = represcribed(transaction, old, old.counted | given, known)
        return save(transaction, new, "recounted", known, request=request)


def void_census(lab: Lab, experiment: str, culture: str, reason: str, **moment: Unpack[When]) -> Census:
    """Strike out a census that should not have been entered. Its place can then be filled again."""
    reason = clean_reason(reason, "Voiding a census")
    with writing(lab, experiment) as transaction:
        census, known = find(transaction, culture, moment)
        return save(transaction, replace(census, status="void"), "voided", known, reason).census


def move_census(
    lab: Lab,
    experiment: str,
    culture: str,
    reason: str,
    *,
    to_culture: str | None = None,
    to: When | None = None,
    swap: bool = False,
    **moment: Unpack[When],
) -> Entry:
    """Move a census entered under the wrong bottle or week; `swap` exchanges it with the one that is there.

    What was done to the animals goes with them, beside what should have been prescribed.
    """
    reason = clean_reason(reason, "Moving a census")
    with writing(lab, experiment) as transaction:
        source, known = _counted(transaction, culture, moment)
        here = (source.culture, source.day)
        there = place(
            transaction,
            clean_text(to_culture, "culture") or source.culture,
            to if to and any_given(to) else {"day": source.day},
        )
        if there == here:
            raise LabError("That is where the census is now. Give another culture or another week.")
        other = around(transaction, *there).get(there)
        taken = other if other and other.status != "missed" else None
        if bool(taken) != swap:
            advice = (
                "has a census already. Void it first, or swap the two" if taken else "has none to swap with"
            )
            raise Conflict(f"Culture {there[0]} at {when(there[1])} {advice}.")
        moves = [(source, there), *([(taken, here)] if taken else [])]
        for census, (name, day) in moves:
            if census.action == "started":
                raise LabError("Week 0 was made from the protocol's start, so it cannot move. Correct it.")
            why = f"{reason} (to culture {name}, {when(day)})"
            save(
                transaction,
                replace(census, status="void"),
                "moved away",
                known if census is source else {},
                why,
            )
        entries = {
            to: _arrive(transaction, census, *to, reason)
            for census, to in sorted(moves, key=lambda m: m[1][1])
        }
        return entries[there]


def _counted(
    transaction: ExperimentTransaction, culture: str, moment: When
) -> tuple[Census, dict[tuple[str, int], Census]]:
    census, known = find(transaction, culture, moment)
    if census.status == "missed":
        raise Conflict(
            f"Culture {culture} is marked missed at {when(census.day)}. If it was counted, add the counts."
        )
    return census, known


def _arrive(transaction: ExperimentTransaction, old: Census, culture: str, day: int, reason: str) -> Entry:
    check_free(transaction, culture, day)
    known = around(transaction, culture, day)
    if old.instruction is not None:
        new = lifecycle.prescribed(transaction.experiment, culture, day, old.counted, known)
        new = new if old.adjustment is None else lifecycle.confirmed(new, old.adjustment)
    else:
        new = lifecycle.as_returned(transaction.experiment, culture, day, old.counted | old.returned)
        new = replace(new, medium_g=new.medium_g or old.medium_g)
        if old.adjustment:  # The file gave the counts both before and after the manipulation.
            new = replace(new, counted=old.counted, imposed=old.imposed, adjustment=old.adjustment)
    number = number_of(transaction, culture, day)
    new = replace(new, number=number, date=old.date, counted_by=old.counted_by, note=old.note)
    return save(
        transaction, new, "moved here", known, f"{reason} (from culture {old.culture}, {when(old.day)})"
    )
