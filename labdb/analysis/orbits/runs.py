"""A culture's series as states of a model."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from labdb.analysis.orbits.regime import Regime, disturbs
from labdb.dynamics.newton import Mask, Whole
from labdb.dynamics.stepper import Stepper
from labdb.experiment.census import Census
from labdb.experiment.record import Record
from labdb.models.base import Array


@dataclass(frozen=True)
class Run:
    """Censuses one step apart under a regime's rates. `states` is what was returned: (size, censuses).

    `media` are the grams for the interval after each census. `nudged` marks those at which a
    perturbation was in force or the hands did more than impose the rates.
    """

    culture: str
    days: Whole = field(repr=False)
    states: Array = field(repr=False)
    media: Array = field(repr=False)
    nudged: Mask = field(repr=False)

    def __len__(self) -> int:
        return len(self.days)

    def stepper(self, regime: Regime) -> Stepper:
        """With one set of values for each census."""
        return Stepper(regime.model, {**regime.values, "medium_g": self.media})

    def undisturbed(self) -> Iterator["Run"]:
        """The stretches in which only the model's own processes acted after the first census."""
        edges = sorted({0, *np.flatnonzero(self.nudged).tolist(), len(self)})
        for part in (slice(*ends) for ends in pairwise(edges)):
            yield Run(
                self.culture, self.days[part], self.states[:, part], self.media[part], self.nudged[part]
            )


def runs_of(record: Record, regime: Regime) -> dict[str, list[Run]]:
    """By culture of the regime's treatments. A missed census or count, or other rates, end a run."""
    return {
        name: [run for part in _unbroken(record, series, regime) if (run := _run(record, part, regime))]
        for name, series in record.series.items()
        if record.experiment.cultures[name].treatment in regime.treatments
    }


def _stages(census: Census, regime: Regime) -> list[int | None]:
    counts = census.returned if census.status == "done" else census.imposed
    return [counts.get(stage) for stage in regime.model.stages]


def _unbroken(record: Record, series: list[Census], regime: Regime) -> list[list[Census]]:
    def under_rates(census: Census) -> bool:
        return {name: rate for name, rate in census.rates.items() if name in regime.values} == regime.rates

    parts: list[list[Census]] = []
    for census in series:
        if census.status == "missed" or None in _stages(census, regime):
            continue
        steps = (census.day - parts[-1][-1].day) / regime.model.interval_days if parts else np.inf
        if steps == 1 and under_rates(census):
            parts[-1].append(census)
        # A count between two steps breaks nothing, so long as the bottle was left as it was.
        elif steps >= 1 or census.rates or _nudged(record, census):
            parts.append([census])
    return [part for part in parts if len(part) > 1 or under_rates(part[0])]


def _run(record: Record, part: list[Census], regime: Regime) -> Run | None:
    model, kept = regime.model, part[regime.model.lags :]
    if not kept:
        return None
    stages = np.array([_stages(census, regime) for census in part], dtype=float).T
    states = np.vstack([stages[:, model.lags - lag : len(part) - lag] for lag in range(model.lags + 1)])
    usual = regime.values.get("medium_g", model.medium_g)
    return Run(
        kept[0].culture,
        np.array([census.day for census in kept]),
        states,
        np.array([census.medium_g or usual for census in kept]),
        np.array([_nudged(record, census) for census in kept]),
    )


def _nudged(record: Record, census: Census) -> bool:
    rules = record.experiment.treatment(census.culture, census.day).rules_at(census.number)
    by_hand = census.status == "done" and census.returned != census.imposed
    return by_hand or any(map(disturbs, rules))


def stretches(flags: Mask, shortest: int) -> list[tuple[int, int]]:
    """The first and last index of each unbroken stretch of at least `shortest` true flags."""
    edges = np.flatnonzero(np.diff(np.concatenate([[0], flags, [0]]))).reshape(-1, 2)
    return [(int(first), int(end) - 1) for first, end in edges if end - first >= shortest]
