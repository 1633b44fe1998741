"""A fit in words and tables, for the report, the pages and the terminal alike."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from labdb.analysis.fitting.assumptions import SCALE_WORDS
from labdb.analysis.fitting.checks import LEVEL
from labdb.analysis.fitting.estimates import to_error
from labdb.analysis.fitting.result import FitResult
from labdb.report.document import Caution, Cell, Part, Points, Section, Table, Verbatim
from labdb.report.sections import fit_checks, fit_figures
from labdb.words import amount, listing, some_of, when


def sections(fit: FitResult) -> list[Section]:
    """The fit, the differences between its groups, its checks and its validation: those that it has."""
    parts: list[Part] = [*_methods(fit)]
    parts += [Caution(text) for text in filter(None, [fit.outdated, *fit.warnings])]
    parts += [estimates_data(fit), estimates_table(fit), f"{errors_sentence(fit)} {likelihood_sentence(fit)}"]
    parts += filter(None, [sigma_table(fit), fit_figures.observed_plot(fit), fit_figures.profile_plot(fit)])
    findings = [f"{fit.description}, {_explained(fit)}.", *_doubts(fit)]
    others = [_groups_section(fit), fit_checks.checks_section(fit), fit_checks.validation_section(fit)]
    return [Section("Model fit", parts, findings), *filter(None, others)]


def _methods(fit: FitResult) -> list[Part]:
    """What was fitted and how, the model's equations, and what the fit assumes."""
    made = f"Made with labdb {fit.version}."
    if fit.made_at:
        date = fit.made_at.astimezone().date()
        made = f"Fit {fit.number}, by {fit.made_by} on {date}, with labdb {fit.version}."
    parts: list[Part] = [" ".join([f"{fit.description}.", *_choices(fit), made])]
    if fit.equations:
        parts += [
            "The equations, in which a prime marks the next census:",
            Verbatim("\n".join(fit.equations)),
        ]
    return [*parts, "The fit assumes:", Points(fit.assumptions or ["Counts are taken as exact."])]


def _choices(fit: FitResult) -> list[str]:
    """What else it would take to make the same fit again."""
    options = fit.options
    excluded = (f"culture {name} at {when(day)}" for name, day in options.exclude)
    choices = {
        f"Only cultures {listing(options.cultures)} were asked for.": len(options.cultures) > 1,
        f"Only culture {listing(options.cultures)} was asked for.": len(options.cultures) == 1,
        f"Withheld on request: {listing(options.withhold)}.": options.withhold,
        f"Censuses excluded: {listing(excluded)}.": options.exclude,
        "The dead were not used.": not options.use_dead,
    }
    return [sentence for sentence, chosen in choices.items() if chosen]


def _explained(fit: FitResult) -> str:
    shares: list[str] = []
    for check in fit_checks.overall(fit):
        if not check.withheld and check.r2 is not None:
            share = f"{check.r2 if check.r2 == 1 else min(check.r2, 0.99):.0%}"
            of_what = "" if shares else " of the variation"
            shares.append(f"{'none' if check.r2 < 0.005 else share}{of_what} in {check.stage}")
    return f"explains {listing(shares)}" if shares else "is on record"


def _doubts(fit: FitResult) -> list[str]:
    """What should make a reader slow to trust the fit, as one finding."""
    doubts = ["later entries have outdated it"] if fit.outdated else []
    for status in ("on a bound", "not identifiable"):
        if names := [label for label, estimate in fit.parameters.items() if estimate.status == status]:
            doubts.append(f"{some_of(names, 4)} {'is' if len(names) == 1 else 'are'} {status}")
    doubts += filter(None, [fit.misfit])
    lines = []
    if doubts:
        lines.append(f"Treat the fit and its predictions with care: {'; '.join(doubts)}.")
    if fit.warnings:
        lines.append(f"The section Model fit gives {amount(len(fit.warnings), 'warnings')}.")
    return [" ".join(lines)] if lines else []


def estimates_data(fit: FitResult) -> Table:
    """The estimates with all their digits, for a file or a data frame. It is not shown."""
    figures = {label: (own.estimate, own.se, own.low, own.high) for label, own in fit.parameters.items()}
    return replace(_estimates(fit, figures), most=0)


def estimates_table(fit: FitResult) -> Table:
    """The estimates, with the digits that their errors support."""
    figures = {label: [text or None for text in own.shown()] for label, own in fit.parameters.items()}
    return replace(_estimates(fit, figures), name="fit-estimates-shown", rounded=True)


def _estimates(fit: FitResult, figures: Mapping[str, Sequence[Cell]]) -> Table:
    columns = ["estimate", "std error", *(["95% low", "95% high"] if fit.options.ci else [])]
    rows: list[list[Cell]] = []
    for label, estimate in fit.parameters.items():
        note = "" if estimate.status == "estimated" else estimate.status
        rows.append([label, *figures[label][: len(columns)], note, estimate.meaning])
    return Table("fit-estimates", "The estimates.", ["parameter", *columns, "note", "meaning"], rows)


