"""Nicholson's blowflies: adults recruited from the eggs of those alive one development time ago."""

from typing import Any

import numpy as np

from labdb.models.base import Array, Flow, Model, Parameter, Values
from labdb.models.one_count import BOOK, best_of, capacities, crossed


def _parts(x: Any, p: Values) -> tuple[Any, Any, Any]:
    """The share of adults that survive a step, the days' worth of recruits that do, and the eggs' luck."""
    deaths = p["delta"] * p["interval_days"]
    return np.exp(-deaths), -np.expm1(-deaths) / p["delta"], np.exp(-x[-1] / p["N0"])


def _step(x: Any, p: Values) -> tuple[Any, ...]:
    surviving, days, spared = _parts(x, p)
    return p["P"] * days * x[-1] * spared, surviving * x[0]


def _by_state(x: Any, p: Values) -> list[list[Any]]:
    surviving, days, spared = _parts(x, p)
    row = [surviving, *[0] * (len(x) - 1)]
    row[-1] = row[-1] + p["P"] * days * spared * (1 - x[-1] / p["N0"])
    return [row]


def _by_parameter(x: Any, p: Values) -> dict[str, tuple[Any, ...]]:
    surviving, days, spared = _parts(x, p)
    laid, lost = x[-1] * spared, p["interval_days"] * surviving
    return {
        "P": (days * laid,),
        "N0": (p["P"] * days * laid * x[-1] / p["N0"] ** 2,),
        "delta": (p["P"] * laid * (lost - days) / p["delta"] - lost * x[0],),
    }


def _guess(x: Array, y: Array, p: Values) -> dict[str, float]:
    growth, capacity, deaths = crossed(np.geomspace(0.3, 7, 12), capacities(x), np.geomspace(0.03, 3, 9))
    delta = deaths / np.mean(p.get("interval_days", MODEL.interval_days))
    tries = {"P": delta * np.exp(growth), "N0": capacity / growth, "delta": delta}
    return best_of(_step, x, y, MODEL.filled(p), tries)


MODEL: Model = Model(
    name="blowfly",
    title="Adults of Lucilia cuprina, recruited after a delay",
    stages=("A",),
    parameters=(
        Parameter("P", "recruits per adult per day without crowding", 5.0),
        Parameter("N0", "adults at which recruitment is greatest", 500.0, low=1e-3),
        Parameter("delta", "adult death rate per day", 0.2, low=1e-6),
        Parameter("D", "days from egg to adult", 14.0, high=365.0, setting=14.0),
    ),
    step=_step,
    flows=(Flow("A", None, ("P", "N0", "delta")), Flow("A", "A", ("delta",))),
    by_state=_by_state,
    by_parameter=_by_parameter,
    guess=_guess,
    r0=lambda p: np.divide(p["P"], p["delta"]),
    delay="D",
    lags=7,
    interval_days=2,
    start=(1000,),
    equations=(
        "dN/dt = P N(t - D) exp(-N(t - D) / N0) - delta N(t)",
        "N' = s N + (1 - s) (P / delta) N(t - D) exp(-N(t - D) / N0), with s = exp(-delta h)",
    ),
    source=f"Gurney, Blythe and Nisbet 1980, as given in {BOOK}, equation 4.1",
    notes=(
        "h is the census interval. The second line solves the first over one step with recruitment held "
        "steady, which keeps the equilibrium N0 ln(P / delta) and adds about h / 2 to the delay.",
        "D is set, not estimated. Its 14 days are assumed from the book's times for egg, larva and pupa.",
        "The book misprints the left side as the derivative of N(t - D).",
    ),
)
