"""The larva-pupa-adult model of Tribolium castaneum."""

from typing import Any

import numpy as np

from labdb.models.base import Flow, Model, Parameter, Values
from labdb.models.noise import Matrix, Noise, diagonal
from labdb.models.sets import CHAOS_CONTROLS, LENT_NOISE, ParameterSet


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


def _step_with_slopes(x: Any, p: Values) -> tuple[tuple[Any, ...], list[list[Any]]]:
    larvae, pupae, adults = x[0], x[1], x[2]
    per_volume = -20 / p["medium_g"]
    by_larvae, by_adults, on_pupae = p["c_el"] * per_volume, p["c_ea"] * per_volume, p["c_pa"] * per_volume
    eaten = by_adults * adults
    fecundity, spared = p["b"] * np.exp(by_larvae * larvae + eaten), np.exp(on_pupae * adults)
    born, recruits = fecundity * adults, pupae * spared
    pupating, surviving = 1 - p["mu_l"], 1 - p["mu_a"]
    slopes = [
        [by_larvae * born, 0, fecundity * (1 + eaten)],
        [pupating, 0, 0],
        [0, spared, surviving + on_pupae * recruits],
    ]
    return (born, pupating * larvae, recruits, surviving * adults), slopes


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
    by_state=lambda x, p: _step_with_slopes(x, p)[1],
    step_with_slopes=_step_with_slopes,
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
        "R0 = b (1 - mu_l) / mu_a.",
    ),
    assumptions=(
        "The feeding larval stage and the pupal stage each last one step of 14 days.",
        "Cannibals meet their prey at random in well-mixed medium, and no other loss depends on crowding.",
        "Fecundity and mortality do not change with an adult's age, or over the experiment.",
    ),
    misprints=("The 1997 paper misprints R0, and has mu_a for mu_l in its equation 8.",),
)


def _values(*values: float) -> dict[str, float]:
    return dict(zip(MODEL.estimated, values, strict=True))


def _sigma(s11: float, s12: float, s13: float, s22: float, s23: float, s33: float) -> Matrix:
    return ((s11, s12, s13), (s12, s22, s23), (s13, s23, s33))


_DENNIS_1997 = "Dennis et al. 1997, Journal of Animal Ecology 66: 704-729, Table 1"
_DENNIS_2001 = "Dennis et al. 2001, as quoted in the Beetle Team's review"

SETS = (
    ParameterSet(
        "cos-1995",
        "lpa",
        _values(11.6772, 0.0093, 0.0110, 0.0178, 0.5129, 0.1108),
        Noise("log", _sigma(0.2771, 0.02792, 0.009796, 0.4284, -0.008150, 0.01112)),
        "Dennis et al. 1995, corn-oil-sensitive strain, as quoted in the Beetle Team's review",
    ),
    ParameterSet(
        "rr-1997",
        "lpa",
        _values(7.876, 0.01385, 0.01114, 0.004348, 0.1613, 0.004210),
        Noise(
            "log",
            _sigma(0.5670, -0.1452, 0.002469, 0.1573, 0.001549, 0.0001541),
            _sigma(0.8280, -0.08448, -0.002971, 0.1749, -0.02020, 0.02057),
        ),
        f"{_DENNIS_1997}, RR strain",
    ),
    ParameterSet(
        "ss-1997",
        "lpa",
        _values(7.483, 0.01200, 0.009170, 0.004139, 0.2670, 0.003620),
        Noise(
            "log",
            _sigma(0.8044, 0.02820, 0.004317, 0.1593, 0.003409, 0.001986),
            _sigma(0.8673, 0.01366, -0.004042, 0.2221, 0.01012, 0.01087),
        ),
        f"{_DENNIS_1997}, SS strain; the controls' σ11, printed as 0.08044, must be 0.8044",
    ),
    ParameterSet(
        "jillson-1998",
        "lpa",
        _values(4.445, 0.05841, 0.005784, 0.01053, 0.4794, 0.1542),
        Noise("sqrt", CHAOS_CONTROLS),
        "Cushing et al. 1998, Journal of Animal Ecology 67: 298-306, from Jillson's cultures",
        borrowed=LENT_NOISE,
    ),
    ParameterSet(
        "chaos-1997",
        "lpa",
        _values(6.598, 0.01209, 0.01155, 0.0047, 0.2055, 0.007629),
        Noise("sqrt", CHAOS_CONTROLS),
        "Costantino et al. 1997, quoted second-hand; it reproduces that study's exponents",
        borrowed=LENT_NOISE,
    ),
    ParameterSet(
        "chaos-2001-cls",
        "lpa",
        _values(10.45, 0.01731, 0.01310, 0.0047, 0.2000, 0.007629),
        Noise("sqrt", CHAOS_CONTROLS, _sigma(2.332, 0.007097, 0, 0.2374, 0, 0)),
        f"{_DENNIS_2001}; conditional least squares",
        borrowed={"c_pa": "chaos-1997"},
    ),
    ParameterSet(
        "chaos-2001-ml",
        "lpa",
        _values(10.67, 0.01647, 0.01313, 0.0047, 0.1955, 0.007629),
        Noise("sqrt", CHAOS_CONTROLS, diagonal(2.332, 0.2374, 0)),
        f"{_DENNIS_2001}; maximum likelihood",
        borrowed={"c_pa": "chaos-1997", "mu_a": "chaos-1997", "noise": "chaos-2001-cls, for controls"},
    ),
)
