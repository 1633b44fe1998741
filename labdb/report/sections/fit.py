"""A fit in words and tables, for the report and the terminal alike."""

import shlex
from collections.abc import Sequence
from math import comb

from labdb.analysis.fitting.checks import LEVEL, Check
from labdb.analysis.fitting.result import Fit
from labdb.analysis.fitting.validation import Score
from labdb.report.document import Caution, Cell, Part, Points, Section, Table, Verbatim
from labdb.report.sections import fit_figures
from labdb.words import amount, listing, some_of

_MAX_FAILURES = 6
_UNFITTED = "No model has been fitted yet: labdb fit makes a fit and stores it."
# The checks as a whole speak against a fit if chance would fail so many less often than this.
_UNLIKELY = 0.01
_SCALES = {"log": "logarithms of the counts", "sqrt": "square roots of the counts", "raw": "counts"}


def sections(fit: Fit | None) -> list[Section]:
    if fit is None:
        return [Section("Model fit", [_UNFITTED])]
    made = (
        f"Fit {fit.number}, by {fit.made_by} on {fit.made_at.astimezone():%Y-%m-%d}"
        if fit.made_at
        else "Made"
    )
    parts: list[Part] = [f"{fit.description}. {made}, with labdb {fit.version}."]
    parts.append(Verbatim(command(fit)))
    parts += [Caution(text) for text in filter(None, [fit.outdated, *fit.warnings])]
    parts += [estimates_table(fit), f"{intervals_sentence(fit)} {likelihood_sentence(fit)}"]
    parts += filter(None, [sigma_table(fit), fit_figures.observed_plot(fit), fit_figures.profile_plot(fit)])

    findings = [f"{fit.description}, {_explained(fit)}.", *_doubts(fit)]
    return [Section("Model fit", parts, findings), _checks_section(fit), _validation_section(fit)]


def command(fit: Fit) -> str:
    """The command that makes this fit again."""
    options = fit.options
    given = {
        **{key: [getattr(options, key)] for key in ("model", "stage", "noise", "method", "by", "ci")},
        **{"culture": options.cultures, "withhold": options.withhold, "separate": options.separate},
        "fix": [f"{name}={value!r}" for name, value in options.fix.items()],
        "exclude": [f"{name}:{f'day{day}' if day % 7 else day // 7}" for name, day in options.exclude],
        **({"refits": [options.refits], "seed": [options.seed]} if options.ci == "bootstrap" else {}),
    }
    words = [
        word
        for key, each in given.items()
        for one in each
        if one is not None
        for word in (f"--{key}", str(one))
    ]
    switches = {
        "--use-withheld": options.use_withheld,
        "--no-dead": not options.use_dead,
        "--no-checks": not options.checks,
    }
    return shlex.join(["labdb", "fit", fit.experiment, *words, *(key for key, on in switches.items() if on)])


def _explained(fit: Fit) -> str:
    r2 = {each.stage: each.r2 for each in _checks(fit, False) if not each.withheld and each.r2 is not None}
    shares = [
        ("none" if share < 0.005 else f"{share if share == 1 else min(share, 0.99):.0%}")
        + f"{' of the variation' if index == 0 else ''} in {stage}"
        for index, (stage, share) in enumerate(r2.items())
    ]
    return f"explains {listing(shares)}" if shares else "is on record"


def _doubts(fit: Fit) -> list[str]:
    """What should make a reader slow to trust the fit, as one finding."""
    doubts = ["later entries have outdated it"] if fit.outdated else []
    doubts += [] if fit.converged else ["its search did not converge"]
    for status in ("on a bound", "not identifiable"):
        if names := [label for label, each in fit.parameters.items() if each.status == status]:
            doubts.append(f"{some_of(names, 4)} {'is' if len(names) == 1 else 'are'} {status}")
    failed, tests = _tally(_checks(fit, by_culture=False))
    if (
        sum(comb(tests, n) * LEVEL**n * (1 - LEVEL) ** (tests - n) for n in range(failed, tests + 1))
        < _UNLIKELY
    ):
        doubts.append(f"its residuals fail {failed} of {tests} checks")
    lines = [f"Treat the fit and its predictions with care: {'; '.join(doubts)}."] if doubts else []
    lines += [f"The section Model fit gives {amount(len(fit.warnings), 'warnings')}."] if fit.warnings else []
    return [" ".join(lines)] if lines else []


