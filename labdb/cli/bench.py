"""labdb bench: a census day at the terminal. Each step is saved as it is taken."""

import sys
from dataclasses import dataclass, field
from typing import Annotated

import typer

from labdb.cli import entries, shared, show
from labdb.cli.due import show_agenda
from labdb.cli.shared import Day, Experiment, Number, Week, moment
from labdb.errors import LabError
from labdb.experiment.agenda import Agenda, Task
from labdb.experiment.schedule import any_given, day_of
from labdb.lab.census import flags
from labdb.lab.census.agenda import get_agenda
from labdb.lab.census.corrections import recount_census
from labdb.lab.census.entry import add_census, confirm_census, get_census, miss_census
from labdb.lab.census.recording import Entry
from labdb.lab.inputs import parse_date
from labdb.lab.session import Lab
from labdb.protocol.counts import Counts, in_symbols, parse_count, parse_pairs
from labdb.protocol.label_codes import read_code
from labdb.words import amount, sentence, when

app = typer.Typer()

KEYS = (
    "Type each count; piles may be summed (50+50+13), and NA is a count not made.\n"
    "Or: b back, s skip, m missed, @12 (or a scan) for another bottle, q quit."
)


class _Leave(Exception):
    """The person has turned from this bottle to `culture`, or to whichever is next."""

    def __init__(self, culture: str | None = None) -> None:
        self.culture = culture


@app.command()
def bench(
    experiment: Experiment,
    week: Week = None,
    day: Day = None,
    census: Number = None,
    date: Annotated[
        str | None, typer.Option(metavar="YYYY-MM-DD", help="When counted, if not today.")
    ] = None,
    counted_by: Annotated[str | None, typer.Option(metavar="NAME", help="Who counted, if not you.")] = None,
    blind: Annotated[bool, typer.Option(help="Hide the forecast until the counts are in.")] = True,
) -> None:
    """Walk through the cultures that are due, or those at one census: count, do, next.

    Example: labdb bench chaos
    """
    from labdb.lab.maintenance.database import daily_backup

    chosen, lab = moment(week, day, census, required=False), shared.lab()
    agenda = get_agenda(lab, experiment, date)
    if not sys.stdin.isatty():
        raise LabError("The bench needs a terminal. From a script, use labdb census add.")
    if agenda.experiment.closed:
        raise LabError(f"{experiment} is closed. To change it, run labdb experiment reopen with a reason.")
    only = day_of(agenda.experiment.protocol, chosen) if any_given(chosen) else None
    try:
        daily_backup(lab)
    except LabError as error:
        show.warning(f"There is no backup today. {error}")
    show_agenda(agenda)
    session = _Session(lab, experiment, str(parse_date(date)) if date else None, counted_by, blind, only)
    try:
        session.run(agenda)
    except (typer.Abort, KeyboardInterrupt):
        show.line("\nStopped. Every finished count is saved; run labdb bench again to go on.")


def _ask(prompt: str) -> str:
    try:
        return input(f"{prompt}: ").strip()
    except EOFError:
        raise typer.Abort from None


def _insist(prompt: str, advice: str) -> str:
    """A few words that must be given; q quits here too, and is not taken for them."""
    while not (answer := _ask(prompt)):
        show.line(f"  {advice}")
    if answer.lower() == "q":
        raise typer.Abort
    return answer


def _choose(prompt: str, choices: str, default: str | None = None) -> str:
    """One of the letters in `choices`; q always quits."""
    while (answer := _ask(prompt).lower() or default) not in [*choices, "q"]:
        show.line(f"Type one of: {', '.join(choices)} or q.")
    if answer == "q":
        raise typer.Abort
    return answer or ""


