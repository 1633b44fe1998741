"""Values for a model's parameters, with their noise: the form that published sets and fits both take."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Self

from labdb.errors import unknown
from labdb.models.base import Model
from labdb.models.catalogue import model_module, model_names
from labdb.models.noise import MODEL_NOISE, Matrix, Noise, diagonal
from labdb.serialise import JsonObject, Serialisable
from labdb.words import listing

# The noise of the controls of chaos-2001-cls, which stands in wherever none is published.
CHAOS_CONTROLS: Matrix = (
    (1.621, -0.1336, -0.01339),
    (-0.1336, 0.7375, -0.0009612),
    (-0.01339, -0.0009612, 0.01212),
)
LARVAL_NOISE = Noise("sqrt", diagonal(CHAOS_CONTROLS[0][0]))
LENT_NOISE = {"noise": "the controls of chaos-2001-cls"}
LENT_LARVAL_NOISE = {"noise": "the larvae of chaos-2001-cls's controls"}


@dataclass(frozen=True)
class ParameterSet(Serialisable):
    """`values` may lack a parameter that the data could not give, such as a rate that was always imposed.

    `imposed` names values that the source imposed, so that the animals' own rate is unknown.
    `borrowed` says, for a parameter or for "noise", which other set it comes from. `inferred` names
    values worked back from the source's results, and `assumed` those that it does not give at all.
    In an `example` nothing was measured.
    """

    name: str
    model: str
    values: Mapping[str, float]
    noise: Noise | None = None
    source: str = ""
    imposed: tuple[str, ...] = ()
    borrowed: Mapping[str, str] = field(default_factory=dict)
    inferred: tuple[str, ...] = ()
    assumed: tuple[str, ...] = ()
    example: bool = False

    @property
    def natural(self) -> dict[str, float]:
        """The values that hold in a bottle that is left alone."""
        return {name: value for name, value in self.values.items() if name not in self.imposed}

    def caveats(self) -> list[str]:
        """Sentences that say what in the set was not measured for it."""
        said = []
        if self.example:
            said.append(f"The values of {self.name} are an example, not measurements.")
        if self.inferred:
            said.append(f"Inferred from the source's results, not printed there: {listing(self.inferred)}.")
        if self.assumed:
            said.append(f"Assumed, since the source gives no value: {listing(self.assumed)}.")
        for name, lender in self.borrowed.items():
            subject = "The noise" if name == "noise" else name
            said.append(f"{subject} is borrowed from {lender}.")
        return said

    @classmethod
    def from_json(cls, data: JsonObject) -> Self:
        """The set that `to_json` wrote, in this release or an earlier one."""
        names = {key: tuple(data.get(key, ())) for key in ("imposed", "inferred", "assumed")}
        fields: JsonObject = {**data, **names, "noise": data["noise"] and _noise_from_json(data["noise"])}
        return cls(**fields)


def _noise_from_json(data: JsonObject) -> Noise:
    groups = (data[group] and tuple(map(tuple, data[group])) for group in ("control", "manipulated"))
    return Noise(data["kind"], *groups)


class _ShippedSets(Mapping[str, ParameterSet]):
    """The `SETS` of each model's file. Finding one imports only the files up to its own."""

    def _sets(self) -> Iterator[ParameterSet]:
        for name in model_names():
            yield from getattr(model_module(name), "SETS", ())

    def __getitem__(self, name: str) -> ParameterSet:
        for found in self._sets():
            if found.name == name:
                return found
        raise KeyError(name)

    def __iter__(self) -> Iterator[str]:
        return (found.name for found in self._sets())

    def __len__(self) -> int:
        return sum(1 for _ in self._sets())


PARAMETER_SETS: Mapping[str, ParameterSet] = _ShippedSets()


def get_parameter_set(name: str) -> ParameterSet:
    """A shipped set. An unknown name is refused, with the nearest that is known."""
    if name not in PARAMETER_SETS:
        raise unknown("parameter set", name, PARAMETER_SETS)
    return PARAMETER_SETS[name]


def own_set(model: Model, values: Mapping[str, float], noise: Noise | None = None) -> ParameterSet:
    """A set of the user's own values. Given no noise it takes the model's, or borrows some and says so."""
    model.check(values)
    borrowed: Mapping[str, str] = {}
    if noise is None and model.distribution:
        noise = Noise(MODEL_NOISE)
    elif noise is None and model.stages == ("L", "P", "A"):
        noise, borrowed = Noise("sqrt", CHAOS_CONTROLS), LENT_NOISE
    elif noise is None:
        variances = [CHAOS_CONTROLS[0][0]] * len(model.stages)
        noise, borrowed = Noise("sqrt", diagonal(*variances)), LENT_LARVAL_NOISE
    return ParameterSet("the given values", model.name, dict(values), noise, borrowed=borrowed)
