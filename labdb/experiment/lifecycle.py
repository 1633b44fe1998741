"""How a census moves from counted to done, and what a correction does to it."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from labdb.advice import WayOut
from labdb.errors import LabError
from labdb.experiment import exchanges, one_offs, weighing
from labdb.experiment.census import Census
from labdb.experiment.exchanges import Known as Known
from labdb.experiment.experiment import Experiment
from labdb.protocol.counts import Counts, adjusted
from labdb.protocol.engine import imposed_state, prescribe
from labdb.protocol.instruction import ENGINE, FIRST_ENGINE, Instruction
from labdb.protocol.rules.base import Phase
from labdb.protocol.tray import Previous


def previous_of(experiment: Experiment, culture: str, day: int, known: Known) -> Previous | None:
    """What was returned at the culture's last counted census before `day`, if that one is confirmed."""
    protocol = experiment.protocol
    earlier_days = range(day) if protocol.irregular else protocol.days_between(0, day - 1)
    for earlier in reversed(earlier_days):
        before = known.get((culture, earlier))
        if before is None or before.status == "missed":
            continue
        if before.status != "done":
            return None
        censuses_ago = protocol.census_of(day) - protocol.census_of(earlier)
        return Previous(before.returned, before.medium_g, censuses_ago, day - earlier)
    return None


def next_is_due(experiment: Experiment, culture: str, day: int, date: dt.date) -> int | None:
    """The day of the next census, if a count on `date` is so late that it may be that one's."""
    protocol = experiment.protocol
    following = protocol.day_after(day)
    if protocol.irregular or (protocol.last_day is not None and following > protocol.last_day):
        return None
    due = experiment.due_date(culture, following)
    return following if due is not None and date >= due else None


def instruction_for(
    experiment: Experiment,
    culture: str,
    day: int,
    counted: Counts,
    known: Known,
    *,
    engine: int = ENGINE,
    by_counts: bool = False,
    lenient: bool = False,
) -> Instruction:
    """Run the engine for one culture, under the protocol version in force on that day.

    With `by_counts`, a ring's moves follow its counts alone, as if no vial had been confirmed; the first
    engine knew no other way. With `lenient`, a count that a rule lacks is no refusal.
    """
    protocol, treatment = experiment.version_on(day).protocol, experiment.treatment(culture, day)
    previous = previous_of(experiment, culture, day, known)
    if engine == FIRST_ENGINE:
        before = known.get((culture, day - protocol.interval_days))
        previous = Previous(before.returned, before.medium_g) if before and before.status == "done" else None
    elif protocol.irregular:
        turn = one_offs.turn_of(experiment, culture, day, previous, known)
        treatment, previous = turn.treatment, turn.previous
    arguments = protocol, treatment, protocol.census_of(day), previous, counted
    run = partial(prescribe, *arguments, seed=experiment.seed, day=day, engine=engine, lenient=lenient)
    if experiment.cultures[culture].ring is None:
        return run()
    if by_counts or engine == FIRST_ENGINE:
        return run(ring=exchanges.ring_by_counts(experiment, culture, day, counted, known))
    return exchanges.agreed_instruction(experiment, culture, day, counted, known, lambda ring: run(ring=ring))


def prescribed(
    experiment: Experiment, culture: str, day: int, counted: Counts, known: Known, *, lenient: bool = False
) -> Census:
    """A counted census with its instruction, not yet confirmed."""
    stages = experiment.protocol.stage_names
    counted = {**dict.fromkeys(stages), **counted}
    instruction = instruction_for(experiment, culture, day, counted, known, lenient=lenient)
    intervals: tuple[int, ...] = ()
    if experiment.protocol.irregular:
        previous = previous_of(experiment, culture, day, known)
        intervals = one_offs.turn_of(experiment, culture, day, previous, known).intervals
    return Census(
        culture,
        experiment.protocol.census_of(day),
        day,
        "waiting" if instruction.waiting_for else "pending",
        counted,
        instruction.imposed,
        dict.fromkeys(stages),
        instruction=instruction,
        rates=instruction.rates,
        medium_g=instruction.medium_g,
        protocol_version=experiment.version_on(day).number,
        one_offs_of=intervals,
    )


def instructed(experiment: Experiment, census: Census, known: Known, *, lenient: bool = False) -> Census:
    """A census with a fresh instruction for its counts, not yet confirmed. All else about it is kept."""
    fresh = prescribed(experiment, census.culture, census.day, census.counted, known, lenient=lenient)
    assert fresh.instruction is not None
    labels = experiment.version_on(census.day).protocol.label
    return replace(
        census,
        status=fresh.status,
        counted=fresh.counted,
        imposed=fresh.imposed,
        returned=fresh.returned,
        adjustment=None,
        instruction=weighing.with_grams(fresh.instruction, census.estimates, labels),
        rates=fresh.rates,
        medium_g=fresh.medium_g,
        protocol_version=fresh.protocol_version,
        settled_without=census.settled_without or _settled_without(experiment, fresh, known),
        one_offs_of=fresh.one_offs_of,
    )


