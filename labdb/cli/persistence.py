"""labdb extinction and labdb stationary."""

from typing import Annotated

import typer

from labdb.cli import shared
from labdb.cli.sections import Outputs, check_outputs, deliver
from labdb.cli.shared import Cultures, Experiment, Json

app = typer.Typer()


@app.command()
def extinction(
    experiment: Annotated[
        str | None, typer.Argument(metavar="EXP", help="An experiment with a one-count fit.")
    ] = None,
    parameters: Annotated[str | None, typer.Option(metavar="SET", help="Or a parameter set.")] = None,
    model: Annotated[str | None, typer.Option(metavar="NAME", help="Or a model, with --set.")] = None,
    values: Annotated[
        list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="A parameter's value.")
    ] = None,
    sigma: Annotated[
        float | None, typer.Option(metavar="SD", help="Noise of this size on the log scale.")
    ] = None,
    start: Annotated[
        int | None,
        typer.Option(metavar="N", help="Animals at first; else the protocol's, or the equilibrium."),
    ] = None,
    threshold: Annotated[int, typer.Option(metavar="N", help="This many or fewer is extinction.")] = 0,
    censuses: Annotated[int, typer.Option(metavar="N", help="How far ahead to look.")] = 100,
    output: Outputs = None,
    json: Json = False,
) -> None:
    """Give the chance that a population left alone dies out, and the mean time that it lasts.

    Example: labdb extinction --parameters drosophila-lh --censuses 12
    """
    from labdb.lab.analysis.extinction import extinction as work_out

    check_outputs(output)
    shared.load_models()
    result = work_out(
        shared.lab() if experiment is not None else None,
        experiment,
        model=model,
        parameters=parameters,
        values=shared.values(values),
        sigma=sigma,
        start=start,
        threshold=threshold,
        censuses=censuses,
    )
    deliver(result.sections(), result.to_json() if json else None, output, result.simulated)


@app.command()
def stationary(
    experiment: Experiment,
    stage: Annotated[str | None, typer.Option(metavar="NAME", help="The stage; else the adults.")] = None,
    cultures: Cultures = None,
    from_week: Annotated[float | None, typer.Option(metavar="W", help="Leave out earlier censuses.")] = None,
    values: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="b, c, mu and sigma, for a predicted gamma."),
    ] = None,
    output: Outputs = None,
    json: Json = False,
) -> None:
    """Fit the stationary gamma distribution, the lognormal and the normal to each treatment's counts.

    Example: labdb stationary controls --from-week 12
    """
    from labdb.lab.analysis.stationary import stationary as fit_laws

    check_outputs(output)
    result = fit_laws(
        shared.lab(),
        experiment,
        stage=stage,
        cultures=cultures,
        from_week=from_week,
        values=shared.values(values),
    )
    deliver(result.sections(), result.to_json() if json else None, output, result.simulated)
