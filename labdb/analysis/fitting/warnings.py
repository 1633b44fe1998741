"""What a reader must know before trusting a fit's estimates, its noise and its intervals."""

from collections.abc import Iterator

import numpy as np

from labdb.advice import Message, WayOut
from labdb.analysis.fitting.checks import p_value
from labdb.analysis.fitting.data_warnings import censuses_in_words
from labdb.analysis.fitting.diagnostics import counting_error_p
from labdb.analysis.fitting.estimation import Solution
from labdb.analysis.fitting.result import FitResult
from labdb.analysis.fitting.robust import RobustNoise
from labdb.analysis.fitting.selection import places_of
from labdb.analysis.fitting.sigma import MIN_VARIANCE
from labdb.analysis.fitting.standard_errors import Precision
from labdb.analysis.transitions import in_any_stage
from labdb.models.noise import MODEL_NOISE, POISSON_BINOMIAL
from labdb.words import listing, some_of

# An estimate is entwined with others if knowing them would cut its variance this many times.
_ENTWINED = 200
# In robust standard deviations. Chance gives this about once in two million counts.
_WILD = 5.0
_MAX_SLIPS = 6
# Exact counts are warned of counting error in at most this share of fits.
_COUNTING_ERROR_LEVEL = 0.025
_OVERDISPERSED = 1.5
# Bottles nearly always differ a little, so only a plain difference is worth a warning.
_UNLIKE_LEVEL = 1e-4


def _are(names: list[str]) -> str:
    return f"{some_of(names)} {'is' if len(names) == 1 else 'are'}"


def about_estimates(fit: FitResult, solution: Solution, precise: Precision) -> Iterator[Message]:
    """Estimates that are missing, on a bound or poorly known."""
    if not fit.converged:
        yield Message(
            "The search did not converge: the estimates are only where it stopped.",
            WayOut("Try another model or scale, or fix a parameter", fix=...),
            cause="not-converged",
        )
    yield from _on_bounds(fit, solution)
    yield from _not_identifiable(fit, solution, precise)
    yield from _poorly_identified(fit)
    if fit.options.by not in (None, "culture") and fit.sharing is None:
        yield Message(
            f"Whether the values differ by {fit.options.by} cannot be told: that takes two groups with "
            "estimates, and replicate bottles to show how much bottles differ anyway.",
            cause="no-replicates",
        )


def _on_bounds(fit: FitResult, solution: Solution) -> Iterator[Message]:
    model = solution.problem.model
    sources = (
        {source.parameter: source.name for source in model.distribution.sources} if model.distribution else {}
    )
    for label, estimate in fit.parameters.items():
        parameter, value = model.parameter(estimate.name), estimate.estimate
        if estimate.status == "fixed" or value not in (parameter.low, parameter.high):
            continue
        meaning = "the best fit lies there or beyond. The usual errors and tests do not hold there."
        if estimate.name in sources and value == parameter.high:
            meaning = f"these counts show no {sources[estimate.name]} variation beside the rest."
        yield Message(f"{label} sits on its bound of {value:g}: {meaning}", cause="on-a-bound")


def _not_identifiable(fit: FitResult, solution: Solution, precise: Precision) -> Iterator[Message]:
    if imposed := [estimate for estimate in fit.parameters.values() if estimate.status == "always imposed"]:
        names = list(dict.fromkeys(estimate.name for estimate in imposed))
        levels = dict.fromkeys(estimate.level for estimate in imposed if estimate.level)
        where = f" in {some_of(levels)}" if levels else ""
        yield Message(
            f"{_are(names)} not identifiable{where}: an imposed rate hides the natural one.",
            cause="always-imposed",
        )
    if tangled := [
        label for label, estimate in fit.parameters.items() if estimate.status == "not identifiable"
    ]:
        names = _enough_to_fix(fit, solution, precise)
        choice = "one" if len(names) == 1 else str(len(names))
        advice = f"Which will you fix? It takes {choice} of them, such as {listing(names)}"
        yield Message(
            f"{_are(tangled)} not identifiable: other values predict these counts just as well, as when "
            "parameters only act together, a series is flat or a stage is absent.",
            WayOut(
                "Give a value from elsewhere" if len(tangled) == 1 else advice, fix=dict.fromkeys(names, ...)
            ),
            cause="not-identifiable",
        )


