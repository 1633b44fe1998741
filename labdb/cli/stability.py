"""labdb stability."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labdb.cli import shared, show
from labdb.cli.sections import show_table
from labdb.cli.shared import Cultures, Experiment, Json
from labdb.words import amount, when

if TYPE_CHECKING:
    from labdb.lab.analysis.stability import Stability

app = typer.Typer()


@app.command()
def stability(
    experiment: Experiment,
    stage: Annotated[str | None, typer.Option(metavar="NAME", help="The count; else the adults.")] = None,
    cultures: Cultures = None,
    from_week: Annotated[float | None, typer.Option(metavar="W", help="Leave out the weeks before.")] = None,
    from_day: Annotated[int | None, typer.Option(metavar="D", help="Or the days before.")] = None,
    from_census: Annotated[int | None, typer.Option(metavar="N", help="Or the censuses before.")] = None,
    criterion: Annotated[
        str, typer.Option(metavar="v2|cp|press", help="What chooses the response surface.")
    ] = "v2",
    lags: Annotated[
        list[int] | None, typer.Option(metavar="N", help="Lags to try; may be repeated. Else 1 to 3.")
    ] = None,
    thetas: Annotated[
        list[float] | None,
        typer.Option("--theta", metavar="X", help="A θ to try; may be repeated. Else -1.5 to 3."),
    ] = None,
    bottles: Annotated[int, typer.Option(metavar="N", help="Lags of the serial-transfer model.")] = 4,
    single_generation: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Fit the serial-transfer model to these tests.")
    ] = None,
    block: Annotated[
        str | None, typer.Option(metavar="FACTOR", help="The unit of replication; else one named block.")
    ] = None,
    refits: Annotated[int, typer.Option(metavar="N", help="The size of the bootstrap.")] = 1000,
    seed: Annotated[int, typer.Option(metavar="N", help="Fixes the bootstrap.")] = 0,
    details: Annotated[bool, typer.Option("--details", help="List every culture and surface tried.")] = False,
    files: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Save figures as SVG and PNG, and tables as CSV.")
    ] = None,
    json: Json = False,
) -> None:
    """Judge stability from the counts alone: eigenvalues, cycles, extinctions and synchrony.

    Example: labdb stability flies --from-week 6 --files figures
    """
    from labdb.lab.analysis.stability import stability

    result = stability(
        shared.lab(),
        experiment,
        stage=stage,
        cultures=cultures,
        from_week=from_week,
        from_day=from_day,
        from_census=from_census,
        criterion=criterion,
        lags=lags,
        thetas=thetas,
        bottles=bottles,
        single_generation=single_generation,
        block=block,
        refits=refits,
        seed=seed,
    )
    if files:
        from labdb.lab.analysis.reporting import write_parts
        from labdb.report.document import Document

        design = result.experiment
        write_parts(Document(design.title, "", design.simulated, result.sections()), files)
    if json:
        show.as_json(result.to_json())
        return
    show_stability(result, details)
    if files:
        show.line(f"\nWrote the figures and tables in {files}.")


def show_stability(result: "Stability", details: bool = False) -> None:
    """Print the findings and the tables; with `details`, every culture and surface."""
    from labdb.report.sections import stability as words
    from labdb.report.sections import stability_tables as tables

    since = f", from {when(result.options.from_day)}" if result.options.from_day else ""
    cultures = amount(len(result.cultures), "cultures")
    show.heading(f"{result.experiment.title}: stability of the {result.label} in {cultures}{since}")
    findings = words.verdict_findings(result) + words.rhythm_findings(result)
    compared = len(result.layout.groups) > 1
    show.line("\n".join(findings + (words.treatment_findings(result) if compared else [])))
    if details or len(result.cultures) <= words.MAX_LISTED:
        _show_cultures(result)
        show_table(tables.constancy_table(result), whole=True)
        show_table(tables.ring_table(result), whole=True)
    elif result.local("response_surface"):
        _show_verdicts(result)
    if compared or len(result.cultures) > words.MAX_LISTED:
        show_table(tables.means_table(result), whole=True)
        show_table(tables.tests_table(result), whole=True)
    if details:
        show_table(tables.candidate_table(result), whole=True)
    if result.warnings:
        show.line()
    for warning in result.warnings:
        show.warning(warning)


def _show_cultures(result: "Stability") -> None:
    from labdb.report.sections.stability_tables import eigenvalue_text, with_interval

    rows = []
    for each in result.cultures:
        found = {}
        if surface := each.response_surface:
            found[f"surface: {amount(surface.chosen.lags, 'lags')}, θ {surface.chosen.theta:g}"] = (
                surface.stability
            )
        if transfer := each.serial_transfer:
            found[f"transfer: {transfer.source}"] = transfer.stability
        rows += [
            [
                *(each.culture, method, with_interval(local.equilibrium, ".0f")),
                *(eigenvalue_text(local.eigenvalue), with_interval(local.modulus, ".2f"), local.summary),
            ]
            for method, local in found.items()
        ]
    if rows:
        show.line()
        show.table(["culture", "method", "equilibrium", "eigenvalue", "modulus", "verdict"], rows)


def _show_verdicts(result: "Stability") -> None:
    found, verdicts = result.local("response_surface"), ("stable", "uncertain", "unstable", "no fit")
    tally: Counter[tuple[str, str]] = Counter(
        (
            result.layout.group(each.culture),
            found[each.culture].verdict if each.culture in found else "no fit",
        )
        for each in result.cultures
    )
    show.aside("\nCultures by the response surface's verdict; --details lists each.")
    show.table(
        ["treatment", *verdicts],
        ([group, *(tally[group, verdict] for verdict in verdicts)] for group in result.layout.groups),
    )
