"""The work and supplies that an experiment takes."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from labdb.experiment.record import Record


@dataclass(frozen=True)
class Workload:
    """Totals after the start, with the most that any one census takes. `stock` leaves out the founders."""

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


def workload(record: Record) -> Workload:
    later = [census for census in record.censuses() if census.day > 0]
    counted: Counter[int] = Counter()
    founders: Counter[str] = Counter()
    medium: dict[int, float] = defaultdict(float)
    stock: dict[str, Counter[int]] = defaultdict(Counter)
    for census in record.censuses():
        if census.day == 0:
            founders.update({stage: count for stage, count in census.returned.items() if count})
        else:
            counted[census.day] += sum(filter(None, census.counted.values()))
        # The bottles are not refilled after the last census.
        if census.day != record.experiment.protocol.last_day:
            medium[census.day] += census.medium_g or 0
        for stage, count in census.instruction.stock.items() if census.instruction else ():
            stock[stage][census.day] += count
    return Workload(
        censuses=len(later),
        census_days=len({(each.day, record.experiment.cultures[each.culture].day_offset) for each in later}),
        manipulations=sum(
            bool(each.adjustment or (each.instruction and each.instruction.stock)) for each in later
        ),
        animals_counted=counted.total(),
        most_counted=max(counted.values(), default=0),
        medium_g=round(sum(medium.values()), 3),
        most_medium_g=round(max(medium.values(), default=0), 3),
        founders=dict(founders),
        stock={stage: by_day.total() for stage, by_day in stock.items()},
        most_stock={stage: max(by_day.values()) for stage, by_day in stock.items()},
        extinct=[
            name for name, series in record.series.items() if series and not any(series[-1].returned.values())
        ],
    )
