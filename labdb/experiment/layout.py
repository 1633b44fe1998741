"""From a protocol and a seed to numbered cultures, their starts, and the order in which to count them."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count, cycle
from random import Random
from typing import TypeVar

from labdb.experiment.census import Census
from labdb.experiment.culture import Culture
from labdb.experiment.experiment import Experiment
from labdb.protocol.counts import Counts
from labdb.protocol.resolved import Protocol

T = TypeVar("T")


@dataclass(frozen=True)
class _Unit:
    """What is assigned at random as a whole: one bottle, one ring or one landscape."""

    treatment: str
    replicates: range
    withheld: Collection[int]
    block: str | None
    day_offset: int


def lay_out(protocol: Protocol, seed: int) -> dict[str, Culture]:
    """Cultures numbered from 1, block by block. A ring or a landscape gets consecutive numbers.

    Each treatment is spread over the counting days, so that day and treatment are not confounded.
    """
    offsets = {block.name: block.start_day for block in protocol.blocks}
    units = _units(protocol, None, offsets, str(seed))
    return _numbered(protocol, units, count(1), count(1), first_day=0)


def added_cultures(
    experiment: Experiment, before: Protocol, after: Protocol, day: int, taken: Iterable[str]
) -> dict[str, Culture]:
    """The cultures that an amendment adds on `day`. Those in progress keep their numbers and draws.

    The new ones are assigned among themselves, and numbered on from the names `taken`.
    """
    offsets = {culture.block: culture.day_offset for culture in experiment.cultures.values() if culture.block}
    units = _units(after, before, offsets, f"{experiment.seed} from day {day}")
    groups = [name for kind, name in experiment.units if kind != "culture"]
    return _numbered(after, units, count(next_number(taken)), count(next_number(groups)), first_day=day)


def next_number(names: Iterable[str]) -> int:
    """The first number beyond all those in use as names."""
    return max((int(name) for name in names if name.isdecimal()), default=0) + 1


def _units(protocol: Protocol, before: Protocol | None, offsets: dict[str, int], seed: str) -> list[_Unit]:
    """The units that `protocol` has beyond those of `before`, in the order in which they are numbered."""
    size, blocks = protocol.group_size, list(offsets)
    counting_days = cycle(protocol.counting_days)
    units = []
    for name, treatment in protocol.crossed.items():
        old = before.crossed.get(name) if before else None
        had, had_withheld = (old.replicates, old.withhold) if old else (0, 0)
        replicates = range(had + 1, treatment.replicates + 1)
        withheld = set(_shuffled(replicates, f"withhold {seed} {name}")[: treatment.withhold - had_withheld])
        for first in range(0, len(replicates), size):
            block = blocks[first * len(blocks) // len(replicates)] if blocks else None
            offset = offsets[block] if block else next(counting_days)
            units.append(_Unit(name, replicates[first : first + size], withheld, block, offset))
    if protocol.randomise:
        units = _shuffled(units, f"assign {seed}")
    return sorted(units, key=lambda unit: blocks.index(unit.block) if unit.block else 0)


def _numbered(
    protocol: Protocol, units: Iterable[_Unit], labels: Iterator[int], groups: Iterator[int], first_day: int
) -> dict[str, Culture]:
    cultures = {}
    for unit in units:
        group = str(next(groups))
        for position, replicate in enumerate(unit.replicates, 1):
            label = str(next(labels))
            cultures[label] = Culture(
                label,
                unit.treatment,
                replicate,
                withheld=replicate in unit.withheld,
                ring=group if protocol.ring_size else None,
                day_offset=unit.day_offset,
                block=unit.block,
                first_day=first_day,
                landscape=group if protocol.line_size else None,
                patch=position if protocol.line_size else None,
            )
    return cultures


def _shuffled(items: Iterable[T], purpose: str) -> list[T]:
    """Only `Random.random` is promised to repeat in every Python, so sort by it instead of shuffling.

    Items added at the end leave the earlier ones with their draws.
    """
    rng = Random(purpose)
    return sorted(items, key=lambda _: rng.random())


def counting_order(experiment: Experiment, day: int) -> list[str]:
    """The cultures in the order in which to count them at a census; rings and landscapes stay together."""
    units = list(experiment.units.values())
    if experiment.version_on(day).protocol.shuffle_order:
        units = _shuffled(units, f"order {experiment.seed} {day}")
    return [culture.id for unit in units for culture in unit]


def ring_of(experiment: Experiment, culture: str, day: int) -> Sequence[str]:
    """The vials whose counts a culture's instruction waits for, itself included; none without migration."""
    rules = experiment.treatment(culture, day).rules_at(experiment.protocol.census_of(day))
    if not any(rule.needs_ring for rule in rules):
        return ()
    return [vial.id for vial in experiment.units[experiment.cultures[culture].unit] if vial.counted_on(day)]


def starting_censuses(experiment: Experiment, names: Iterable[str] | None = None) -> list[Census]:
    """The first census of all or some cultures, made from the protocol's start where it gives one."""
    censuses = []
    for name in experiment.cultures if names is None else names:
        day = experiment.cultures[name].first_day
        treatment, version = experiment.treatment(name, day), experiment.version_on(day)
        if treatment.start is None:
            continue
        number = version.protocol.census_of(day)
        start: Counts = {stage: treatment.start[stage] for stage in version.protocol.stage_names}
        census = Census(
            name,
            number,
            day,
            "done",
            counted=start,
            imposed=start,
            returned=start,
            adjustment={},
            medium_g=treatment.medium_after(number, experiment.seed),
            date=experiment.due_date(name, day),
            protocol_version=version.number,
            action="started",
        )
        censuses.append(census)
    return censuses
