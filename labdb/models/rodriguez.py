"""Rodriguez's map for Drosophila eggs, with crowding in both survival and fecundity."""

from typing import Any

import numpy as np

from labdb.models.base import Array, Model, Parameter, Values
from labdb.models.one_count import BOOK, RATES, best_of, capacities, crossed, fly_set


def _step(x: Any, p: Values) -> tuple[Any, ...]:
    eggs = x[0]
    adults = eggs * np.exp(p["S"] - p["s"] * eggs)
    return (adults / 2 * np.exp(p["F"] - p["f1"] * adults - p["f2"] * eggs),)


def _guess(x: Array, y: Array, p: Values) -> dict[str, float]:
    """Half of the eggs survive, and the three kinds of crowding share the rest in several ways."""
    r, capacity, among_adults = crossed(RATES, capacities(x), [0.1, 0.5, 0.9])
    among_larvae = r * (1 - among_adults) / 2 / capacity
    tries = {"S": np.full_like(r, np.log(0.5)), "F": r + np.log(4), "f1": 2 * r * among_adults / capacity}
    return best_of(_step, x, y, p, tries | {"s": among_larvae, "f2": among_larvae})


MODEL = Model(
    name="rodriguez",
    title="Eggs of Drosophila; crowding cuts both survival and fecundity",
    stages=("eggs",),
    parameters=(
        Parameter("S", "logarithm of survival from egg to adult without crowding", -0.5, -np.inf, 0.0),
        Parameter("s", "effect of each egg on survival", 0.001),
        Parameter("F", "logarithm of eggs per female without crowding", 2.3, low=-np.inf),
        Parameter("f1", "effect of each adult on fecundity", 0.01),
        Parameter("f2", "effect of each egg that a female grew up with on her fecundity", 0.001),
    ),
    step=_step,
    guess=_guess,
    r0=lambda p: np.exp(p["S"] + p["F"]) / 2,
    start=(100,),
    equations=("N = n exp(S - s n)", "n' = (N / 2) exp(F - f1 N - f2 n)"),
    assumptions=(
        "The count n is of eggs, and N is the adults that they become; half of those are female.",
        "Generations do not overlap, and the crowding of larvae and of adults act independently.",
    ),
    source=f"Rodriguez 1989, as given in {BOOK}, equations 3.2 and 3.3",
    notes=(
        "Counts of eggs give only S + F and f1 exp(S), so fix one of S, F and f1 from a separate test. "
        "They hardly part s from f2 either.",
    ),
    misprints=(
        "The 1/2 in equation 3.2 is a factor, not a power.",
        "Box B prints f1 = 0.1125, which cannot give its eigenvalue of 0.064 and its variance; 0.01125 does.",
        "F is not printed. With f1 = 0.01125, that eigenvalue implies 2.2831.",
    ),
)

SETS = (
    fly_set(
        "rodriguez-1989",
        MODEL.name,
        {"S": -0.5106, "s": 0.001335, "F": 2.2831, "f1": 0.01125, "f2": 0.000855},
        "chapter 3, Box B",
        inferred=("F", "f1"),
    ),
)
