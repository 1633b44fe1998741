"""What a fit is asked to do."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np

from labdb.advice import WayOut
from labdb.analysis.fitting.collecting import Window
from labdb.analysis.fitting.proportional import varies_in_proportion
from labdb.analysis.transitions import typical_values
from labdb.errors import LabError, unknown
from labdb.experiment.experiment import Experiment
from labdb.experiment.record import Record
from labdb.models.base import Model
from labdb.models.catalogue import get_model
from labdb.models.distribution import NO_VARIATION
from labdb.models.noise import COUNT_NOISES, MODEL_NOISE, NOISES, usual_noise
from labdb.words import listing, when

METHODS = {"cls": "conditional least squares", "ml": "maximum likelihood"}
INTERVALS = ("profile", "bootstrap")
MIN_REFITS, MAX_REFITS = 40, 100_000
# A delay is sought between these multiples of the model's own.
_DELAY_RANGE = (0.5, 1.5)

# Called with the work done and the work in all.
Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class FitOptions:
    """`separate` names the parameters that differ `by` treatment, culture or a factor; by default all do.

    `exclude` holds censuses as (culture, day). No `cultures` means all of them, and no `noise` the
    model's usual one. `counting_error` is the standard deviation of a count as a share of it.
    """

    model: str | None = None
    noise: str = ""
    method: str = "cls"
    cultures: tuple[str, ...] = ()
    ci: str | None = None
    stage: str | None = None
    fix: Mapping[str, float] = field(default_factory=dict)
    by: str | None = None
    separate: tuple[str, ...] = ()
    exclude: tuple[tuple[str, int], ...] = ()
    withhold: tuple[str, ...] = ()
    use_withheld: bool = False
    use_dead: bool = True
    refits: int = 2000
    seed: int = 0
    checks: bool = True
    from_day: int | None = None
    to_day: int | None = None
    counting_error: Literal["estimate"] | float | None = None
    variation: tuple[str, ...] | None = None
    estimate_delay: bool = False

    @property
    def window(self) -> Window:
        """The days that the fit reads."""
        first = -np.inf if self.from_day is None else self.from_day
        return Window(first, np.inf if self.to_day is None else self.to_day)

    def settled(self, record: Record, model: Model | None = None) -> tuple[Self, Model]:
        """The options with nothing left open, and their model bound to the protocol. Refuses bad ones."""
        experiment = record.experiment
        model = model or get_model(self.model or _default_model(experiment))
        options = replace(self, model=model.name, noise=self.noise or usual_noise(model))
        options._check_choices()
        options._check_censuses(record)
        model = options.adapted(experiment.protocol.bound(model, self.fix, self.stage))
        options._check_fixed(model)
        options._check_groups(experiment, model)
        options._check_counting_error()
        in_proportion = varies_in_proportion(model, options.noise)
        if options.noise in COUNT_NOISES or self.counting_error is not None or in_proportion:
            options = replace(options, method="ml")
        return replace(options, variation=model.variation), model

    def adapted(self, model: Model) -> Model:
        """A bound model with the sources of variation, and the delay, that this fit estimates."""
        if self.noise == MODEL_NOISE:
            model.law()
            model = model.with_variation(self.variation)
        elif self.variation and model.with_variation(self.variation).variation:
            raise LabError(
                f"Sources of variation belong to the model's own noise, and {self.noise} noise has none.",
                WayOut("Use the model's own", noise=MODEL_NOISE),
            )
        elif self.variation is not None:
            model = model.with_variation(NO_VARIATION)
        return self._with_free_delay(model) if self.estimate_delay else model

    def _with_free_delay(self, model: Model) -> Model:
        if not model.delay or not _reads_its_delay(model, model.delay):
            raise LabError(f"The {model.name} model has no delay that can be estimated.")
        if model.delay in self.fix:
            raise LabError(f"The delay {model.delay} cannot be both fixed and estimated. Choose one.")
        delay = model.parameter(model.delay)
        low, high = (multiple * (delay.setting or delay.typical) for multiple in _DELAY_RANGE)
        free = replace(delay, setting=None, low=low, high=high)
        return replace(
            model.at_interval(model.interval_days, {delay.name: high}),
            parameters=tuple(free if known is delay else known for known in model.parameters),
        )

    def _check_choices(self) -> None:
        for kind, value, known in (
            ("noise model", self.noise, NOISES),
            ("method", self.method, METHODS),
            ("kind of interval", self.ci or INTERVALS[0], INTERVALS),
        ):
            if value not in known:
                raise unknown(kind, value, known)
        if not MIN_REFITS <= self.refits <= MAX_REFITS:
            raise LabError(f"The number of refits must be from {MIN_REFITS} to {MAX_REFITS}.")

    def _check_censuses(self, record: Record) -> None:
        for name in (*self.cultures, *self.withhold, *(name for name, _ in self.exclude)):
            record.experiment.culture(name)
        for name, day in self.exclude:
            if all(census.day != day for census in record.series.get(name, ())):
                raise LabError(f"Culture {name} has no census at {when(day)} to exclude. Check the week.")
        if self.window.first >= self.window.last:
            raise LabError("The last week of a fit must come after its first.")

    def _check_fixed(self, model: Model) -> None:
        if "medium_g" in self.fix:
            raise LabError("The medium cannot be fixed: it is taken from the record of each census.")
        model.check(self.fix, complete=False)
        if set(model.estimated) <= set(self.fix):
            raise LabError("Every parameter is fixed, so there is nothing to fit. Leave one free.")

    def _check_groups(self, experiment: Experiment, model: Model) -> None:
        if self.separate and not self.by:
            raise LabError(WayOut("Say what the parameters are separate by", by="treatment"))
        factors = [name for treatment in experiment.protocol.crossed.values() for name in treatment.factors]
        known = dict.fromkeys(["treatment", "culture", *factors, *(["block"] if experiment.blocks else [])])
        if self.by is not None and self.by not in known:
            raise unknown("factor", self.by, known)
        for name in self.separate:
            if model.parameter(name).setting is not None or name in self.fix:
                raise LabError(f"{name} is fixed, so it cannot be separate. Leave it out of those that are.")

    def _check_counting_error(self) -> None:
        error = self.counting_error
        if error is None:
            return
        if error != "estimate" and not 0 <= float(error) < 1:
            raise LabError(
                f"A counting error of {error:g} is out of range: it is a share of the count, from 0 up to 1.",
                WayOut("Write 5% as 0.05", counting_error=0.05),
            )
        if self.noise in COUNT_NOISES:
            raise LabError(
                "Counting error is fitted with Gaussian noise, not with a likelihood of whole animals.",
                WayOut("Choose a scale for the noise", noise="sqrt"),
            )
        if self.ci == "bootstrap":
            raise LabError(
                "A fit with counting error has no bootstrap.", WayOut("Use profile intervals", ci="profile")
            )

    def chosen(self, experiment: Experiment) -> tuple[list[str], set[str]]:
        """The cultures that the fit looks at, and those of them that only validate it.

        A culture that the design withholds is fitted if it is asked for by name. A patch stands for
        its whole landscape.
        """
        named = _with_landscapes(experiment, (*self.cultures, *self.withhold))
        names = [name for name in experiment.cultures if name in named or not self.cultures]
        by_design = not (self.cultures or self.use_withheld)
        withheld = [name for name in names if by_design and experiment.cultures[name].withheld]
        return names, _with_landscapes(experiment, (*withheld, *self.withhold))

    def levels(self, experiment: Experiment) -> dict[str, str]:
        """The group of each culture, where parameters are separate, in the protocol's order."""
        if self.by is None:
            return {}
        if self.by == "culture":
            return {name: name for name in experiment.cultures}
        rank = {name: place for place, name in enumerate(experiment.protocol.crossed)}
        levels = {}
        for culture in sorted(experiment.cultures.values(), key=lambda culture: rank[culture.treatment]):
            groups = {"treatment": culture.treatment, "block": culture.block}
            groups |= experiment.treatment(culture.id).factors
            levels[culture.id] = groups.get(self.by) or "other"
        return levels


