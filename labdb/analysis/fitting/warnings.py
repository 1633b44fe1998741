"""What a reader must know before trusting a fit, in plain sentences."""

from collections.abc import Iterator

import numpy as np

from labdb.analysis.fitting.estimation import Solution, in_words
from labdb.analysis.fitting.result import Fit
from labdb.analysis.fitting.sigma import LEAST_VARIANCE
from labdb.analysis.transitions import Mask, in_any_stage
from labdb.experiment.record import Record
from labdb.models.base import Array
from labdb.models.noise import POISSON_BINOMIAL
from labdb.words import amount, listing, some_of, when

_FEW = 20
# An estimate is entwined with others if knowing them would cut its variance this many times.
_ENTWINED = 200
# In robust standard deviations. Chance gives this about once in two million counts.
_WILD = 5.0
_MAX_SLIPS = 6


def _are(names: list[str]) -> str:
    return f"{some_of(names)} {'is' if len(names) == 1 else 'are'}"


def _censuses(fit: Fit, places: Mask) -> str:
    pairs = zip(
        fit.data.culture[~fit.data.withheld][places], fit.data.day[~fit.data.withheld][places], strict=True
    )
    return some_of((f"culture {name} at {when(int(day))}" for name, day in pairs), 5)


def about_estimates(fit: Fit, solution: Solution) -> Iterator[str]:
    if not fit.converged:
        yield (
            "The search did not converge: the estimates are only where it stopped. "
            "Fix a parameter with --fix, or try another model or scale."
        )
    estimates = fit.parameters
    for label, each in estimates.items():
        limits = solution.problem.model.parameter(each.name)
        if each.status in ("on a bound", "from the dead") and each.estimate in (limits.low, limits.high):
            yield (
                f"{label} sits on its bound of {each.estimate:g}: the best fit lies there or beyond. "
                "The usual errors and tests do not hold there."
            )
    if imposed := [each for each in estimates.values() if each.status == "always imposed"]:
        names, levels = (
            list(dict.fromkeys(getattr(each, key) for each in imposed)) for key in ("name", "level")
        )
        where = "" if levels == [None] else f" in {some_of(filter(None, levels))}"
        yield f"{_are(names)} not identifiable{where}: an imposed rate hides the natural one."
    if tangled := [label for label, each in estimates.items() if each.status == "not identifiable"]:
        yield (
            f"{_are(tangled)} not identifiable: other values predict these counts just as well, "
            "as when a series is flat or a stage is absent. Add cultures that vary more, or use --fix."
        )

    free = [
        place
        for place, label in enumerate(fit.unknowns)
        if estimates[label].status in ("estimated", "on a bound")
    ]
    covariance = np.array(fit.theta_covariance)[np.ix_(free, free)]
    se = np.sqrt(np.maximum(covariance.diagonal(), 1e-300))
    inflation = np.linalg.inv(covariance / np.outer(se, se) + 1e-9 * np.eye(len(free))).diagonal()
    entwined = [fit.unknowns[place] for place in np.array(free)[(inflation > _ENTWINED) & (se > 1e-100)]]
    if len(entwined) > 1:
        yield (
            f"{some_of(entwined)} can hardly be identified apart: a change in one is undone by the others. "
            "The counts vary too little to separate them."
        )
    vague = [label for label, each in estimates.items() if each.se and each.se > abs(each.estimate or 0)]
    if vague:
        yield f"{_are(vague)} poorly identified: the standard error is larger than the estimate."