def _enough_to_fix(fit: FitResult, solution: Solution, precise: Precision) -> list[str]:
    """As few parameters as leave the rest identifiable once they are fixed."""
    problem, flat = solution.problem, precise.flat[0].copy()
    places = np.flatnonzero(~problem.informed & ~solution.deaths.counted[0]).tolist()
    # Fixing an unknown leaves the flat directions in which it does not move.
    while flat.diagonal().max() > 1e-6:
        place = int(np.flatnonzero(flat.diagonal() > 0.1 * flat.diagonal().max())[-1])
        flat -= np.outer(flat[place], flat[place]) / flat[place, place]
        places.append(place)
    estimates = (fit.parameters.get(problem.slots[place].label) for place in sorted(places))
    return list(dict.fromkeys(own.name for own in estimates if own and own.status == "not identifiable"))


def _poorly_identified(fit: FitResult) -> Iterator[Message]:
    estimates = fit.parameters
    free = np.flatnonzero([estimates[label].status in ("estimated", "on a bound") for label in fit.unknowns])
    covariance = np.array(fit.theta_covariance)[np.ix_(free, free)]
    se = np.sqrt(np.maximum(covariance.diagonal(), 1e-300))
    inflation = np.linalg.inv(covariance / np.outer(se, se) + 1e-9 * np.eye(len(free))).diagonal()
    entwined = [fit.unknowns[place] for place in free[(inflation > _ENTWINED) & (se > 1e-100)]]
    if len(entwined) > 1:
        yield Message(
            f"{some_of(entwined)} can hardly be identified apart: a change in one is undone by the others. "
            "The counts vary too little to separate them.",
            WayOut("Fix one of them, if it is known from elsewhere", fix=...),
            cause="entwined",
        )
    if vague := [label for label, own in estimates.items() if own.se and own.se > abs(own.estimate or 0)]:
        yield Message(
            f"{_are(vague)} poorly identified: the standard error is larger than the estimate.", cause="vague"
        )


def about_noise(
    fit: FitResult, floored: Solution, precise: Precision, asked_method: str, robust: RobustNoise | None
) -> Iterator[Message]:
    """Where the counts do not scatter as the noise model says."""
    if fit.options.noise == POISSON_BINOMIAL:
        yield from _about_whole_animals(floored, asked_method)
    if fit.options.noise == MODEL_NOISE:
        yield from _about_own_law(floored)
    if unlike := _unlike_parameters(fit):
        yield _about_bottles(fit, unlike)
    if robust is None:
        return
    problem, manipulated = floored.problem, floored.problem.data.manipulated
    if manipulated.any() and not manipulated.all() and not problem.sigma_group.any():
        yield Message(
            "Manipulated and unmanipulated cultures share one Σ: one of the two has too few transitions.",
            cause="one-sigma",
        )
    yield from _about_wild_counts(floored, robust)
    if fit.options.counting_error is not None:
        return
    variances = np.array(
        [np.diagonal(sigma) for sigma in (fit.sigma.control, fit.sigma.manipulated) if sigma]
    )
    exact = ((variances > 0) & (variances < 100 * MIN_VARIANCE)).any(axis=0)
    if exact.any():
        stages = listing(np.array(fit.stages)[exact].tolist())
        yield Message(
            f"The model matches every count of {stages}, so the likelihood and intervals mean nothing.",
            cause="no-noise",
        )
    elif not unlike:
        yield from _about_echoes(floored, precise)


def _unlike_parameters(fit: FitResult) -> list[str]:
    """The shared parameters in which the bottles plainly differ, the plainest first."""
    shared = {name for name, estimate in fit.parameters.items() if estimate.status == "estimated"}
    plain = [spread for spread in fit.between_bottles if spread.p < _UNLIKE_LEVEL]
    plain.sort(key=lambda spread: spread.p)
    return [spread.parameter for spread in plain if spread.parameter in shared]


def _about_bottles(fit: FitResult, unlike: list[str]) -> Message:
    treatments = set(fit.data.treatment[~fit.data.withheld].tolist())
    by_treatment = fit.options.by is None and 1 < len(treatments) < len(fit.cultures)
    return Message(
        f"The bottles differ in {listing(unlike)} far more than their noise explains. One value for all "
        "can bias the other estimates, and passes for counting error.",
        WayOut("See whether the treatments account for it", by="treatment") if by_treatment else None,
        WayOut(f"{'Or give' if by_treatment else 'Give'} each bottle its own", by="culture", separate=unlike),
        cause="unlike-bottles",
    )


