"""What is impossible whatever the rates: animals come only from the stages that feed them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from labdb.experiment.census import Census
from labdb.models.base import Array, Model
from labdb.protocol.counts import DEAD
from labdb.protocol.resolved import Protocol
from labdb.words import amount, listing, when

# Ordinary error, on the square root of a count: 0.8 lets 100 be 116, and 2 lets it be 144. Adults are
# easy to count; young stages are told apart by eye, and some stay in theirs for two censuses.
_ADULT_ALLOWANCE, _YOUNG_ALLOWANCE = 0.8, 2.0


class Limit(NamedTuple):
    """The sum of `stages` and `dead` now is at most that of `sources` a census ago; for a `floor`, at least.

    `earlier` are the stages that feed the sources, whose animals count too if they grow up very fast.
    A limit that is `of_model` holds only over one step of the model. A `strict` one forgives no error.
    """

    stages: tuple[str, ...]
    sources: tuple[str, ...]
    allowance: float
    dead: str | None = None
    floor: bool = False
    earlier: tuple[str, ...] = ()
    of_model: bool = True
    strict: bool = False

    @property
    def counts(self) -> tuple[str, ...]:
        """The names of all that is summed now."""
        return (*self.stages, self.dead) if self.dead else self.stages

    def excess(self, names: Sequence[str], counts: Array, returned: Array) -> Array:
        """By how many allowances each census breaks it. `names` are the columns, with the stages first."""
        now = counts[:, [names.index(stage) for stage in self.stages]].sum(axis=1)
        if self.dead:
            dead = counts[:, names.index(self.dead)]
            # Dead that were not counted could only add to the sum.
            now = now + (dead if self.floor else np.fmax(dead, 0))
        gap = np.sqrt(now) - np.sqrt(returned[:, [names.index(stage) for stage in self.sources]].sum(axis=1))
        excess: Array = (-gap if self.floor else gap) / self.allowance
        return excess

    def could_be_haste(self, census: Census, previous: Census) -> bool:
        """Whether it would hold had some animals passed through two stages in one interval."""
        held = sum(previous.returned.get(stage) or 0 for stage in (*self.sources, *self.earlier))
        found = sum(census.counted.get(name) or 0 for name in self.counts)
        return bool(self.earlier) and found <= held and not self.too_many_dead(census, previous)

    def too_many_dead(self, census: Census, previous: Census) -> bool:
        """Whether the dead by themselves outnumber the animals that they could have been."""
        held = sum(previous.returned.get(stage) or 0 for stage in self.sources)
        return bool(self.dead) and not self.floor and (census.counted.get(self.dead or "") or 0) > held

    def describe(self, protocol: Protocol, census: Census, previous: Census) -> str:
        """A sentence on how a census breaks it."""
        label = protocol.label
        counted = {name: n for name in self.counts if (n := census.counted.get(name)) is not None}
        returned = {stage: previous.returned[stage] or 0 for stage in self.sources}
        now = listing(amount(n, label[name]) for name, n in counted.items())
        then = listing(amount(n, label[stage]) for stage, n in returned.items())
        if self.floor:
            lost = amount(sum(returned.values()) - sum(counted.values()), label[self.sources[0]])
            return f"{lost} vanished: {then} went back at {when(previous.day)}, and there are {now}."
        text = f"{now} cannot come from the {then} returned at {when(previous.day)}"
        if self.strict:
            return f"{text}: a painted cohort can only shrink."
        if self.could_be_haste(census, previous):
            fast = listing(label[stage] for stage in self.earlier)
            return f"{text}, unless {fast} grew up within one interval."
        return f"{text}."


def limits_of(protocol: Protocol, models: Sequence[Model]) -> list[Limit]:
    """Those of the first model whose flows give any, and those that the protocol implies by itself."""
    limits = next(filter(None, (_of_model(model, protocol) for model in models)), [])
    balanced = {limit.dead for limit in limits}
    for stage in protocol.stage_names:
        dead = protocol.dead_of(stage)
        if dead != DEAD and dead not in balanced:
            limits.append(Limit((stage,), (stage,), _ADULT_ALLOWANCE, dead, floor=True, of_model=False))
            # Some of the dead may have emerged since, so this one is loose.
            limits.append(Limit((), (stage,), _YOUNG_ALLOWANCE, dead, of_model=False))
        if stage in protocol.cohorts:
            limits.append(Limit((stage,), (stage,), _ADULT_ALLOWANCE, of_model=False, strict=True))
    return limits


def _of_model(model: Model, protocol: Protocol) -> list[Limit]:
    """From the model's flows alone. There are none where a census interval is not one step of it."""
    if model.step_days not in (None, protocol.interval_days) or model.lags:
        return []
    mortal = model.deaths[0] if model.deaths else None
    # By their sources, the stages that have no births.
    fed: dict[tuple[str, ...], list[str]] = {}
    for stage in model.stages:
        inflows = {flow.source for flow in model.flows if flow.stage == stage}
        if inflows and None not in inflows:
            fed.setdefault(tuple(source for source in model.stages if source in inflows), []).append(stage)
    limits = []
    for sources, stages in fed.items():
        feeding = {flow.source for flow in model.flows if flow.stage in sources} - set(sources)
        earlier = tuple(stage for stage in model.stages if stage in feeding)
        if mortal and mortal in stages:
            limits.append(
                Limit(tuple(stages), sources, _ADULT_ALLOWANCE, protocol.dead_of(mortal), earlier=earlier)
            )
        else:
            limits.append(Limit(tuple(stages), sources, _YOUNG_ALLOWANCE, earlier=earlier))
    if mortal and {flow.stage for flow in model.flows if flow.source == mortal} == {mortal}:
        limits.append(Limit((mortal,), (mortal,), _ADULT_ALLOWANCE, protocol.dead_of(mortal), floor=True))
    return limits
