"""Taking animals out by weight, where they were counted by weight."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import ROUND_HALF_UP, Decimal
from math import sqrt

from labdb.errors import LabError
from labdb.experiment.census import Census
from labdb.experiment.estimates import USUAL_CV, EstimatedCount, weighed_variance
from labdb.protocol.counts import nearest_animal
from labdb.protocol.instruction import Instruction
from labdb.words import amount

# The variance of rounding to a whole animal.
_ROUNDING = 1 / 12


def grams_to_take(estimate: EstimatedCount, animals: int) -> float | None:
    """The weight of so many animals, to the balance's last digit. None where they are counted by hand.

    That is so for no more animals than the sample holds, and where fewer than the sample would be left.
    """
    sample, left = estimate.sample, estimate.count - animals
    if not (sample and estimate.sample_g and estimate.step_g) or animals <= sample or left < sample:
        return None
    exact, step = animals * Decimal(str(estimate.sample_g)) / sample, Decimal(str(estimate.step_g))
    return float((exact / step).to_integral_value(ROUND_HALF_UP) * step)


def adjustment_by_weight(census: Census, stage: str, grams: float) -> int:
    """The adjustment of a stage if `grams` of it were taken out, and the rest of the instruction followed."""
    estimate = census.estimates.get(stage)
    if estimate is None or not (estimate.sample and estimate.sample_g):
        raise LabError(f"{stage} was not counted by weight, so grams say nothing. Give a number of animals.")
    taken = nearest_animal(Decimal(str(grams)) * estimate.sample / Decimal(str(estimate.sample_g)))
    if census.instruction is None:
        return -taken
    told = census.prescribed or census.instruction.partial
    return told.get(stage, 0) + census.instruction.removed.get(stage, 0) - taken


def taken_se(estimate: EstimatedCount, animals: int) -> float:
    """The standard error of the number really taken, when `animals` are weighed out."""
    cv = USUAL_CV if estimate.cv is None else estimate.cv
    return sqrt(cv**2 * (animals**2 / (estimate.sample or 1) + animals) + _ROUNDING)


def left_se(estimate: EstimatedCount, animals: int) -> float:
    """The standard error of the number left, when `animals` are weighed out."""
    return sqrt(weighed_variance(estimate, estimate.count - animals) + _ROUNDING)


def returned_se(census: Census, stage: str) -> float | None:
    """The standard error of an estimated stage as it was returned; None if that is not known."""
    estimate = census.estimates.get(stage)
    if estimate is None or census.returned.get(stage) is None:
        return None
    if stage in census.taken_g and estimate.mean_g:
        return left_se(estimate, round(census.taken_g[stage] / estimate.mean_g))
    return estimate.se


def grams_told(census: Census) -> dict[str, float]:
    """By stage, what a census's instruction says to weigh out."""
    removed = census.instruction.removed if census.instruction else {}
    weighed = {stage: estimate for stage, estimate in census.estimates.items() if stage in removed}
    told = {stage: grams_to_take(estimate, removed[stage]) for stage, estimate in weighed.items()}
    return {stage: grams for stage, grams in told.items() if grams is not None}


def done_as_prescribed(census: Census) -> bool:
    """Whether the hands followed the instruction. Nobody can weigh out a number exactly."""
    prescribed, done = census.prescribed, census.adjustment
    if prescribed is None or done is None:
        return False
    for stage in {*prescribed, *done}:
        asked, allowed = prescribed.get(stage, 0), 0.0
        if stage in census.taken_g and stage in census.estimates:
            allowed = 2 * taken_se(census.estimates[stage], abs(asked))
        if abs(done.get(stage, 0) - asked) > allowed:
            return False
    return True


def with_grams(
    instruction: Instruction, estimates: Mapping[str, EstimatedCount], labels: Mapping[str, str]
) -> Instruction:
    """An instruction that also says how to carry it out on a balance."""
    sentences, steps = [], []
    for stage, estimate in estimates.items():
        sample, label = estimate.sample, labels[stage]
        if estimate.method != "weight" or sample is None:
            continue
        removed = instruction.removed.get(stage, 0)
        if (grams := grams_to_take(estimate, removed)) is not None:
            sentences.append(_weigh_out(estimate, grams, label))
            steps.append(
                f"By weight: {removed} × {estimate.grams(estimate.sample_g or 0)} g / {sample} = "
                f"{estimate.grams(grams)} g; standard error {taken_se(estimate, removed):.2f} {label} taken, "
                f"and {left_se(estimate, removed):.2f} left"
            )
        elif 0 < removed <= sample:
            sentences.append(f"Count the {amount(removed, label)} out by hand.")
        elif 0 < removed < estimate.count:
            sentences.append(f"Count the {amount(estimate.count - removed, label)} to keep by hand.")
        if instruction.stock.get(stage, 0) > sample:
            sentences.append(f"To weigh {label} from stock, first weigh {sample} of that stock.")
    if not sentences:
        return instruction
    order = " ".join([instruction.order, *sentences])
    return replace(instruction, order=order, steps=[*instruction.steps, *steps])


def _weigh_out(estimate: EstimatedCount, grams: float, label: str) -> str:
    if estimate.outside:
        return f"By weight: take out {estimate.grams(grams)} g of {label}."
    return (
        f"By weight: set the {estimate.sample} counted {label} aside, take out {estimate.grams(grams)} g "
        f"of the rest, and put the {estimate.sample} back."
    )
