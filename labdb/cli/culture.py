"""labdb culture: mark and replace."""

import dataclasses
from typing import Annotated

import typer

from labdb.advice import Message, WayOut
from labdb.cli import shared, show
from labdb.cli.shared import Culture, Day, Experiment, Json, Number, Reason, Week, moment
from labdb.lab import cultures
from labdb.lab.experiments import get_experiment
from labdb.protocol.describe import start_in_words
from labdb.words import when

app = typer.Typer()
commands = shared.group(app, "culture", "Mark a culture lost, contaminated or suspect, or replace it.")


@commands.command()
def mark(
    experiment: Experiment,
    culture: Culture,
    status: Annotated[
        str, typer.Argument(metavar="STATUS", help="lost, contaminated, ended, suspect or active.")
    ],
    note: Annotated[str, typer.Option(metavar="TEXT", help="What happened.")] = "",
    week: Week = None,
    day: Day = None,
    census: Number = None,
) -> None:
    """Stop a culture after its last census, or from the one given. A suspect one is still counted.

    Example: labdb culture mark chaos 7 contaminated --note "mites"
    """
    start = moment(week, day, census, required=False)
    marked = cultures.mark_culture(shared.lab(), experiment, culture, status, note, **start)
    if marked.until_day is not None and status != "suspect":
        show.line(f"Culture {marked.id} is {marked.status} from {when(marked.until_day)}.")
    elif marked.suspect_from is not None:
        advice = " Keep counting it." if marked.status == "active" else ""
        show.line(f"Culture {marked.id} is suspect from {when(marked.suspect_from)}.{advice}")
    else:
        show.line(f"Culture {marked.id} is active.")


@commands.command()
def replace(
    experiment: Experiment,
    culture: Culture,
    reason: Reason = "",
    week: Week = None,
    day: Day = None,
    census: Number = None,
    json: Json = False,
) -> None:
    """Set up a new bottle in place of a stopped one; by default at the next census.

    Example: labdb culture replace chaos 7 --reason "lost to mites"
    """
    lab, start = shared.lab(), moment(week, day, census, required=False)
    new = cultures.replace_culture(lab, experiment, culture, reason, **start)
    if json:
        show.as_json(new.to_json())
        return
    design = get_experiment(lab, experiment)
    date = design.due_date(new.id, new.first_day)
    show.line(
        f"Culture {new.id} replaces {new.replaces} at {when(new.first_day)}"
        + (f" ({date})." if date else ".")
    )
    own = dataclasses.replace(design.treatment(new.id, new.first_day), start_in=None)
    show.line(show.fitted(start_in_words(design.protocol, own)))
    show.line(Message(WayOut("Print its label", "labels_pdf", experiment=design.name, cultures=[new.id])))
