"""What is impossible whatever the rates: animals come only from the stages that feed them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from labdb.experiment.census import Census
from labdb.models.base import Array, Model
from labdb.protocol.counts import DEAD
from labdb.protocol.resolved import Protocol
from labdb.words import amount, listing, when

# Ordinary error, on the square root of a count: 0.8 lets 100 be 116, and 2 lets it be 144. Adults are
# easy to count; young stages are told apart by eye, and some stay in theirs for two censuses.
_ADULT_ALLOWANCE, _YOUNG_ALLOWANCE = 0.8, 2.0


@dataclass(frozen=True)
class Limit:
    """The sum of `stages` now is at most that of `sources` one census ago; or, for a `floor`, at least.

    `earlier` are the stages that feed the sources, whose animals count too if they grow up very fast.
    """

    stages: tuple[str, ...]
    sources: tuple[str, ...]
    allowance: float
    floor: bool = False
    earlier: tuple[str, ...] = ()

    def excess(self, names: Sequence[str], counts: Array, returned: Array) -> Array:
        """By how many allowances each census breaks it. `counts` has the dead in its last column."""
        now = sum(counts[:, names.index(stage)] for stage in self.stages if stage != DEAD)
        if DEAD in self.stages:
            # Dead that were not counted could only add to the sum.
            now = now + (counts[:, -1] if self.floor else np.fmax(counts[:, -1], 0))
        gap = np.sqrt(now) - np.sqrt(sum(returned[:, names.index(stage)] for stage in self.sources))
        excess: Array = (-gap if self.floor else gap) / self.allowance
        return excess

    def could_be_haste(self, census: Census, previous: Census) -> bool:
        """Whether it would hold had some animals passed through two stages in one interval."""
        held = sum(previous.returned.get(stage) or 0 for stage in (*self.sources, *self.earlier))
        return bool(self.earlier) and sum(census.counted.get(stage) or 0 for stage in self.stages) <= held

    def describe(self, protocol: Protocol, census: Census, previous: Census) -> str:
        label = protocol.label
        counted = {stage: n for stage in self.stages if (n := census.counted.get(stage)) is not None}
        returned = {stage: previous.returned[stage] or 0 for stage in self.sources}
        now, then = (listing(amount(n, label[s]) for s, n in each.items()) for each in (counted, returned))
        if self.floor:
            lost = amount(sum(returned.values()) - sum(counted.values()), label[self.sources[0]])
            return f"{lost} vanished: {then} went back at {when(previous.day)}, and there are {now}."
        unless = f", unless {listing(label[each] for each in self.earlier)} grew up within one interval"
        unless = unless if self.could_be_haste(census, previous) else ""
        return f"{now} cannot come from the {then} returned at {when(previous.day)}{unless}."


def limits_of(model: Model | None, interval_days: int) -> list[Limit]:
    """From the model's flows alone. There are none where a census interval is not one step of it."""
    if model is None or model.step_days not in (None, interval_days):
        return []
    mortal = model.deaths and model.deaths[0]
    fed: dict[tuple[str, ...], list[str]] = {}
    for stage in model.stages:
        inflows = {flow.source for flow in model.flows if flow.stage == stage}
        if inflows and None not in inflows:
            fed.setdefault(tuple(each for each in model.stages if each in inflows), []).append(stage)
    limits = []
    for sources, stages in fed.items():
        feeding = {flow.source for flow in model.flows if flow.stage in sources} - set(sources)
        earlier = tuple(each for each in model.stages if each in feeding)
        if mortal in stages:
            limits.append(Limit((*stages, DEAD), sources, _ADULT_ALLOWANCE, earlier=earlier))
        else:
            limits.append(Limit(tuple(stages), sources, _YOUNG_ALLOWANCE, earlier=earlier))
    if mortal and {flow.stage for flow in model.flows if flow.source == mortal} == {mortal}:
        limits.append(Limit((mortal, DEAD), (mortal,), _ADULT_ALLOWANCE, floor=True))
    return limits
