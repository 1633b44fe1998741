"""Melbourne and Hastings' stochastic Ricker: one mean, and three sources of variation round it.

The values say which sources are present. An infinite kD or kE, and z = 1, stand for their absence.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from labdb.models import negative_binomial
from labdb.models.base import Array, Model, Parameter, Values
from labdb.models.distribution import CountDistribution, VariantText, VariationSource
from labdb.models.noise import MODEL_NOISE, Noise
from labdb.models.one_count import RATES, best_of, capacities, crossed
from labdb.models.sets import ParameterSet

_ABSENT = float("inf")
# Terms of the sum over females to hold at once, which bounds the memory.
_CHUNK = 4000
# A term this far below the largest, in logarithms, cannot change the sum.
_NEGLIGIBLE = 22.0
# In logarithms. A bell whose top term is this far below its sum is wider than the stride.
_PEAK_BELOW_SUM = 1.0
# numpy draws no Poisson count with a much larger mean.
_MAX_MEAN = 1e15


def _per_adult(adults: Any, p: Values) -> Any:
    return p["R"] * np.exp(-p["alpha"] * adults)


def _step(x: Any, p: Values) -> tuple[Any, ...]:
    return (x[0] * _per_adult(x[0], p),)


def _by_parameter(x: Any, p: Values) -> dict[str, tuple[Any, ...]]:
    survivors = x[0] * np.exp(-p["alpha"] * x[0])
    return {"R": (survivors,), "alpha": (-p["R"] * survivors * x[0],), "kD": (0,), "kE": (0,)}


def _guess(x: Array, y: Array, p: Values) -> dict[str, float]:
    r, capacity = crossed(RATES, capacities(x))
    return best_of(_step, x, y, p, {"R": np.exp(r), "alpha": r / capacity})


def _variance(x: Any, p: Values) -> tuple[Any, ...]:
    mean, females = _step(x, p)[0], p["z"] * np.maximum(x[0], 1)
    luck = 1 + (1 - p["z"]) / females + 1 / (p["kD"] * females)
    return (mean + mean**2 * ((1 + 1 / p["kE"]) * luck - 1),)


def _sample(x: Any, p: Values, rng: "np.random.Generator") -> tuple[Any, ...]:
    adults, per_adult, z, k_d, k_e = np.broadcast_arrays(x[0], _per_adult(x[0], p), p["z"], p["kD"], p["kE"])
    females = rng.binomial(adults.astype(np.int64), z)
    luck = _gamma_factor(k_d * np.maximum(females, 1), rng) * _gamma_factor(k_e, rng)
    return (rng.poisson(np.minimum(females * per_adult / z * luck, _MAX_MEAN)),)


def _gamma_factor(shape: Array, rng: "np.random.Generator") -> Array:
    """A gamma draw with mean 1; exactly 1 for an infinite shape."""
    present = np.isfinite(shape)
    finite = np.where(present, shape, 1.0)
    return np.where(present, rng.standard_gamma(finite) / finite, 1.0)


def _log_probability(x: Any, y: Any, p: Values) -> Array:
    """ln Σ P(F females) P(the offspring | F).

    The terms lie on a smooth bell, so among many adults every few of them give the sum to ten digits.
    Where they turn out not to, every term is taken.
    """
    given = np.broadcast_arrays(x[0], y[0], _per_adult(x[0], p) / p["z"], p["z"], p["kD"], p["kE"])
    cases = np.array([array.ravel() for array in given], dtype=float)
    strides = _strides(cases)
    logs, smooth = _summed_in_chunks(cases, strides)
    rough = (strides > 1) & ~smooth
    logs[rough] = _summed_in_chunks(cases[:, rough], np.ones(rough.sum()))[0]
    return logs.reshape(given[0].shape)


def _strides(cases: Array) -> Array:
    """How far apart the terms may be: a little less than the width of their bell."""
    adults, offspring, _, z, k_d, k_e = cases
    females = np.maximum(z * adults, 1)
    unexplained = 1 / np.maximum(offspring, 1) + 1 / (k_d * females) + 1 / k_e
    precision = 1 / np.maximum(females * (1 - z), 1e-9) + 1 / (females**2 * unexplained)
    strides: Array = np.fmax(np.floor(0.8 / np.sqrt(precision)), 1)
    return strides


def _summed_in_chunks(cases: Array, strides: Array) -> tuple[Array, NDArray[np.bool_]]:
    """The sums, and whether each one's terms rose and fell gently. A chunk's terms lie end to end."""
    sizes = np.where(cases[3] < 1, cases[0] // strides + 1, 1).astype(np.intp)
    sums, smooth = np.empty(len(sizes)), np.empty(len(sizes), dtype=bool)
    cuts = np.flatnonzero(np.diff(np.cumsum(sizes) // _CHUNK)) + 1
    for chunk in np.split(np.arange(len(sizes)), cuts) if len(sizes) else ():
        lasts = np.cumsum(sizes[chunk]) - 1
        firsts, case = lasts + 1 - sizes[chunk], np.repeat(chunk, sizes[chunk])
        males = (np.arange(len(case)) - np.repeat(firsts, sizes[chunk])) * strides[case]
        terms = _terms(cases[:, case], males, firsts)
        total = np.logaddexp.reduceat(terms, firsts)
        gentle = np.maximum.reduceat(terms, firsts) < total - _PEAK_BELOW_SUM
        smooth[chunk] = gentle & (np.maximum(terms[firsts], terms[lasts]) < total - _NEGLIGIBLE)
        sums[chunk] = total + np.log(strides[chunk])
    return sums, smooth


def _terms(cases: Array, males: Array, firsts: NDArray[np.intp]) -> Array:
    """ln P(so many males, and the offspring). The terms of one sum begin at each of `firsts`."""
    from scipy.special import gammaln, xlog1py, xlogy

    adults, offspring, per_female, z, k_d, k_e = cases
    females = adults - males
    ways = gammaln(adults + 1) - gammaln(females + 1) - gammaln(males + 1)
    sexes = ways + xlogy(females, z) + xlog1py(males, -z)
    mean, k = females * per_female, k_d * np.maximum(females, 1)

    logs, both = np.empty(len(males)), np.isfinite(k) & np.isfinite(k_e)
    if not both.all():
        # With only one gamma factor the count is a plain negative binomial.
        logs = sexes + negative_binomial.log_probability(offspring, mean, np.minimum(k, k_e))
    if both.any():
        mixture = negative_binomial.GammaMixture(offspring, mean, k, np.where(both, k_e, 1.0))
        logs = np.where(both, sexes + mixture.rough(), logs)
        largest = np.repeat(np.maximum.reduceat(logs, firsts), np.diff(firsts, append=len(logs)))
        telling = np.flatnonzero(both & (logs > largest - _NEGLIGIBLE))
        logs[telling] = sexes[telling] + mixture.exact(telling)
    return logs


_NAMES = {
    (): ("Poisson", "Poisson-binomial"),
    ("demographic",): ("NB-demographic", "NB-binomial-demographic"),
    ("environmental",): ("NB-environmental", "NB-binomial-environmental"),
    ("demographic", "environmental"): ("NB-gamma", "NB-binomial-gamma"),
}
_LAWS = {
    (): "N' ~ Poisson(m)",
    ("demographic",): "N' ~ NB(m, kD F)",
    ("environmental",): "N' ~ NB(m, kE)",
    ("demographic", "environmental"): "N' ~ NB(G m, kD F), where G ~ Gamma(shape kE, mean 1)",
}
_ASSUMED = {
    "sex": "Each adult is female by chance, and only females lay; they need no male.",
    "demographic": "Individuals differ in fecundity, as a gamma distribution.",
    "environmental": "Conditions vary as a gamma distribution, anew for each culture and generation.",
}


def _describe(sources: tuple[str, ...]) -> VariantText:
    sex, others = "sex" in sources, tuple(name for name in sources if name != "sex")
    equations = ["m = F R exp(-alpha N), where F = N"]
    if sex:
        equations = ["m = (F / z) R exp(-alpha N), where F ~ Binomial(N, z) and z = 1/2"]
    equations.append(_LAWS[others])
    if others:
        equations.append("NB(m, k) is negative binomial, with mean m and variance m + m^2 / k")
    assumptions = (
        "Generations do not overlap: N adults leave N' adults, on average R N exp(-alpha N).",
        "Births are Poisson, and each egg survives the adults' cannibalism by chance.",
        *(_ASSUMED[name] for name in sources),
    )
    return VariantText(_NAMES[others][sex], tuple(equations), assumptions)


_FULL = _describe(tuple(_ASSUMED))

MODEL = Model(
    name="stochastic-ricker",
    title="One count; the Ricker map with an exact law for its scatter",
    stages=("A",),
    parameters=(
        Parameter("R", "offspring per adult without crowding", 2.5),
        Parameter("alpha", "cannibalism of eggs by each adult", 0.005),
        Parameter("kD", "how alike individuals are in fecundity", 1.0, 1e-3, 1e6, setting=_ABSENT),
        Parameter("kE", "how steady the environment is", 20.0, 1e-2, 1e6, setting=_ABSENT),
        Parameter("z", "share of adults that lay: 0.5 with sexes", 0.5, 1e-3, 1.0, setting=1.0),
    ),
    step=_step,
    by_state=lambda x, p: [[_per_adult(x[0], p) * (1 - p["alpha"] * x[0])]],
    by_parameter=_by_parameter,
    guess=_guess,
    r0=lambda p: p["R"],
    start=(20,),
    distribution=CountDistribution(
        _log_probability,
        _variance,
        _sample,
        sources=(
            VariationSource("sex", "z", absent=1.0, value=0.5),
            VariationSource("demographic", "kD", _ABSENT),
            VariationSource("environmental", "kE", _ABSENT),
        ),
        describe=_describe,
    ),
    equations=_FULL.equations,
    assumptions=_FULL.assumptions,
    source="Melbourne and Hastings 2008, Nature 454: 100-103",
    notes=(
        "The sources of variation are sex (z), demographic (kD) and environmental (kE). "
        "One whose parameter is not given is absent. A smaller k means more scatter.",
        "The equilibrium is ln(R) / alpha, and its eigenvalue 1 - ln R.",
        "The variance is M + M^2 [(1 + 1/kE) (1 + (1 - z + 1/kD) / (z N)) - 1], where M is the mean. "
        "The authors' additive formula leaves out its cross terms.",
    ),
)

SETS = (
    ParameterSet(
        "melbourne-2008",
        "stochastic-ricker",
        {"R": 2.613, "alpha": 0.003731, "kD": 1.1475, "kE": 26.6221, "z": 0.5},
        Noise(MODEL_NOISE),
        "Melbourne and Hastings' own best fit to their 60 one-generation cultures of Tribolium castaneum",
    ),
)
