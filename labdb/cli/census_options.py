"""The arguments and options that the census commands share."""

from typing import Annotated

import typer

from labdb.cli import show
from labdb.cli.entries import show_entry
from labdb.lab.census.recording import Entry

Counts = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="STAGE=N",
        help="L=113 P=40 A=17 dead=1. NA is missing; A=63/25% and 'A=0.3259g/0.1309g*50' are estimates.",
    ),
]
Adjust = Annotated[
    list[str] | None,
    typer.Option(metavar="STAGE=N", help="What was really done: A=-4 for 4 taken out, or A=-0.165g."),
]
Keep = Annotated[
    list[str] | None,
    typer.Option(
        metavar="WHICH",
        help="Which number held, if the stage was manipulated: returned, or adjustment; or A=returned.",
    ),
]
Medium = Annotated[str | None, typer.Option(metavar="G", help="The grams of medium really given.")]
Revision = Annotated[
    int | None, typer.Option(metavar="N", help="The revision that you saw; refused if it has changed.")
]
Date = Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="The day of the count.")]
CountedBy = Annotated[str | None, typer.Option(metavar="NAME", help="Who counted, if not you.")]
Note = Annotated[str, typer.Option(metavar="TEXT", help="A remark to keep with the census.")]


def show_result(result: Entry, json: bool) -> None:
    """A census as text, or as JSON."""
    if json:
        show.as_json(result.to_json())
    else:
        show_entry(result)