def errors_sentence(fit: FitResult) -> str:
    """How the standard errors and the intervals were found."""
    options, refits, sentences = fit.options, fit.bootstrap, []
    if options.ci == "bootstrap" and refits:
        sentences.append(
            f"Intervals are bias-corrected percentiles of {refits.refits} bootstrap refits "
            f"({refits.failed} failed; seed {refits.seed})."
        )
    elif options.ci == "profile" and options.method == "cls":
        quantile = " and Student's t" if fit.uncertainty else ""
        sentences.append(f"Intervals profile the sum of squares, scaled to each sandwich variance{quantile}.")
    elif options.ci == "profile":
        sentences.append("Intervals are from the profile likelihood.")
    if names := dict.fromkeys(estimate.name for estimate in fit.parameters.values() if estimate.by_bottle):
        sentences.append(f"The errors of {listing(names)} allow for the spread between bottles.")
    if options.method == "ml" and options.by is None and fit.sharing and fit.sharing.p < LEVEL:
        sentences.append(
            "The likelihood takes the cultures as alike, and they differ: its errors are too small."
        )
    return " ".join(sentences)


def likelihood_sentence(fit: FitResult) -> str:
    """The log-likelihood, and for a fit that maximises it, AIC."""
    of_what = SCALE_WORDS.get(fit.options.noise, "counts")
    aic = "" if fit.aic is None or fit.options.method != "ml" else f"; AIC, for the counts, is {fit.aic:.1f}"
    return f"The log-likelihood of the {of_what} is {fit.loglik:.2f}{aic}."


def sigma_table(fit: FitResult) -> Table | None:
    """The covariance of the noise, if it is Gaussian."""
    rows: list[list[Cell]] = []
    for group, sigma in (("unmanipulated", fit.sigma.control), ("manipulated", fit.sigma.manipulated)):
        for index, row in enumerate(sigma or ()):
            if sigma and row[index]:
                cells = (value if sigma[other][other] else None for other, value in enumerate(row))
                rows.append([group, fit.stages[index], *cells])
    caption = f"The covariance Σ of the noise on the {fit.scale} scale."
    return Table("fit-covariance", caption, ["cultures", "stage", *fit.stages], rows) if rows else None


def differences_title(fit: FitResult) -> str:
    """The title of the section that holds a fit's contrasts."""
    return f"Differences by {fit.options.by}"


def _groups_section(fit: FitResult) -> Section | None:
    if not fit.contrasts or not fit.sharing:
        return None
    parts: list[Part] = [fit.sharing.sentence, contrasts_data(fit), contrasts_table(fit)]
    parts += filter(None, [fit_figures.contrast_plot(fit), between_bottles_table(fit)])
    return Section(differences_title(fit), parts, [fit.sharing.sentence])


def contrasts_table(fit: FitResult) -> Table:
    """Each group's difference from the first, with the digits that its error supports."""
    against = listing(dict.fromkeys(contrast.against for contrast in fit.contrasts), "or")
    rows: list[list[Cell]] = []
    for contrast in fit.contrasts:
        figures = (
            to_error(value, contrast.se) for value in (contrast.difference, contrast.low, contrast.high)
        )
        p = f"{contrast.p:.3f}" if contrast.p >= 0.001 else f"{contrast.p:.0e}"
        rows.append([f"{contrast.parameter}[{contrast.level}]", *figures, contrast.df, p])
    caption = f"Each value less that of {against}, with the bottle as the unit."
    if len({contrast.against for contrast in fit.contrasts}) > 1:
        caption = (
            f"Each value less that of the first group that has one ({against}), with the bottle as the unit."
        )
    if len(rows) > 1:
        caption += " Each row is judged by itself, so one in twenty will miss 0 by chance."
    columns = ["parameter", "difference", "95% low", "95% high", "df", "p"]
    return Table("fit-contrasts-shown", caption, columns, rows, rounded=True)


def contrasts_data(fit: FitResult) -> Table:
    """The contrasts with all their digits, for a file or a data frame. It is not shown."""
    rows = [contrast.to_json() for contrast in fit.contrasts]
    return Table(
        "fit-contrasts", "The contrasts.", list(rows[0]), [list(row.values()) for row in rows], most=0
    )


def between_bottles_table(fit: FitResult) -> Table | None:
    """How much each separate parameter varies between the bottles of one group."""
    separate = {contrast.parameter for contrast in fit.contrasts}
    rows: list[list[Cell]] = []
    for spread in fit.between_bottles:
        if spread.parameter in separate:
            figures = (to_error(value, spread.high / 4) for value in (spread.sd, spread.low, spread.high))
            rows.append(
                [
                    spread.parameter,
                    spread.bottles,
                    *figures,
                    None if spread.cv is None else f"{spread.cv:.0%}",
                ]
            )
    caption = (
        f"The standard deviation between bottles of one {fit.options.by}, beyond what their noise explains."
    )
    columns = ["parameter", "bottles", "sd", "95% low", "95% high", "of the value"]
    return Table("fit-between-bottles", caption, columns, rows) if rows else None