def about_data(fit: Fit, solution: Solution, record: Record, asked_method: str) -> Iterator[str]:
    problem, options, experiment = solution.problem, fit.options, record.experiment
    data, model = problem.data, problem.model
    if total := sum(fit.left_out.values()):
        advice = " The sqrt scale takes zeros: try --noise sqrt." if "zero" in fit.left_out else ""
        reasons = in_words(fit.left_out)
        reasons = reasons.partition(" ")[2] if len(fit.left_out) == 1 else f"({reasons})"
        yield f"Left out: {amount(total, 'transitions')} {reasons}.{advice}"
    if fit.partial:
        yield (
            f"Left out in part: {amount(fit.partial, 'transitions')} with a missing count. "
            "Only the equations that do not need it were used."
        )
    if options.exclude:
        places = (f"culture {name} at {when(day)}" for name, day in options.exclude)
        yield f"Excluded on request: {listing(places)}."
    for stage, noisy, used in zip(model.stages, data.noisy, data.used, strict=True):
        if noisy.any() and not used.any():
            yield f"The equation for {stage} was not fitted: the counts that it needs are missing or zero."
    if (unfed := in_any_stage(data.noisy & data.known & ~data.fed & (data.y > 0))).any():
        yield (
            "Not used, since the model has no animals that could have given rise to them: counts in "
            f"{_censuses(fit, unfed)}."
        )
    if solution.deaths.excess:
        yield (
            f"At {amount(solution.deaths.excess, 'censuses')} more were found dead than had been returned. "
            "Those dead were not used for the mortality."
        )
    if ((data.culture[1:] == data.culture[:-1]) & (np.diff(data.day) < model.interval_days)).any():
        yield (
            "Some cultures were counted more often than once an interval, so their transitions overlap "
            "and intervals are too narrow. Choose the others with --culture."
        )
    if len(data) < _FEW:
        yield f"With only {len(data)} transitions the estimates are rough, and intervals are too narrow."
    if spent := [name for name in fit.cultures if experiment.cultures[name].withheld]:
        yield f"The design withholds {some_of(spent)}, fitted here on request and so no longer a fair test."
    fitted = (census for name in fit.cultures for census in record.series[name])
    if sheltered := {each.culture for each in fitted if each.instruction and each.instruction.aside}:
        pooled = ", and are pooled with cultures that have none" if len(sheltered) < len(fit.cultures) else ""
        yield (
            f"Cultures with refuges ({some_of(name for name in fit.cultures if name in sheltered)}) "
            f"are fitted as if all their animals shared one bottle{pooled}. "
            "Use --by treatment or --culture to keep them apart."
        )
    yield from filter(None, [model.interval_warning(options.fix)])
    if options.noise == POISSON_BINOMIAL:
        yield from _about_whole_animals(solution, asked_method)
        return
    if data.manipulated.any() and not data.manipulated.all() and not problem.sigma_group.any():
        yield "Manipulated and unmanipulated cultures share one Σ: one of the two has too few transitions."
    variances = np.array([np.diagonal(each) for each in (fit.sigma.control, fit.sigma.manipulated) if each])
    exact = ((variances > 0) & (variances < 100 * LEAST_VARIANCE)).any(axis=0)
    if exact.any():
        stages = listing(stage for stage, flat in zip(model.stages, np.ravel(exact), strict=True) if flat)
        yield f"The model matches every count of {stages}, so the likelihood and intervals mean nothing."


def _about_whole_animals(solution: Solution, asked_method: str) -> Iterator[str]:
    from labdb.analysis.fitting.poisson_binomial import PoissonBinomial

    if asked_method != "ml":
        yield "Poisson-binomial noise has no scale for least squares, so maximum likelihood was used."
    sources = [flow.source for flow in solution.problem.model.flows if flow.source]
    if len(set(sources)) < len(sources):
        yield "Stages fed by the same animals are taken as independent, so the likelihood is approximate."
    if (ratio := PoissonBinomial(solution.problem).dispersion(solution.theta)) > 1.5:
        yield (
            f"The counts vary {ratio:.1f} times as much as Poisson-binomial noise allows, "
            "so its intervals and forecasts are too narrow. Try --noise sqrt."
        )


def about_wild_counts(fit: Fit, distances: Array) -> Iterator[str]:
    wild = in_any_stage(np.abs(distances) > _WILD)
    if wild.sum() > max(_MAX_SLIPS, len(wild) / 20):
        yield (
            f"{wild.sum()} of {len(wild)} transitions lie far from the model, too many to be slips. "
            "The cultures may differ (try --by), or another scale may suit them (try labdb compare)."
        )
    elif wild.any():
        yield (
            f"Far from the model, but kept in the fit: {_censuses(fit, wild)}. "
            "A slip would bias the estimates: correct it, or leave it out with --exclude CULTURE:WEEK."
        )


def about_intervals(fit: Fit, solution: Solution) -> Iterator[str]:
    for label, profile in fit.profiles.items():
        limits = solution.problem.model.parameter(fit.parameters[label].name)
        for side, end, bound in (("lower", profile.low, limits.low), ("upper", profile.high, limits.high)):
            if end is None:
                yield f"The interval for {label} is open-ended: the data set no {side} limit."
            elif end == bound != fit.parameters[label].estimate:
                yield f"The interval for {label} is open-ended: it runs to the {side} bound of {bound:g}."
    if unsure := [label for label, profile in fit.profiles.items() if not profile.sure]:
        yield f"The profile of {some_of(unsure)} is irregular or did not converge: try --ci bootstrap."
    if (refits := fit.bootstrap) and refits.failed:
        outcome = (
            "That is too many to give intervals."
            if 2 * refits.failed > refits.refits
            else "The intervals come from the others, and may be too narrow."
        )
        yield f"{refits.failed} of {refits.refits} bootstrap refits failed. {outcome}"
