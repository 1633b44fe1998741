"""labdb event: the lab's log."""

from typing import Annotated

import typer

from labdb.cli import shared, show
from labdb.cli.shared import Json

app = typer.Typer()
commands = shared.group(app, "event", "Log temperature, humidity, a new lot of flour and the like.")

Concerning = Annotated[
    str | None, typer.Option("--experiment", metavar="EXP", help="The one experiment that it concerns.")
]


@commands.command()
def add(
    kind: Annotated[
        str, typer.Argument(metavar="KIND", help="temperature, humidity, flour, or your own word.")
    ],
    note: Annotated[str, typer.Argument(metavar="NOTE", help="What happened.")] = "",
    value: Annotated[float | None, typer.Option(metavar="NUMBER", help="A reading.")] = None,
    date: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="When, if not today.")] = None,
    experiment: Concerning = None,
    json: Json = False,
) -> None:
    """Log an event. It is shown beside drift flags, and in the report.

    Example: labdb event add temperature "door left open overnight" --value 27.5
    """
    from labdb.lab.events import add_event

    event = add_event(shared.lab(), kind, note, value=value, date=date, experiment=experiment)
    if json:
        show.as_json(event.to_json())
    else:
        show.line(f"Logged: {event}.")


@commands.command("list")
def list_(experiment: Concerning = None, json: Json = False) -> None:
    """Show the log, oldest first. An experiment's includes the events of the whole lab.

    Example: labdb event list --experiment chaos
    """
    from labdb.lab.events import list_events

    log = list_events(shared.lab(), experiment)
    if json:
        show.as_json([event.to_json() for event in log])
    elif not log:
        show.line("The log is empty. Add to it with labdb event add.")
    else:
        rows = (
            [event.date, event.kind, event.value, event.experiment or "all", event.user, event.note]
            for event in log
        )
        show.table(["date", "kind", "value", "experiment", "who", "note"], rows)
