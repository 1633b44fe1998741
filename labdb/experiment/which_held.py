"""Correcting the count of a stage that was manipulated: which of the two numbers told really held?

Told "Remove 99. Return 4", a technician counts out 4. Told "Add 3", they count out 3. If the count was
wrong, only the number that they counted out is still true.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import get_args

from labdb.advice import WayOut
from labdb.errors import LabError
from labdb.experiment import lifecycle, weighing
from labdb.experiment.census import Census, Keep, Kept
from labdb.experiment.exchanges import Known
from labdb.experiment.experiment import Experiment
from labdb.experiment.typed import TypedAdjustment, TypedCounts
from labdb.protocol.counts import stage_named
from labdb.serialise import Serialisable
from labdb.words import amount

# One answer for every stage that needs one, or an answer by stage.
Answers = str | Mapping[str, str] | None


@dataclass(frozen=True)
class Answer(Serialisable):
    """One thing that may have happened, and the numbers that the record would then hold."""

    keep: Keep
    text: str
    returned: int
    adjustment: int


@dataclass(frozen=True)
class WhichHeld(Serialisable):
    """A question about one stage, with its possible answers, the likelier first."""

    stage: str
    question: str
    answers: list[Answer]


def questions(experiment: Experiment, old: Census, typed: TypedCounts, known: Known) -> list[WhichHeld]:
    """What must be asked before a census's counts are corrected to those typed."""
    asked, new = [], typed.details_onto(old)
    for stage, count in typed.counts.items():
        if count is None or count == old.counted.get(stage) or not _was_manipulated(old, stage):
            continue
        label, before = experiment.protocol.label[stage], _as_told(old, stage)
        order: list[Keep] = ["returned", "adjustment"]
        if not _counted_out_the_return(experiment, old, stage, count, known):
            order.reverse()
        changes = {keep: _adjustment(old, new, stage, count, keep) for keep in order}
        answers = [
            Answer(keep, in_words(keep, count + change, change, label), count + change, change)
            for keep, change in changes.items()
            if count + change >= 0
        ]
        question = (
            f"Of {amount(old.counted[stage] or 0, label)}, {_done(before.adjustment)} and "
            f"{before.returned} went back. If there were really {count}, which is true?"
        )
        asked.append(WhichHeld(stage, question, answers))
    return asked


def in_words(keep: Keep, returned: int, adjustment: int, label: str) -> str:
    """'4 adults went back, so 109 were taken out', with the number that held first."""
    if keep == "returned":
        return f"{amount(returned, label)} went back, so {_done(adjustment)}"
    return f"{_done(adjustment, label)}, so {returned} went back"


def corrected(
    experiment: Experiment,
    old: Census,
    typed: TypedCounts,
    adjust: TypedAdjustment,
    keep: Answers,
    known: Known,
) -> Census:
    """A done census with other counts, or another adjustment, for the stages named.

    Where nobody says which number held, the adjustment is kept and marked as assumed. An answer may
    also be given, or changed, after the count was corrected.
    """
    new, counted = typed.details_onto(old), old.counted | typed.counts
    answers, changes = _by_stage(keep, old, typed), dict(adjust.animals)
    kept = {stage: was for stage, was in old.kept.items() if stage not in changes}
    for stage, count in counted.items():
        answer, is_new = answers.get(stage), count != old.counted.get(stage)
        if count is None or not _was_manipulated(old, stage) or not (is_new or (answer and stage in kept)):
            continue
        if stage in adjust.animals:
            if answer == "returned":
                raise LabError(
                    f"Either keep the number returned of {stage} or give its adjustment, not both."
                )
            continue
        held: Keep = answer or "adjustment"
        changes[stage] = _adjustment(old, new, stage, count, held)
        if count + changes[stage] < 0:
            raise _impossible(stage, count, changes[stage], _as_told(old, stage).returned)
        kept[stage] = replace(_as_told(old, stage, again=not is_new), held=held, assumed=answer is None)
    taken_g = {stage: grams for stage, grams in old.taken_g.items() if stage not in adjust.animals}
    new = lifecycle.corrected(replace(new, kept=kept, taken_g=taken_g | adjust.taken_g), counted, changes)
    return new if counted == old.counted else lifecycle.reimposed(experiment, new, known)


