"""What a fit takes for granted, in sentences that can go into a paper's Methods."""

from collections import Counter
from collections.abc import Iterator

from labdb.analysis.fitting.estimates import to_error
from labdb.analysis.fitting.proportional import varies_in_proportion
from labdb.analysis.fitting.result import FitResult
from labdb.analysis.fitting.selection import Selection
from labdb.models.base import Model
from labdb.models.noise import COUNT_NOISES, MODEL_NOISE, POISSON_BINOMIAL
from labdb.words import amount, listing, some_of

SCALE_WORDS = {"log": "logarithms of the counts", "sqrt": "square roots of the counts", "raw": "counts"}


def assumptions(fit: FitResult, model: Model, selection: Selection) -> Iterator[str]:
    """The model's own assumptions, and then those of this way of fitting it to these counts."""
    if fit.options.noise == MODEL_NOISE or not model.distribution:
        yield from model.assumptions
    yield from _about_steps(fit, selection)
    yield from _about_noise(fit, model)
    yield counting_sentence(fit)
    yield from _about_counts(fit, selection)
    yield from _about_vessels(fit, selection)


def real_intervals(selection: Selection) -> Counter[int]:
    """How many fitted transitions lasted each number of days, among those whose censuses have dates."""
    dates = ((step[0].later.date, step[0].earlier[0].date) for step in selection.fitted_steps())
    return Counter((later - earlier).days for later, earlier in dates if later and earlier)


def days_between(lengths: Counter[int]) -> str:
    """'12 days', or 'from 12 to 17 days'."""
    low, high = min(lengths), max(lengths)
    return amount(low, "days") if low == high else f"from {low} to {high} days"


def _about_steps(fit: FitResult, selection: Selection) -> Iterator[str]:
    step = amount(round(fit.interval_days), "days")
    yield f"One step of the model runs from what was returned to a bottle to its census {step} later."
    lengths = real_intervals(selection)
    other = Counter({days: count for days, count in lengths.items() if days != fit.interval_days})
    if other:
        yield (
            f"By their dates, {other.total()} of {amount(lengths.total(), 'transitions')} really lasted "
            f"{days_between(other)}. Each is taken as one step."
        )
    if imposed := [name for name in fit.data.rates if fit.data.imposed(name).any()]:
        yield f"Where the protocol imposed {listing(imposed, 'or')}, the imposed value is taken as known."
    if dead := {estimate.name for estimate in fit.parameters.values() if estimate.status == "from the dead"}:
        yield f"{listing(dead)} is the share of the animals returned that were found dead at the next census."
    separate = list(dict.fromkeys(estimate.name for estimate in fit.parameters.values() if estimate.level))
    if separate:
        yield f"The values are constant in time, and each {fit.options.by} has its own {listing(separate)}."
    else:
        yield "The values are constant in time, and the same in all cultures."


def _about_noise(fit: FitResult, model: Model) -> Iterator[str]:
    noise, sigma = fit.options.noise, fit.sigma
    if noise == POISSON_BINOMIAL:
        yield "Births are Poisson, and each animal survives or matures by its own chance."
    if noise in COUNT_NOISES:
        return
    sentence = f"Noise is Gaussian on the {SCALE_WORDS[noise]}, and independent from one step to the next"
    if sigma.control and sigma.manipulated and sigma.control != sigma.manipulated:
        sentence += ", with one covariance where a rate was imposed and another elsewhere"
    yield f"{sentence}."
    if varies_in_proportion(model, noise) and fit.options.counting_error is None:
        yield "Each term of the equation varies in proportion to its size, by a share that is estimated."
    if (fit.data.used & (fit.data.y == 0)).any():
        yield "For standard errors, intervals and tests, a count of 0 stands for any value below a half."


def counting_sentence(fit: FitResult) -> str:
    """Whether counts were taken as exact, and if not, how large their error is."""
    error = fit.counting_error
    if fit.options.counting_error is None:
        rounded = fit.options.noise in COUNT_NOISES and fit.data.y_se is not None
        return f"Counts are taken as exact{', with estimated ones rounded to whole animals' * rounded}."
    method = "Counts have error, which an extended Kalman filter separates from the noise"
    if error is None:
        return f"{method}. The error of a count by hand could not be estimated."
    if error.estimated and not error.cv:
        limit = f", though up to {100 * error.high:.1f}% would suit them" if error.high else ""
        return f"{method}. These counts show none beside the noise{limit}."
    if not error.estimated:
        return f"{method}. The standard deviation of a count is given as {100 * error.cv:g}% of the count."
    se = error.se and 100 * error.se
    doubt = f" (standard error {to_error(se, se)})" if se else ""
    if error.low is not None and error.high is not None:
        doubt = f" (95% interval {100 * error.low:.1f} to {100 * error.high:.1f}%)"
    return f"{method}. The standard deviation of a count is estimated at {100 * error.cv:.1f}% of it{doubt}."


def _about_counts(fit: FitResult, selection: Selection) -> Iterator[str]:
    links = (link for step in selection.fitted_steps() for link in step)
    read = {(census.culture, census.day): census for link in links for census in (link.later, *link.earlier)}
    censuses = read.values()
    if estimated := sum(stage in census.estimates for census in censuses for stage in fit.stages):
        use = "Their unrounded values are used."
        if fit.options.noise in COUNT_NOISES:
            use = "The likelihood is of whole animals, so they are rounded."
        elif fit.options.counting_error is not None:
            use = "Their unrounded values are used, with their own standard errors where those are known."
        yield f"Estimated, by weight or from a sample: {amount(estimated, 'counts')}. {use}"
    if repeated := sum(any(repeat.of == "tray" for repeat in census.repeats) for census in censuses):
        spread = " The spread of the repeats informs the counting error."
        yield (
            f"Counted more than once: {amount(repeated, 'trays')}. The first count is fitted, unless a "
            f"person chose another.{spread if fit.options.counting_error == 'estimate' else ''}"
        )


def _about_vessels(fit: FitResult, selection: Selection) -> Iterator[str]:
    if fit.data.shares is None:
        return
    steps = selection.fitted_steps()
    if any(len(step) > 1 for step in steps):
        yield (
            "Animals move between the patches of a landscape, so each patch is stepped by itself and the "
            "landscape's total is fitted. A landscape goes by the name of its first patch."
        )
    instructions = ((step[0].later.culture, step[0].earlier[0].instruction) for step in steps)
    if sheltered := dict.fromkeys(
        name for name, instruction in instructions if instruction and instruction.aside
    ):
        yield (
            f"In cultures with refuges ({some_of(sheltered)}) the bottle and each side vial are stepped "
            "apart, each in the bottle's amount of medium, and their total is fitted."
        )
    if fit.options.noise == MODEL_NOISE:
        yield "A total of several vessels is taken as negative binomial, with its exact mean and variance."
