"""labdb bench: a census day at the terminal. Each step is saved as it is taken."""

import sys
from typing import Annotated

import typer

from labdb.advice import WayOut
from labdb.cli import shared, show
from labdb.cli.bench.day import CensusDay
from labdb.cli.due import show_agenda
from labdb.cli.shared import Day, Experiment, Number, Week, moment
from labdb.errors import LabError
from labdb.experiment.schedule import any_given, day_of
from labdb.lab.census.agenda import get_agenda
from labdb.lab.inputs import parse_date

app = typer.Typer()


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
        reopen = WayOut("To change it, reopen it", "reopen_experiment", experiment=experiment, reason=...)
        raise LabError(f"{experiment} is closed.", reopen)
    only_day = day_of(agenda.experiment.protocol, chosen) if any_given(chosen) else None
    try:
        daily_backup(lab)
    except LabError as error:
        show.warning(f"There is no backup today. {show.as_text(error.message)}")
    show_agenda(agenda)
    census_day = CensusDay(lab, experiment, parse_date(date) if date else None, counted_by, blind, only_day)
    try:
        census_day.run(agenda)
    except (typer.Abort, KeyboardInterrupt):
        show.line("\nStopped. Every count that you typed is kept; run labdb bench again to go on.")
