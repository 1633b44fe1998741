"""labdb forecast."""

from typing import Annotated

import typer

from labdb.cli import shared, show
from labdb.cli.shared import Cultures, Experiment, Json, Seed

app = typer.Typer()


@app.command()
def forecast(
    experiment: Experiment,
    cultures: Cultures = None,
    censuses: Annotated[int, typer.Option(metavar="N", help="How many censuses ahead.")] = 6,
    paths: Annotated[int, typer.Option(metavar="N", help="How many futures to draw.")] = 500,
    seed: Seed = None,
    json: Json = False,
) -> None:
    """Give 95% bands for the coming censuses under the protocol's rules, and the chance of extinction.

    Example: labdb forecast chaos --culture 7 --censuses 10
    """
    from labdb.lab.analysis import forecasting

    result = forecasting.forecast(
        shared.lab(), experiment, cultures=cultures, censuses=censuses, paths=paths, seed=seed
    )
    if json:
        show.as_json(result.to_json())
        return
    show.heading(f"{result.experiment}{' (simulated)' * result.simulated}: forecast from {result.basis}")
    show.line(
        f"The median and 95% band of {result.paths} futures, after any imposed rates (seed {result.seed}).\n"
    )
    unit = "day" if any(each.day % 7 for each in result.censuses) else "week"
    show.table(
        ["culture", "treatment", unit, *result.censuses[0].stages, "extinct"],
        (
            [
                *(each.culture, each.treatment, getattr(each, unit)),
                *(f"{band.median} ({band.low} to {band.high})" for band in each.stages.values()),
                f"{each.extinction:.1%}",
            ]
            for each in result.censuses
        ),
    )
    for text in result.warnings:
        show.warning(text)
