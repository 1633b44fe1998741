"""What is due on a date, and what to have ready for it."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, Literal

from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.experiment.layout import counting_order
from labdb.protocol.counts import DEAD, Counts
from labdb.protocol.engine import prescribe
from labdb.protocol.tray import Previous
from labdb.words import amount, number, week_of

State = Literal["overdue", "due", "confirm", "waiting", "upcoming"]
# The range of stock to prepare holds while no more than this share of the adults dies in an interval.
MAX_DYING = 0.25


@dataclass(frozen=True)
class Task:
    """The next thing to do to one culture: count it, confirm its instruction, or wait for its ring."""

    culture: str
    day: int
    date: dt.date | None
    state: State

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "week": week_of(self.day), "date": self.date and self.date.isoformat()}


@dataclass(frozen=True)
class Agenda:
    """One experiment on one date.

    `tasks` has an entry for each running culture, in counting order, and `standing` the census that
    each goes on from. `finished` is the number of cultures counted on this date and confirmed.
    """

    experiment: Experiment
    date: dt.date
    tasks: list[Task]
    finished: int
    standing: Mapping[str, Census]

    @cached_property
    def stock(self) -> dict[str, tuple[int, int]]:
        """The least and most animals to fetch for what is to do, by stage."""
        least, most = Counter[str](), Counter[str]()
        for task in self.to_do:
            needs = _stock(self.experiment, task, self.standing.get(task.culture))
            for stage in self.experiment.protocol.stage_names:
                least[stage] += min(need.get(stage, 0) for need in needs)
                most[stage] += max(need.get(stage, 0) for need in needs)
        return {stage: (least[stage], high) for stage, high in most.items() if high}

    @cached_property
    def medium_g(self) -> float:
        design, interval = self.experiment, self.experiment.protocol.interval_days
        grams = (
            design.treatment(task.culture, task.day).medium_after(task.day // interval, design.seed)
            for task in self.to_do
        )
        return round(sum(filter(None, grams)), 3)

    def having(self, *states: State) -> list[Task]:
        return [task for task in self.tasks if task.state in states]

    @property
    def to_do(self) -> list[Task]:
        return [task for task in self.tasks if task.state != "upcoming"]

    @property
    def next_date(self) -> dt.date | None:
        return min((task.date for task in self.having("upcoming") if task.date), default=None)

    def to_prepare(self) -> list[str]:
        """'480 g of medium', '0 to 12 adults from stock'."""
        items = [f"{number(self.medium_g, 1)} g of medium"] if self.medium_g else []
        for stage, (least, most) in self.stock.items():
            animals = amount(most, self.experiment.protocol.label[stage])
            items.append(f"{'' if least == most else f'{least} to '}{animals} from stock")
        return items

    def to_json(self) -> dict[str, Any]:
        return {
            "experiment": self.experiment.name,
            "simulated": self.experiment.simulated,
            "date": self.date.isoformat(),
            "tasks": [task.to_json() for task in self.to_do],
            "finished": self.finished,
            "next_date": self.next_date and self.next_date.isoformat(),
            "stock": {stage: {"low": low, "high": high} for stage, (low, high) in self.stock.items()},
            "medium_g": self.medium_g,
        }


def agenda(
    experiment: Experiment, latest: Mapping[str, Census], unconfirmed: Iterable[Census], date: dt.date
) -> Agenda:
    """From each culture's last census and those not yet confirmed."""
    open_ones = {census.culture: census for census in sorted(unconfirmed, key=lambda each: -each.day)}
    found = (
        _task(experiment, name, latest.get(name), open_ones.get(name), date) for name in experiment.cultures
    )
    tasks = [task for task in found if task]
    days = {task.day for task in tasks}
    rank = {day: {name: place for place, name in enumerate(counting_order(experiment, day))} for day in days}
    tasks.sort(key=lambda task: (task.date or date, task.day, rank[task.day][task.culture]))
    finished = sum(each.status == "done" and each.date == date and each.day > 0 for each in latest.values())
    return Agenda(experiment, date, tasks, finished, {**latest, **open_ones})


def _task(
    experiment: Experiment, name: str, last: Census | None, unconfirmed: Census | None, today: dt.date
) -> Task | None:
    if unconfirmed:
        state: State = "waiting" if unconfirmed.status == "waiting" else "confirm"
        return Task(name, unconfirmed.day, experiment.due_date(name, unconfirmed.day), state)
    protocol = experiment.protocol
    day = last.day + protocol.interval_days if last else 0
    if not experiment.cultures[name].runs_on(day) or day > (protocol.last_day or day):
        return None
    date = experiment.due_date(name, day)
    return Task(
        name, day, date, "upcoming" if not date or date > today else "due" if date == today else "overdue"
    )


def _stock(experiment: Experiment, task: Task, last: Census | None) -> list[dict[str, int]]:
    """The stock that the engine asks for at the extremes of what may be on the tray."""
    if last and last.day == task.day:
        return [last.instruction.stock if last.instruction else {}]
    protocol, treatment = (
        experiment.version_on(task.day).protocol,
        experiment.treatment(task.culture, task.day),
    )
    census = task.day // protocol.interval_days
    if not (last and treatment.rules_at(census)):
        return [{}]
    adults, pupae = (last.returned.get(stage) or 0 for stage in ("A", "P"))
    dying = int(adults * MAX_DYING + 0.5)
    fates = [(adults - dying, dying), (adults, 0), (adults + pupae, 0), (adults + pupae - dying, dying)]
    previous = Previous(last.returned, last.medium_g) if last.status == "done" else None
    needs = []
    for (live, dead), others in product(fates, (0, 4 * sum(filter(None, last.returned.values())))):
        tray: Counts = dict.fromkeys(protocol.stage_names, others)
        tray |= {"A": live, DEAD: dead} if {"A", "P"} <= tray.keys() else {DEAD: dead}
        needs.append(prescribe(protocol, treatment, census, previous, tray, seed=experiment.seed).stock)
    return needs