def _checks_section(fit: Fit) -> Section:
    if not fit.checks:
        return Section(
            "Checks of the fit", ["This fit was made without checks: run labdb fit again for them."]
        )
    parts: list[Part] = [checks_sentence(fit), checks_table(fit, by_culture=False)]
    overall, single = failures(fit, by_culture=False), failures(fit, by_culture=True)
    parts += [Points(overall)] if overall else []
    parts += filter(None, [fit_figures.residual_plot(fit), fit_figures.qq_plot(fit)])
    if (table := checks_table(fit, by_culture=True)).rows:
        more = len(single) - _MAX_FAILURES
        rest = [f"And {more} more, which labdb fits --checks lists."] if more > 0 else []
        parts += [table, *([Points(single[:_MAX_FAILURES] + rest)] if single else [])]
    return Section("Checks of the fit", parts)


def _validation_section(fit: Fit) -> Section:
    parts: list[Part] = []
    verdicts = []
    for sentence, table in validation(fit):
        parts += [sentence, table]
        verdicts.append(sentence)
    if fit.sharing:
        parts.append(fit.sharing.sentence)
    elif fit.one_out_scores:
        parts.append("There are too few transitions in each culture to test whether they share parameters.")
    lacking = "Validation takes two or more cultures that share parameters, and a fit made with its checks."
    return Section("Validation", parts or [lacking], verdicts[:1])


def estimates_table(fit: Fit) -> Table:
    ends = ["95% low", "95% high"] if fit.options.ci else []
    rows: list[list[Cell]] = [
        [
            *(label, each.estimate, each.se),
            *(each.low, each.high)[: len(ends)],
            "" if each.status == "estimated" else each.status,
            each.meaning,
        ]
        for label, each in fit.parameters.items()
    ]
    columns = ["parameter", "estimate", "std error", *ends, "note", "meaning"]
    return Table("fit-estimates", "The estimates.", columns, rows)


def intervals_sentence(fit: Fit) -> str:
    options, refits = fit.options, fit.bootstrap
    if options.ci == "bootstrap" and refits:
        return (
            f"Intervals are bias-corrected percentiles of {refits.refits} bootstrap refits "
            f"({refits.failed} failed; seed {refits.seed})."
        )
    if options.ci == "profile" and options.method == "cls":
        return (
            "Intervals profile the Gaussian likelihood of independent errors, "
            "scaled for each parameter to its sandwich variance."
        )
    if options.ci == "profile":
        return "Intervals are from the profile likelihood."
    return "For intervals, fit with --ci profile or --ci bootstrap."


def likelihood_sentence(fit: Fit) -> str:
    of = _SCALES.get(fit.options.noise, "counts")
    aic = "" if fit.aic is None or fit.options.method != "ml" else f"; AIC, for the counts, is {fit.aic:.1f}"
    return f"The log-likelihood of the {of} is {fit.loglik:.4f}{aic}."


def sigma_table(fit: Fit) -> Table | None:
    groups = {"unmanipulated": fit.sigma.control, "manipulated": fit.sigma.manipulated}
    rows: list[list[Cell]] = [
        [group, stage, *(value if sigma[j][j] else None for j, value in enumerate(sigma[i]))]
        for group, sigma in groups.items()
        if sigma
        for i, stage in enumerate(fit.stages)
        if sigma[i][i]
    ]
    caption = f"The covariance Σ of the errors on the {fit.scale} scale."
    return Table("fit-covariance", caption, ["cultures", "stage", *fit.stages], rows) if rows else None


