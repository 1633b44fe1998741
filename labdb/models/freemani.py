"""The four-stage model of Tribolium freemani, whose larvae put off pupating when crowded."""

from dataclasses import replace
from typing import Any

import numpy as np

from labdb.models.base import Flow, Model, Parameter, Values
from labdb.models.noise import Noise, diagonal
from labdb.models.sets import ParameterSet


def _pupating(density: Any, p: Values) -> Any:
    """The share that pupates: 1 when alone, and 1/2 at the density h1."""
    k = np.exp(-p["h1"] * p["h2"])
    # Beyond this exponent the share is 0 to all digits, and exp would overflow.
    crowding = np.exp(np.minimum(p["h2"] * (density - p["h1"]), 700.0))
    return (1 - k) / (1 - 2 * k + crowding)


def _step(x: Any, p: Values) -> tuple[Any, ...]:
    ordinary, delayed, pupae, adults = x
    grams = p["medium_g"]
    eaten = p["c_e1"] * ordinary + p["c_e2"] * delayed + p["c_ea"] * adults
    alive1, alive2 = (1 - p["mu_1"]) * ordinary, (1 - p["mu_2"]) * delayed
    f1, f2 = _pupating(ordinary / grams, p), _pupating(delayed / grams, p)
    return (
        p["b"] * adults * np.exp(-eaten / grams),
        (1 - p["E"]) * alive1 * (1 - f1),
        (1 - p["E"]) * alive2 * (1 - f2),
        alive1 * f1,
        alive2 * f2,
        pupae * np.exp(-p["c_pa"] * adults / grams),
        (1 - p["mu_a"]) * adults,
    )


MODEL = Model(
    name="freemani",
    title="Ordinary larvae, delayed larvae, pupae and adults of Tribolium freemani",
    stages=("L1", "L2", "P", "A"),
    labels={"L1": "ordinary larvae", "L2": "delayed larvae", "P": "pupae", "A": "adults"},
    parameters=(
        Parameter("b", "larvae recruited per adult without cannibalism", 10.0),
        Parameter("c_e1", "cannibalism of eggs by ordinary larvae", 0.2),
        Parameter("c_e2", "cannibalism of eggs by delayed larvae", 0.3),
        Parameter("c_ea", "cannibalism of eggs by adults", 0.3),
        Parameter("c_pa", "cannibalism of pupae by adults", 0.05),
        Parameter("mu_1", "mortality of ordinary larvae", 0.2, high=1.0),
        Parameter("mu_2", "mortality of delayed larvae", 0.2, high=1.0),
        Parameter("mu_a", "adult mortality", 0.1, high=1.0),
        Parameter("h1", "larvae per gram at which half pupate", 2.0, low=1e-3),
        Parameter("h2", "how sharply crowding stops pupation", 2.0, low=1e-3),
        Parameter("E", "imposed emigration of delayed larvae", 0.5, high=1.0, setting=0.0),
    ),
    step=_step,
    flows=(
        Flow("L1", None, ("b", "c_e1", "c_e2", "c_ea")),
        Flow("L2", "L1", ("mu_1", "h1", "h2", "E")),
        Flow("L2", "L2", ("mu_2", "h1", "h2", "E")),
        Flow("P", "L1", ("mu_1", "h1", "h2")),
        Flow("P", "L2", ("mu_2", "h1", "h2")),
        Flow("A", "P", ("c_pa",)),
        Flow("A", "A", ("mu_a",)),
    ),
    r0=lambda p: np.divide(p["b"] * (1 - p["mu_1"]), p["mu_a"]),
    deaths=("A", "mu_a"),
    step_days=14,
    interval_days=14,
    medium_g=54.0,
    medium_unit_g=1,
    start=(138, 59, 28, 35),
    equations=(
        "L1' = b A exp(-(c_e1 L1 + c_e2 L2 + c_ea A) / V)",
        "L2' = (1 - E) [(1 - mu_1) L1 (1 - f(L1/V)) + (1 - mu_2) L2 (1 - f(L2/V))]",
        "P' = (1 - mu_1) L1 f(L1/V) + (1 - mu_2) L2 f(L2/V)",
        "A' = P exp(-c_pa A / V) + (1 - mu_a) A",
        "f(d) = (1 - k) / (1 - 2k + k exp(h2 d)), with k = exp(-h1 h2)",
    ),
    source="Nerantzis 2011, Predicting induced chaos in the population dynamics of an insect species, "
    "MSc thesis, Imperial College London",
    notes=("V is the medium in grams.",),
    assumptions=(
        "Each larval stage's own density sets the share of it that pupates; the rest are delayed.",
        "Cannibals meet their prey at random in well-mixed medium.",
        "Fecundity and mortality do not change with an adult's age, or over the experiment.",
    ),
    misprints=(
        "The thesis prints the numerator of f as 1 + k, which gives negative larvae at low density, "
        "and leaves out the minus sign before c_pa.",
    ),
)

_CONSTANT = ParameterSet(
    "freemani-2011",
    "freemani",
    {
        **{"b": 12.0854, "c_e1": 0.199552, "c_e2": 0.3611847, "c_ea": 0.3056472, "c_pa": 0.01},
        **{"mu_1": 0.1133886, "mu_2": 0.1398072, "mu_a": 0.7, "h1": 1.5020831, "h2": 3.079823, "E": 0.55},
    },
    Noise("sqrt", manipulated=diagonal(0.1325, 0.0357, 0.0820, 0)),
    "Nerantzis 2011, MSc thesis, Imperial College London; noise of the constant habitat",
    imposed=("c_pa", "mu_a", "E"),
)

SETS = (
    _CONSTANT,
    replace(
        _CONSTANT,
        name="freemani-2011-fluctuating",
        noise=Noise("sqrt", manipulated=diagonal(0.5308, 0.2571, 0.2526, 0)),
        source="Nerantzis 2011, MSc thesis, Imperial College London; noise of the fluctuating habitats",
    ),
)