@dataclass
class _Session:
    lab: Lab
    name: str
    date: str | None
    counted_by: str | None
    blind: bool
    only_day: int | None
    skipped: set[str] = field(default_factory=set)
    finished: int = 0
    said: set[str] = field(default_factory=set)

    def run(self, agenda: Agenda) -> None:
        if self.only_day is None and not agenda.to_do and agenda.tasks:
            day = min(task.day for task in agenda.tasks)
            if _choose(f"Count {when(day)} now, ahead of its date? [y/N]", "yn", "n") == "n":
                return
            self.only_day = day
        show.aside(KEYS)
        wanted = None
        while tasks := self._left(agenda := get_agenda(self.lab, self.name, self.date), wanted):
            task = next((each for each in tasks if each.culture == wanted), tasks[0])
            if wanted not in (None, task.culture):
                show.warning(f"There is nothing to do now for culture '{wanted}'.")
            show.line()
            show.heading(
                f"{entries.bottle(agenda.experiment, task.culture, task.day)}   [{len(tasks)} to do]"
            )
            try:
                self._work(agenda, task)
                wanted = None
            except _Leave as leave:
                wanted = leave.culture
                self.skipped |= set() if wanted else {task.culture}
            except LabError as error:
                show.warning(str(error))
                wanted = task.culture
        self._sum_up(agenda)

    def _left(self, agenda: Agenda, wanted: str | None) -> list[Task]:
        self.skipped.discard(wanted or "")
        tasks = agenda.to_do
        if self.only_day is not None:
            only = self.only_day
            tasks = [
                each
                for each in agenda.tasks
                if each.day == only or (each.state == "confirm" and each.day < only)
            ]
        return [task for task in tasks if task.state != "waiting" and task.culture not in self.skipped]

    def _sum_up(self, agenda: Agenda) -> None:
        show.line(f"\n{sentence(amount(self.finished, 'cultures'))} done.")
        if self.only_day is not None and any(task.day < self.only_day for task in agenda.tasks):
            show.warning(f"Some cultures have a census before {when(self.only_day)} to count or mark missed.")
        show_agenda(agenda)

    def _work(self, agenda: Agenda, task: Task) -> None:
        if task.state == "confirm":
            entry = get_census(self.lab, self.name, task.culture, day=task.day)
            show.line(f"Counted earlier, and not yet confirmed: {in_symbols(entry.census.counted)}")
        else:
            if not self.blind:
                entries.show_forecast(flags.expected_counts(self.lab, self.name, task.culture, day=task.day))
            counts = self._counts(agenda, task)
            entry = add_census(
                self.lab,
                self.name,
                task.culture,
                counts,
                day=task.day,
                date=self.date,
                counted_by=self.counted_by,
            )
        while self._settle_flags(entry) or self._confirm(entry):
            counts = self._counts(agenda, task, entry.census.counted)
            entry = recount_census(self.lab, self.name, task.culture, counts, day=task.day)

    def _counts(self, agenda: Agenda, task: Task, before: Counts | None = None) -> Counts:
        """In a recount, Enter keeps a count as it was."""
        protocol, counts, index = agenda.experiment.version_on(task.day).protocol, Counts(), 0
        while index < len(protocol.asked):
            stage = protocol.asked[index]
            kept = "" if before is None else " [Enter keeps it]"
            answer = _ask(f"  {sentence(protocol.label[stage])} ({stage}){kept}")
            self._obey(answer, task, may_miss=before is None)
            if answer.lower() == "b":
                index = max(index - 1, 0)
            elif not answer and before is None:
                show.line("  Type the count: 0 if there are none, NA if they were not counted.")
            else:
                try:
                    typed = answer or (before or {}).get(stage)
                    counts[stage] = parse_count(stage, typed, protocol.max_count)
                    index += 1
                except LabError as error:
                    show.line(f"  {error}")
        return counts

    def _obey(self, answer: str, task: Task, *, may_miss: bool) -> None:
        if answer.lower() == "q":
            raise typer.Abort
        if answer.lower() == "s":
            raise _Leave
        if answer.lower() == "m" and may_miss:
            why = _insist("  Why was it missed", "Say why, as in: lab closed.")
            miss_census(self.lab, self.name, task.culture, why, day=task.day)
            show.line("Marked missed.")
            raise _Leave
        if code := read_code(answer):
            if code[0] != self.name:
                raise LabError(f"That bottle belongs to {code[0]}, not to {self.name}.")
            raise _Leave(code[1])
        if answer.startswith("@"):
            raise _Leave(answer[1:].strip())

    def _settle_flags(self, entry: Entry) -> bool:
        """Flags come before the instruction. True if the person will count again."""
        # Why there is no forecast is the same for bottle after bottle.
        if entry.assessment.forecast or entry.assessment.basis not in self.said:
            entries.show_forecast(entry.assessment)
            self.said.add(entry.assessment.basis)
        entries.show_flags(entry.assessment)
        doubts = [flag.id for flag in entry.assessment.flags if flag.about_counts]
        if not doubts:
            return False
        if _choose("r recount, or k keep with a note", "rk") == "r":
            return True
        note = _insist("  Note", "Say why the counts stand, as in: recounted, the same.")
        flags.accept_flag(self.lab, self.name, ids=doubts, reason=note)
        return False

    def _confirm(self, entry: Entry) -> bool:
        """Show the instruction, and take what was done. True if the person will count again."""
        census = entry.census
        show.line()
        entries.show_instruction(census)
        if census.status == "waiting":
            return False
        if census.instruction and census.instruction.adjust is not None:
            choice = _choose("Enter when done; o did something else, r recount, s later", "dors", "d")
        else:
            choice = _choose("o say what you did, r recount, s later", "ors")
        if choice == "s":
            raise _Leave
        if choice == "r":
            return True
        adjust, reason = None, ""
        if choice == "o":
            adjust = parse_pairs(_ask("  What you did, as in A=-4 for 4 taken out, or A=0").split(), "A=-4")
            if not adjust:
                raise _Leave(census.culture)
            reason = _insist("  Why", "Say why, as in: one flew off.")
        done = confirm_census(
            self.lab,
            self.name,
            census.culture,
            adjust=adjust,
            reason=reason,
            revision=census.revision,
            day=census.day,
        )
        show.line(show.fitted(entries.outcome(done)))
        self.finished += 1
        return False
