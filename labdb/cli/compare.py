"""labdb compare."""

from typing import Annotated

import typer

from labdb.cli import shared, show
from labdb.cli.fit import Exclude, Fix, Stage
from labdb.cli.shared import Cultures, Experiment, Json
from labdb.words import amount, listing

app = typer.Typer()


@app.command()
def compare(
    experiment: Experiment,
    models: Annotated[
        list[str] | None, typer.Option("--model", metavar="NAME", help="May be repeated.")
    ] = None,
    noises: Annotated[
        list[str] | None,
        typer.Option("--noise", metavar="NOISE", help="May be repeated; else log, sqrt and raw."),
    ] = None,
    cultures: Cultures = None,
    stage: Stage = None,
    fix: Fix = None,
    exclude: Exclude = None,
    fits: Annotated[
        list[int] | None, typer.Option("--fit", metavar="N", help="Rank stored fits instead; repeat it.")
    ] = None,
    json: Json = False,
) -> None:
    """Rank noise scales and models by AIC, on the same transitions. Nothing is stored.

    Example: labdb compare flies --model ricker --model hassell --noise log
    """
    from labdb.lab.analysis import fitting

    result = fitting.compare(
        shared.lab(),
        experiment,
        models=models,
        noises=noises,
        cultures=cultures,
        stage=stage,
        fix=shared.values(fix),
        exclude=exclude,
        fits=fits,
    )
    if json:
        show.as_json(result.to_json())
        return
    transitions = amount(result.transitions, "transitions")
    show.heading(f"{result.experiment}{' (simulated)' * result.simulated}")
    show.line(f"Likelihoods of the counts of {listing(result.stages)} in {transitions}.\n")
    columns = ["fit", "model", "noise", "parameters", "log-likelihood", "AIC", "above best", "weight"]
    rows = [
        [
            each.fit,
            each.model,
            each.noise,
            each.free,
            *(f"{value:.2f}" for value in (each.loglik, each.aic, each.delta, each.weight)),
        ]
        for each in result.ranking
    ]
    first = 0 if fits else 1
    show.table(columns[first:], (row[first:] for row in rows))
    show.line(f"\n{result.verdict}")
    for text in result.warnings:
        show.warning(text)
