"""From a protocol and a seed to numbered cultures, and the order in which to count them."""

from collections.abc import Iterable, Sequence
from itertools import count
from random import Random
from typing import TypeVar

from labdb.experiment.census import Census
from labdb.experiment.culture import Culture
from labdb.experiment.experiment import Experiment
from labdb.protocol.counts import Counts
from labdb.protocol.resolved import Protocol

T = TypeVar("T")


def _shuffled(items: Iterable[T], purpose: str) -> list[T]:
    """Only `Random.random` is promised to repeat in every Python, so sort by it instead of shuffling."""
    rng = Random(purpose)
    return sorted(items, key=lambda _: rng.random())


def lay_out(protocol: Protocol, seed: int) -> dict[str, Culture]:
    """Cultures numbered from 1. A ring's vials get consecutive numbers and share a counting day.

    Each treatment is spread over the counting days, so that day and treatment are not confounded.
    """
    size, days = protocol.ring_size or 1, protocol.counting_days
    units = []
    turn = count()
    for treatment in protocol.crossed.values():
        replicates = range(1, treatment.replicates + 1)
        withheld = set(_shuffled(replicates, f"withhold {seed} {treatment.name}")[: treatment.withhold])
        for first in range(0, treatment.replicates, size):
            units.append(
                (treatment.name, replicates[first : first + size], withheld, days[next(turn) % len(days)])
            )
    cultures: dict[str, Culture] = {}
    for index, (name, members, withheld, offset) in enumerate(
        _shuffled(units, f"assign {seed}") if protocol.randomise else units
    ):
        ring = str(index + 1) if protocol.ring_size else None
        for replicate in members:
            label = str(len(cultures) + 1)
            cultures[label] = Culture(label, name, replicate, replicate in withheld, ring, offset)
    return cultures


def counting_order(experiment: Experiment, day: int) -> list[str]:
    """The cultures in the order in which to count them at a census; rings stay together."""
    if not experiment.version_on(day).protocol.shuffle_order:
        return list(experiment.cultures)
    units: dict[tuple[str | None, str], list[str]] = {}
    for culture in experiment.cultures.values():
        units.setdefault((culture.ring, "" if culture.ring else culture.id), []).append(culture.id)
    return [name for unit in _shuffled(units.values(), f"order {experiment.seed} {day}") for name in unit]


def ring_of(experiment: Experiment, culture: str, day: int) -> Sequence[str]:
    """The vials whose counts a culture's instruction waits for, itself included; none without migration."""
    rules = experiment.treatment(culture, day).rules_at(day // experiment.protocol.interval_days)
    if not any(rule.needs_ring for rule in rules):
        return ()
    ring = experiment.cultures[culture].ring
    return [each.id for each in experiment.cultures.values() if each.ring == ring and each.runs_on(day)]


def starting_censuses(experiment: Experiment) -> list[Census]:
    """Census 0 of each culture whose treatment has a start."""
    censuses = []
    for name in experiment.cultures:
        treatment = experiment.treatment(name, 0)
        if treatment.start is not None:
            start: Counts = {stage: treatment.start[stage] for stage in experiment.protocol.stage_names}
            medium, date = treatment.medium_after(0, experiment.seed), experiment.due_date(name, 0)
            censuses.append(
                Census(
                    name, 0, 0, "done", start, start, start, {}, medium_g=medium, date=date, action="started"
                )
            )
    return censuses
