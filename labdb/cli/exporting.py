"""labdb export."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from labdb.cli import shared, show
from labdb.cli.shared import Day, Experiment, Number, Week, moment
from labdb.errors import LabError
from labdb.output import write_file

app = typer.Typer()

_BY_ENDING = {".csv": "csv", ".xlsx": "xlsx", ".zip": "package"}


@app.command()
def export(
    experiment: Experiment,
    output: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A .csv, an .xlsx, or a .zip data package; else CSV is printed."),
    ] = None,
    format: Annotated[
        Literal["csv", "xlsx", "package"] | None,
        typer.Option(metavar="KIND", help="csv, xlsx or package, if the ending does not say."),
    ] = None,
    table: Annotated[
        Literal["censuses", "cultures", "protocol", "flags", "trail"] | None,
        typer.Option(metavar="NAME", help="What a CSV holds: censuses, cultures, protocol, flags or trail."),
    ] = None,
    plain: Annotated[
        bool, typer.Option("--plain", help="A CSV for people, which opens rightly in Excel.")
    ] = False,
    blank: Annotated[
        bool, typer.Option("--blank", help="A workbook to fill in for a census; by default the next.")
    ] = False,
    week: Week = None,
    day: Day = None,
    census: Number = None,
) -> None:
    """Write an experiment as tidy CSV, a workbook or a data package, or a blank workbook to fill in.

    Example: labdb export chaos --output chaos.xlsx
    """
    from labdb.lab.experiments import get_experiment
    from labdb.lab.importing.exporting import blank_workbook, export_data

    when = moment(week, day, census, required=False)
    if not blank and any(value is not None for value in when.values()):
        raise typer.BadParameter("--week, --day and --census go with --blank.")
    ending = _BY_ENDING.get(output.suffix.lower()) if output else None
    kind = format or ending
    if kind is None and (blank or output is None):
        kind = "xlsx" if blank else "csv"
    if kind is None or ending not in (None, kind):
        raise LabError(
            "End the file's name in .csv for CSV, .xlsx for a workbook, or .zip for a data package."
        )
    if blank and (kind != "xlsx" or table or plain):
        raise LabError("A blank sheet is a workbook of its own. Give --output FILE.xlsx, and no --table.")
    if output is None and kind != "csv":
        raise LabError(f"Say where to write it: --output FILE.{'zip' if kind == 'package' else kind}.")
    lab = shared.lab()
    if blank:
        content = blank_workbook(lab, experiment, **when)
    else:
        content = export_data(lab, experiment, kind, table=table, plain=plain)
    if output is None:
        typer.echo(content, nl=False)
    else:
        what = "a blank sheet for " if blank else ""
        show.line(f"Wrote {what}{get_experiment(lab, experiment).title} to {write_file(output, content)}.")
