"""How far an experiment has come, and which of its cultures need attention."""

import datetime as dt
from dataclasses import dataclass

from labdb.experiment.agenda import Agenda, TaskState
from labdb.experiment.experiment import Experiment
from labdb.experiment.schedule import time_name
from labdb.serialise import Serialisable
from labdb.words import number


@dataclass(frozen=True, repr=False)
class Overview(Serialisable):
    """One experiment on one date. The lists name cultures; nothing is due in a closed experiment.

    `reached_day` is the latest census of any culture. `next_date` is the first from this date on.
    """

    json_omit = ("experiment",)
    json_also = ("name", "simulated", "closed", "last_day", "progress")
    json_names = {"name": "experiment"}  # noqa: RUF012

    experiment: Experiment
    reached_day: int
    next_date: dt.date | None
    due: list[str]
    overdue: list[str]
    unconfirmed: list[str]
    suspect: list[str]
    extinct: list[str]
    stopped: list[str]
    chores_due: int

    def __repr__(self) -> str:
        return f"<Overview of {self.experiment.title}: {self.progress_in_words}, {len(self.overdue)} overdue>"

    @property
    def name(self) -> str:
        """The experiment's name."""
        return self.experiment.name

    @property
    def simulated(self) -> bool:
        """Whether its counts come from a model."""
        return self.experiment.simulated

    @property
    def closed(self) -> bool:
        """Whether it takes no more changes."""
        return self.experiment.closed

    @property
    def last_day(self) -> int | None:
        """The day of the last planned census; None where there is no set end."""
        return self.experiment.protocol.last_day

    @property
    def progress(self) -> float | None:
        """The share of the planned length that is reached."""
        return min(self.reached_day / self.last_day, 1) if self.last_day else None

    @property
    def progress_in_words(self) -> str:
        """'week 12 of 80'."""
        protocol = self.experiment.protocol
        reached = time_name(protocol, self.reached_day)
        if not self.last_day:
            return reached
        in_weeks = protocol.time_unit == "week" and self.reached_day % 7 == 0
        return f"{reached} of {number(self.last_day / 7) if in_weeks else self.last_day}"


def overview(agenda: Agenda) -> Overview:
    """Sum up an agenda."""
    experiment, is_open = agenda.experiment, not agenda.experiment.closed

    def having(*states: TaskState) -> list[str]:
        return [task.culture for task in agenda.having(*states) if is_open]

    made = [census.day for census in agenda.standing.values() if census.action != "started"]
    next_date = agenda.date if having("due") else agenda.next_date
    return Overview(
        experiment,
        reached_day=max(made, default=0),
        next_date=next_date if is_open else None,
        due=having("due"),
        overdue=having("overdue"),
        unconfirmed=having("confirm", "waiting"),
        suspect=[name for name, culture in experiment.cultures.items() if culture.suspect],
        extinct=agenda.extinct,
        stopped=[name for name, culture in experiment.cultures.items() if culture.status != "active"],
        chores_due=len(agenda.chores_to_do) if is_open else 0,
    )
