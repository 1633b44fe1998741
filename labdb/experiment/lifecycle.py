"""How a census moves from counted to done, and what a correction does to it."""

from collections.abc import Mapping
from dataclasses import replace

from labdb.errors import LabError
from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.experiment.layout import ring_of
from labdb.protocol.counts import Counts, adjusted
from labdb.protocol.engine import imposed_state, prescribe
from labdb.protocol.instruction import Instruction
from labdb.protocol.rules.base import Phase
from labdb.protocol.tray import Previous, Ring

# Current revisions by (culture, day). It need hold only a census's predecessor and its ring.
Known = Mapping[tuple[str, int], Census]


def previous_of(experiment: Experiment, culture: str, day: int, known: Known) -> Previous | None:
    """What was returned one interval before `day`, if that census was done."""
    before = known.get((culture, day - experiment.protocol.interval_days))
    return Previous(before.returned, before.medium_g) if before and before.status == "done" else None


def instruction_for(
    experiment: Experiment, culture: str, day: int, counted: Counts, known: Known
) -> Instruction:
    """Run the engine for one culture, under the protocol version in force on that day."""
    protocol, ring = experiment.version_on(day).protocol, None
    if vials := ring_of(experiment, culture, day):
        counts: dict[str, Counts | None] = {}
        for name in vials:
            other = known.get((name, day))
            if name == culture:
                counts[name] = counted
            elif other is None or other.status != "missed":  # The ring closes over a missed vial.
                counts[name] = None if other is None else other.counted
        ring = Ring(counts, culture) if culture in counts else None
    previous = previous_of(experiment, culture, day, known)
    treatment, number = experiment.treatment(culture, day), day // protocol.interval_days
    return prescribe(protocol, treatment, number, previous, counted, ring=ring, seed=experiment.seed)


def prescribed(experiment: Experiment, culture: str, day: int, counted: Counts, known: Known) -> Census:
    """A counted census with its instruction, not yet confirmed."""
    stages = experiment.protocol.stage_names
    counted = {**dict.fromkeys(stages), **counted}
    instruction = instruction_for(experiment, culture, day, counted, known)
    return Census(
        culture,
        day // experiment.protocol.interval_days,
        day,
        "waiting" if instruction.waiting_for else "pending",
        counted,
        instruction.imposed,
        dict.fromkeys(stages),
        instruction=instruction,
        rates=instruction.rates,
        medium_g=instruction.medium_g,
        protocol_version=experiment.version_on(day).number,
    )


def confirmed(census: Census, adjustment: Mapping[str, int]) -> Census:
    """The census once `adjustment` has been done to it. Refuses to return fewer than no animals."""
    returned = adjusted(census.counted, adjustment, census.imposed)
    if short := {stage: count for stage, count in returned.items() if count is not None and count < 0}:
        stage = min(short)
        raise LabError(
            f"{stage} {census.counted[stage]} with the adjustment {adjustment[stage]:+d} "
            f"would leave {short[stage]}. Give what was really done too, with --adjust {stage}=N."
        )
    done = {stage: adjustment[stage] for stage in returned if adjustment.get(stage)}
    return replace(census, status="done", returned=returned, adjustment=done)


def corrected(census: Census, counted: Counts, adjustment: Mapping[str, int] | None = None) -> Census:
    """A done census with other counts. What was done is a fact, so each state moves with its count.

    `adjustment` corrects what was done, for the stages that it names.
    """
    imposed: Counts = {}
    for stage, was in census.imposed.items():
        old, new = census.counted.get(stage), counted.get(stage)
        if old is None or new is None:
            imposed[stage] = new
        else:
            imposed[stage] = None if was is None or was + new - old < 0 else was + new - old
    changed = replace(census, counted=counted, imposed=imposed)
    return confirmed(changed, {**(census.adjustment or {}), **(adjustment or {})})


def reimposed(experiment: Experiment, census: Census, known: Known) -> Census:
    """A corrected census with the imposed state that its counts now give, if the engine ran for it.

    That state is what a model predicts, and not something done, so it need not move as the count does:
    a share emigrates, and the dead enter the adults' sum.
    """
    if census.instruction is None:
        return census
    culture, day = census.culture, census.day
    protocol, previous = experiment.version_on(day).protocol, previous_of(experiment, culture, day, known)
    treatment, number = experiment.treatment(culture, day), day // protocol.interval_days
    return replace(census, imposed=imposed_state(protocol, treatment, number, previous, census.counted))


def restated(experiment: Experiment, census: Census, counts: Counts) -> Census:
    """A census imported as already manipulated, with other numbers for the stages that `counts` names."""
    new = as_returned(experiment, census.culture, census.day, census.counted | census.returned | counts)
    return replace(census, counted=new.counted, imposed=new.imposed, returned=new.returned)


def as_returned(experiment: Experiment, culture: str, day: int, counts: Counts) -> Census:
    """A census whose numbers are already manipulated, as published series are.

    They stand for all three states, but for a stage that a perturbation may have changed.
    """
    version, treatment = experiment.version_on(day), experiment.treatment(culture, day)
    stages, number = version.protocol.stage_names, day // version.protocol.interval_days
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
