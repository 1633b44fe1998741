"""Hastings and Costantino's model of Tribolium larvae that eat eggs, while the adults stay as they are."""

from typing import Any

import numpy as np

from labdb.models.base import Array, Model, Parameter, Values
from labdb.models.one_count import BOOK
from labdb.models.sets import LARVAL_NOISE, LENT_LARVAL_NOISE, ParameterSet

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)
_MAX_NEWTON_STEPS = 60


def _step(x: Any, p: Values) -> tuple[Any, ...]:
    """Add up the larvae of each age. The youngest were eggs among the very larvae that are sought."""
    axes = np.broadcast(x[0], *p.values()).ndim
    egg_days, larval_days, interval = (_shared(p[name]) for name in ("Ae", "Al", "interval_days"))
    nodes, weights = (array.reshape(-1, *[1] * axes) for array in (_NODES, _WEIGHTS))
    ages = larval_days * (nodes + 1) / 2
    hatched, laid = ages / interval, (ages + egg_days) / interval
    shares = p["c"] * interval * (_areas(laid, len(x)) - _areas(hatched, len(x)))

    eaten_earlier = np.einsum("ca...,c...->a...", shares[1:], x)
    losses = p["mu_e"] * egg_days + p["mu_l"] * ages + eaten_earlier
    return (_solved(p["b"] * larval_days / 2 * weights * np.exp(-losses), shares[0]),)


def _shared(setting: Any) -> Any:
    """A setting that is the same everywhere as one number, which keeps the arrays of weights small."""
    return np.ravel(setting)[0] if np.size(setting) and np.ptp(setting) == 0 else setting


def _areas(intervals_back: Array, censuses: int) -> Array:
    """Each census's weight in the integral of the counts, joined by straight lines, back to a time.

    The census that is sought comes first. The oldest count also stands for all before it.
    """
    past = intervals_back - np.arange(censuses + 1).reshape(-1, *[1] * intervals_back.ndim)
    rising, falling = np.clip(past + 1, 0, 1), np.clip(past, 0, 1)
    areas: Array = rising**2 / 2 + falling - falling**2 / 2
    areas[-1] = rising[-1] ** 2 / 2 + np.maximum(past[-1], 0)
    return areas


def _solved(uneaten: Array, appetite: Array) -> Array:
    """The L for which L = Σ uneaten exp(-appetite L). Newton's steps rise to it from 0."""
    larvae = np.zeros(uneaten.shape[1:])
    for _ in range(_MAX_NEWTON_STEPS):
        cohorts = uneaten * np.exp(-appetite * larvae)
        change = (cohorts.sum(axis=0) - larvae) / (1 + (appetite * cohorts).sum(axis=0))
        larvae = larvae + change
        if not np.any(np.abs(change) > 1e-8 * larvae):
            break
    return larvae


MODEL = Model(
    name="egg-larva",
    title="Larvae of Tribolium, which eat the eggs that would replace them",
    stages=("L",),
    labels={"L": "larvae"},
    parameters=(
        Parameter("b", "eggs laid in a day", 100.0),
        Parameter("c", "cannibalism of eggs by each larva in a day", 0.02),
        Parameter("mu_e", "daily death rate of eggs from other causes", 0.05, setting=0.0),
        Parameter("mu_l", "daily death rate of larvae", 0.01, setting=0.0),
        Parameter("Ae", "days as an egg", 4.0, low=0.1, high=60.0, setting=4.0),
        Parameter("Al", "days as a larva", 16.0, low=0.1, high=300.0, setting=16.0),
    ),
    step=_step,
    history_days=lambda p: p["Ae"] + p["Al"],
    lags=19,
    start=(40,),
    equations=("L(t) = ∫[0, Al] b exp(-mu_e Ae - mu_l a - c ∫[0, Ae] L(t - a - s) ds) da",),
    assumptions=(
        "Eggs arrive at a steady rate, since adults change far more slowly than larvae.",
        "Larvae of all ages eat eggs alike, and each stage lasts a fixed time.",
        "Between censuses the count is taken to change in a straight line, so count every day or two.",
    ),
    source=f"Hastings and Costantino 1987, as given in {BOOK}, equations 5.3 and 5.4",
    notes=(
        "With mu_l = 0 the equilibrium solves L = b Al exp(-mu_e Ae - c Ae L). It gives way to cycles "
        "of Ae + Al days where c L / Al = [π / ((Ae + Al) sin(π Ae / (Ae + Al)))]^2.",
        "A large cycle can exist beside a stable equilibrium, as at b = 200 and c = 0.024.",
        "Straight lines between counts soften that cycle: it runs from 7 to 81 larvae at daily steps, "
        "and from 3 to 89 in continuous time.",
        "Counts give only b exp(-mu_e Ae), so mu_e is set, not estimated.",
    ),
)

SETS = (
    ParameterSet(
        "egg-larva-example",
        MODEL.name,
        {"b": 200.0, "c": 0.024, "Ae": 4.0, "Al": 16.0},
        LARVAL_NOISE,
        f"{BOOK}, chapter 5, which gives only c",
        borrowed=LENT_LARVAL_NOISE,
        assumed=("b", "Ae", "Al"),
    ),
)
