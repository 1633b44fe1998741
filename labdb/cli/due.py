"""labdb due, labdb task and labdb closed: the day's work."""

from itertools import groupby
from pathlib import Path
from typing import Annotated

import typer

from labdb.advice import Message, WayOut
from labdb.cli import shared, show
from labdb.cli.shared import Cultures, Experiment, Json, Reason
from labdb.experiment.agenda import Agenda, TaskState
from labdb.lab.census.agenda import calendar_ics, get_agenda, get_due
from labdb.output import write_file
from labdb.words import amount, in_runs, listing, sentence, some_of, when

app = typer.Typer()
tasks = shared.group(app, "task", "Tick off the work between censuses.")

_HEADINGS: dict[TaskState, str] = {
    "confirm": "To confirm",
    "waiting": "Waiting for their ring",
    "overdue": "Overdue",
    "due": "Due",
}
OnlyOne = Annotated[str | None, typer.Argument(metavar="EXP", help="Only this experiment.")]


@app.command()
def due(
    experiment: OnlyOne = None,
    date: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="Another day than today.")] = None,
    ics: Annotated[
        Path | None, typer.Option(metavar="FILE.ics", help="Write the coming work for a calendar.")
    ] = None,
    json: Json = False,
) -> None:
    """What to count, confirm and do today, and what to prepare.

    Example: labdb due
    """
    lab = shared.lab()
    agendas = [get_agenda(lab, experiment, date)] if experiment else get_due(lab, date)
    if ics:
        write_file(ics, calendar_ics(lab, experiment))
    if json:
        show.as_json([agenda.to_json() for agenda in agendas])
        return
    for agenda in agendas:
        show_agenda(agenda)
        show.line()
    if not agendas:
        show.line("Nothing is due: no experiment has a census to come.")
    if ics:
        show.line(f"Wrote {ics}.")


def show_agenda(agenda: Agenda) -> None:
    """Print one experiment's day."""
    show.heading(agenda.experiment.title)
    for line in [*_censuses(agenda), *_other_work(agenda), *_ahead(agenda)]:
        show.line(show.fitted(line, "  "))


def _censuses(agenda: Agenda) -> list[str]:
    lines = []
    for state, heading in _HEADINGS.items():
        for (day, date), run in groupby(agenda.having(state), key=lambda task: (task.day, task.date)):
            names = [task.culture for task in run]
            since = f", since {date}" if state == "overdue" else ""
            lines.append(f"{heading}: {amount(len(names), 'cultures')} at {when(day)}{since}: {_some(names)}")
    if agenda.overtaken:
        later = sentence(when(max(task.overtaken_by or 0 for task in agenda.overtaken)))
        arguments = {"experiment": agenda.experiment.name, "reason": ...}
        way_out = WayOut("If the lab was closed, say so first", "record_closure", **arguments)
        lines.append(Message(f"{later} is due already for {len(agenda.overtaken)} of them.", way_out))
    to_do = {task.culture for task in agenda.to_do}
    for heading, marked in (("Suspect, keep counting", agenda.suspect), ("Died out", agenda.extinct)):
        if names := [name for name in marked if name in to_do]:
            lines.append(f"{heading}: {_some(names)}")
    return lines


def _other_work(agenda: Agenda) -> list[str]:
    lines = [*agenda.setting_up(), *(f"Task: {chore}" for chore in agenda.chores_to_do)]
    if agenda.chores_to_do:
        lines.append(Message(WayOut("Tick it off when done", "tick_task", experiment=agenda.experiment.name)))
    if agenda.to_prepare():
        lines.append(f"Prepare: {listing(agenda.to_prepare())}")
    if agenda.finished:
        lines.append(f"Done on {agenda.date}: {amount(agenda.finished, 'cultures')}")
    return lines


def _ahead(agenda: Agenda) -> list[str]:
    lines = []
    if coming := next((chore for chore in agenda.chores if chore.state == "upcoming"), None):
        lines.append(f"Next task: {coming.date:%A %Y-%m-%d}: {coming}")
    if not agenda.to_do and agenda.next_date:
        lines.append(f"Next census: {agenda.next_date:%A %Y-%m-%d}")
    elif not agenda.busy:
        lines.append("Nothing is due.")
    if agenda.next_supplies.stock:
        lines.append(f"For the next census: {listing(agenda.to_prepare_next())}")
    return lines


def _some(cultures: list[str]) -> str:
    return some_of(in_runs(cultures), 25)


@tasks.command()
def done(
    experiment: Experiment,
    task: Annotated[
        str | None, typer.Argument(metavar="TASK", help="Its name, or the start of it, if several are due.")
    ] = None,
    cultures: Cultures = None,
    day: Annotated[
        int | None, typer.Option(metavar="D", help="Of a task that recurs, its elapsed day.")
    ] = None,
    date: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="When, if not today.")] = None,
    note: Annotated[str, typer.Option(metavar="TEXT", help="The time of day, or anything else.")] = "",
    skipped: Annotated[bool, typer.Option("--skipped", help="It was not done; the note says why.")] = False,
    json: Json = False,
) -> None:
    """Record that a task between censuses was done, for all the cultures for which it is due.

    Example: labdb task done spread "Remove the adults" --note 09:30
    """
    from labdb.lab.census.chores import tick_task

    ticked = tick_task(
        shared.lab(), experiment, task, cultures=cultures, day=day, date=date, note=note, skipped=skipped
    )
    if json:
        show.as_json([chore.to_json() for chore in ticked])
        return
    for chore in ticked:
        outcome = "Not done" if skipped else f"Done on {chore.date}"
        show.line(show.fitted(f"{outcome}: {chore.name}, for culture {_some(list(chore.cultures))}."))


@app.command()
def closed(
    experiment: OnlyOne = None,
    first: Annotated[
        str | None, typer.Option("--from", metavar="YYYY-MM-DD", help="The first day closed.")
    ] = None,
    last: Annotated[
        str | None, typer.Option("--to", metavar="YYYY-MM-DD", help="The last day closed.")
    ] = None,
    reason: Reason = "",
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what would be marked, and store nothing.")
    ] = False,
    json: Json = False,
) -> None:
    """The lab was closed: mark every census that fell in that time missed.

    With no dates, it takes each census whose successor is due already.

    Example: labdb closed --from 2026-12-24 --to 2027-01-03 --reason "winter break"
    """
    from labdb.lab.holidays import record_closure

    closure = record_closure(
        shared.lab(), reason, first=first, last=last, experiment=experiment, dry_run=dry_run
    )
    if json:
        show.as_json(closure.to_json())
        return
    for line in closure.summary():
        show.line(show.fitted(line))
