"""Putting the record right. Each change is a new revision with a reason; nothing is erased."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import replace
from typing import Unpack

from labdb.advice import WayOut
from labdb.errors import Conflict, LabError
from labdb.experiment import lifecycle, renewal, which_held
from labdb.experiment.census import Census
from labdb.experiment.exchanges import Known
from labdb.experiment.repeats import RepeatCount
from labdb.experiment.schedule import When, any_given
from labdb.experiment.typed import TypedAdjustment, TypedCounts, read_adjustment, read_medium, read_typed
from labdb.experiment.which_held import Answers, WhichHeld
from labdb.lab.census.recording import (
    Entry,
    around,
    check_free,
    check_revision,
    entry_of,
    find,
    find_counted,
    is_resent,
    number_of,
    place,
    recounted,
    save,
)
from labdb.lab.inputs import clean_name, clean_reason, clean_text, parse_date
from labdb.lab.session import Lab, reading, writing
from labdb.protocol.counts import Typed
from labdb.store.transaction import ExperimentTransaction
from labdb.words import when


def correct_census(
    lab: Lab,
    experiment: str,
    culture: str,
    counts: Mapping[str, Typed] | None = None,
    *,
    reason: str,
    keep: str | Mapping[str, str] | None = None,
    adjust: Mapping[str, Typed] | None = None,
    medium_g: Typed = None,
    date: dt.date | str | None = None,
    counted_by: str | None = None,
    revision: int | None = None,
    request: str | None = None,
    **moment: Unpack[When],
) -> Entry:
    """Correct some `counts` or measurements, what was done (`adjust`, `medium_g`), the date or who counted.

    Where a corrected stage was manipulated, `keep` says which number held: "returned", or "adjustment"
    for the number taken out or added; a mapping says so for each stage. Without it the adjustment is
    assumed to have held, and the entry's `remarks` say so. A census that is not yet confirmed gets a new
    instruction. `revision` is the one that was seen.

    Example: `labdb.correct_census(lab, "chaos", "7", {"A": 113}, week=2, keep="returned", reason="misread")`
    """
    reason = clean_reason(reason, "A correction")
    with writing(lab, experiment) as transaction:
        old, known = find_counted(transaction, culture, moment)
        body = counts, reason, keep, adjust, medium_g, date, counted_by, revision
        if is_resent(transaction, request, old.culture, old.day, "correct", *body):
            return entry_of(transaction, old)
        check_revision(old, revision)
        protocol = transaction.experiment.version_on(old.day).protocol
        typed = read_typed(protocol, counts)
        done = read_adjustment(protocol, typed.details_onto(old), adjust)
        if old.is_open and (done.animals or medium_g is not None):
            way_out = WayOut("Say what was done as you confirm it", "confirm_census")
            raise LabError("That census is not confirmed yet.", way_out, cause="unconfirmed")
        new = revised(transaction, old, typed, done, keep, known)
        if medium_g is not None:
            new = replace(new, medium_g=read_medium(medium_g))
        if date is not None:
            new = replace(new, date=parse_date(date))
        if counted_by is not None:
            new = replace(new, counted_by=clean_name(counted_by, "counter's name"))
        if new == old:
            raise LabError(
                f"That changes nothing: the counts are {old.counts_in_symbols()}. Give a new value.",
                cause="no-change",
            )
        return save(transaction, new, "corrected", known, reason, request)


def correction_questions(
    lab: Lab, experiment: str, culture: str, counts: Mapping[str, Typed] | None, **moment: Unpack[When]
) -> list[WhichHeld]:
    """What to ask a person before `correct_census` is given these `counts`. It stores nothing.

    There is a question for each manipulated stage that would change, with the likelier answer first.

    Example: `labdb.correction_questions(lab, "chaos", "7", {"A": 113}, week=2)[0].answers[0].keep`
    """
    with reading(lab, experiment) as transaction:
        old, known = find_counted(transaction, culture, moment)
    typed = read_typed(transaction.experiment.version_on(old.day).protocol, counts)
    return which_held.questions(transaction.experiment, old, typed, known)


def revised(
    transaction: ExperimentTransaction,
    old: Census,
    typed: TypedCounts,
    adjust: TypedAdjustment,
    keep: Answers,
    known: Known,
) -> Census:
    """A census with other counts, or another adjustment, for the stages named."""
    if old.is_open:
        new = typed.details_onto(old)
        same_counts = old.counted | typed.counts == old.counted and new.estimates == old.estimates
        return new if same_counts else recounted(transaction, old, typed, known)
    if not old.as_returned:
        return which_held.corrected(transaction.experiment, old, typed, adjust, keep, known)
    if adjust.animals:
        raise LabError(
            "That census was imported as already manipulated, so it has no adjustment. "
            "Correct the numbers that were returned instead, as in A=4."
        )
    return lifecycle.restated(transaction.experiment, typed.details_onto(old), typed.counts)


def recount_census(
    lab: Lab,
    experiment: str,
    culture: str,
    counts: Mapping[str, Typed],
    *,
    request: str | None = None,
    **moment: Unpack[When],
) -> Entry:
    """Count some stages again while they are on the tray. The trail keeps both; the instruction is new.

    Example: `labdb.recount_census(lab, "chaos", "7", {"L": 113}, week=2)`
    """
    with writing(lab, experiment) as transaction:
        old, known = find_counted(transaction, culture, moment)
        if is_resent(transaction, request, old.culture, old.day, "recount", counts):
            return entry_of(transaction, old)
        if old.status == "done":
            way_out = WayOut("Correct it, with a reason", "correct_census")
            raise Conflict(
                "That census is confirmed, so it is too late to recount.", way_out, cause="confirmed"
            )
        typed = read_typed(transaction.experiment.version_on(old.day).protocol, counts)
        if not typed:
            raise LabError("No count was given. Give those made again, as in L=113.")
        new = recounted(transaction, old, typed, known)
        if any(repeat.of == "tray" for repeat in old.repeats):
            # To drop the count that disagreed would hide the worst of the counting error.
            changed = [stage for stage in new.counted if new.counted[stage] != old.counted.get(stage)]
            new = with_settled(new, set_aside(old, changed) if changed else None)
        return save(transaction, new, "recounted", known, request=request)


def set_aside(census: Census, names: list[str]) -> RepeatCount:
    """Some of the counts and measurements in use, as a repeat that gives way to others."""
    return RepeatCount(
        {name: count for name, count in census.entered.items() if name in names},
        census.counted_by,
        estimates={name: estimate for name, estimate in census.estimates.items() if name in names},
        measurements={name: value for name, value in census.measurements.items() if name in names},
    )


def with_settled(census: Census, another: RepeatCount | None = None) -> Census:
    """A census whose repeats, and `another` if given, a person has seen and decided against."""
    repeats = [*census.repeats, *filter(None, [another])]
    return replace(census, repeats=tuple(replace(repeat, settled=True) for repeat in repeats))


def void_census(lab: Lab, experiment: str, culture: str, reason: str, **moment: Unpack[When]) -> Census:
    """Strike out a census that should not have been entered. Its place can then be filled again.

    Example: `labdb.void_census(lab, "chaos", "7", "entered twice", week=4)`
    """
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
    """Move a census entered under the wrong bottle or week, to `to_culture` or the census named by `to`.

    `swap` exchanges it with the census that is there. What was done to the animals, and the medium that
    they were given, go with them, beside what should have been prescribed.

    Example: `labdb.move_census(lab, "chaos", "7", "misread the label", week=4, to_culture="17")`
    """
    reason = clean_reason(reason, "Moving a census")
    with writing(lab, experiment) as transaction:
        source, _ = find_counted(transaction, culture, moment)
        here = (source.culture, source.day)
        to = to if to and any_given(to) else {"day": source.day}
        there = place(transaction, clean_text(to_culture, "culture") or source.culture, to)
        if there == here:
            raise LabError("That is where the census is now. Give another culture or another week.")
        moving = {there: source}
        if occupant := _to_swap_with(transaction, *there, swap):
            moving[here] = occupant
        for (name, day), census in moving.items():
            _leave(transaction, census, f"{reason} (to culture {name}, {when(day)})")
        # An instruction depends on the census before it.
        in_order = sorted(moving, key=lambda destination: destination[1])
        entries = {
            (name, day): _arrive(transaction, moving[name, day], name, day, reason) for name, day in in_order
        }
        if not occupant:
            return entries[there]
        # The second to arrive may have given the first its instruction.
        moved, _ = find(transaction, there[0], {"day": there[1]})
        return entry_of(transaction, moved, entries[there].released)


def _to_swap_with(transaction: ExperimentTransaction, culture: str, day: int, swap: bool) -> Census | None:
    occupant = around(transaction, culture, day).get((culture, day))
    if occupant is None or occupant.status == "missed":
        if swap:
            raise Conflict(f"Culture {culture} at {when(day)} has none to swap with.")
        return None
    if not swap:
        raise Conflict(
            f"Culture {culture} at {when(day)} has a census already.",
            WayOut("Void it first, or swap the two", swap=True),
            cause="occupied",
        )
    return occupant


def _leave(transaction: ExperimentTransaction, census: Census, reason: str) -> None:
    if census.action == "started":
        raise LabError("That census was made from the protocol's start, so it cannot move. Correct it.")
    known = around(transaction, census.culture, census.day)
    save(transaction, replace(census, status="void"), "moved away", known, reason)


def _arrive(transaction: ExperimentTransaction, old: Census, culture: str, day: int, reason: str) -> Entry:
    check_free(transaction, culture, day)
    known = around(transaction, culture, day)
    number = number_of(transaction, culture, day)
    new = renewal.moved(transaction.experiment, replace(old, culture=culture, day=day, number=number), known)
    return save(
        transaction, new, "moved here", known, f"{reason} (from culture {old.culture}, {when(old.day)})"
    )
