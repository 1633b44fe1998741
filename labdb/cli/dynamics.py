"""labdb dynamics."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labdb.advice import WayOut
from labdb.cli import shared
from labdb.cli.sections import Outputs, check_outputs, deliver
from labdb.cli.shared import Cultures, Experiment, Json
from labdb.errors import LabError

if TYPE_CHECKING:
    from labdb.lab.analysis.dynamics import Ends
    from labdb.lab.analysis.regimes import Subject
    from labdb.lab.session import Lab

app = typer.Typer()
commands = shared.group(
    app, "dynamics", "Equilibrium, cycle or chaos: what a model predicts, and the data show."
)

Source = Annotated[
    str | None,
    typer.Argument(metavar="[EXP]", help="An experiment: its latest fit, or its protocol's values."),
]
Treatment = Annotated[
    str | None, typer.Option(metavar="NAME", help="Under this treatment's rates and medium.")
]
Parameters = Annotated[str | None, typer.Option(metavar="SET", help="A published set of values.")]
Model = Annotated[
    str | None, typer.Option(metavar="NAME|FILE.py", help="Or a model, with --set for its values.")
]
Values = Annotated[
    list[str] | None, typer.Option("--set", metavar="NAME=X", help="A value; may be repeated.")
]
Start = Annotated[
    list[str] | None, typer.Option(metavar="STAGE=N", help="Where the main orbit starts; may be repeated.")
]
Stage = Annotated[
    str | None, typer.Option("--stage", metavar="STAGE", help="The count that a one-count model takes.")
]
_RANGE = "NAME[=LOW:HIGH]"


def _subject(
    treatment: str | None,
    parameters: str | None,
    model: str | None,
    values: list[str] | None,
    start: list[str] | None,
    stage: str | None,
) -> "Subject":
    named: Subject = {"treatment": treatment, "parameters": parameters, "model": model, "stage": stage}
    return named | {"values": shared.values(values), "start": shared.values(start)}


def _lab(experiment: str | None, outputs: list[Path] | None) -> "Lab | None":
    """Only an experiment needs the database."""
    check_outputs(outputs)
    shared.load_models()
    return None if experiment is None else shared.lab()


def _axis(text: str) -> tuple[str, "Ends"]:
    name, sign, ends = (part.strip() for part in text.partition("="))
    try:
        low, high = map(float, ends.split(":")) if sign else (0, 0)
    except ValueError:
        raise LabError(f"'{text}' is not a range. Write it as in {name or 'c_pa'}=0:1.") from None
    return name, (low, high) if sign else None


@commands.command("show")
def show_dynamics(
    experiment: Source = None,
    treatment: Treatment = None,
    parameters: Parameters = None,
    model: Model = None,
    values: Values = None,
    start: Start = None,
    stage: Stage = None,
    output: Outputs = None,
    json: Json = False,
) -> None:
    """Show R0, the equilibrium, the attractors and their Lyapunov exponents.

    An experiment without --treatment gives a line for each treatment, with whether its data agree.

    Example: labdb dynamics show --parameters chaos-2001-cls --set mu_a=0.96 --set c_pa=0.35
    """
    from labdb.lab.analysis.dynamics import get_dynamics, predict_treatments

    lab, subject = _lab(experiment, output), _subject(treatment, parameters, model, values, start, stage)
    if lab and experiment and not treatment:
        found = predict_treatments(lab, experiment, **subject)
        deliver(
            found.sections(), found.to_json() if json else None, output, found[0].portrait.regime.simulated
        )
    else:
        result = get_dynamics(lab, experiment, **subject)
        deliver(result.sections(), result.to_json() if json else None, output, result.regime.simulated)


@commands.command()
def scan(
    experiment: Source = None,
    over: Annotated[
        str | None,
        typer.Option(metavar=_RANGE, help="The parameter; by default the one that treatments vary."),
    ] = None,
    points: Annotated[int, typer.Option(metavar="N", help="How many values.")] = 401,
    treatment: Treatment = None,
    parameters: Parameters = None,
    model: Model = None,
    values: Values = None,
    start: Start = None,
    stage: Annotated[
        str | None, typer.Option("--stage", metavar="STAGE", help="The stage to draw; by default the first.")
    ] = None,
    output: Outputs = None,
    json: Json = False,
) -> None:
    """Draw a bifurcation diagram over one parameter, with the treatments and their counts.

    Example: labdb dynamics scan chaos --over c_pa=0:1 --output scan.svg --output scan.csv
    """
    from labdb.lab.analysis.dynamics import scan_dynamics

    lab, subject = _lab(experiment, output), _subject(treatment, parameters, model, values, start, stage)
    name, ends = _axis(over or "")
    result = scan_dynamics(lab, experiment, over=name, ends=ends, points=points, **subject)
    data = result.to_json() if json else None
    deliver(result.sections(stage), data, output, result.regime.simulated)


@commands.command("map")
def stability_map(
    x: Annotated[str, typer.Option("--x", metavar=_RANGE, help="The parameter across.")],
    y: Annotated[str, typer.Option("--y", metavar=_RANGE, help="The parameter up.")],
    experiment: Source = None,
    points: Annotated[int, typer.Option(metavar="N", help="How many values of each.")] = 61,
    treatment: Treatment = None,
    parameters: Parameters = None,
    model: Model = None,
    values: Values = None,
    start: Start = None,
    stage: Stage = None,
    output: Outputs = None,
    json: Json = False,
) -> None:
    """Map the attractors over two parameters, with the treatments and a fit's confidence region.

    Example: labdb dynamics map --parameters ss-1997 --x mu_a=0:1 --y c_pa=0:0.02 --output map.png
    """
    from labdb.lab.analysis.dynamics import map_dynamics

    lab, subject = _lab(experiment, output), _subject(treatment, parameters, model, values, start, stage)
    (x, x_ends), (y, y_ends) = _axis(x), _axis(y)
    result = map_dynamics(lab, experiment, x=x, y=y, x_ends=x_ends, y_ends=y_ends, points=points, **subject)
    data = result.to_json() if json else None
    deliver(result.sections(), data, output, result.regime.simulated)


@commands.command()
def cycles(
    experiment: Source = None,
    period: Annotated[
        int | None, typer.Option(metavar="T", help="Stable and saddle cycles of this period.")
    ] = None,
    lattice: Annotated[bool, typer.Option("--lattice", help="Or the cycles in whole animals.")] = False,
    treatment: Treatment = None,
    parameters: Parameters = None,
    model: Model = None,
    values: Values = None,
    start: Start = None,
    stage: Stage = None,
    output: Outputs = None,
    json: Json = False,
) -> None:
    """List the cycles of one period, stable or not; or those of the lattice model.

    Example: labdb dynamics cycles chaos --treatment c_pa-0.35 --period 11
    """
    from labdb.lab.analysis.dynamics import list_cycles
    from labdb.report.sections.dynamics_model import cycles_table

    if lattice == (period is not None):
        raise typer.BadParameter("Give one of --period and --lattice.")
    lab, subject = _lab(experiment, output), _subject(treatment, parameters, model, values, start, stage)
    result = list_cycles(lab, experiment, period=period, **subject)
    data = result.to_json() if json else None
    deliver(result.sections(), data, output, result.regime.simulated, cycles_table(result))


@commands.command()
def observed(
    experiment: Experiment,
    cultures: Cultures = None,
    periods: Annotated[
        list[int] | None, typer.Option("--period", metavar="T", help="Look for cycles of this period too.")
    ] = None,
    threshold: Annotated[
        float, typer.Option(metavar="N", help="An episode stays within so many animals.")
    ] = 55,
    length: Annotated[int, typer.Option(metavar="N", help="And lasts so many censuses.")] = 12,
    treatment: Treatment = None,
    parameters: Parameters = None,
    model: Model = None,
    values: Values = None,
    stage: Stage = None,
    output: Outputs = None,
    json: Json = False,
) -> None:
    """Find fly-bys, phase shifts and episodes of cycles in the series, and the sensitive region.

    Example: labdb dynamics observed chaos --treatment c_pa-0.35 --period 11 --output observed.svg
    """
    from labdb.lab.analysis.dynamics import observe_dynamics

    check_outputs(output)
    subject = _subject(treatment, parameters, model, values, None, stage)
    results = observe_dynamics(
        shared.lab(),
        experiment,
        cultures,
        periods=periods or (),
        threshold=threshold,
        length=length,
        **subject,
    )
    if len(results) > 1 and any(path.suffix.lower() != ".csv" for path in output or ()):
        raise LabError(
            "A figure shows one treatment.",
            WayOut("Choose it", treatment=...),
            WayOut("Or a culture", cultures=...),
        )
    simulated = results[0].portrait.regime.simulated
    deliver(results.sections(), results.to_json() if json else None, output, simulated)
