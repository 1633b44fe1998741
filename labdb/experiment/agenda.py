"""What is due on a date, and what to have ready for it."""

import datetime as dt
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from labdb.experiment.census import Census
from labdb.experiment.chores import DatedChore, Tick, open_chores, state_on
from labdb.experiment.culture import Culture
from labdb.experiment.experiment import Experiment
from labdb.experiment.extinction import extinct_cultures
from labdb.experiment.layout import counting_order
from labdb.experiment.schedule import span_in_words
from labdb.experiment.supplies import ComingCensus, StockEvidence, Supplies, medium_needed, stock_needed
from labdb.protocol.counts import in_words
from labdb.serialise import JsonObject, Serialisable
from labdb.words import amount, in_runs, number, some_of, week_of, when

TaskState = Literal["overdue", "due", "confirm", "waiting", "upcoming"]

EXTINCT = "This culture has died out: no animals were returned last time. Adding stock would found it anew."


@dataclass(frozen=True)
class Task(Serialisable):
    """The next thing to do to one culture: count it, confirm its instruction, or wait for its ring.

    If a later census's date has come, `overtaken_by` is the day of the latest such census, and
    `skipped_days` are those before it, this one first. Nobody has said yet whether they were missed.
    """

    json_also = ("week",)
    json_omit = ("skipped_days",)

    culture: str
    day: int
    date: dt.date | None
    state: TaskState
    overtaken_by: int | None = None
    skipped_days: tuple[int, ...] = ()
    extinct: bool = False

    @property
    def week(self) -> int | float:
        """The census's elapsed week."""
        return week_of(self.day)

    @property
    def question(self) -> str | None:
        """What to ask before counting, so that one count is not taken for two censuses."""
        if self.overtaken_by is None:
            return None
        skipped = span_in_words(self.day, self.skipped_days[-1])
        was = "Was it" if len(self.skipped_days) == 1 else "Were they"
        return (
            f"Culture {self.culture} has no counts for {skipped}, and {when(self.overtaken_by)} "
            f"is due already. {was} missed?"
        )


@dataclass(frozen=True, repr=False)
class Agenda:
    """One experiment on one date.

    `tasks` has an entry for each running culture, in counting order, and `standing` the census that
    each goes on from. `finished` is the number of cultures counted on this date and confirmed.
    `chores` is the work between censuses that is not yet ticked off, and `extinct` names the cultures that
    have died out. `gather` fetches forecasts and past needs, and is called only when stock is asked for.
    """

    experiment: Experiment
    date: dt.date
    tasks: list[Task]
    finished: int
    standing: Mapping[str, Census]
    chores: list[DatedChore] = field(default_factory=list)
    extinct: list[str] = field(default_factory=list)
    gather: Callable[[], StockEvidence] = field(default=StockEvidence, compare=False)

    def __repr__(self) -> str:
        to_do = f"{amount(len(self.to_do), 'cultures')} and {amount(len(self.chores_to_do), 'tasks')} to do"
        return f"<Agenda of {self.experiment.title} on {self.date}: {to_do}>"

    def having(self, *states: TaskState) -> list[Task]:
        """The tasks in any of these states."""
        return [task for task in self.tasks if task.state in states]

    @property
    def to_do(self) -> list[Task]:
        """The censuses to count or confirm by this date."""
        return [task for task in self.tasks if task.state != "upcoming"]

    @property
    def chores_to_do(self) -> list[DatedChore]:
        """The work between censuses that is due by this date."""
        return [chore for chore in self.chores if chore.state != "upcoming"]

    @property
    def busy(self) -> bool:
        """Whether there is anything at all to do by this date."""
        return bool(self.to_do or self.chores_to_do or self.to_set_up)

    @property
    def next_date(self) -> dt.date | None:
        """The date of the first census after this date."""
        return min((task.date for task in self.having("upcoming") if task.date), default=None)

    @property
    def overtaken(self) -> list[Task]:
        """The censuses not counted although a later one is due, as after a holiday."""
        return [task for task in self.tasks if task.overtaken_by is not None]

    @property
    def suspect(self) -> list[str]:
        """The running cultures that are marked suspect."""
        return [task.culture for task in self.tasks if self.experiment.cultures[task.culture].suspect]

    @cached_property
    def to_set_up(self) -> list[Culture]:
        """The late starters and the cultures of a later block that are founded on this date."""
        if self.date == self.experiment.start:
            return []
        return [culture for culture in not_yet_counted(self) if self.standing[culture.id].date == self.date]

    @cached_property
    def not_yet_set_up(self) -> set[str]:
        """The late starters and the cultures of later blocks that are founded after this date."""
        starts = (self.standing[culture.id] for culture in not_yet_counted(self))
        return {start.culture for start in starts if start.date and start.date > self.date}

    def setting_up(self) -> list[str]:
        """A sentence for each group of `to_set_up` with the same founders and medium."""
        alike: dict[str, list[str]] = {}
        for culture in self.to_set_up:
            start = self.standing[culture.id]
            founders = {stage: count for stage, count in start.returned.items() if count}
            medium = f" in {number(start.medium_g)} g of medium" if start.medium_g else ""
            contents = (
                in_words(founders, self.experiment.protocol.label) if founders else "no animals"
            ) + medium
            alike.setdefault(contents, []).append(culture.id)
        return [
            f"Set up {amount(len(names), 'cultures')} with {contents}: {some_of(in_runs(names), 25)}"
            for contents, names in alike.items()
        ]

    @cached_property
    def supplies(self) -> Supplies:
        """The medium and stock for what is to do."""
        return self._supplies([(task.culture, task.day) for task in self.to_do])

    @cached_property
    def next_supplies(self) -> Supplies:
        """The medium and stock for each culture's census after that."""
        coming = [task for task in self.having("upcoming") if task.culture not in self.not_yet_set_up]
        places = [(task.culture, task.day) for task in coming]
        for task in self.to_do:
            if (day := following_day(self.experiment, task.culture, task.day)) is not None:
                places.append((task.culture, day))
        return self._supplies(places)

    @property
    def stock(self) -> dict[str, tuple[int, int]]:
        """The lower and the upper figure of the animals to fetch for what is to do, by stage."""
        return {stage: (need.low, need.high) for stage, need in self.supplies.stock.items()}

    @property
    def medium_g(self) -> float:
        """The grams of medium for what is to do."""
        return self.supplies.medium_g

    def to_prepare(self) -> list[str]:
        """['480 g of medium', 'about 18 adults from stock (95%: up to 41)']."""
        return self.supplies.in_words(self.experiment.protocol.label)

    def to_prepare_next(self) -> list[str]:
        """The same for the next census, so that there is time to rear the stock."""
        return self.next_supplies.in_words(self.experiment.protocol.label)

    def to_json(self) -> JsonObject:
        """What is to do by this date, and the supplies."""
        return {
            "experiment": self.experiment.name,
            "simulated": self.experiment.simulated,
            "date": self.date.isoformat(),
            "tasks": [task.to_json() for task in self.to_do],
            "finished": self.finished,
            "next_date": self.next_date and self.next_date.isoformat(),
            **self.supplies.to_json(),
            "next_supplies": self.next_supplies.to_json(),
            "chores": [chore.to_json() for chore in self.chores],
            "set_up": [culture.id for culture in self.to_set_up],
        }

    @cached_property
    def _evidence(self) -> StockEvidence:
        return self.gather()

    def _supplies(self, places: list[ComingCensus]) -> Supplies:
        medium = medium_needed(self.experiment, places, self.standing)
        return Supplies(medium, stock_needed(self.experiment, places, self.standing, lambda: self._evidence))


