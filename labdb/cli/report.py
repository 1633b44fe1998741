"""labdb report."""

from pathlib import Path
from typing import Annotated

import typer

from labdb.cli import shared, show
from labdb.cli.shared import Experiment

app = typer.Typer()


@app.command()
def report(
    experiment: Experiment,
    output: Annotated[Path, typer.Option(metavar="FILE", help="Ends in .html or .pdf.")] = Path(
        "report.html"
    ),
    files: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Also save figures as SVG and PNG, and tables as CSV."),
    ] = None,
    paper: Annotated[str, typer.Option(metavar="SIZE", help="For a PDF: a4 or letter.")] = "a4",
) -> None:
    """Write the report: findings, methods, series, dynamics, the latest fit, deviations and flags.

    Example: labdb report chaos --output report.html
    """
    from labdb.lab.analysis.reporting import write_report

    path = write_report(shared.lab(), experiment, output, files=files, paper=paper)
    show.line(f"Wrote {path}" + (f", and its figures and tables in {files}." if files else "."))
