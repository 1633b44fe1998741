"""labdb fit and labdb fits."""

import shlex
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labdb.advice import Message, WayOut
from labdb.cli import shared, show
from labdb.cli.sections import show_table
from labdb.cli.shared import Cultures, Experiment, Json, Seed

if TYPE_CHECKING:
    from labdb.lab.analysis.fitting import Fit
    from labdb.report.document import Table

app = typer.Typer()

Stage = Annotated[str | None, typer.Option(metavar="S", help="The stage that a one-count model is for.")]
Fix = Annotated[
    list[str] | None, typer.Option(metavar="NAME=VALUE", help="Hold a parameter or setting; may be repeated.")
]
Exclude = Annotated[
    list[str] | None,
    typer.Option(metavar="CULTURE:WEEK", help="Leave a census out, as C:6 or C:day4; may be repeated."),
]
FromWeek = Annotated[float | None, typer.Option(metavar="W", help="Use the censuses from this week on.")]
ToWeek = Annotated[float | None, typer.Option(metavar="W", help="Use the censuses up to this week.")]

_WIDTH = 80


@app.command()
def fit(
    experiment: Experiment,
    model: Annotated[
        str | None, typer.Option(metavar="NAME", help="Else the protocol's model, or lpa.")
    ] = None,
    noise: Annotated[
        str | None,
        typer.Option(
            "--noise",
            metavar="NOISE",
            help="How counts scatter: sqrt, log, raw, poisson-binomial, or model for the model's own law. "
            "By default that law if it has one, else sqrt.",
        ),
    ] = None,
    method: Annotated[
        str, typer.Option(metavar="ml|cls", help="Maximum likelihood, or conditional least squares.")
    ] = "cls",
    cultures: Cultures = None,
    ci: Annotated[
        str | None, typer.Option(metavar="KIND", help="Give 95% intervals: profile or bootstrap.")
    ] = None,
    refits: Annotated[int, typer.Option(metavar="N", help="The size of the bootstrap.")] = 2000,
    seed: Seed = None,
    stage: Stage = None,
    fix: Fix = None,
    by: Annotated[
        str | None,
        typer.Option(metavar="FACTOR", help="Separate values by treatment, culture, block or a factor."),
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
    from_week: FromWeek = None,
    to_week: ToWeek = None,
    counting_error: Annotated[
        str | None,
        typer.Option(
            metavar="estimate|CV", help="Allow for error in the counts: estimate it, or give it as 0.05."
        ),
    ] = None,
    variation: Annotated[
        str | None,
        typer.Option(
            metavar="SOURCES", help="For stochastic-ricker: none, or any of sex,demographic,environmental."
        ),
    ] = None,
    estimate_delay: Annotated[
        bool, typer.Option("--estimate-delay", help="Estimate the model's delay too.")
    ] = False,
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
            from_week=from_week,
            to_week=to_week,
            counting_error=counting_error,
            variation=variation,
            estimate_delay=estimate_delay,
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
        show.aside(f"\nForecasts and flags now go by this fit.\nFor its assumptions and checks: {more}")


@app.command()
def fits(
    experiment: Experiment,
    number: Annotated[int | None, typer.Argument(metavar="[N]", help="Show this fit.")] = None,
    checks: Annotated[
        bool, typer.Option("--checks", help="Show the equations, the assumptions and every check.")
    ] = False,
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
        show.as_json([stored.to_json() for stored in found])
        return
    if not found:
        show.line(
            Message(f"{experiment} has no stored fit.", WayOut("Make one", "fit", experiment=experiment))
        )
        return
    rows = []
    for stored in found:
        options, made = stored.options, stored.made_at and f"{stored.made_at.astimezone():%Y-%m-%d}"
        how = " ".join(filter(None, [stored.model, options.noise, options.method, options.ci]))
        state = "outdated" if stored.outdated else "current"
        rows.append(
            [stored.number, made, stored.made_by, how, stored.transitions, len(stored.warnings), state]
        )
    show.heading(_title(found[0]))
    show.table(["fit", "made", "by", "model", "steps", "warnings", "data"], rows)
    show.aside("Forecasts, flags and the report go by the last.")


def show_fit(result: "Fit", *, in_full: bool = False) -> None:
    """Print a fit. `in_full` adds its equations, its assumptions and the tables of its checks."""
    from labdb.analysis.fitting.assumptions import counting_sentence
    from labdb.report.sections import fit as parts

    name = f"fit {result.number}" if result.number else "a fit that is not stored"
    show.heading(f"{_title(result)}: {name}")
    if in_full:
        _paragraph(f"{result.description}.")
        show.line("".join(f"\n    {equation}" for equation in result.equations) + "\n")
        _points(result.assumptions or [counting_sentence(result)])
    else:
        _paragraph(f"{result.description}. {counting_sentence(result)}")
    _show_estimates(parts.estimates_table(result))
    show.line()
    _paragraph(f"{parts.likelihood_sentence(result)} {parts.errors_sentence(result)}".strip())
    if not result.options.ci:
        show.line("For intervals, fit with --ci profile.")
    if in_full:
        show_table(parts.sigma_table(result))
    if result.contrasts:
        show_table(parts.contrasts_table(result), whole=True)
        show_table(parts.between_bottles_table(result))
    if result.sharing:
        show.line()
        _paragraph(result.sharing.sentence)
    _show_checks(result, in_full)
    if cautions := list(filter(None, [result.outdated, *result.warnings])):
        show.line()
        for text in cautions:
            show.warning(text)


def _paragraph(text: str) -> None:
    show.line(show.fitted(text))


def _points(items: Sequence[str]) -> None:
    for item in items:
        show.line(show.fitted(item, "  - "))


def _show_estimates(table: "Table") -> None:
    """The meanings go beside the estimates if they fit there, and else beneath them."""
    columns = replace(table, most=len(table.rows)).shown()
    width = sum(max(map(len, [column.name, *column.texts])) + 2 for column in columns) - 2
    meanings = {str(row[0]).partition("[")[0]: row[-1] for row in table.rows if row[-1]}
    beneath = width > _WIDTH and bool(meanings)
    if beneath:
        table = replace(table, columns=table.columns[:-1], rows=[row[:-1] for row in table.rows])
    show_table(table, whole=True)
    if beneath:
        show.line()
        for name, meaning in meanings.items():
            show.aside(f"{name:<{max(map(len, meanings))}}  {meaning}")


def _show_checks(result: "Fit", in_full: bool) -> None:
    from labdb.report.sections import fit_checks

    if not result.checks:
        return
    show.line()
    _paragraph(fit_checks.checks_sentence(result))
    for checks in filter(
        None, [fit_checks.overall(result), fit_checks.by_culture(result) if in_full else []]
    ):
        if in_full:
            show_table(fit_checks.checks_table(checks), whole=True)
        _points(fit_checks.failures(checks))
    for sentence, table in fit_checks.validation(result, singly=in_full):
        if in_full:
            show_table(table, whole=True)
        _paragraph(sentence)
