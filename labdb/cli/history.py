"""labdb history and labdb note."""

from typing import Annotated

import typer

from labdb.cli import shared, show
from labdb.cli.shared import Day, Experiment, Json, Number, Week, moment
from labdb.lab.census.series import get_history
from labdb.lab.experiments import add_note, get_experiment

app = typer.Typer()


@app.command()
def history(
    experiment: Experiment,
    culture: Annotated[str | None, typer.Argument(metavar="CULTURE", help="Only this bottle.")] = None,
    week: Week = None,
    day: Day = None,
    census: Number = None,
    json: Json = False,
) -> None:
    """Show the trail: every entry and change, with who, when and why.

    Example: labdb history chaos 7 --week 2
    """
    when, lab = moment(week, day, census, required=False), shared.lab()
    design, lines = get_experiment(lab, experiment), get_history(lab, experiment, culture, **when)
    if json:
        show.as_json([line.to_json() | {"simulated": design.simulated} for line in lines])
        return
    unit = design.protocol.time_unit
    show.heading(design.title)
    show.table(
        ["when", "who", "culture", unit, "action", "what, and why"],
        (
            [
                f"{line.at.astimezone():%Y-%m-%d %H:%M}",
                line.user,
                line.culture,
                line.to_json()[unit],
                line.action,
                line.detail + (f". Reason: {line.reason}" if line.reason else ""),
            ]
            for line in lines
        ),
    )


@app.command()
def note(
    experiment: Experiment,
    text: Annotated[str, typer.Argument(metavar="TEXT", help="The remark.")],
    culture: Annotated[str | None, typer.Option(metavar="ID", help="The bottle that it is about.")] = None,
) -> None:
    """Put a remark in the trail.

    Example: labdb note chaos "lid cracked, replaced" --culture 7
    """
    add_note(shared.lab(), experiment, text, culture)
    show.line("Noted.")
