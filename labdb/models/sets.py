"""Values for a model's parameters, with their noise: the published sets, and the form that a fit takes."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Self

from labdb.errors import unknown
from labdb.models.base import Model
from labdb.models.noise import Matrix, Noise, diagonal
from labdb.models.one_count import BOOK


@dataclass(frozen=True)
class ParameterSet:
    """`values` may lack a parameter that the data could not give, such as a rate that was always imposed.

    `imposed` names values that the source imposed, so that the animals' own rate is unknown;
    `borrowed` says, for a parameter or for "noise", which other set it comes from.
    """

    name: str
    model: str
    values: Mapping[str, float]
    noise: Noise | None = None
    source: str = ""
    imposed: tuple[str, ...] = ()
    borrowed: Mapping[str, str] = field(default_factory=dict)

    @property
    def natural(self) -> dict[str, float]:
        """The values that hold in a bottle that is left alone."""
        return {name: value for name, value in self.values.items() if name not in self.imposed}

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        noise = data["noise"] and Noise(
            data["noise"]["kind"],
            *(data["noise"][group] and tuple(map(tuple, data["noise"][group])) for group in _GROUPS),
        )
        return cls(**{**data, "noise": noise, "imposed": tuple(data["imposed"])})


_GROUPS = ("control", "manipulated")


def _lpa(*values: float) -> dict[str, float]:
    return dict(zip(("b", "c_el", "c_ea", "c_pa", "mu_l", "mu_a"), values, strict=True))


def _sigma(s11: float, s12: float, s13: float, s22: float, s23: float, s33: float) -> Matrix:
    return ((s11, s12, s13), (s12, s22, s23), (s13, s23, s33))


_CHAOS_CONTROLS = _sigma(1.621, -0.1336, -0.01339, 0.7375, -0.0009612, 0.01212)
_LENT_NOISE = {"noise": "the controls of chaos-2001-cls"}
_LENT_LARVAL_NOISE = {"noise": "the larvae of chaos-2001-cls's controls"}
_DENNIS_1997 = "Dennis et al. 1997, Journal of Animal Ecology 66: 704-729, Table 1"
_DENNIS_2001 = "Dennis et al. 2001, as quoted in the Beetle Team's review"


def _flies(name: str, model: str, r: float, capacity: float, source: str) -> ParameterSet:
    noise = Noise("sqrt", diagonal(_CHAOS_CONTROLS[0][0]))
    source = f"{BOOK}, {source}"
    return ParameterSet(name, model, {"r": r, "K": capacity}, noise, source, borrowed=_LENT_LARVAL_NOISE)


_FREEMANI = ParameterSet(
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

_PUBLISHED = (
    ParameterSet(
        "cos-1995",
        "lpa",
        _lpa(11.6772, 0.0093, 0.0110, 0.0178, 0.5129, 0.1108),
        Noise("log", _sigma(0.2771, 0.02792, 0.009796, 0.4284, -0.008150, 0.01112)),
        "Dennis et al. 1995, corn-oil-sensitive strain, as quoted in the Beetle Team's review",
    ),
    ParameterSet(
        "rr-1997",
        "lpa",
        _lpa(7.876, 0.01385, 0.01114, 0.004348, 0.1613, 0.004210),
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
        _lpa(7.483, 0.01200, 0.009170, 0.004139, 0.2670, 0.003620),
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
        _lpa(4.445, 0.05841, 0.005784, 0.01053, 0.4794, 0.1542),
        Noise("sqrt", _CHAOS_CONTROLS),
        "Cushing et al. 1998, Journal of Animal Ecology 67: 298-306, from Jillson's cultures",
        borrowed=_LENT_NOISE,
    ),
    ParameterSet(
        "chaos-1997",
        "lpa",
        _lpa(6.598, 0.01209, 0.01155, 0.0047, 0.2055, 0.007629),
        Noise("sqrt", _CHAOS_CONTROLS),
        "Costantino et al. 1997, quoted second-hand; it reproduces that study's exponents",
        borrowed=_LENT_NOISE,
    ),
    ParameterSet(
        "chaos-2001-cls",
        "lpa",
        _lpa(10.45, 0.01731, 0.01310, 0.0047, 0.2000, 0.007629),
        Noise("sqrt", _CHAOS_CONTROLS, _sigma(2.332, 0.007097, 0, 0.2374, 0, 0)),
        f"{_DENNIS_2001}; conditional least squares",
        borrowed={"c_pa": "chaos-1997"},
    ),
    ParameterSet(
        "chaos-2001-ml",
        "lpa",
        _lpa(10.67, 0.01647, 0.01313, 0.0047, 0.1955, 0.007629),
        Noise("sqrt", _CHAOS_CONTROLS, diagonal(2.332, 0.2374, 0)),
        f"{_DENNIS_2001}; maximum likelihood",
        borrowed={"c_pa": "chaos-1997", "mu_a": "chaos-1997", "noise": "chaos-2001-cls, for controls"},
    ),
    _FREEMANI,
    replace(
        _FREEMANI,
        name="freemani-2011-fluctuating",
        noise=Noise("sqrt", manipulated=diagonal(0.5308, 0.2571, 0.2526, 0)),
        source="Nerantzis 2011, MSc thesis, Imperial College London; noise of the fluctuating habitats",
    ),
    _flies("drosophila-hl", "ricker", 1.583, 114.9, "Table 6.2; mean of single vials on HL food"),
    _flies("drosophila-lh", "ricker", 2.937, 40.3, "Table 6.2; mean of single vials on LH food"),
    _flies("hl1-logistic", "logistic", 0.701, 792, "Table 2.2; Drosophila population HL1"),
    _flies("hl1-hyperbolic", "hyperbolic", 0.83, 805, "Table 2.2; Drosophila population HL1"),
    _flies("hl1-ricker", "ricker", 0.565, 796, "Table 2.2; Drosophila population HL1"),
    _flies("lh1-logistic", "logistic", 2.06, 661, "Table 2.2; Drosophila population LH1"),
    _flies("lh1-ricker", "ricker", 2.04, 434, "Table 2.2; Drosophila population LH1"),
)
PARAMETER_SETS = {each.name: each for each in _PUBLISHED}


def get_parameter_set(name: str) -> ParameterSet:
    if name not in PARAMETER_SETS:
        raise unknown("parameter set", name, PARAMETER_SETS)
    return PARAMETER_SETS[name]


def own_set(model: Model, values: Mapping[str, float], noise: Noise | None = None) -> ParameterSet:
    """A set of the user's own values. Given no noise it borrows some, and says so."""
    model.check(values)
    if noise:
        return ParameterSet("the given values", model.name, dict(values), noise)
    same_stages = model.stages == ("L", "P", "A")
    sigma = _CHAOS_CONTROLS if same_stages else diagonal(*[_CHAOS_CONTROLS[0][0]] * len(model.stages))
    lent = _LENT_NOISE if same_stages else _LENT_LARVAL_NOISE
    return ParameterSet("the given values", model.name, dict(values), Noise("sqrt", sigma), borrowed=lent)
