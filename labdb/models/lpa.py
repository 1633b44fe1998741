"""The larva-pupa-adult model of Tribolium castaneum."""

from typing import Any

import numpy as np

from labdb.models.base import Flow, Model, Parameter, Values


def _shares(x: Any, p: Values) -> tuple[Any, Any, Any]:
    """The volume, and the shares of eggs and of pupae that escape cannibalism.

    Values are combined before they meet the states, which in a scan are far the larger arrays.
    """
    larvae, _, adults = x
    volume = p["medium_g"] / 20
    eggs = np.exp(p["c_el"] / -volume * larvae + p["c_ea"] / -volume * adults)
    return volume, eggs, np.exp(p["c_pa"] / -volume * adults)


def _step(x: Any, p: Values) -> tuple[Any, ...]:
    larvae, pupae, adults = x
    _, eggs, spared = _shares(x, p)
    return p["b"] * adults * eggs, (1 - p["mu_l"]) * larvae, pupae * spared, (1 - p["mu_a"]) * adults


def _by_state(x: Any, p: Values) -> list[list[Any]]:
    _, pupae, adults = x
    volume, eggs, spared = _shares(x, p)
    fecundity = p["b"] * eggs
    return [
        [fecundity * adults * (p["c_el"] / -volume), 0, fecundity * (1 - adults * (p["c_ea"] / volume))],
        [1 - p["mu_l"], 0, 0],
        [0, spared, 1 - p["mu_a"] - pupae * spared * (p["c_pa"] / volume)],
    ]


def _by_parameter(x: Any, p: Values) -> dict[str, tuple[Any, ...]]:
    larvae, pupae, adults = x
    volume, eggs, spared = _shares(x, p)
    loss = -p["b"] * adults * eggs / volume
    return {
        "b": (adults * eggs, 0, 0),
        "c_el": (loss * larvae, 0, 0),
        "c_ea": (loss * adults, 0, 0),
        "c_pa": (0, 0, -pupae * spared * adults / volume),
        "mu_l": (0, -larvae, 0),
        "mu_a": (0, 0, -adults),
    }


MODEL = Model(
    name="lpa",
    title="Larvae, pupae and adults of Tribolium castaneum",
    stages=("L", "P", "A"),
    labels={"L": "larvae", "P": "pupae", "A": "adults"},
    parameters=(
        Parameter("b", "larvae recruited per adult without cannibalism", 8.0),
        Parameter("c_el", "cannibalism of eggs by larvae", 0.01),
        Parameter("c_ea", "cannibalism of eggs by adults", 0.01),
        Parameter("c_pa", "cannibalism of pupae by adults", 0.005),
        Parameter("mu_l", "larval mortality", 0.3, high=1.0),
        Parameter("mu_a", "adult mortality", 0.05, high=1.0),
    ),
    step=_step,
    flows=(
        Flow("L", None, ("b", "c_el", "c_ea")),
        Flow("P", "L", ("mu_l",)),
        Flow("A", "P", ("c_pa",)),
        Flow("A", "A", ("mu_a",)),
    ),
    by_state=_by_state,
    by_parameter=_by_parameter,
    r0=lambda p: np.divide(p["b"] * (1 - p["mu_l"]), p["mu_a"]),
    deaths=("A", "mu_a"),
    step_days=14,
    interval_days=14,
    start=(250, 5, 100),
    equations=(
        "L' = b A exp(-(c_el L + c_ea A) / V)",
        "P' = (1 - mu_l) L",
        "A' = P exp(-c_pa A / V) + (1 - mu_a) A",
    ),
    source="Dennis, Desharnais, Cushing and Costantino 1997, Journal of Animal Ecology 66: 704-729",
    notes=(
        "L is feeding larvae; P is large larvae, pupae and callows; V is the medium in units of 20 g.",
        "R0 = b (1 - mu_l) / mu_a. The 1997 paper misprints R0, and has mu_a for mu_l in its equation 8.",
    ),
)
