"""The work and supplies that an experiment takes."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import TypeVar

from labdb.experiment.extinction import extinct_cultures
from labdb.experiment.record import Record
from labdb.models.base import Array
from labdb.serialise import Serialisable

# Assumed, not measured: to sift a bottle, do its instruction and refill it; and to count one animal.
MINUTES_A_CENSUS, SECONDS_AN_ANIMAL = 5.0, 1.5

Hours = TypeVar("Hours", float, Array)


def counting_hours(censuses: float, animals_counted: Hours) -> Hours:
    """The hours at the bench for so many censuses of one culture each, with so many animals in all."""
    return censuses * MINUTES_A_CENSUS / 60 + animals_counted * SECONDS_AN_ANIMAL / 3600


@dataclass(frozen=True)
class Workload(Serialisable):
    """Totals after the start, with the most that any one census takes. `stock` leaves out the founders.

    `hours` rests on assumed rates of work, and takes every animal as counted by hand.
    """

    censuses: int
    census_days: int
    manipulations: int
    animals_counted: int
    most_counted: int
    medium_g: float
    most_medium_g: float
    founders: dict[str, int]
    stock: dict[str, int]
    most_stock: dict[str, int]
    extinct: list[str]
    hours: float = 0.0


def workload(record: Record) -> Workload:
    """Add up a real or simulated record."""
    experiment = record.experiment
    founders, counted = Counter[str](), Counter[int]()
    medium: dict[int, float] = defaultdict(float)
    stock: dict[str, Counter[int]] = defaultdict(Counter)
    bench_days: set[tuple[int, int]] = set()
    censuses = manipulations = 0
    for census in record.censuses():
        culture = experiment.cultures[census.culture]
        # The bottles are not refilled after the last census.
        if census.day != experiment.protocol.last_day:
            medium[census.day] += census.medium_g or 0
        if census.day == culture.first_day:
            founders.update({stage: count for stage, count in census.returned.items() if count})
            continue
        drawn = census.instruction.stock if census.instruction else {}
        for stage, count in drawn.items():
            stock[stage][census.day] += count
        counted[census.day] += sum(filter(None, census.counted.values()))
        bench_days.add((census.day, culture.day_offset))
        censuses += 1
        manipulations += bool(census.adjustment or drawn)
    return Workload(
        censuses=censuses,
        census_days=len(bench_days),
        manipulations=manipulations,
        animals_counted=counted.total(),
        most_counted=max(counted.values(), default=0),
        medium_g=round(sum(medium.values()), 3),
        most_medium_g=round(max(medium.values(), default=0), 3),
        founders=dict(founders),
        stock={stage: by_day.total() for stage, by_day in stock.items()},
        most_stock={stage: max(by_day.values()) for stage, by_day in stock.items()},
        extinct=extinct_cultures(
            experiment, {name: series[-1] for name, series in record.series.items() if series}
        ),
        hours=round(counting_hours(censuses, float(counted.total())), 1),
    )