def agenda(
    experiment: Experiment,
    latest: Mapping[str, Census],
    unconfirmed: Iterable[Census],
    date: dt.date,
    ticked: Collection[Tick] = (),
    before_missed: Iterable[Census] = (),
) -> Agenda:
    """The agenda on a date, from each culture's last census, those not confirmed, and the chores ticked.

    `before_missed` holds the last counted census of the cultures whose latest was missed.
    """
    # Where a culture has several, the earliest comes last and so is kept.
    open_ones = {census.culture: census for census in sorted(unconfirmed, key=lambda census: -census.day)}
    last_counted = {**latest, **{census.culture: census for census in before_missed}}
    died_out, later_due = extinct_cultures(experiment, last_counted), _LaterDue(experiment, date)
    tasks, extinct = [], set(died_out)
    for name, culture in experiment.cultures.items():
        if waiting := open_ones.get(name):
            state: TaskState = "waiting" if waiting.status == "waiting" else "confirm"
            tasks.append(Task(name, waiting.day, experiment.due_date(name, waiting.day), state))
            continue
        day = following_day(experiment, name, latest[name].day) if name in latest else culture.first_day
        if day is None or not culture.runs_on(day):
            continue
        due, passed = experiment.due_date(name, day), later_due.since(culture, day)
        overtaken_by = passed[-1] if len(passed) > 1 else None
        tasks.append(Task(name, day, due, state_on(due, date), overtaken_by, passed[:-1], name in extinct))

    finished = sum(
        census.status == "done" and census.date == date and census.day > experiment.cultures[name].first_day
        for name, census in latest.items()
    )
    chores = open_chores(experiment, latest, ticked, date) if experiment.has_chores else []
    tasks = _in_order(experiment, tasks, date)
    return Agenda(experiment, date, tasks, finished, {**latest, **open_ones}, chores, died_out)


def following_day(experiment: Experiment, culture: str, day: int) -> int | None:
    """The day of a culture's census after the one on `day`; None if it or the experiment has ended."""
    protocol = experiment.protocol
    following = protocol.day_after(day)
    past_the_end = protocol.last_day and following > protocol.last_day
    return following if experiment.cultures[culture].runs_on(following) and not past_the_end else None


def not_yet_counted(plan: Agenda) -> list[Culture]:
    """The late starters and the cultures in blocks that have nothing on record but their start."""
    return [
        culture
        for name, culture in plan.experiment.cultures.items()
        if (culture.block or culture.first_day)
        and culture.status == "active"
        and name in plan.standing
        and plan.standing[name].action == "started"
    ]


class _LaterDue:
    """The censuses from a day on whose dates have come, worked out once for cultures on like schedules."""

    def __init__(self, experiment: Experiment, today: dt.date) -> None:
        self.experiment, self.today = experiment, today
        self._known: dict[tuple[int, int, str | None, int | None], tuple[int, ...]] = {}

    def since(self, culture: Culture, first: int) -> tuple[int, ...]:
        if self.experiment.protocol.irregular:
            return ()
        key = first, culture.day_offset, culture.block, culture.until_day
        if key not in self._known:
            days: list[int] = []
            day: int | None = first
            while day is not None and self._has_come(culture, day):
                days.append(day)
                day = following_day(self.experiment, culture.id, day)
            self._known[key] = tuple(days)
        return self._known[key]

    def _has_come(self, culture: Culture, day: int) -> bool:
        date = self.experiment.due_date(culture.id, day)
        return date is not None and date <= self.today


def _in_order(experiment: Experiment, tasks: list[Task], today: dt.date) -> list[Task]:
    rank = {}
    for day in {task.day for task in tasks}:
        rank[day] = {name: place for place, name in enumerate(counting_order(experiment, day))}
    return sorted(tasks, key=lambda task: (task.date or today, task.day, rank[task.day][task.culture]))
