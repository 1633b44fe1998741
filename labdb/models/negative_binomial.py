"""Log-probabilities of negative binomial counts, alone and with a gamma factor on their mean.

NB(mean, k) has variance mean + mean²/k. An infinite k gives the Poisson.
"""

import numpy as np
from numpy.typing import NDArray

from labdb.models.base import Array

# Stands for an infinite k: the difference is below rounding.
_MAX_K = 1e18
# From here on Stirling's series is more exact than a difference of two log-gammas.
_STIRLING_FROM = 200.0
# Nodes round a peak, in units of its width. They spread out, for the long tail on the left.
_STEP = 0.6
_EVEN = np.arange(-15, 10) * _STEP
_NODES, _WEIGHTS = 3 * np.sinh(_EVEN / 3), _STEP * np.cosh(_EVEN / 3)


def log_probability(count: Array, mean: Array, k: Array) -> Array:
    """ln P(count) under NB(mean, k). A mean of 0 gives no animals for certain."""
    from scipy.special import xlogy

    k = np.minimum(k, _MAX_K)
    logs: Array = _coefficient(count, k) + xlogy(count, mean) - (count + k) * np.log1p(mean / k)
    return logs


class GammaMixture:
    """NB(G mean, k), where G is gamma with mean 1 and the given `shape`. All arrays are flat.

    The integral over ln G is taken round the peak of its integrand, which has a closed form. So it
    stays exact where the count pins G down far more narrowly than the gamma does.
    """

    def __init__(self, count: Array, mean: Array, k: Array, shape: Array) -> None:
        from scipy.special import gammaln, xlogy

        k = np.minimum(k, _MAX_K)
        ratio = mean / k
        linear = shape + mean - shape * ratio
        peak = 2 * (shape + count) / (linear + np.sqrt(linear**2 + 4 * shape * ratio * (shape + count)))
        curvature = shape * peak + (count + k) * ratio * peak / (1 + ratio * peak) ** 2
        self._terms = np.array([count, k, ratio, shape])
        self._centre, self._width = np.log(peak), curvature**-0.5
        self._height = _log_integrand(self._centre, self._terms)
        gamma_constant = shape * np.log(shape) - shape - gammaln(shape)
        constant = _coefficient(count, k) + xlogy(count, mean) + gamma_constant
        self._log_scale = constant + self._height + np.log(self._width)

    def rough(self) -> Array:
        """Laplace's approximation to each log-probability, which is cheap."""
        logs: Array = self._log_scale + np.log(2 * np.pi) / 2
        return logs

    def exact(self, chosen: NDArray[np.intp]) -> Array:
        """The log-probabilities at the `chosen` places."""
        nodes = self._centre[chosen] + self._width[chosen] * _NODES[:, None]
        with np.errstate(over="ignore", under="ignore"):
            heights = np.exp(_log_integrand(nodes, self._terms[:, chosen]) - self._height[chosen])
        logs: Array = self._log_scale[chosen] + np.log(_WEIGHTS @ heights)
        return logs


def _log_integrand(log_factor: Array, terms: Array) -> Array:
    count, k, ratio, shape = terms
    factor = np.exp(log_factor)
    logs: Array = (shape + count) * log_factor - shape * (factor - 1) - (count + k) * np.log1p(ratio * factor)
    return logs


def _coefficient(count: Array, k: Array) -> Array:
    """ln[Γ(count + k) / (Γ(k) k^count count!)], without the cancellation that a large k brings."""
    from scipy.special import gammaln

    direct = gammaln(count + k) - gammaln(k) - count * np.log(k)
    series = (count + k - 0.5) * np.log1p(count / k) - count - count / (12 * k * (count + k))
    coefficient: Array = np.where(k < _STIRLING_FROM, direct, series) - gammaln(count + 1)
    return coefficient
