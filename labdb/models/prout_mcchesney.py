"""Prout and McChesney's map for Drosophila eggs: crowded larvae die, or grow into less fertile adults."""

from typing import Any

import numpy as np

from labdb.models.base import Array, Model, Parameter, Values
from labdb.models.one_count import BOOK, RATES, best_of, capacities, crossed, fly_set


def _step(x: Any, p: Values) -> tuple[Any, ...]:
    eggs = x[0]
    adults = np.maximum(p["S"] - p["s"] * eggs, 0) * eggs
    return (adults / 2 * p["F"] * np.exp(-p["f"] * eggs),)


def _guess(x: Array, y: Array, p: Values) -> dict[str, float]:
    """`lost` is the share of survival that crowding takes at the equilibrium."""
    r, capacity, lost = crossed(RATES, capacities(x), [0.05, 0.2, 0.4])
    survival = np.full_like(r, 0.8)
    tries = {"S": survival, "s": survival * lost / capacity, "F": 2 * np.exp(r) / survival / (1 - lost)}
    return best_of(_step, x, y, p, tries | {"f": r / capacity})


MODEL = Model(
    name="prout-mcchesney",
    title="Eggs of Drosophila; crowded larvae become less fertile adults",
    stages=("eggs",),
    parameters=(
        Parameter("S", "survival from egg to adult without crowding", 0.8, high=1.0),
        Parameter("s", "survival lost for each egg", 0.0003),
        Parameter("F", "eggs per female without crowding", 16.0),
        Parameter("f", "effect of each egg that a female grew up with on her fecundity", 0.001),
    ),
    step=_step,
    guess=_guess,
    r0=lambda p: p["F"] * p["S"] / 2,
    start=(500,),
    equations=("n' = (F / 2) exp(-f n) (S - s n) n, or 0 if that is negative",),
    assumptions=(
        "The count n is of eggs; (S - s n) n become adults, and half of those are female.",
        "Generations do not overlap, and only the crowding of larvae matters.",
    ),
    source=f"Prout and McChesney 1985, as given in {BOOK}, equation 2.24",
    notes=("Counts of eggs give only F S and s / S, so fix one of S, s and F from a separate test.",),
    misprints=(
        "The book's equilibrium of 1758 eggs comes from leaving out the 1/2; with it, it is 1346.5.",
        "Its eigenvalue of -1.25 fits neither form: it is -1.152 with the 1/2, and -2.152 without.",
    ),
)

SETS = (
    fly_set(
        "prout-mcchesney-1985", MODEL.name, {"S": 0.845, "s": 0.00028, "F": 16.429, "f": 0.001}, "Figure 2.9"
    ),
)
