"""What a fit is asked to do."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from labdb.errors import LabError, unknown
from labdb.experiment.experiment import Experiment
from labdb.experiment.record import Record
from labdb.models.base import Model
from labdb.models.catalogue import get_model
from labdb.models.noise import NOISES, POISSON_BINOMIAL
from labdb.words import listing, when

METHODS = {"cls": "conditional least squares", "ml": "maximum likelihood"}
INTERVALS = ("profile", "bootstrap")
MIN_REFITS, MAX_REFITS = 40, 100_000

# Called with the work done and the work in all.
Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class FitOptions:
    """`separate` names the parameters that differ `by` treatment, culture or a factor; by default all do.

    `exclude` holds censuses as (culture, day). No `cultures` means all of them.
    """

    model: str | None = None
    noise: str = "sqrt"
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

    def settled(self, record: Record, model: Model | None = None) -> tuple[Self, Model]:
        """The options with nothing left open, and their model bound to the protocol. Refuses bad ones."""
        experiment, protocol = record.experiment, record.experiment.protocol
        for kind, value, known in (
            ("noise model", self.noise, NOISES),
            ("method", self.method, METHODS),
            ("kind of interval", self.ci or INTERVALS[0], INTERVALS),
        ):
            if value not in known:
                raise unknown(kind, value, known)
        if not MIN_REFITS <= self.refits <= MAX_REFITS:
            raise LabError(f"The number of refits must be from {MIN_REFITS} to {MAX_REFITS}.")
        for name in (*self.cultures, *self.withhold, *(name for name, _ in self.exclude)):
            experiment.culture(name)
        for name, day in self.exclude:
            if all(census.day != day for census in record.series.get(name, ())):
                raise LabError(f"Culture {name} has no census at {when(day)} to exclude. Check the week.")

        model = model or get_model(self.model or _default_model(experiment))
        if "medium_g" in self.fix:
            raise LabError("The medium cannot be fixed: it is taken from the record of each census.")
        model.check(self.fix, complete=False)
        if set(model.estimated) <= set(self.fix):
            raise LabError("Every parameter is fixed, so there is nothing to fit. Leave one free.")
        self._check_groups(experiment, model)
        method = "ml" if self.noise == POISSON_BINOMIAL else self.method
        return replace(self, model=model.name, method=method), protocol.bound(model, self.fix, self.stage)

    def _check_groups(self, experiment: Experiment, model: Model) -> None:
        if self.separate and not self.by:
            raise LabError("Say what the parameters are separate by, as in --by treatment.")
        factors = [name for each in experiment.protocol.crossed.values() for name in each.factors]
        known = dict.fromkeys(["treatment", "culture", *factors])
        if self.by is not None and self.by not in known:
            raise unknown("factor", self.by, known)
        for name in self.separate:
            if model.parameter(name).setting is not None or name in self.fix:
                raise LabError(f"{name} is fixed, so it cannot be separate. Leave it out of --separate.")

    def chosen(self, experiment: Experiment) -> tuple[list[str], set[str]]:
        """The cultures that the fit looks at, and those of them that only validate it.

        A culture that the design withholds is fitted if it is asked for by name.
        """
        named = {*self.cultures, *self.withhold}
        names = [name for name in experiment.cultures if name in named or not self.cultures]
        by_design = not (self.cultures or self.use_withheld)
        withheld = {name for name in names if by_design and experiment.cultures[name].withheld}
        return names, withheld | set(self.withhold)

    def levels(self, experiment: Experiment) -> dict[str, str]:
        """The group of each culture, where parameters are separate."""
        if self.by is None:
            return {}
        rank = {name: place for place, name in enumerate(experiment.protocol.crossed)}
        cultures = sorted(
            experiment.cultures.items(), key=lambda each: rank[each[1].treatment] * (self.by != "culture")
        )
        return {
            name: name
            if self.by == "culture"
            else experiment.treatment(name).factors.get(self.by)
            or (culture.treatment if self.by == "treatment" else "other")
            for name, culture in cultures
        }


def usual_model(experiment: Experiment) -> str | None:
    protocol = experiment.protocol
    return protocol.model or ("lpa" if {"L", "P", "A"} <= set(protocol.stage_names) else None)


def _default_model(experiment: Experiment) -> str:
    protocol = experiment.protocol
    if name := usual_model(experiment):
        return name
    raise LabError(
        f"{experiment.name} has counts of {listing(protocol.stage_names)}, and its protocol names no model. "
        "Choose one with --model; labdb model list shows them."
    )
