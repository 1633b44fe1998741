"""A census day: from one bottle to the next."""

import datetime as dt
from dataclasses import dataclass, field

from labdb.advice import Message, WayOut
from labdb.cli import entries, show
from labdb.cli.bench.bottle import Bottle
from labdb.cli.bench.prompts import Leave, Prompts, Undo
from labdb.cli.due import show_agenda
from labdb.errors import LabError
from labdb.experiment.agenda import Agenda, Task
from labdb.experiment.census import Census
from labdb.lab.census.agenda import get_agenda
from labdb.lab.census.entry import undo_confirmation
from labdb.lab.census.open_bottles import open_first_free, who_has_what
from labdb.lab.census.scanning import find_bottle
from labdb.lab.session import Lab
from labdb.words import amount, sentence, some_of, when

KEYS = (
    "Type each count; piles may be summed (50+50+13), and NA is a count not made.\n"
    "Or: b back, s leave it for later or a colleague, m missed or lost, u undo the\n"
    "last confirmation, @12 (or a scan) for another bottle, q quit."
)


@dataclass
class CensusDay:
    """One person's run through an experiment. `only_day` confines it to one census."""

    lab: Lab
    experiment: str
    date: dt.date | None
    counted_by: str | None
    blind: bool
    only_day: int | None
    prompts: Prompts = field(default_factory=Prompts)
    skipped: set[str] = field(default_factory=set)
    confirmed: list[Census] = field(default_factory=list)
    # Why there is no forecast is the same for bottle after bottle, so it is said once.
    said: set[str] = field(default_factory=set)

    def run(self, agenda: Agenda) -> None:
        """Work until nothing is left that is this person's to do."""
        if self.only_day is None and not agenda.to_do and agenda.tasks:
            day = min(task.day for task in agenda.tasks)
            try:
                if self.prompts.choose(f"Count {when(day)} now, ahead of its date? [y/N]", "yn", "n") == "n":
                    return
            except Leave:
                return
            self.only_day = day
        show.aside(KEYS)
        wanted = None
        while True:
            agenda = get_agenda(self.lab, self.experiment, self.date)
            task = self._next(agenda, wanted)
            if task is None:
                break
            wanted = self._work(agenda, task)
        self._sum_up(agenda)

    def _next(self, agenda: Agenda, wanted: str | None) -> Task | None:
        """The bottle asked for, or else the first that no colleague has."""
        self.skipped.discard(wanted or "")
        tasks = self._left(agenda)
        if chosen := next((task for task in tasks if task.culture == wanted), None):
            return chosen
        if wanted:
            show.warning(f"There is nothing to do now for culture '{wanted}'.")
        holders, own = who_has_what(self.lab, agenda), (None, self.lab.user, self.counted_by)
        free = [task for task in tasks if task.state != "confirm" or holders.get(task.culture) in own]
        # With only colleagues' bottles left, offer those that they counted and did not confirm.
        unconfirmed = (task for task in tasks if task.state == "confirm")
        return open_first_free(self.lab, self.experiment, free) or next(unconfirmed, None)

    def _left(self, agenda: Agenda) -> list[Task]:
        tasks = agenda.to_do
        if (only := self.only_day) is not None:
            tasks = [
                task
                for task in agenda.tasks
                if task.day == only or (task.state == "confirm" and task.day < only)
            ]
        return [task for task in tasks if task.state != "waiting" and task.culture not in self.skipped]

    def _work(self, agenda: Agenda, task: Task) -> str | None:
        """See one bottle through. Returns the bottle to take next, if it is a particular one."""
        title = entries.bottle(agenda.experiment, task.culture, task.day)
        show.heading(f"\n{title}   [{len(self._left(agenda))} to do]")
        bottle = Bottle(
            self.lab, agenda.experiment, task, self.prompts, self.date, self.counted_by, self.blind, self.said
        )
        try:
            outcome = bottle.work(may_undo=bool(self.confirmed))
        except Leave as leave:
            if not leave.wanted:
                self.skipped.add(task.culture)
                return None
            return self._named(leave.wanted) or task.culture
        except Undo:
            return self._undo()
        except LabError as error:
            show.warning(error.message)
            self.skipped.add(task.culture)
            show.line(f"Culture {task.culture} is left for later; @{task.culture} opens it again.")
            return None
        if isinstance(outcome, Census):
            self.confirmed.append(outcome)
            return None
        return outcome

    def _named(self, text: str) -> str | None:
        """The culture that a name or a scan stands for, if it is one of this experiment's."""
        try:
            scan = find_bottle(self.lab, text, self.experiment)
        except LabError as error:
            show.warning(error.message)
            return None
        if scan.garbled_by:
            show.warning(f"The scan was garbled by {scan.garbled_by}. It is read as culture {scan.culture}.")
        if scan.experiment != self.experiment:
            show.warning(f"That bottle belongs to {scan.experiment}, not to {self.experiment}.")
            return None
        return scan.culture

    def _undo(self) -> str | None:
        last = self.confirmed.pop()
        try:
            undo_confirmation(self.lab, self.experiment, last.culture, revision=last.revision, day=last.day)
        except LabError as error:
            show.warning(error.message)
            return None
        show.line(f"Culture {last.culture} is no longer confirmed.")
        return last.culture

    def _sum_up(self, agenda: Agenda) -> None:
        show.line(f"\n{sentence(amount(len(self.confirmed), 'cultures'))} done.")
        if self.confirmed:
            last = self.confirmed[-1]
            undo = WayOut(
                "If the last was confirmed too soon, undo it",
                "undo_confirmation",
                experiment=self.experiment,
                culture=last.culture,
                day=last.day,
            )
            show.aside(show.fitted(Message(undo)))
        if self.only_day is not None and any(task.day < self.only_day for task in agenda.tasks):
            show.warning(f"Some cultures have a census before {when(self.only_day)} to count or mark missed.")
        holders = who_has_what(self.lab, agenda)
        if others := [f"{culture} with {name}" for culture, name in holders.items() if name != self.lab.user]:
            show.line(show.fitted(f"In other hands: {some_of(others)}."))
        show_agenda(agenda)