def _with_landscapes(experiment: Experiment, names: tuple[str, ...]) -> set[str]:
    landscapes = {culture.landscape for name, culture in experiment.cultures.items() if name in names} - {
        None
    }
    patches = (culture.id for culture in experiment.cultures.values() if culture.landscape in landscapes)
    return {*names, *patches}


def _reads_its_delay(model: Model, delay: str) -> bool:
    """Whether the step itself depends on the delay, and not just the number of censuses that it is given."""
    values = {**typical_values(model), delay: (model.lags + 0.1) * model.interval_days}
    longer = replace(model, lags=model.lags + 2)
    return bool(longer.sensitivity(10.0 + np.arange(longer.size), values, [delay]).any())


def usual_model(experiment: Experiment) -> str | None:
    """The model that a fit takes unless another is named: the protocol's, or else one that suits it."""
    protocol = experiment.protocol
    if protocol.model is None and {"L", "P", "A"} <= set(protocol.stage_names):
        return "lpa"
    return protocol.model


def _default_model(experiment: Experiment) -> str:
    if name := usual_model(experiment):
        return name
    stages = listing(experiment.protocol.stage_names)
    raise LabError(
        f"{experiment.name} has counts of {stages}, and its protocol names no model.",
        WayOut("Choose one", model=...),
        WayOut("See which there are", "get_model"),
        cause="no-model",
    )
