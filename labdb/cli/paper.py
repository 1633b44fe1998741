"""labdb sheet and labdb labels."""

from pathlib import Path
from typing import Annotated

import typer

from labdb.cli import shared, show
from labdb.cli.shared import Cultures, Day, Experiment, Number, Week, moment
from labdb.lab.census.paper import labels_pdf, paper_warnings, sheet_pdf
from labdb.output import write_file

app = typer.Typer()

Output = Annotated[Path, typer.Option(metavar="FILE.pdf", help="Where to write it.")]


@app.command()
def sheet(
    experiment: Experiment,
    week: Week = None,
    day: Day = None,
    census: Number = None,
    paper: Annotated[str, typer.Option(metavar="SIZE", help="a4 or letter.")] = "a4",
    repeat: Annotated[bool, typer.Option("--repeat", help="The sheet for a second person's count.")] = False,
    output: Output = Path("sheet.pdf"),
) -> None:
    """Print the paper sheet for a census; by default each bottle's next.

    Example: labdb sheet chaos --output week-2.pdf
    """
    lab, when = shared.lab(), moment(week, day, census, required=False)
    path = write_file(output, sheet_pdf(lab, experiment, paper=paper, repeat=repeat, **when))
    show.line(f"Wrote {path}.")
    for warning in paper_warnings(lab, experiment):
        show.warning(warning)


@app.command()
def labels(
    experiment: Experiment,
    cultures: Cultures = None,
    layout: Annotated[
        str, typer.Option(metavar="SHEET", help="a4 (Avery L7160), letter (5160), L7651 or 5163.")
    ] = "a4",
    skip: Annotated[int, typer.Option(metavar="N", help="Labels already used on the first sheet.")] = 0,
    output: Output = Path("labels.pdf"),
) -> None:
    """Print QR labels for the bottles.

    Example: labdb labels chaos --layout letter
    """
    lab = shared.lab()
    path = write_file(output, labels_pdf(lab, experiment, cultures, layout=layout, skip=skip))
    show.line(f"Wrote {path}. Print it at actual size, not fitted to the page.")
    for warning in paper_warnings(lab, experiment):
        show.warning(warning)
