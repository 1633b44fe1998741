"""Many simulated cultures of one treatment, taken together from census to census.

A rehearsal, a power analysis and a forecast all step a `Batch`. Each census has three parts: the animals
`grow` and are counted, the rules `handle` them, and what is returned is put back by `settle`.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from labdb.errors import LabError
from labdb.experiment.experiment import Experiment
from labdb.experiment.growth import Columns, Growth
from labdb.experiment.readings import Readings, take_readings
from labdb.models.base import Array, Values
from labdb.protocol.arithmetic import Animals
from labdb.protocol.engine import Handled, count_behind, handle_many, medium_for
from labdb.protocol.fields import MAX_CENSUSES
from labdb.protocol.resolved import Protocol
from labdb.protocol.tray import Previous, Ring
from labdb.protocol.treatment import Treatment

ByStage = dict[str, Animals]


@dataclass
class Tally:
    """A batch at a census, before any rule.

    `counted` is what is written down, and `present` the whole animals that are really there. `exact` is the
    model's unrounded state: after the rates in the columns that are `rated`, and else before them.
    """

    day: int
    exact: Array
    rated: Animals
    outgrown: Animals
    present: ByStage = field(default_factory=dict)
    counted: ByStage = field(default_factory=dict)
    readings: dict[str, Readings] = field(default_factory=dict)


@dataclass
class Batch:
    """The columns run through the positions of one ring or line, then those of the next.

    `slots` names a culture for each position, whose treatment is that position's; a batch of separate
    bottles has one slot. `state` is the true animals, `returned` the record of them, and `media` the grams
    of medium in each slot, all as they were left on `day`.
    """

    experiment: Experiment
    slots: Sequence[str]
    growth: Growth
    day: int
    state: Array
    media: list[float | None]
    aside: Sequence[ByStage] = ()
    counting_error: float = 0.0
    returned: ByStage = field(init=False)

    def __post_init__(self) -> None:
        self.returned = dict(zip(self.growth.stages, self.state.astype(np.int64), strict=False))

    def grow(self) -> Tally:
        """Let the animals live until the next census, and count them."""
        day, size = self.experiment.protocol.day_after(self.day), self.state.shape[1]
        protocol, stages = self.experiment.version_on(day).protocol, self.growth.stages
        tally = Tally(day, np.empty((len(stages), size)), np.zeros(size, bool), np.zeros(size, bool))
        for slot, columns in self._alike(day):
            counts = self._grow_alike(tally, protocol, slot, columns)
            for name, found in counts.items():
                tally.present.setdefault(name, np.zeros(size, np.int64))[columns] = np.maximum(found + 0.5, 0)

        census = protocol.census_of(day)
        if gates := self._treatment(0, day).gates_at(census):
            if gates.stage not in stages:
                raise self._lacks_a_count()
            row = stages.index(gates.stage)
            tally.exact[row] = self.growth.dispersed(tally.exact[row], gates, len(self.slots))
            tally.present[gates.stage] = (tally.exact[row] + 0.5).astype(np.int64)
        self._count(tally, protocol, census)
        return tally

    def handle(self, tally: Tally) -> Handled:
        """Apply the protocol's rules to every culture, as the bench would."""
        protocol, size = self.experiment.version_on(tally.day).protocol, len(self.slots)
        trays = {name: _part(tally.counted, slice(slot, None, size)) for slot, name in enumerate(self.slots)}
        parts = []
        for slot, name in enumerate(self.slots):
            previous = Previous(_part(self.returned, slice(slot, None, size)), self.media[slot])
            arguments = self._treatment(slot, tally.day), protocol.census_of(tally.day), previous, trays[name]
            try:
                parts.append(
                    handle_many(protocol, *arguments, ring=Ring(trays, name), seed=self.experiment.seed)
                )
            except LabError:
                raise self._lacks_a_count() from None
        return _interleaved(parts, self.state.shape[1])

    def settle(self, tally: Tally, handled: Handled) -> None:
        """Put back what the rules leave, in the next interval's medium."""
        census, seed = self.experiment.protocol.census_of(tally.day), self.experiment.seed
        counted, returned = self._rows(tally.counted), self._rows(handled.returned)
        if self.growth.lattice:
            left = self._rows(tally.present) + returned - counted
        else:
            start = np.where(tally.rated, self._rows(handled.imposed), counted)
            left = np.where((returned == 0) & (start > 0), 0, tally.exact + returned - start)
        if self.counting_error or tally.readings:
            # The hands count out the smaller heap, so a miscount stays with the larger.
            left = np.where(2 * returned < counted, returned, left)
        self.state = self.growth.model.shift(self.state, np.maximum(left, 0))
        self.returned, self.aside, self.day = handled.returned, handled.aside, tally.day
        self.media = [
            medium_for(self._treatment(slot, tally.day), census, Previous({}, grams), seed)
            for slot, grams in enumerate(self.media)
        ]

    def rates(self, slot: int, day: int) -> dict[str, float]:
        """The rates imposed on one slot at a census."""
        return self._treatment(slot, day).rates_at(self.experiment.protocol.census_of(day))

    def _treatment(self, slot: int, day: int) -> Treatment:
        """Past the protocol's end, rules with no end of their own go on."""
        treatment, protocol = self.experiment.treatment(self.slots[slot], day), self.experiment.protocol
        if day <= (protocol.last_day or day):
            return treatment
        windows = tuple(rule.censuses(protocol.schedule, MAX_CENSUSES) for rule in treatment.rules)
        return replace(treatment, windows=windows)

    def _alike(self, day: int) -> Iterator[tuple[int, Columns]]:
        """The columns that share their rates and medium, with one of their slots."""
        alike: dict[object, list[int]] = {}
        for slot, grams in enumerate(self.media):
            alike.setdefault((grams, *self.rates(slot, day).items()), []).append(slot)
        if len(alike) == 1:
            yield 0, slice(None)
            return
        slot_of_column = np.arange(self.state.shape[1]) % len(self.slots)
        for slots in alike.values():
            yield slots[0], np.isin(slot_of_column, slots)

    def _grow_alike(self, tally: Tally, protocol: Protocol, slot: int, columns: Columns) -> ByStage:
        """The noise falls on the imposed state, which is what a model predicts; counts are worked back."""
        growth, census = self.growth, protocol.census_of(tally.day)
        treatment, rates = self._treatment(slot, tally.day), self.rates(slot, tally.day)
        natural = growth.natural(self.media[slot], rates, columns)
        state = self.state[:, columns].copy()
        vials = [self._rows(vial)[:, columns] for vial in self.aside]
        steps = model_steps(protocol, self.day, tally.day)
        if growth.stand_in:
            alone, dead = self._stand_in_steps(protocol, state, vials, natural, steps)
            drawn, rated = alone, False
        else:
            rated = growth.stands_for(rates) and steps == 1 and not treatment.gates_at(census)
            if rated:
                drawn = growth.step(state, vials, {**natural, **rates}, True)
                alone = growth.step(state, vials, natural, False)
            else:
                drawn = alone = self._natural_steps(state, vials, natural, steps, columns)
            dead = self._dead(protocol, state, natural, steps)

        tally.outgrown[columns] = ~np.all(np.maximum(drawn, alone) <= growth.most, axis=0)
        drawn, alone = np.fmin(drawn, growth.most), np.fmin(alone, growth.most)
        tally.exact[:, columns], tally.rated[columns] = drawn, rated
        counts = dict(zip(growth.stages, alone, strict=True))
        if rated:
            previous = Previous(_part(self.returned, columns), self.media[slot])
            imposed = dict(zip(growth.stages, drawn, strict=True))
            behind = count_behind(protocol, treatment, census, previous, dead, imposed)
            counts |= {stage: count for stage, count in behind.items() if count is not None}
        return counts | dead

    def _natural_steps(
        self, state: Array, vials: list[Array], values: Values, steps: int, columns: Columns
    ) -> Array:
        stages = state[: len(self.growth.stages)]
        for step in range(steps):
            if step:
                state, vials = self.growth.model.shift(state, np.fmin(stages, self.growth.most + 1)), []
                # A delayed model must remember the steps between two censuses.
                self.state[:, columns] = state
            stages = self.growth.step(state, vials, values, False)
        return stages

    def _stand_in_steps(
        self, protocol: Protocol, state: Array, vials: list[Array], values: Values, steps: int
    ) -> tuple[Array, ByStage]:
        died = np.zeros_like(state)
        for _ in range(steps):
            survivors = self.growth.survivors(state)
            died += np.maximum(state - survivors, 0)
            state, vials = self.growth.step(state, vials, values, False) + survivors, []
        dead: ByStage = {}
        for stage, count in zip(self.growth.stages, died.astype(np.int64), strict=True):
            if (name := protocol.dead_of(stage)) in protocol.asked:
                dead[name] = dead.get(name, 0) + count
        return state, dead

    def _dead(self, protocol: Protocol, state: Array, values: Values, steps: int) -> ByStage:
        deaths = self.growth.model.deaths
        if not deaths or protocol.dead_of(deaths[0]) not in protocol.asked:
            return {}
        stage, rate = deaths
        chance = values[rate] if steps == 1 else 1 - (1 - values[rate]) ** steps
        dead = self.growth.thinned(state[self.growth.stages.index(stage)], chance)
        return {protocol.dead_of(stage): dead.astype(np.int64)}

    def _count(self, tally: Tally, protocol: Protocol, census: int) -> None:
        asked, rng = protocol.asked_at(census), self.growth.rng
        tally.counted = {name: count for name, count in tally.present.items() if name in asked}
        for row, stage in enumerate(self.growth.stages):
            if stage not in tally.counted:
                tally.present[stage][:] = tally.exact[row] = 0
                continue
            if stage in protocol.counting and protocol.counting[stage].method != "hand":
                scatter = rng if self.growth.values.noise else None
                tally.readings[stage] = take_readings(protocol.counting[stage], tally.counted[stage], scatter)
                tally.counted[stage] = tally.readings[stage].counts
            if self.counting_error:
                miscounted = tally.counted[stage] * rng.normal(1, self.counting_error, len(tally.rated))
                tally.counted[stage] = np.clip(miscounted + 0.5, 0, self.growth.most).astype(np.int64)

    def _rows(self, counts: Mapping[str, Animals]) -> Array:
        rows = np.zeros((len(self.growth.stages), self.state.shape[1]))
        for row, stage in zip(rows, self.growth.stages, strict=True):
            if counts.get(stage) is not None:
                row[:] = counts[stage]
        return rows

    def _lacks_a_count(self) -> LabError:
        model = self.growth.model.name
        return LabError(
            f"The {model} model does not give every count that the rules need.", cause="model-stages"
        )


