"""labdb due."""

from itertools import groupby
from pathlib import Path
from typing import Annotated

import typer

from labdb.cli import shared, show
from labdb.cli.shared import Json
from labdb.experiment.agenda import Agenda
from labdb.lab.census.agenda import calendar_ics, get_agenda, get_due
from labdb.output import write_file
from labdb.words import amount, in_runs, listing, some_of, when

app = typer.Typer()

_HEADINGS = {"confirm": "To confirm", "waiting": "Waiting for their ring", "overdue": "Overdue", "due": "Due"}


@app.command()
def due(
    experiment: Annotated[str | None, typer.Argument(metavar="EXP", help="Only this experiment.")] = None,
    date: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="Another day than today.")] = None,
    ics: Annotated[
        Path | None, typer.Option(metavar="FILE.ics", help="Write the coming census days for a calendar.")
    ] = None,
    json: Json = False,
) -> None:
    """What to count and confirm today, and what to prepare.

    Example: labdb due
    """
    lab = shared.lab()
    agendas = [get_agenda(lab, experiment, date)] if experiment else get_due(lab, date)
    if ics:
        write_file(ics, calendar_ics(lab, experiment))
    if json:
        show.as_json([each.to_json() for each in agendas])
        return
    for each in agendas:
        show_agenda(each)
        show.line()
    if not agendas:
        show.line("Nothing is due: no experiment has a census to come.")
    if ics:
        show.line(f"Wrote {ics}.")


def show_agenda(agenda: Agenda) -> None:
    show.heading(agenda.experiment.title)
    for state, heading in _HEADINGS.items():
        tasks = [task for task in agenda.tasks if task.state == state]
        for (day, date), run in groupby(tasks, key=lambda task: (task.day, task.date)):
            names = [task.culture for task in run]
            since = f", since {date}" if state == "overdue" else ""
            which = some_of(in_runs(names), 25)
            show.line(f"  {heading}: {amount(len(names), 'cultures')} at {when(day)}{since}: {which}")
    if agenda.to_prepare():
        show.line(f"  Prepare: {listing(agenda.to_prepare())}")
    if agenda.finished:
        show.line(f"  Done on {agenda.date}: {amount(agenda.finished, 'cultures')}")
    if not agenda.to_do:
        show.line(
            f"  Next census: {agenda.next_date:%A %Y-%m-%d}" if agenda.next_date else "  Nothing is due."
        )
