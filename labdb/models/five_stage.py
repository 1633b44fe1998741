"""Flour beetles counted every four days, eggs included, so that a refuge for any stage has an effect."""

from typing import Any

import numpy as np

from labdb.models.base import Flow, Model, Parameter, Values
from labdb.models.noise import Noise, diagonal
from labdb.models.sets import ParameterSet


def _step(x: Any, p: Values) -> tuple[Any, ...]:
    eggs, small, large, pupae, adults = x
    volume = p["medium_g"] / 20
    eggs_spared = np.exp(-(p["c_el"] * large + p["c_ea"] * adults) / volume)
    small, large = (1 - p["mu_l"]) * small, (1 - p["mu_l"]) * large
    pupae = pupae * np.exp(-p["c_pa"] * adults / volume)
    return (
        p["b"] * adults * eggs_spared,
        eggs * eggs_spared,
        (1 - p["g"]) * small,
        p["g"] * small,
        (1 - p["g"]) * large,
        p["g"] * large,
        (1 - p["g"]) * pupae,
        p["g"] * pupae,
        (1 - p["mu_a"]) * adults,
    )


MODEL = Model(
    name="five-stage",
    title="Eggs, small and large larvae, pupae and adults of Tribolium",
    stages=("eggs", "S", "L", "P", "A"),
    labels={"S": "small larvae", "L": "large larvae", "P": "pupae", "A": "adults"},
    parameters=(
        Parameter("b", "eggs per adult in a step without cannibalism", 10.0),
        Parameter("c_el", "cannibalism of eggs by large larvae", 0.01),
        Parameter("c_ea", "cannibalism of eggs by adults", 0.005),
        Parameter("c_pa", "cannibalism of pupae by adults", 0.005),
        Parameter("mu_l", "larval mortality", 0.1, high=1.0),
        Parameter("mu_a", "adult mortality", 0.03, high=1.0),
        Parameter("g", "share of larvae and pupae that move on a stage in a step", 0.4, high=1.0),
    ),
    step=_step,
    flows=(
        Flow("eggs", None, ("b", "c_el", "c_ea")),
        Flow("S", "eggs", ("c_el", "c_ea")),
        Flow("S", "S", ("mu_l", "g")),
        Flow("L", "S", ("mu_l", "g")),
        Flow("L", "L", ("mu_l", "g")),
        Flow("P", "L", ("mu_l", "g")),
        Flow("P", "P", ("c_pa", "g")),
        Flow("A", "P", ("c_pa", "g")),
        Flow("A", "A", ("mu_a",)),
    ),
    deaths=("A", "mu_a"),
    step_days=4,
    interval_days=4,
    start=(0, 0, 64, 0, 29),
    equations=(
        "eggs' = b A q, where q = exp(-(c_el L + c_ea A) / V)",
        "S' = q eggs + (1 - g) (1 - mu_l) S",
        "L' = (1 - mu_l) (g S + (1 - g) L)",
        "P' = g (1 - mu_l) L + (1 - g) P exp(-c_pa A / V)",
        "A' = g P exp(-c_pa A / V) + (1 - mu_a) A",
    ),
    assumptions=(
        "Eggs face cannibals in the step in which they are laid and in the next, and then hatch.",
        "The same share of small larvae, large larvae and pupae moves on in each step.",
        "Cannibals meet their prey at random in well-mixed medium.",
    ),
    source="labdb's own division of the LPA model into shorter steps; it has not been tested against counts",
    notes=("V is the medium in units of 20 g.",),
)

SETS = (
    ParameterSet(
        "refuges-example",
        MODEL.name,
        {"b": 10.0, "c_el": 0.012, "c_ea": 0.007, "c_pa": 0.012, "mu_l": 0.08, "mu_a": 0.03, "g": 0.4},
        Noise("sqrt", diagonal(1.6, 0.7, 0.4, 0.3, 0.02)),
        "An example, with about as many beetles as the published LPA sets give in 20 g",
        example=True,
    ),
)
