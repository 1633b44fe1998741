"""The autocorrelation and the spectrum of a series, once its trend is taken out."""

from dataclasses import dataclass, field

import numpy as np

from labdb.analysis.stability.series import StageSeries
from labdb.errors import LabError
from labdb.models.base import Array
from labdb.serialise import JsonObject

MIN_CENSUSES = 8
MAX_LAGS = 100
# The peak is sought between the Fourier frequencies too, this many to each.
_FINER = 8


@dataclass(frozen=True)
class Rhythm:
    """`autocorrelation` starts at lag 0. `frequency` is in cycles a census; white noise has `power` 1.

    `period` is the spectrum's peak, in censuses. `scale` is log, or sqrt for a series with zeros.
    """

    scale: str
    step_days: int
    autocorrelation: Array = field(repr=False)
    limit: float
    frequency: Array = field(repr=False)
    power: Array = field(repr=False)
    period: float
    cyclic: bool

    @property
    def period_days(self) -> float:
        """The period in days."""
        return self.period * self.step_days

    def to_json(self) -> JsonObject:
        """As plain values."""
        return {
            "scale": self.scale,
            "autocorrelation": self.autocorrelation.tolist(),
            "limit": self.limit,
            "spectrum": {"frequency": self.frequency.tolist(), "power": self.power.tolist()},
            "period_censuses": self.period,
            "period_days": self.period_days,
            "cyclic": self.cyclic,
        }


def rhythm(series: StageSeries) -> Rhythm:
    """On the censuses before any final extinction. A missed census adds nothing to the sums.

    A series is `cyclic` if it spans three periods and its autocorrelation is beyond 2/√n both
    ways: below at half a period, and above at a whole one.
    """
    step = series.require(MIN_CENSUSES)
    lived = np.flatnonzero(~series.empty).max(initial=-1) + 1
    days, counts = series.days[:lived], series.counts[:lived]
    if lived < MIN_CENSUSES:
        raise LabError(f"the culture died out, and this needs {MIN_CENSUSES} censuses before that")
    scale = "log" if counts.all() else "sqrt"
    level = np.log(counts) if scale == "log" else np.sqrt(counts)
    times = (days - days[0]) / step
    swings = level - np.polyval(np.polyfit(times, level, 1), times)
    total = float(swings @ swings)
    if total < 1e-18:
        raise LabError("the series is constant once its trend is taken out")

    # Laid on a grid that holds every census, with `stride` points to a step.
    unit = int(np.gcd.reduce([step, *(days - days[0])]))
    stride, span = step // unit, int(np.ceil(times[-1])) + 1
    grid = np.zeros(span * stride)
    grid[(days - days[0]) // unit] = swings
    if span < MIN_CENSUSES:
        raise series.too_short(MIN_CENSUSES)
    size = span * _FINER
    power = np.abs(np.fft.rfft(grid, size * stride)) ** 2 / total
    every = np.fft.irfft(power)[: span * stride : stride]
    power, frequency = power[: size // 2 + 1], np.arange(size // 2 + 1) / size

    period = float(1 / frequency[_FINER + power[_FINER:].argmax()])
    limit = float(2 / np.sqrt(lived))
    cyclic = 3 * period <= span and min(-every[round(period / 2)], every[round(period)]) > limit
    fourier = slice(_FINER, None, _FINER)
    shown = every[: min(span // 2, MAX_LAGS) + 1]
    return Rhythm(scale, step, shown, limit, frequency[fourier], power[fourier], period, bool(cyclic))