def model_steps(protocol: Protocol, since: int, day: int) -> int:
    """The model's steps between two censuses. Uneven days get the nearest whole step from the start."""
    if not protocol.uneven:
        return 1
    interval = protocol.interval_days
    return (2 * day + interval) // (2 * interval) - (2 * since + interval) // (2 * interval)


def _part(counts: ByStage, columns: Columns) -> ByStage:
    return {name: count[columns] for name, count in counts.items()}


def _interleaved(parts: list[Handled], size: int) -> Handled:
    """The slots' results as one, with every number an array of all columns."""

    def joined(by_slot: Sequence[ByStage]) -> ByStage:
        whole: ByStage = {}
        for slot, counts in enumerate(by_slot):
            for stage, count in counts.items():
                if count is not None:
                    whole.setdefault(stage, np.zeros(size, np.int64))[slot :: len(parts)] = count
        return whole

    vials = range(max(len(part.aside) for part in parts))
    return Handled(
        imposed=joined([part.imposed for part in parts]),
        returned=joined([part.returned for part in parts]),
        stock=joined([part.stock for part in parts]),
        aside=[
            joined([part.aside[vial] if vial < len(part.aside) else {} for part in parts]) for vial in vials
        ],
        failures=[why for part in parts for why in part.failures],
    )