def _about_echoes(floored: Solution, precise: Precision) -> Iterator[Message]:
    if (p := counting_error_p(floored, precise.bottles.between[0])) < _COUNTING_ERROR_LEVEL:
        yield Message(
            "This fit takes the counts as exact, but each error echoes in the next as counting error would "
            f"make it ({p_value(p)}). That biases the estimates, and makes their intervals too narrow.",
            WayOut("Allow for counting error", counting_error="estimate"),
            cause="counting-error",
        )


def _about_whole_animals(solution: Solution, asked_method: str) -> Iterator[Message]:
    from labdb.analysis.fitting.poisson_binomial import PoissonBinomial

    if asked_method != "ml":
        yield Message(
            "Poisson-binomial noise has no scale for least squares, so maximum likelihood was used.",
            cause="method",
        )
    sources = [flow.source for flow in solution.problem.model.flows if flow.source]
    if len(set(sources)) < len(sources):
        yield Message(
            "Stages fed by the same animals are taken as independent, so the likelihood is approximate.",
            cause="approximate",
        )
    if (ratio := PoissonBinomial(solution.problem).dispersion(solution.theta)) > _OVERDISPERSED:
        yield Message(
            f"The counts vary {ratio:.1f} times as much as Poisson-binomial noise allows, "
            "so its intervals and forecasts are too narrow.",
            WayOut("Try Gaussian noise on the square-root scale", noise="sqrt"),
            cause="overdispersed",
        )


def _about_own_law(solution: Solution) -> Iterator[Message]:
    problem, model = solution.problem, solution.problem.model
    used, variance = (
        problem.sample.used,
        problem.stepper.variance(problem.sample.x, problem.values(solution.theta)),
    )
    squares = (problem.sample.y - problem.predict(solution.theta)) ** 2
    # A count that is all but certain to be 0 would swamp the mean if it were not.
    ratio = float(np.mean(squares[used] / np.maximum(variance[used], 1)))
    if ratio > _OVERDISPERSED + 2 * np.sqrt(2 / used.sum()):
        sources = model.sources_of_variation
        way_out = WayOut("Try Gaussian noise on the square-root scale", noise="sqrt")
        if len(model.variation or ()) < len(sources):
            way_out = WayOut("Allow more sources of variation", variation=",".join(sources))
        yield Message(
            f"The counts vary {ratio:.1f} times as much as this model allows, "
            "so its intervals and forecasts are too narrow.",
            way_out,
            cause="overdispersed",
        )


def _about_wild_counts(solution: Solution, robust: RobustNoise) -> Iterator[Message]:
    wild = in_any_stage(np.abs(robust.distances) > _WILD)
    if wild.sum() > max(_MAX_SLIPS, len(wild) / 20):
        yield Message(
            f"{wild.sum()} of {len(wild)} transitions lie far from the model, too many to be slips.",
            WayOut("The cultures may differ", by=...),
            WayOut("Or another scale may suit them", "compare"),
            cause="many-wild",
        )
    elif wild.any():
        places = places_of(solution.problem.data.take(wild))
        yield Message(
            f"Far from the model, but kept in the fit: {censuses_in_words(places)}.",
            WayOut(
                "A slip would bias the estimates: correct it, or leave it out",
                exclude=[f"{name}:{f'day{day}' if day % 7 else day // 7}" for name, day in places[:4]],
            ),
            cause="wild",
        )


def about_intervals(fit: FitResult, solution: Solution) -> Iterator[Message]:
    """Intervals that are open, or cannot be trusted."""
    for label, profile in fit.profiles.items():
        limits = solution.problem.model.parameter(fit.parameters[label].name)
        for side, end, bound in (("lower", profile.low, limits.low), ("upper", profile.high, limits.high)):
            opening = f"The interval for {label} is open-ended:"
            if end is None:
                yield Message(f"{opening} the data set no {side} limit.", cause="open-interval")
            elif end == bound != fit.parameters[label].estimate:
                yield Message(f"{opening} it runs to the {side} bound of {bound:g}.", cause="open-interval")
    if unsure := [label for label, profile in fit.profiles.items() if not profile.sure]:
        yield Message(
            f"The profile of {some_of(unsure)} is irregular or did not converge.",
            WayOut("Try the bootstrap", ci="bootstrap") if fit.options.counting_error is None else None,
            cause="irregular-profile",
        )
    if (refits := fit.bootstrap) and refits.failed:
        outcome = "The intervals come from the others, and may be too narrow."
        if 2 * refits.failed > refits.refits:
            outcome = "That is too many to give intervals."
        yield Message(
            f"{refits.failed} of {refits.refits} bootstrap refits failed. {outcome}", cause="refits"
        )
