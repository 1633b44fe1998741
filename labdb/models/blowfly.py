"""Nicholson's blowflies: adults recruited from the eggs of those alive one development time ago."""

from dataclasses import replace
from functools import partial
from math import ceil
from typing import Any, Self

import numpy as np

from labdb.models.base import Array, Flow, Model, Parameter, Values
from labdb.models.one_count import BOOK, best_of, capacities, crossed
from labdb.words import number

# With fewer censuses than this within one delay, interpolating between them is rough.
_MIN_LAGS = 4


def _lag_weights(size: int, p: Values) -> list[Any]:
    """How much each census stands for the laying adults of D to D - h days ago, the latest census first.

    They are the means over that time of straight lines between the censuses, and add up to 1.
    """
    lag = p["D"] / p["interval_days"]
    reach = [np.clip(lag - census, 0, 2) for census in range(size - 1)]
    # The weight of all the censuses before each one.
    earlier = [1.0, *(np.where(u < 1, u**2 / 2, 1 - (2 - u) ** 2 / 2) for u in reach), 0.0]
    return [earlier[census] - earlier[census + 1] for census in range(size)]


def _oldest_only(size: int, p: Values) -> list[Any]:
    """The first edition held recruitment steady over a step, which added half a step to the delay."""
    return [*[0.0] * (size - 1), 1.0]


def _laying(weights: Any, x: Any, p: Values) -> list[tuple[int, Any]]:
    """Each census that counts, with its weight times the share of its eggs that crowding spares."""
    counted = [(census, weight) for census, weight in enumerate(weights(len(x), p)) if np.any(weight)]
    return [(census, weight * np.exp(-x[census] / p["N0"])) for census, weight in counted]


def _survival(p: Values) -> tuple[Any, Any]:
    """The share of adults that survive a step, and the days' worth of recruits that do."""
    deaths = p["delta"] * p["interval_days"]
    return np.exp(-deaths), -np.expm1(-deaths) / p["delta"]


def _step(weights: Any, x: Any, p: Values) -> tuple[Any, ...]:
    surviving, days = _survival(p)
    laid = sum(x[census] * spared for census, spared in _laying(weights, x, p))
    return p["P"] * days * laid, surviving * x[0]


def _by_state(weights: Any, x: Any, p: Values) -> list[list[Any]]:
    surviving, days = _survival(p)
    row = [surviving, *[0] * (len(x) - 1)]
    for census, spared in _laying(weights, x, p):
        row[census] = row[census] + p["P"] * days * spared * (1 - x[census] / p["N0"])
    return [row]


def _by_parameter(weights: Any, x: Any, p: Values) -> dict[str, tuple[Any, ...]]:
    (surviving, days), laying = _survival(p), _laying(weights, x, p)
    laid = sum(x[census] * spared for census, spared in laying)
    crowded = sum(x[census] ** 2 * spared for census, spared in laying)
    lost = p["interval_days"] * surviving
    return {
        "P": (days * laid,),
        "N0": (p["P"] * days * crowded / p["N0"] ** 2,),
        "delta": (p["P"] * laid * (lost - days) / p["delta"] - lost * x[0],),
    }


def _guess(weights: Any, x: Array, y: Array, p: Values) -> dict[str, float]:
    growth, capacity, deaths = crossed(np.geomspace(0.3, 7, 12), capacities(x), np.geomspace(0.03, 3, 9))
    delta = deaths / np.mean(p.get("interval_days", MODEL.interval_days))
    tries = {"P": delta * np.exp(growth), "N0": capacity / growth, "delta": delta}
    return best_of(partial(_step, weights), x, y, MODEL.filled(p), tries)


def _functions(weights: Any) -> dict[str, Any]:
    functions: dict[str, Any] = {
        "step": _step,
        "by_state": _by_state,
        "by_parameter": _by_parameter,
        "guess": _guess,
    }
    return {name: partial(function, weights) for name, function in functions.items()}


class _InterpolatedDelay(Model):
    """A model whose delay need not be a whole number of intervals."""

    def at_interval(self, days: float, values: Values | None = None) -> Self:
        *others, delay = self.parameters
        length = float(self.filled(values or {}).get("D", delay.high))
        if delay.setting is not None:
            delay = replace(delay, setting=length)
        return replace(self, interval_days=days, lags=ceil(length / days - 1e-9), parameters=(*others, delay))

    def interval_warning(self, values: Values | None = None) -> str | None:
        delay, days = self.filled(values or {}).get("D", 0), self.interval_days
        if delay % days == 0 or delay >= _MIN_LAGS * days:
            return None
        return (
            f"The delay of {number(delay)} days is not a whole number of {days:g}-day intervals; "
            "with so few censuses in it, interpolating between them is rough."
        )


_EQUATION = "dN/dt = P N(t - D) exp(-N(t - D) / N0) - delta N(t)"
_IN_ALL_EDITIONS: dict[str, Any] = {
    "name": "blowfly",
    "title": "Adults of Lucilia cuprina, recruited after a delay",
    "stages": ("A",),
    "parameters": (
        Parameter("P", "recruits per adult per day without crowding", 5.0),
        Parameter("N0", "adults at which recruitment is greatest", 500.0, low=1e-3),
        Parameter("delta", "adult death rate per day", 0.2, low=1e-6),
        Parameter("D", "days from egg to adult", 14.0, high=365.0, setting=14.0),
    ),
    "flows": (Flow("A", None, ("P", "N0", "delta", "D")), Flow("A", "A", ("delta",))),
    "r0": lambda p: np.divide(p["P"], p["delta"]),
    "delay": "D",
    "lags": 7,
    "interval_days": 2,
    "start": (1000,),
    "source": f"Gurney, Blythe and Nisbet 1980, as given in {BOOK}, equation 4.1",
    "misprints": ("The book misprints the left side as the derivative of N(t - D).",),
}

MODEL: Model = _InterpolatedDelay(
    **_IN_ALL_EDITIONS,
    **_functions(_lag_weights),
    edition=2,
    proportional_noise=True,
    equations=(
        _EQUATION,
        "N' = s N + (1 - s) (P / delta) E, with s = exp(-delta h)",
        "E = the mean of N(u) exp(-N(u) / N0) from u = t - D to t - D + h",
    ),
    assumptions=(
        "Every egg takes D days to become an adult, and adults die at one rate at all ages.",
        "h is the census interval. Between censuses, egg laying is taken to change in a straight line.",
    ),
    notes=(
        "The second line solves the first over one step, and keeps its equilibrium N0 ln(P / delta).",
        "D is 14 days unless it is set or estimated, from the book's times for egg, larva and pupa.",
    ),
)

EARLIER = {
    1: Model(
        **_IN_ALL_EDITIONS,
        **_functions(_oldest_only),
        equations=(
            _EQUATION,
            "N' = s N + (1 - s) (P / delta) N(t - D) exp(-N(t - D) / N0), with s = exp(-delta h)",
        ),
        assumptions=(
            "Recruitment is held steady over the census interval h, which adds h / 2 to the delay.",
        ),
    )
}