def _was_manipulated(census: Census, stage: str) -> bool:
    if census.status != "done" or census.adjustment is None or census.returned.get(stage) is None:
        return False
    return stage in census.adjustment or stage in census.kept or _was_replaced(census, stage)


def _was_replaced(census: Census, stage: str) -> bool:
    """Whether all that went back came from stock."""
    from_stock = census.instruction.stock.get(stage) if census.instruction else None
    return bool(from_stock and census.instruction and from_stock == census.instruction.returned[stage])


def _as_told(census: Census, stage: str, *, again: bool = False) -> Kept:
    """The two numbers that a person vouched for. One that labdb assumed since is not among them."""
    earlier = census.kept.get(stage)
    if earlier and (earlier.assumed or again):
        return earlier
    return Kept("adjustment", False, census.returned[stage] or 0, (census.adjustment or {}).get(stage, 0))


def _adjustment(old: Census, new: Census, stage: str, count: int, keep: Keep) -> int:
    """What was done to a stage of `count` animals, if `keep` held. `new` has the corrected readings."""
    told = _as_told(old, stage, again=count == old.counted[stage])
    if keep == "returned":
        return told.returned - count
    was, now = old.estimates.get(stage), new.estimates.get(stage)
    if (
        stage in old.taken_g
        and was
        and now
        and now.mean_g
        and (was.mean_g != now.mean_g or stage in old.kept)
    ):
        # The grams are the fact, and other readings make them another number of animals.
        return weighing.adjustment_by_weight(new, stage, old.taken_g[stage])
    return told.adjustment


def _counted_out_the_return(
    experiment: Experiment, old: Census, stage: str, count: int, known: Known
) -> bool:
    """Whether the hands more likely counted the animals that went back than those that came out.

    They did if those were the fewer, or if the rule sets their number whatever is counted.
    """
    told = _as_told(old, stage)
    if _was_replaced(old, stage) and old.counted[stage]:
        return True
    if told.adjustment >= 0 or stage in old.taken_g:
        return False
    if told.returned <= -told.adjustment:
        return True
    returns = [
        lifecycle.instruction_for(
            experiment, old.culture, old.day, counts, known, by_counts=True, lenient=True
        ).returned[stage]
        for counts in (old.counted, old.counted | {stage: max(count, (old.counted[stage] or 0) + 10)})
    ]
    return returns[0] is not None and returns[0] == returns[1]


def _by_stage(keep: Answers, census: Census, typed: TypedCounts) -> dict[str, Keep]:
    """A single answer is for the stages that are typed, or else for all that were corrected before."""
    given = keep or {}
    if isinstance(given, str):
        given = dict.fromkeys(
            [stage for stage in typed.counts if stage in census.returned] or census.kept, given
        )
    choices: dict[object, Keep] = {choice: choice for choice in get_args(Keep)}
    for answer in [keep] if keep and isinstance(keep, str) else given.values():
        if answer not in choices:
            raise LabError(f"'{str(answer)[:40]}' is not a number to keep. Keep 'returned' or 'adjustment'.")
    return {stage_named(stage, list(census.returned)): choices[answer] for stage, answer in given.items()}


def _impossible(stage: str, count: int, adjustment: int, returned: int) -> LabError:
    return LabError(
        f"{stage} {count} with the adjustment {adjustment:+d} would leave {count + adjustment}.",
        WayOut(f"If {returned} went back, keep that number", keep="returned"),
        WayOut("Or give what was really done", adjust={stage: "N"}),
        cause="negative-return",
    )


def _done(adjustment: int, label: str = "") -> str:
    if not adjustment:
        return f"the number of {label} was left as it was" if label else "the number was left as it was"
    animals = amount(abs(adjustment), label) if label else abs(adjustment)
    return (
        f"{animals} {'was' if abs(adjustment) == 1 else 'were'} {'added' if adjustment > 0 else 'taken out'}"
    )
