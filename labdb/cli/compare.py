"""labdb compare."""

from typing import Annotated

import typer

from labdb.cli import shared, show
from labdb.cli.fit import Exclude, Fix, FromWeek, Stage, ToWeek
from labdb.cli.sections import deliver
from labdb.cli.shared import Cultures, Experiment, Json

app = typer.Typer()


@app.command()
def compare(
    experiment: Experiment,
    models: Annotated[
        list[str] | None, typer.Option("--model", metavar="NAME", help="May be repeated.")
    ] = None,
    noises: Annotated[
        list[str] | None,
        typer.Option(
            "--noise",
            metavar="NOISE",
            help="May be repeated; else log, sqrt and raw, or the model's own law.",
        ),
    ] = None,
    cultures: Cultures = None,
    stage: Stage = None,
    fix: Fix = None,
    exclude: Exclude = None,
    from_week: FromWeek = None,
    to_week: ToWeek = None,
    fits: Annotated[
        list[int] | None, typer.Option("--fit", metavar="N", help="Rank stored fits instead; repeat it.")
    ] = None,
    json: Json = False,
) -> None:
    """Rank noise scales and models by AIC, on the same transitions. Nothing is stored.

    Example: labdb compare flies --model ricker --model hassell --noise log
    """
    from labdb.lab.analysis import fitting

    with show.progress("Comparing") as progress:
        result = fitting.compare(
            shared.lab(),
            experiment,
            models=models,
            noises=noises,
            cultures=cultures,
            stage=stage,
            fix=shared.values(fix),
            exclude=exclude,
            from_week=from_week,
            to_week=to_week,
            fits=fits,
            progress=progress,
        )
    deliver(result.sections(), result.to_json() if json else None, None, result.simulated)
