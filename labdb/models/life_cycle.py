"""Mueller's model of the Drosophila life cycle, in which larvae share out a fixed amount of food."""

from typing import Any

import numpy as np

from labdb.models.base import Model, Parameter, Values
from labdb.models.one_count import BOOK, fly_set

# The normal density is nothing beyond this many standard deviations.
_REACH = 8.0
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(40)


def _survivors(larvae: Any, p: Values) -> tuple[Any, Any]:
    """For each larva, the chance that it eats enough to pupate, and that chance times its fecundity."""
    food = p["B"] / np.maximum(larvae, 1e-9)
    least = np.maximum((p["m"] / food - 1) / p["sigma"], -_REACH)
    half_span = (np.maximum(least, 0) + _REACH - least) / 2
    axes = np.broadcast(least, *(p[name] for name in ("a0", "a1", "a2", "c0", "c1"))).ndim
    nodes, weights = (array.reshape(-1, *[1] * axes) for array in (_NODES, _WEIGHTS))

    luck = least + half_span * (nodes + 1)
    shares = weights * half_span * np.exp(-(luck**2) / 2) / np.sqrt(2 * np.pi)
    surplus = food * (1 + p["sigma"] * luck) - p["m"]
    size = p["a0"] - p["a1"] * np.expm1(-p["a2"] * surplus)
    return shares.sum(axis=0), (shares * np.exp(p["c0"]) * size ** p["c1"]).sum(axis=0)


def _step(x: Any, p: Values) -> tuple[Any, ...]:
    larvae = p["V"] * x[0]
    surviving, laying = _survivors(larvae, p)
    return (larvae / 2 * laying * p["b0"] / (1 + p["b1"] * larvae * surviving),)


MODEL = Model(
    name="life-cycle",
    title="Eggs of Drosophila; food sets survival, size and fecundity",
    stages=("eggs",),
    parameters=(
        Parameter("B", "food for the larvae, in grams", 0.06, low=1e-9),
        Parameter("V", "share of eggs that survive whatever the crowding", 0.75, high=1.0),
        Parameter("sigma", "spread of the food that larvae get, as a share of its mean", 0.35, low=1e-3),
        Parameter("m", "least food on which a larva pupates, in grams", 0.0003),
        Parameter("a0", "size of the smallest female, in mm", 0.5, low=1e-6),
        Parameter("a1", "size that ample food adds, in mm", 0.6),
        Parameter("a2", "how fast size rises with food, per gram", 1700.0),
        Parameter("c0", "logarithm of the eggs of a female 1 mm in size", 6.0, low=-np.inf),
        Parameter("c1", "power of size in fecundity", 2.6),
        Parameter("b0", "factor on fecundity without crowding of adults", 1.0),
        Parameter("b1", "effect of each adult on fecundity", 0.3),
    ),
    step=_step,
    r0=lambda p: p["V"] / 2 * p["b0"] * _survivors(0.0, p)[1],
    start=(200,),
    equations=(
        "x = (m V n / B - 1) / sigma",
        "N = V n ∫[x, ∞] φ(y) dy, where φ is the standard normal density",
        "size(y) = a0 + a1 (1 - exp(-a2 (B (1 + sigma y) / (V n) - m)))",
        "n' = (V n / 2) b0 / (1 + b1 N) ∫[x, ∞] exp(c0) size(y)^c1 φ(y) dy",
    ),
    assumptions=(
        "The count n is of eggs, and N is the adults that they become; half of those are female.",
        "Larvae eat all the food, in normally distributed shares. Those that get less than m die.",
        "A female's size and the crowding of adults act independently on her fecundity.",
    ),
    source=f"Mueller 1988, as given in {BOOK}, equations 6.1 to 6.6",
    warning="With the book's values the life-cycle model does not give the book's Figure 6.7. "
    "Its 'stable' case is a 2-cycle, which dies out from 100 eggs, and halving the food steadies it.",
    notes=(
        "Counts of eggs cannot give eleven parameters. Fix those that were measured in separate tests.",
        "Figure 6.7's panels, from the top, have eigenvalues -6.229, -1.408, -1.007, -0.863 and -4.271.",
    ),
    misprints=(
        "V is the share that survives; the text calls it the share that dies.",
        "Under Figure 6.7, K means B, and sigma has no unit.",
    ),
)

_FIGURE = {"B": 0.06, "V": 0.75, "sigma": 0.35, "m": 0.0003, "a0": 0.5, "a1": 0.623, "a2": 1700.0}
_FIGURE |= {"c0": 6.041, "c1": 2.644, "b0": 1.06, "b1": 0.3}
SETS = (fly_set("life-cycle-1988", MODEL.name, _FIGURE, "Figure 6.7, middle panel"),)