def checks_sentence(fit: Fit) -> str:
    def tally(checks: Sequence[Check]) -> str:
        failed, tests = _tally(checks)
        chance = f"about {expected}" if (expected := round(LEVEL * tests)) else "hardly any"
        return f"{failed} of {tests} checks fail, where chance alone would fail {chance}"

    overall, single = _checks(fit, by_culture=False), _checks(fit, by_culture=True)
    if not any(each.tests for each in overall):
        return "There are too few residuals to test."
    by_culture = f" Culture by culture, {tally(single)}." if any(each.tests for each in single) else ""
    return f"Over all cultures, {tally(overall)}.{by_culture}"


def _tally(checks: Sequence[Check]) -> tuple[int, int]:
    """The tests that failed, and all that were made."""
    return sum(len(each.failures) for each in checks), sum(each.tests for each in checks)


def _checks(fit: Fit, by_culture: bool) -> list[Check]:
    """Among the cultures, those with the most failures come first."""
    checks = [each for each in fit.checks if (each.culture is not None) == by_culture]
    return sorted(checks, key=lambda each: -len(each.failures) * by_culture)


def failures(fit: Fit, *, by_culture: bool) -> list[str]:
    return [sentence for each in _checks(fit, by_culture) for sentence in each.failures]


def checks_table(fit: Fit, *, by_culture: bool) -> Table:
    columns = {
        **{"R²": "r2", "bias": "bias", "t test p": "bias_p", "lag 1": "lag1", "lag 2": "lag2"},
        **{"D-W": "durbin_watson", "L-M Z": "lin_mudholkar", "S-W p": "shapiro_p", "K-S p": "ks_p"},
    }
    rows: list[list[Cell]] = []
    for each in _checks(fit, by_culture):
        sample = "withheld" if each.withheld else "fitted"
        name = f"{each.culture} (withheld)" if each.culture and each.withheld else each.culture or sample
        rows.append([name, each.stage, each.n, *(getattr(each, key) for key in columns.values())])
    caption = (
        f"Residuals on the {fit.scale} scale{', by culture, worst first' if by_culture else ''}. "
        "Lags are autocorrelations; D-W is Durbin-Watson, L-M Lin-Mudholkar, S-W Shapiro-Wilk, "
        "and K-S Kolmogorov-Smirnov against the other fitted cultures."
    )
    heads = ["culture" if by_culture else "cultures", "stage", "n", *columns]
    return Table(
        "fit-checks-by-culture" if by_culture else "fit-checks", caption, heads, rows, most=12, places=3
    )


def validation(fit: Fit, *, by_culture: bool = False) -> list[tuple[str, Table]]:
    """A verdict and a table for the withheld cultures, and for each culture left out in turn."""
    kinds = (
        ("fit-withheld", "On the withheld cultures", fit.withheld_scores),
        ("fit-leave-one-out", "With each culture left out of the fit in turn", fit.one_out_scores),
    )
    results = []
    for name, where, scores in kinds:
        rows: list[list[Cell]] = [
            [each.culture or "all", each.stage, each.n, each.model, each.no_change, each.mean]
            for each in scores
            if by_culture or each.culture is None
        ]
        caption = f"{where}: root mean square error of one-step forecasts on the {fit.scale} scale."
        table = Table(
            name, caption, ["culture", "stage", "n", "model", "no change", "the mean"], rows, places=3
        )
        results += [(f"{where}, the model {_verdict(scores)}.", table)] if rows else []
    return results


def _verdict(scores: Sequence[Score]) -> str:
    overall = [each for each in scores if each.culture is None]
    won = [each.stage for each in overall if each.model < min(each.no_change, each.mean)]
    lost = [each.stage for each in overall if each.stage not in won]
    if not won:
        return f"forecasts {some_of(lost)} no better than a naive guess: no change, or the mean"
    exception = f", but not {some_of(lost)}" if lost else ""
    return f"forecasts {some_of(won)} better than both no change and the mean{exception}"
