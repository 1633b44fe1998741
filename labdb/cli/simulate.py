"""labdb simulate."""

from pathlib import Path
from typing import Annotated

import typer

from labdb.cli import shared, show
from labdb.cli.shared import Json, Seed
from labdb.errors import LabError
from labdb.lab.analysis.simulation import Rehearsal, rehearse, store_rehearsal
from labdb.lab.experiments import list_experiments
from labdb.output import write_file
from labdb.report.sections.rehearsal import workload_in_words

app = typer.Typer()


@app.command()
def simulate(
    protocol: Annotated[str, typer.Argument(metavar="NAME|FILE", help="A shipped protocol, or a file.")],
    seed: Seed = None,
    experiment: Annotated[
        str | None, typer.Option(metavar="EXP", help="Store it under this name, marked simulated.")
    ] = None,
    output: Annotated[Path | None, typer.Option(metavar="FILE.csv", help="Write it as a table.")] = None,
    model: Annotated[
        str | None, typer.Option(metavar="NAME", help="Another model than the protocol's.")
    ] = None,
    parameters: Annotated[str | None, typer.Option(metavar="SET", help="Another published set.")] = None,
    values: Annotated[
        list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="A parameter's natural value.")
    ] = None,
    stage: Annotated[
        str | None, typer.Option(metavar="NAME", help="The stage for a one-count model.")
    ] = None,
    noise: Annotated[
        str | None,
        typer.Option(
            metavar="KIND", help="log, sqrt, raw, poisson-binomial, model or none; else the set's own."
        ),
    ] = None,
    variances: Annotated[
        list[str] | None,
        typer.Option("--variance", metavar="STAGE=V", help="The noise's size, on its scale."),
    ] = None,
    lattice: Annotated[bool, typer.Option(help="Whole animals, or real numbers.")] = True,
    censuses: Annotated[int | None, typer.Option(metavar="N", help="Stop after this many.")] = None,
    start: Annotated[
        str | None, typer.Option(metavar="YYYY-MM-DD", help="Week 0; else the run ends today.")
    ] = None,
    json: Json = False,
) -> None:
    """Rehearse a protocol through the real engine, and sum up the work and stock that it needs.

    Example: labdb simulate chaos-control --seed 1 --experiment rehearsal
    """
    if output and output.suffix.lower() != ".csv":
        raise LabError(
            "The table is CSV: end its name in .csv. For a workbook, store it and use labdb export."
        )
    shared.load_models()
    lab = shared.lab() if experiment is not None else None
    if lab and experiment in [stored.name for stored in list_experiments(lab)]:
        raise LabError(f"There is already an experiment '{experiment}'. Choose another name.")
    rehearsal = rehearse(
        protocol,
        seed=seed,
        model=model,
        parameters=parameters,
        values=shared.values(values),
        stage=stage,
        noise=noise,
        variances=shared.values(variances),
        lattice=lattice,
        censuses=censuses,
        start=start,
    )
    if output:
        from labdb.exporter.csv_file import csv_text

        write_file(output, csv_text(*rehearsal.rows()))
    if lab and experiment is not None:
        store_rehearsal(lab, rehearsal, experiment)
    if json:
        show.as_json({"simulated": True, "experiment": experiment, **rehearsal.to_json()})
        return
    _show_summary(rehearsal)
    kept = [experiment and f"Stored as {experiment} (simulated).", output and f"Wrote {output}."]
    show.line("\n" + (" ".join(map(str, filter(None, kept))) or "To keep it, give --experiment or --output."))


def _show_summary(rehearsal: Rehearsal) -> None:
    show.heading(rehearsal.record.experiment.title)
    show.line(show.fitted(f"Made by {rehearsal.method}."))
    for note in rehearsal.notes:
        show.warning(note)
    show.line()
    for name, text in workload_in_words(rehearsal.record).items():
        show.line(show.fitted(text, f"{name:10}"))