def _settled_without(experiment: Experiment, census: Census, known: Known) -> tuple[str, ...]:
    """For a vial that is first told its moves: those with which its counts call for other moves."""
    culture, day = census.culture, census.day
    vials = exchanges.vials_of(experiment, culture, day)
    is_late = exchanges.moves_begun(vials, day, known) and not exchanges.has_moves(known.get((culture, day)))
    if not (is_late and census.instruction and exchanges.has_moves(census)):
        return ()
    due = instruction_for(experiment, culture, day, census.counted, known, by_counts=True, lenient=True)
    differing = {move.vial for move in set(due.moves) ^ set(census.instruction.moves)}
    return tuple(name for name in vials if name in differing)


def confirmed(census: Census, adjustment: Mapping[str, int]) -> Census:
    """The census once `adjustment` has been done to it. Refuses to return fewer than no animals."""
    returned = adjusted(census.counted, adjustment, census.imposed)
    for stage, count in sorted(returned.items()):
        if count is not None and count < 0:
            raise LabError(
                f"{stage} {census.counted[stage]} with the adjustment {adjustment[stage]:+d} "
                f"would leave {count}.",
                WayOut("Give what was really done", adjust={stage: "N"}),
                cause="negative-return",
            )
    done = {stage: adjustment[stage] for stage in returned if adjustment.get(stage)}
    return replace(census, status="done", returned=returned, adjustment=done)


def carried_out(census: Census) -> Census:
    """The census once its instruction has been followed."""
    assert census.prescribed is not None
    return replace(confirmed(census, census.prescribed), taken_g=weighing.grams_told(census))


def unconfirmed(census: Census) -> Census:
    """A done census as it was before its confirmation, with the same instruction."""
    assert census.instruction is not None
    return replace(
        census,
        status="waiting" if census.instruction.waiting_for else "pending",
        returned=dict.fromkeys(census.returned),
        adjustment=None,
        medium_g=census.instruction.medium_g,
        taken_g={},
    )


def corrected(census: Census, counted: Counts, adjustment: Mapping[str, int] | None = None) -> Census:
    """A done census with other counts. What was done is a fact, so each state moves with its count.

    `adjustment` corrects what was done, for the stages that it names.
    """
    imposed: Counts = {}
    for stage, was in census.imposed.items():
        old, new = census.counted.get(stage), counted.get(stage)
        if old is None or new is None:
            imposed[stage] = new if old != new else was
        elif was is None or was + new - old < 0:
            imposed[stage] = None
        else:
            imposed[stage] = was + new - old
    changed = replace(census, counted=counted, imposed=imposed)
    return confirmed(changed, {**(census.adjustment or {}), **(adjustment or {})})


def reimposed(experiment: Experiment, census: Census, known: Known) -> Census:
    """A corrected census with the imposed state that its counts now give. `known` holds it as it was.

    That state is what a model predicts, and not something done, so it need not move as the count does:
    a share emigrates, and the dead enter the adults' sum. The census before may have changed since the
    instruction was given, so a stage changes only by what this correction does to it.
    """
    if census.instruction is None:
        return census
    culture, day = census.culture, census.day
    old, protocol = known[culture, day], experiment.version_on(day).protocol
    rules = protocol, experiment.treatment(culture, day), protocol.census_of(day)
    previous = previous_of(experiment, culture, day, known)
    before, after = (imposed_state(*rules, previous, counts) for counts in (old.counted, census.counted))
    imposed = dict(old.imposed)
    for stage, stored in old.imposed.items():
        was, now = before[stage], after[stage]
        read = (stage, protocol.dead_of(stage))
        untouched = all(old.counted.get(name) == census.counted.get(name) for name in read)
        if was == now and (now is not None or untouched):
            continue
        imposed[stage] = now if stored is None or was is None or now is None else max(stored + now - was, 0)
    return replace(census, imposed=imposed)


def restated(experiment: Experiment, census: Census, counts: Counts) -> Census:
    """A census imported as already manipulated, with other numbers for the stages that `counts` names."""
    new = as_returned(experiment, census.culture, census.day, census.entered | counts)
    return replace(census, counted=new.counted, imposed=new.imposed, returned=new.returned)


def as_returned(experiment: Experiment, culture: str, day: int, counts: Counts) -> Census:
    """A census whose numbers are already manipulated, as published series are.

    They stand for all three states, but for a stage that a perturbation may have changed.
    """
    version, treatment = experiment.version_on(day), experiment.treatment(culture, day)
    stages, number = version.protocol.stage_names, version.protocol.census_of(day)
    rules = treatment.rules_at(number)
    returned = {stage: counts.get(stage) for stage in stages}
    hidden = {stage: None for rule in rules if rule.phase == Phase.PERTURBATION for stage in rule.changes()}
    return Census(
        culture,
        number,
        day,
        "done",
        {**returned, **counts, **hidden},
        {**returned, **hidden},
        returned,
        None if rules else {},
        rates=treatment.rates_at(number),
        medium_g=treatment.medium_after(number, experiment.seed),
        protocol_version=version.number,
        action="imported",
    )
