"""A fit's checks and its validation, in words and tables."""

from collections.abc import Sequence

from labdb.analysis.fitting.checks import LEVEL, MIN_RESIDUALS, ResidualCheck, tally
from labdb.analysis.fitting.result import FitResult
from labdb.analysis.fitting.validation import Score
from labdb.report.document import Cell, Part, Points, Section, Table
from labdb.report.sections import fit_figures
from labdb.words import some_of

_MAX_FAILURES = 6
_STATISTICS = {
    "R²": "r2",
    "bias": "bias",
    "t test p": "bias_p",
    "lag 1": "lag1",
    "lag 2": "lag2",
    "D-W": "durbin_watson",
    "L-M Z": "lin_mudholkar",
    "S-W p": "shapiro_p",
    "K-S p": "ks_p",
}


def overall(fit: FitResult) -> list[ResidualCheck]:
    """The checks of all the fitted cultures together, and of all the withheld."""
    return [check for check in fit.checks if check.culture is None]


def by_culture(fit: FitResult) -> list[ResidualCheck]:
    """The checks of single cultures that are long enough to test, those with the most failures first."""
    checks = (check for check in fit.checks if check.culture is not None and check.n >= MIN_RESIDUALS)
    return sorted(checks, key=lambda check: -len(check.failures))


def failures(checks: Sequence[ResidualCheck]) -> list[str]:
    """A sentence for each test that failed."""
    return [sentence for check in checks for sentence in check.failures]


def checks_section(fit: FitResult) -> Section | None:
    """The tests and figures of the residuals, if the fit was checked."""
    if not fit.checks:
        return None
    parts: list[Part] = [checks_sentence(fit), checks_table(overall(fit))]
    if failed := failures(overall(fit)):
        parts.append(Points(failed))
    parts += filter(None, [fit_figures.residual_plot(fit), fit_figures.qq_plot(fit)])
    if checks := by_culture(fit):
        parts.append(checks_table(checks))
    if failed := failures(checks):
        more = len(failed) - _MAX_FAILURES
        parts.append(Points(failed[:_MAX_FAILURES] + [f"And {more} more."] * (more > 0)))
    return Section("Checks of the fit", parts)


def checks_sentence(fit: FitResult) -> str:
    """How many checks fail, against how many would by chance."""

    def in_words(checks: Sequence[ResidualCheck]) -> str:
        failed, tests = tally(checks)
        chance = f"about {expected}" if (expected := round(LEVEL * tests)) else "hardly any"
        return f"{failed} of {tests} checks fail, where chance alone would fail {chance}"

    if not tally(overall(fit))[1]:
        return "There are too few residuals to test."
    singly = f" Culture by culture, {in_words(by_culture(fit))}." if tally(by_culture(fit))[1] else ""
    return f"Over all cultures, {in_words(overall(fit))}.{singly}"


def checks_table(checks: Sequence[ResidualCheck]) -> Table:
    """The statistics of the checks from `overall`, or of those from `by_culture`."""
    rows: list[list[Cell]] = []
    for check in checks:
        name = "withheld" if check.withheld else "fitted"
        if check.culture is not None:
            name = f"{check.culture} (withheld)" if check.withheld else check.culture
        rows.append([name, check.stage, check.n, *(getattr(check, key) for key in _STATISTICS.values())])
    singly = checks[0].culture is not None
    caption = (
        f"Tests of the residuals{', by culture, worst first' if singly else ''}. The bias is their mean. "
        "Lags are autocorrelations; D-W is Durbin-Watson, L-M Lin-Mudholkar, "
        "S-W Shapiro-Wilk, and K-S Kolmogorov-Smirnov against the other fitted cultures."
    )
    columns = ["culture" if singly else "cultures", "stage", "n", *_STATISTICS]
    return Table(
        "fit-checks-by-culture" if singly else "fit-checks", caption, columns, rows, most=12, places=3
    )


def validation_section(fit: FitResult) -> Section | None:
    """How well the fit forecasts cultures that it did not see, and whether cultures share their values."""
    results = validation(fit)
    parts: list[Part] = [part for result in results for part in result]
    if fit.sharing and not fit.contrasts:
        parts.append(fit.sharing.sentence)
    elif fit.one_out_scores and fit.options.by is None:
        parts.append("There are too few transitions in each culture to test whether they share parameters.")
    findings = [sentence for sentence, _ in results[:1]]
    if fit.sharing and not results and not fit.contrasts:
        findings.append(fit.sharing.sentence)
    return Section("Validation", parts, findings) if parts else None


def validation(fit: FitResult, *, singly: bool = False) -> list[tuple[str, Table]]:
    """A verdict and a table for the withheld cultures, and for each culture left out in turn."""
    kinds = (
        ("fit-withheld", "On the withheld cultures", fit.withheld_scores),
        ("fit-leave-one-out", "With each culture left out of the fit in turn", fit.one_out_scores),
    )
    results = []
    for name, where, scores in kinds:
        rows: list[list[Cell]] = [
            [score.culture or "all", score.stage, score.n, score.model, score.no_change, score.mean]
            for score in scores
            if singly or score.culture is None
        ]
        if rows:
            caption = f"{where}: root mean square error of one-step forecasts on the {fit.scale} scale."
            columns = ["culture", "stage", "n", "model", "no change", "the mean"]
            results.append(
                (f"{where}, the model {_verdict(scores)}.", Table(name, caption, columns, rows, places=3))
            )
    return results


def _verdict(scores: Sequence[Score]) -> str:
    together = [score for score in scores if score.culture is None]
    won = [score.stage for score in together if score.model < min(score.no_change, score.mean)]
    lost = [score.stage for score in together if score.stage not in won]
    if not won:
        return f"forecasts {some_of(lost)} no better than a naive guess: no change, or the mean"
    exception = f", but not {some_of(lost)}" if lost else ""
    return f"forecasts {some_of(won)} better than both no change and the mean{exception}"
