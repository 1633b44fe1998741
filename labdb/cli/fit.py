"""labdb fit and labdb fits."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labdb.cli import shared, show
from labdb.cli.sections import show_table
from labdb.cli.shared import Cultures, Experiment, Json, Seed

if TYPE_CHECKING:
    from labdb.analysis.fitting.result import Fit

app = typer.Typer()

Stage = Annotated[str | None, typer.Option(metavar="S", help="The stage that a one-count model is for.")]
Fix = Annotated[
    list[str] | None, typer.Option(metavar="NAME=VALUE", help="Hold a parameter or setting; may be repeated.")
]
Exclude = Annotated[
    list[str] | None,
    typer.Option(metavar="CULTURE:WEEK", help="Leave a census out, as C:6 or C:day4; may be repeated."),
]


@app.command()
def fit(
    experiment: Experiment,
    model: Annotated[
        str | None, typer.Option(metavar="NAME", help="Else the protocol's model, or lpa.")
    ] = None,
    noise: Annotated[
        str, typer.Option(metavar="log|sqrt|raw|poisson-binomial", help="How counts scatter round the model.")
    ] = "sqrt",
    method: Annotated[
        str, typer.Option(metavar="ml|cls", help="Maximum likelihood, or conditional least squares.")
    ] = "cls",
    cultures: Cultures = None,
    ci: Annotated[str | None, typer.Option(metavar="profile|bootstrap", help="Give 95% intervals.")] = None,
    refits: Annotated[int, typer.Option(metavar="N", help="The size of the bootstrap.")] = 2000,
    seed: Seed = None,
    stage: Stage = None,
    fix: Fix = None,
    by: Annotated[
        str | None, typer.Option(metavar="FACTOR", help="Separate values by treatment, culture or a factor.")
    ] = None,
    separate: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="With --by, only this parameter; may be repeated."),
    ] = None,
    exclude: Exclude = None,
    withhold: Annotated[
        list[str] | None,
        typer.Option(metavar="ID", help="Keep a culture to validate the fit; may be repeated."),
    ] = None,
    use_withheld: Annotated[
        bool, typer.Option("--use-withheld", help="Fit the cultures that the design withholds too.")
    ] = False,
    use_dead: Annotated[
        bool, typer.Option("--dead/--no-dead", help="Take adult mortality from the dead, where counted.")
    ] = True,
    checks: Annotated[bool, typer.Option(help="Check the residuals and validate the fit.")] = True,
    store: Annotated[bool, typer.Option(help="Keep the fit, for forecasts, flags and the report.")] = True,
    json: Json = False,
) -> None:
    """Fit a model to the counts, check it, and store it.

    Example: labdb fit chaos --method ml --ci profile
    """
    from labdb.lab.analysis import fitting

    with show.progress("Fitting") as progress:
        result = fitting.fit(
            shared.lab(),
            experiment,
            model=model,
            noise=noise,
            method=method,
            cultures=cultures,
            ci=ci,
            stage=stage,
            fix=shared.values(fix),
            by=by,
            separate=separate,
            exclude=exclude,
            withhold=withhold,
            use_withheld=use_withheld,
            use_dead=use_dead,
            refits=refits,
            seed=seed,
            checks=checks,
            store=store,
            progress=progress,
        )
    if json:
        show.as_json(result.to_json())
        return
    show_fit(result)
    if result.number:
        more = shlex.join(["labdb", "fits", result.experiment, str(result.number), "--checks"])
        show.aside(f"\nForecasts and flags now go by this fit. For more: {more}")


@app.command()
def fits(
    experiment: Experiment,
    number: Annotated[int | None, typer.Argument(metavar="[N]", help="Show this fit.")] = None,
    checks: Annotated[bool, typer.Option("--checks", help="Show every check, by stage and culture.")] = False,
    figures: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Write the figures here.")] = None,
    form: Annotated[str, typer.Option("--format", metavar="png|svg|pdf", help="Their format.")] = "png",
    json: Json = False,
) -> None:
    """List the stored fits, or show one. --checks and --figures take the latest unless given a number.

    Example: labdb fits chaos --checks --figures figures
    """
    from labdb.lab.analysis import fitting

    if number is None and not checks and figures is None:
        _list(experiment, fitting.list_fits(shared.lab(), experiment), json)
        return
    result = fitting.get_fit(shared.lab(), experiment, number)
    paths = [] if figures is None else fitting.save_figures(result, figures, form)
    if json:
        show.as_json(result.to_json() | {"figures": [str(path) for path in paths]})
        return
    show_fit(result, in_full=checks)
    for path in paths:
        show.line(f"Wrote {path}")


def _title(result: "Fit") -> str:
    return f"{result.experiment} (simulated)" if result.simulated else result.experiment


def _list(experiment: str, found: list["Fit"], json: bool) -> None:
    if json:
        show.as_json([each.to_json() for each in found])
    elif not found:
        show.line(f"{experiment} has no stored fit. Make one with labdb fit.")
    else:
        show.heading(_title(found[0]))
        show.table(
            ["fit", "made", "by", "model", "noise", "method", "intervals", "transitions", "warnings", "data"],
            (
                [
                    *(
                        each.number,
                        each.made_at and f"{each.made_at.astimezone():%Y-%m-%d %H:%M}",
                        each.made_by,
                    ),
                    *(each.model, each.options.noise, each.options.method, each.options.ci),
                    *(each.transitions, len(each.warnings), "outdated" if each.outdated else "current"),
                ]
                for each in found
            ),
        )
        show.aside("Forecasts, flags and the report go by the last.")


def show_fit(result: "Fit", *, in_full: bool = False) -> None:
    from labdb.report.sections import fit as parts

    show.heading(
        f"{_title(result)}: {f'fit {result.number}' if result.number else 'a fit that is not stored'}"
    )
    show.line(f"{result.description}.")
    # Estimates get more digits here than on a page, to be copied from.
    estimates = parts.estimates_table(result)
    show.line()
    show.table(estimates.columns, estimates.rows)
    show.line(f"\n{parts.likelihood_sentence(result)}\n{parts.intervals_sentence(result)}")
    if in_full:
        show_table(parts.sigma_table(result))
    if result.checks:
        show.line(f"\n{parts.checks_sentence(result)}")
    for by_culture in (False, True) if in_full else (False,):
        if in_full:
            show_table(parts.checks_table(result, by_culture=by_culture), whole=True)
        for sentence in parts.failures(result, by_culture=by_culture):
            show.line(f"  {sentence}")
    for sentence, table in parts.validation(result, by_culture=in_full):
        if in_full:
            show_table(table, whole=True)
        show.line(sentence)
    if result.sharing:
        show.line(result.sharing.sentence)
    if cautions := list(filter(None, [result.outdated, *result.warnings])):
        show.line()
        for text in cautions:
            show.warning(text)
