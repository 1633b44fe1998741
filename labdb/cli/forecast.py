"""labdb forecast."""

from itertools import groupby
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
    from labdb.report.sections.forecast import forecast_rows

    show.heading(show.fitted(result.headline()))
    show.line(show.fitted(result.method) + "\n")
    columns, rows = forecast_rows(result.censuses, result.record.experiment.protocol.time_unit)
    # The treatment is a culture's heading, which leaves room for the bands.
    for (culture, treatment), own in groupby(rows, key=lambda row: row[:2]):
        show.heading(f"Culture {culture}, {treatment}")
        show.table(columns[2:], (row[2:] for row in own))
        show.line()
    for text in result.warnings:
        show.warning(text)
