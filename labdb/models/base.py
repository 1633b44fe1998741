"""What a population model is.

A state is an array with the stages on its first axis; any further axes (cultures, refits, parameter
values) broadcast against the values, so one call steps them all. A delayed model's state is its
stages now, then its stages one census ago, and so on.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from labdb.advice import WayOut
from labdb.errors import LabError, unknown
from labdb.models.arrays import central_slope, stacked
from labdb.models.distribution import CountDistribution
from labdb.words import listing, number

Array = NDArray[np.float64]
# Numbers or arrays by parameter name, with `medium_g` and `interval_days` beside them.
Values = Mapping[str, Any]


@dataclass(frozen=True)
class Parameter:
    """One parameter of a model.

    A fit starts from `typical`, and stays between `low` and `high`. With a `setting` the parameter is
    known, not estimated, and that is its value by default.

    Example: `Parameter("mu", "adult mortality", typical=0.1, high=1)`
    """

    name: str
    meaning: str = ""
    typical: float = 1.0
    low: float = 0.0
    high: float = float("inf")
    setting: float | None = None


@dataclass(frozen=True)
class Flow:
    """One term of a stage's equation: the animals of `source` that end in `stage`, or births if None.

    `parameters` are those in the term. Example: `Flow("P", "L", ("mu_l",))` for larvae that pupate.
    """

    stage: str
    source: str | None
    parameters: tuple[str, ...]


@dataclass(frozen=True, repr=False)
class Model:
    """A map from one census to the next.

    `step(x, p)` returns one term for each flow, or one for each stage where `flows` is left out.
    The rest is optional:

    - `by_state(x, p)`: rows of d(next stage)/d(state); else central differences are used.
    - `by_parameter(x, p)`: for each parameter, d(next stage)/d(parameter); likewise.
    - `step_with_slopes(x, p)`: what `step` and `by_state` return, from one call that shares their work.
    - `guess(x, y, p)`: starting values for a fit, from states `x` and the stages `y` that followed.
    - `r0(p)`: the net reproductive number.
    - `deaths`: the stage whose dead are counted, and the parameter that is its mortality.
    - `delay`: the setting that holds a delay in days; `at_interval` turns it into `lags`.
    - `history_days(p)`: how far back the step reads, for a model that needs every census since then.
    - `starts_empty`: there were no animals before a culture's first census.
    - `distribution`: the exact law of the counts, which is the noise called "model".
    - `proportional_noise`: each flow scatters in proportion to its size, and Gaussian fits weight for that.
    - `edition`: raised when a shipped model's equations change, so that stored fits keep theirs.
    - `step_days`: the length of one step, where the biology fixes it.
    - `medium_g`: the usual medium; `medium_unit_g`: the grams in one unit of its volume V.
    - `start`: a usual state, from which orbits start.
    - `equations`, `assumptions`, `notes`, `misprints`: text for readers. A `warning` goes with every use.

    Example: `Model("growth", ["A"], [Parameter("r", typical=2)], lambda x, p: [p["r"] * x[0]])`
    """

    name: str
    stages: tuple[str, ...]
    parameters: tuple[Parameter, ...]
    step: Callable[[Any, Values], Sequence[Any]]
    flows: tuple[Flow, ...] = ()
    by_state: Callable[[Any, Values], Sequence[Sequence[Any]]] | None = None
    by_parameter: Callable[[Any, Values], Mapping[str, Sequence[Any]]] | None = None
    guess: Callable[[Array, Array, Values], Mapping[str, float]] | None = None
    r0: Callable[[Values], Any] | None = None
    deaths: tuple[str, str] | None = None
    delay: str | None = None
    lags: int = 0
    step_days: int | None = None
    interval_days: float = 1.0
    medium_g: float = 20.0
    medium_unit_g: int = 20
    start: tuple[float, ...] = ()
    labels: Mapping[str, str] = field(default_factory=dict)
    title: str = ""
    equations: tuple[str, ...] = ()
    source: str = ""
    notes: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    misprints: tuple[str, ...] = ()
    warning: str = ""
    history_days: Callable[[Values], float] | None = None
    distribution: CountDistribution | None = None
    variation: tuple[str, ...] | None = None
    step_with_slopes: Callable[[Any, Values], tuple[Sequence[Any], Sequence[Sequence[Any]]]] | None = None
    proportional_noise: bool = False
    starts_empty: bool = False
    edition: int = 1

    def __post_init__(self) -> None:
        if not all(isinstance(parameter, Parameter) for parameter in self.parameters):
            raise LabError('Give the parameters as a list, as in parameters=[Parameter("r", typical=2)].')
        if not self.flows:
            names = tuple(parameter.name for parameter in self.parameters)
            object.__setattr__(self, "flows", tuple(Flow(stage, None, names) for stage in self.stages))

    def __repr__(self) -> str:
        return f"<Model {self.name}: stages {', '.join(self.stages)}; parameters {', '.join(self.estimated)}>"

    @property
    def size(self) -> int:
        """The length of a state."""
        return len(self.stages) * (self.lags + 1)

    @property
    def estimated(self) -> tuple[str, ...]:
        """The parameters that a fit may estimate."""
        return tuple(parameter.name for parameter in self.parameters if parameter.setting is None)

    def parameter(self, name: str) -> Parameter:
        """The parameter of that name. An unknown one is refused."""
        for parameter in self.parameters:
            if parameter.name == name:
                return parameter
        raise unknown(f"{self.name} parameter", name, (parameter.name for parameter in self.parameters))

    def equation_parameters(self, stage: str) -> frozenset[str]:
        """The estimated parameters in a stage's equation. With all of them imposed it has no noise."""
        names = {name for flow in self.flows if flow.stage == stage for name in flow.parameters}
        return frozenset(names.intersection(self.estimated))

    def check(self, values: Mapping[str, float], *, complete: bool = True) -> None:
        """Refuse unknown names, values out of range and, if `complete`, missing ones."""
        for name, value in values.items():
            known = Parameter(name, low=1e-9) if name == "medium_g" else self.parameter(name)
            if not (known.low <= value <= known.high and np.isfinite(value)):
                raise LabError(f"{name} = {value:g} is out of range: it must be {_limits(known)}.")
        if complete and (missing := [name for name in self.estimated if name not in values]):
            raise LabError(f"The {self.name} model needs a value for {listing(missing)}.")

    def filled(self, values: Values) -> dict[str, Any]:
        """The values with the default settings, medium and interval wherever they give none."""
        settings = {known.name: known.setting for known in self.parameters if known.setting is not None}
        return {"medium_g": self.medium_g, "interval_days": self.interval_days, **settings, **values}

    def at_interval(self, days: float, values: Values | None = None) -> Self:
        """The model stepped every `days`. A delay becomes `lags`; see `interval_warning`."""
        filled, lags = self.filled(values or {}), self.lags
        if self.delay:
            lags = int(filled[self.delay] / days + 0.5)
        elif self.history_days:
            lags = max(int(np.ceil(self.history_days(filled) / days - 1e-9)) - 1, 0)
        return replace(self, interval_days=days, lags=lags)

    def interval_warning(self, values: Values | None = None) -> str | None:
        """What is amiss in stepping the model at its `interval_days`, if anything."""
        days = self.interval_days
        if self.step_days and self.step_days != days:
            return f"One step of the {self.name} model is {self.step_days} days; here it is {days:g}."
        if self.delay and (delay := self.filled(values or {})[self.delay]) != self.lags * days:
            return (
                f"The delay of {number(delay)} days is not a whole number of {days:g}-day intervals; "
                f"{self.lags * days:g} days is used."
            )
        return None

    def counting(self, stage: str) -> Self:
        """A one-count model applied to another stage."""
        if len(self.stages) != 1:
            raise LabError(f"The {self.name} model has its own stages: {listing(self.stages)}.")
        flows = tuple(replace(flow, stage=stage, source=flow.source and stage) for flow in self.flows)
        return self if (stage,) == self.stages else replace(self, stages=(stage,), flows=flows, deaths=None)

    @property
    def sources_of_variation(self) -> tuple[str, ...]:
        """The names that `with_variation` takes; most models have none."""
        return tuple(source.name for source in self.distribution.sources) if self.distribution else ()

    def variations(self) -> list[tuple[str, ...]]:
        """Every choice among the sources of variation, from none to all."""
        return self.distribution.subsets() if self.distribution else [()]

    def with_variation(self, variation: str | Iterable[str] | None = None) -> Self:
        """The model as a fit takes it, with only these sources of variation: "sex,demographic", or "none".

        By default it has them all. Their parameters become estimated, or take their set value.
        """
        if not (self.distribution and self.distribution.sources):
            if variation is None:
                return self
            raise LabError(
                f"The {self.name} model has no sources of variation to choose among.",
                WayOut("Use one that has", model="stochastic-ricker"),
            )
        chosen = self.distribution.chosen(variation)
        names = tuple(source.name for source in chosen)
        settings: dict[str, float | None] = {
            source.parameter: source.value if source in chosen else source.absent
            for source in self.distribution.sources
        }
        parameters = [
            replace(known, setting=settings.get(known.name, known.setting)) for known in self.parameters
        ]
        model = replace(self, parameters=tuple(parameters), variation=names)
        if describe := self.distribution.describe:
            return replace(
                model, equations=describe(names).equations, assumptions=describe(names).assumptions
            )
        return model

    @property
    def variation_values(self) -> dict[str, float]:
        """The values that the chosen sources set. With a fit's estimates they say what was chosen."""
        sources = self.distribution.chosen(self.variation or ()) if self.distribution else ()
        return {source.parameter: source.value for source in sources if source.value is not None}

    @property
    def variation_name(self) -> str:
        """What the field calls the model with the chosen sources; empty if there was no choice."""
        if self.variation is None:
            return ""
        if self.distribution and self.distribution.describe:
            return self.distribution.describe(self.variation).name
        return listing(self.variation) or "none"

    def law(self) -> CountDistribution:
        """The model's own distribution of counts. A model that has none is refused."""
        if self.distribution is None:
            raise LabError(
                f"The {self.name} model has no distribution of its own for its counts.",
                WayOut("Choose another noise", noise="sqrt"),
                cause="no-distribution",
            )
        return self.distribution

    def log_probability(self, x: ArrayLike, y: ArrayLike, values: Values) -> Array:
        """ln P(the stages `y` follow the state `x`) under `distribution`. Both are rounded first."""
        return np.asarray(self.law().log_probability(whole(x), whole(y), self.filled(values)), dtype=float)

    def variance(self, x: ArrayLike, values: Values) -> Array:
        """The variance of each stage at the next census under `distribution`."""
        return stacked(self.law().variance(np.asarray(x, dtype=float), self.filled(values)))

    def terms(self, x: ArrayLike, values: Values) -> Array:
        """The expected size of each flow, flows first."""
        return stacked(self.step(np.asarray(x, dtype=float), self.filled(values)))

    def gather(self, terms: Array) -> Array:
        """Add flows up into stages."""
        total = np.zeros((len(self.stages), *terms.shape[1:]))
        for flow, term in zip(self.flows, terms, strict=True):
            total[self.stages.index(flow.stage)] += term
        return total

    def predict(self, x: ArrayLike, values: Values, *, lattice: bool = False) -> Array:
        """The stages at the next census. On the lattice each flow is rounded, halves up."""
        terms = self.terms(x, values)
        return self.gather(whole(terms) if lattice else terms)

    def first_state(self, stages: ArrayLike) -> Array:
        """The state of a new culture. Its earlier censuses are like the first, unless it `starts_empty`."""
        now = np.asarray(stages, dtype=float)
        return np.concatenate([now, *[now * (not self.starts_empty)] * self.lags])

    def shift(self, x: ArrayLike, stages: Array) -> Array:
        """The next state, given the next stages: a delayed model keeps the earlier censuses behind them."""
        if not self.lags:
            return stages
        return stacked([*stages, *np.asarray(x, dtype=float)[: -len(self.stages)]])

    def advance(self, x: ArrayLike, values: Values, *, lattice: bool = False) -> Array:
        """The next state."""
        return self.shift(x, self.predict(x, values, lattice=lattice))

    def jacobian(self, x: ArrayLike, values: Values) -> Array:
        """d(next state)/d(state), of shape (size, size, ...)."""
        state = np.asarray(x, dtype=float)
        if self.by_state:
            rows = [list(row) for row in self.by_state(state, self.filled(values))]
        else:
            columns = [self._slopes_by(state, place, values) for place in range(len(state))]
            rows = [[column[i] for column in columns] for i in range(len(self.stages))]
        rows += np.eye(self.size)[: self.size - len(self.stages)].tolist()
        entries = stacked([state[0], *(entry for row in rows for entry in row)])[1:]
        return entries.reshape(self.size, self.size, *entries.shape[1:])

    def _slopes_by(self, state: Array, place: int, values: Values) -> Array:
        def with_count(count: Any) -> Array:
            return self.predict(stacked([*state[:place], count, *state[place + 1 :]]), values)

        return central_slope(with_count, state[place])

    def sensitivity(self, x: ArrayLike, values: Values, names: Sequence[str]) -> Array:
        """d(next stages)/d(each named parameter), of shape (names, stages, ...)."""
        state, filled = np.asarray(x, dtype=float), self.filled(values)
        known = self.by_parameter(state, filled) if self.by_parameter else {}

        def column(name: str) -> Any:
            if name in known:
                return known[name]
            scale = abs(self.parameter(name).typical) * 1e-3 or 1.0
            return central_slope(lambda at: self.predict(state, {**filled, name: at}), filled[name], scale)

        entries = stacked([state[0], *(entry for name in names for entry in column(name))])[1:]
        return entries.reshape(len(names), len(self.stages), *entries.shape[1:])


def whole(values: ArrayLike) -> Array:
    """Round to whole animals, halves up. The nudge saves halves such as 90 × 0.35 that floats put below."""
    rounded: Array = np.floor(np.asarray(values, dtype=float) + (0.5 + 1e-9))
    return rounded


def _limits(parameter: Parameter) -> str:
    if np.isinf(parameter.high):
        return "finite" if np.isinf(parameter.low) else f"finite and at least {parameter.low:g}"
    if np.isinf(parameter.low):
        return f"finite and at most {parameter.high:g}"
    return f"between {parameter.low:g} and {parameter.high:g}"
