"""The distribution of a population's numbers once it has settled: the gamma, beside its rivals.

Mueller and Joshi, chapter 5, derive the gamma from dN = N (b exp(-c N) - mu) dt + sigma N dW.
Slightly different models give the lognormal or the normal.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from labdb.errors import LabError, unknown
from labdb.models.base import Array
from labdb.serialise import Serialisable
from labdb.words import listing

MIN_COUNTS = 20
DIFFUSION_PARAMETERS = ("b", "c", "mu", "sigma")
# A rival is ruled out when it trails the best by this many standard errors.
_RULED_OUT = 2.33


@dataclass(frozen=True)
class Law(Serialisable):
    """A distribution, with its log-likelihood on the counts. All that are fitted have two parameters."""

    name: str
    parameters: Mapping[str, float]
    loglik: float = 0.0
    ruled_out: bool = False

    def log_density(self, counts: Array) -> Array:
        """ln of the density at each count."""
        from scipy.special import gammaln

        first, second = self.parameters.values()
        if self.name == "normal":
            return _normal(counts, first, second)
        if self.name == "lognormal":
            return _normal(np.log(counts), first, second) - np.log(counts)
        logs: Array = (first - 1) * np.log(counts) - counts / second - first * np.log(second) - gammaln(first)
        return logs


def _normal(values: Array, mean: float, sd: float) -> Array:
    logs: Array = -(((values - mean) / sd) ** 2) / 2 - np.log(sd * np.sqrt(2 * np.pi))
    return logs


@dataclass(frozen=True)
class Settled(Serialisable):
    """One treatment's counts and their `laws`, the best first.

    `zeros` were left out, since the gamma and the lognormal give them no density. `independent` is
    about how many independent counts the rest are worth, and `trend` is their correlation with time.
    """

    json_omit = ("counts",)

    treatment: str
    cultures: int
    counts: Array = field(repr=False, compare=False)
    used: int
    zeros: int
    independent: int
    mean: float
    sd: float
    skewness: float
    trend: float
    laws: list[Law]


@dataclass(frozen=True)
class PredictedGamma(Serialisable):
    """The gamma that the diffusion gives once growth is linearised, and the mean of its exact law."""

    values: Mapping[str, float]
    shape: float
    rate: float
    mean: float
    exact_mean: float


@dataclass(frozen=True)
class StationaryResult(Serialisable):
    """The distribution of one stage in each treatment, from `from_day` on."""

    experiment: str
    simulated: bool
    stage: str
    label: str
    from_day: int
    treatments: list[Settled]
    predicted: PredictedGamma | None
    warnings: list[str]


def settled(treatment: str, series: Sequence[Array]) -> Settled:
    """Fit each law by maximum likelihood to the counts of some cultures, each in order of time."""
    positive = [counts[counts > 0] for counts in series]
    counts = np.concatenate([[], *positive])
    if len(counts) < MIN_COUNTS:
        raise LabError(
            f"{treatment} has {len(counts)} counts above zero; a distribution takes at least {MIN_COUNTS}."
        )
    if len(np.unique(counts)) < 3:
        raise LabError(f"The counts of {treatment} hardly vary, so they have no distribution to fit.")
    laws = [
        Law("gamma", _gamma(counts)),
        Law("lognormal", {"log_mean": float(np.log(counts).mean()), "log_sd": float(np.log(counts).std())}),
        Law("normal", {"mean": float(counts.mean()), "sd": float(counts.std())}),
    ]
    laws = [replace(law, loglik=float(law.log_density(counts).sum())) for law in laws]
    best, *rivals = sorted(laws, key=lambda law: -law.loglik)
    sizes = [len(own) for own in positive]
    independent = _independent(counts, sizes)
    rivals = [replace(law, ruled_out=_trails(law, best, counts, sizes)) for law in rivals]
    times = np.concatenate([np.flatnonzero(own > 0) for own in series])
    return Settled(
        treatment=treatment,
        cultures=int(np.count_nonzero(sizes)),
        counts=counts,
        used=len(counts),
        zeros=sum(map(len, series)) - len(counts),
        independent=round(independent),
        mean=float(counts.mean()),
        sd=float(counts.std(ddof=1)),
        skewness=float(np.mean((counts - counts.mean()) ** 3) / counts.std() ** 3),
        trend=float(np.corrcoef(times, counts)[0, 1]) if np.ptp(times) else 0.0,
        laws=[best, *rivals],
    )


def _gamma(counts: Array) -> dict[str, float]:
    """Solve ln(shape) - digamma(shape) = ln(mean) - mean(ln), whose root lies between these bounds."""
    from scipy.optimize import brentq
    from scipy.special import digamma

    gap = float(np.log(counts.mean()) - np.log(counts).mean())
    shape = float(brentq(lambda shape: np.log(shape) - digamma(shape) - gap, 0.4 / gap, 1.1 / gap))
    return {"shape": shape, "scale": float(counts.mean()) / shape}


def _independent(values: Array, sizes: Sequence[int]) -> float:
    """How many independent values these are worth, from their correlation one and two censuses apart."""
    centred, culture = values - values.mean(), np.repeat(np.arange(len(sizes)), sizes)
    inflation = 1.0
    for lag in (1, 2):
        pairs = culture[lag:] == culture[:-lag]
        if pairs.any():
            correlation = np.mean((centred[lag:] * centred[:-lag])[pairs]) / centred.var()
            kept = min(max(float(correlation), 0), 0.99)
            inflation = max(inflation, (1 + kept) / (1 - kept))
    return max(len(values) / inflation, 1)


def _trails(rival: Law, best: Law, counts: Array, sizes: Sequence[int]) -> bool:
    """Vuong's test, allowing for the likeness of neighbouring censuses."""
    lead = best.log_density(counts) - rival.log_density(counts)
    independent = min(_independent(lead, sizes), _independent(counts, sizes))
    return bool(lead.mean() > _RULED_OUT * lead.std() / np.sqrt(independent))


def predicted_gamma(values: Mapping[str, float]) -> PredictedGamma:
    """The stationary law of dN = N (b exp(-c N) - mu) dt + sigma N dW, read in Itô's sense."""
    for name in values:
        if name not in DIFFUSION_PARAMETERS:
            raise unknown("parameter of the diffusion", name, DIFFUSION_PARAMETERS)
    if lacking := [name for name in DIFFUSION_PARAMETERS if not 1e-9 < values.get(name, 0) < 1e9]:
        raise LabError(f"The diffusion needs a value above zero for {listing(lacking)}.")
    b, c, mu, sigma = (values[name] for name in DIFFUSION_PARAMETERS)
    shape, rate = 2 * mu * np.log(b / mu) / sigma**2 - 1, 2 * mu * c / sigma**2
    if shape <= 0:
        raise LabError("With these values the population dies out, and has no stationary distribution.")

    from scipy.special import expi

    # The exact density of ln N is proportional to exp((2 / sigma²) (b Ei(-c N) - mu ln N)) / N.
    width = 12 * max(shape**-0.5, 3 / shape)
    counts = np.log(b / mu) / c * np.exp(np.linspace(-min(width, 600), min(width, 30), 20_000))
    logs = 2 / sigma**2 * (b * expi(-c * counts) - mu * np.log(counts)) - np.log(counts)
    exact_mean = np.average(counts, weights=np.exp(logs - logs.max()))
    return PredictedGamma(dict(values), float(shape), rate, float(shape / rate), float(exact_mean))
