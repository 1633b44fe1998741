"""labdb power."""

from typing import Annotated

import typer

from labdb.cli import shared, show
from labdb.cli.sections import Outputs, check_outputs, deliver
from labdb.cli.shared import Json, Seed
from labdb.errors import LabError

app = typer.Typer()


def _option(panel: str, metavar: str, about: str, *names: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(*names, metavar=metavar, help=about, rich_help_panel=panel)
    return option


_ASK, _SIZE, _LIFE, _MODEL = "The question", "The designs", "What goes wrong", "The animals"


@app.command()
def power(
    protocol: Annotated[str, typer.Argument(metavar="NAME|FILE", help="A shipped protocol, or a file.")],
    question: Annotated[str | None, _option(_ASK, "KIND", "difference, interval or chaos.")] = None,
    parameter: Annotated[str | None, _option(_ASK, "NAME", "The parameter; else the model's first.")] = None,
    difference: Annotated[str | None, _option(_ASK, "SHARE", "The difference to find, as in -20%.")] = None,
    width: Annotated[str | None, _option(_ASK, "SHARE", "The widest 95% interval; else 20%.")] = None,
    treatments: Annotated[
        list[str] | None, _option(_ASK, "NAME", "The one asked about; twice for a pair.", "--treatment")
    ] = None,
    by: Annotated[str | None, _option(_ASK, "FACTOR", "Compare a factor's levels instead.")] = None,
    target: Annotated[str, _option(_ASK, "SHARE", "The power to reach.")] = "0.8",
    replicates: Annotated[list[str] | None, _option(_SIZE, "N,N", "The replicates to try.")] = None,
    weeks: Annotated[list[str] | None, _option(_SIZE, "W,W", "The lengths to try.")] = None,
    censuses: Annotated[list[str] | None, _option(_SIZE, "N,N", "Or the lengths in censuses.")] = None,
    experiments: Annotated[int, _option(_SIZE, "N", "How many to simulate of each design.")] = 200,
    between_bottles: Annotated[
        str | None, _option(_LIFE, "CV", "How the parameter varies; else the pilot's, or 10%.")
    ] = None,
    counting_error: Annotated[str, _option(_LIFE, "CV", "The error of a count.")] = "0",
    lost: Annotated[str, _option(_LIFE, "SHARE", "The bottles lost in a year.")] = "0",
    pilot: Annotated[str | None, _option(_MODEL, "EXP", "Take the values from its latest fit.")] = None,
    parameters: Annotated[str | None, _option(_MODEL, "SET", "Or from a published set.")] = None,
    model: Annotated[str | None, _option(_MODEL, "NAME", "Another model than the protocol's.")] = None,
    values: Annotated[list[str] | None, _option(_MODEL, "NAME=VALUE", "A true value.", "--set")] = None,
    fix: Annotated[
        list[str] | None, _option(_MODEL, "NAME=VALUE", "A true value that the fits know.")
    ] = None,
    stage: Annotated[str | None, _option(_MODEL, "NAME", "The stage for a one-count model.")] = None,
    noise: Annotated[str | None, _option(_MODEL, "KIND", "Another noise than the set's own.")] = None,
    variances: Annotated[
        list[str] | None, _option(_MODEL, "STAGE=V", "The noise's size, on its scale.", "--variance")
    ] = None,
    fit_noise: Annotated[str | None, _option(_MODEL, "KIND", "The fits' noise; else the true one.")] = None,
    allow_for_error: Annotated[
        bool,
        typer.Option("--allow-for-error", help="The fits know the counting error.", rich_help_panel=_LIFE),
    ] = False,
    seed: Seed = None,
    workers: Annotated[int | None, typer.Option(metavar="N", help="Cores to use; else all.")] = None,
    output: Outputs = None,
    json: Json = False,
) -> None:
    """Find how many bottles, for how long, a question takes: by simulating and fitting each design.

    A share is written 0.2 or 20%.

    Example: labdb power hunt-for-chaos --parameter b --difference -30% --replicates 3,6 --weeks 40,80
    """
    from labdb.lab.analysis.power import power as analyse

    check_outputs(output)
    shared.load_models()
    with show.progress("Simulating") as progress:
        result = analyse(
            protocol,
            lab=shared.lab() if pilot is not None else None,
            pilot=pilot,
            question=question,
            parameter=parameter,
            difference=None if difference is None else _share(difference),
            width=None if width is None else _share(width),
            treatments=treatments,
            by=by,
            target=_share(target),
            replicates=_numbers(replicates),
            weeks=_numbers(weeks),
            censuses=_numbers(censuses),
            experiments=experiments,
            between_bottles=None if between_bottles is None else _share(between_bottles),
            counting_error=_share(counting_error),
            lost=_share(lost),
            parameters=parameters,
            model=model,
            values=shared.values(values),
            fix=shared.values(fix),
            stage=stage,
            noise=noise,
            variances=shared.values(variances),
            fit_noise=fit_noise,
            allow_for_error=allow_for_error,
            seed=seed,
            workers=workers,
            progress=progress,
        )
    deliver(result.sections(), result.to_json() if json else None, output, simulated=True)


def _share(text: str) -> float:
    try:
        return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        raise LabError(f"'{text}' is not a share. Write it as 0.2 or as 20%.") from None


def _numbers(lists: list[str] | None) -> list[float]:
    try:
        return [float(word) for text in lists or () for word in text.split(",")]
    except ValueError:
        raise LabError(
            f"'{','.join(lists or ())}' is not a list of numbers. Write it as in 3,6,12."
        ) from None
