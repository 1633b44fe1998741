"""labdb search."""

from typing import Annotated

import typer

from labdb.cli import shared, show
from labdb.cli.shared import Json
from labdb.words import amount, when

app = typer.Typer()


@app.command()
def search(
    words: Annotated[list[str], typer.Argument(metavar="WORD...", help="Each must be found.")],
    experiment: Annotated[str | None, typer.Option(metavar="EXP", help="Only in this experiment.")] = None,
    limit: Annotated[int, typer.Option(metavar="N", help="List at most so many.")] = 100,
    json: Json = False,
) -> None:
    """Find cultures, notes, reasons and events, whatever their case and accents.

    Example: labdb search mould
    """
    from labdb.lab.search import search

    results = search(shared.lab(), " ".join(words), experiment=experiment, limit=limit)
    if json:
        show.as_json(results.to_json())
        return
    for found in results:
        place = [f"{found.experiment or 'The whole lab'}{' (simulated)' * found.simulated}"]
        if found.culture is not None:
            place.append(f"culture {found.culture}")
        if found.day is not None:
            place.append(when(found.day))
        if found.at:
            place.append(f"{found.about or found.kind} by {found.user} on {found.at.astimezone():%Y-%m-%d}")
        show.heading(show.fitted(", ".join(place)))
        if found.text:
            show.line(show.fitted(found.text, "  "))
    if not results.total:
        show.line("Nothing was found. Try fewer words, or part of a word.")
    elif left := results.total - len(results.results):
        show.aside(f"And {amount(left, 'more results')}: add a word, or raise --limit.")
