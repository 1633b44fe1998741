"""labdb init."""

import typer

from labdb.cli import shared, show

app = typer.Typer()


@app.command()
def init() -> None:
    """Create the lab's database. One that is there already keeps all that it holds.

    Example: labdb init --db beetles.db
    """
    show.line(
        f"{shared.lab(create=True).database.name} is ready. Next: labdb experiment create, or labdb import."
    )
