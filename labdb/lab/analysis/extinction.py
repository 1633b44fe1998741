"""The risk of extinction under a one-count model, from an experiment's fit or from given values."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from labdb.advice import WayOut
from labdb.analysis.fitting.result import FitResult
from labdb.analysis.persistence.extinction import (
    ExtinctionResult,
    Risk,
    require_one_count,
    risk_of,
    with_interval,
)
from labdb.errors import LabError
from labdb.experiment.experiment import Experiment
from labdb.lab.analysis.fitting import fitted_sets, latest_fit
from labdb.lab.experiments import get_experiment
from labdb.lab.notebook import Displayable
from labdb.lab.parameter_source import basis_for
from labdb.lab.session import Lab
from labdb.models.base import Model
from labdb.models.catalogue import get_model
from labdb.models.noise import Noise, diagonal
from labdb.models.sets import ParameterSet, get_parameter_set, own_set
from labdb.protocol.resolved import Treatment
from labdb.report.document import Section
from labdb.report.sections.extinction import extinction_section, finding
from labdb.words import amount, listing

USUAL_CENSUSES, MAX_CENSUSES = 100, 10_000
_MAX_COUNT, _MAX_SIGMA = 1_000_000, 5.0
_DRAWS = 2000
_MAX_REPORTED_SETS = 8


@dataclass(frozen=True, repr=False)
class Extinction(Displayable, ExtinctionResult):
    """The chance of extinction and the mean time to it, for each set of values."""

    def headline(self) -> str:
        """The first finding, or how many there are."""
        simulated = " (simulated)" if self.simulated else ""
        if len(self.risks) == 1:
            return finding(self, self.risks[0]).removesuffix(".") + simulated
        return f"{self.experiment}{simulated}, for {amount(len(self.risks), 'sets')} of values"

    def sections(self) -> list[Section]:
        """The result in words, a table and a figure."""
        return [extinction_section(self)]


@dataclass(frozen=True)
class _Asked:
    values: Mapping[str, float]
    sigma: float | None = None
    start: float | None = None
    threshold: int = 0
    censuses: int = USUAL_CENSUSES

    def __post_init__(self) -> None:
        if not 1 <= self.censuses <= MAX_CENSUSES:
            raise LabError(f"The number of censuses must be from 1 to {MAX_CENSUSES}.")
        for name, count in (("threshold", self.threshold), ("start", self.start or 0)):
            if not 0 <= count <= _MAX_COUNT or count % 1:
                raise LabError(f"The {name} must be a whole number of animals, from 0 to {_MAX_COUNT}.")
        if self.sigma is not None and not 0 < self.sigma <= _MAX_SIGMA:
            raise LabError(f"sigma must be above 0 and at most {_MAX_SIGMA:g}.")

    def applied(self, model: Model, given: ParameterSet) -> ParameterSet:
        """The set with the user's own values and noise in place of its own."""
        require_one_count(model)
        given = replace(given, values={**given.values, **self.values})
        model.check(given.values)
        if self.sigma is None:
            return given
        borrowed = {name: lender for name, lender in given.borrowed.items() if name != "noise"}
        return replace(given, noise=Noise("log", diagonal(self.sigma**2)), borrowed=borrowed)

    def described(self, origin: str) -> str:
        """Where the values come from, and what was changed in them."""
        changes = {**self.values, **({"sigma": self.sigma} if self.sigma else {})}
        return ", ".join(filter(None, [origin, *(f"{name} = {value:g}" for name, value in changes.items())]))


def extinction(
    lab: Lab | None = None,
    experiment: str | None = None,
    *,
    model: str | None = None,
    parameters: str | None = None,
    values: Mapping[str, float] | None = None,
    sigma: float | None = None,
    start: float | None = None,
    threshold: int = 0,
    censuses: int = USUAL_CENSUSES,
) -> Extinction:
    """The chance that a population left alone falls to `threshold` animals within `censuses`.

    The model is that of the `experiment`'s latest fit, or else of its protocol, and must have one count.
    With no experiment give `parameters`, a shipped set, or a `model` and its `values`. `sigma` puts noise
    of that standard deviation on the log scale in place of the set's own. `start` is the protocol's by
    default, or else the equilibrium. Nothing is stored.

    Example: `labdb.extinction(model="ricker", values={"r": 0.5, "K": 60}, sigma=0.5, threshold=10)`
    """
    asked = _Asked(dict(values or {}), sigma, start, threshold, censuses)
    if experiment is None:
        return _of_values(model, parameters, asked)
    if lab is None or model or parameters:
        raise LabError("Give either a lab's experiment, whose fit is then used, or a model or parameter set.")
    return _of_experiment(get_experiment(lab, experiment), latest_fit(lab, experiment), asked)


def extinction_sections(lab: Lab, experiment: str) -> list[Section]:
    """For the report: over the experiment's own length, if its latest fit is of a one-count model."""
    design = get_experiment(lab, experiment)
    # One stage of several may be empty while the culture lives on.
    fit = latest_fit(lab, experiment) if len(design.protocol.stage_names) == 1 else None
    if fit is None or len(fit.sets) > _MAX_REPORTED_SETS or fit.bound_model().lags:
        return []
    censuses = min(design.protocol.last_census or USUAL_CENSUSES, MAX_CENSUSES)
    return _of_experiment(design, fit, _Asked({}, censuses=censuses)).sections()


def _of_values(name: str | None, parameters: str | None, asked: _Asked) -> Extinction:
    if parameters:
        given = get_parameter_set(parameters)
        if name not in (None, given.model):
            raise LabError(f"{given.name} is a set for the {given.model} model, not for {name}.")
        model = get_model(given.model)
    elif name:
        model = get_model(name)
        require_one_count(model)
        given = own_set(model, asked.values)
    else:
        raise LabError(
            "Name an experiment that has a one-count fit.",
            WayOut("Or give a parameter set", parameters="drosophila-lh"),
        )
    given = asked.applied(model, given)
    risk = risk_of(model, given, start=asked.start, threshold=asked.threshold, censuses=asked.censuses)
    origin, warnings = asked.described(parameters or ""), [*given.caveats(), *filter(None, [model.warning])]
    return Extinction(None, False, model.name, origin, asked.threshold, asked.censuses, [risk], warnings)


def _of_experiment(experiment: Experiment, fit: FitResult | None, asked: _Asked) -> Extinction:
    protocol, fitted = experiment.protocol, fitted_sets(fit) if fit else None
    risks: dict[str, Risk] = {}
    origins, warnings = [], []
    for name, treatment in protocol.crossed.items():
        basis = basis_for(protocol, treatment, fitted)
        given = asked.applied(basis.model, basis.values)
        start = asked.start if asked.start is not None else _founders(treatment, basis.model, asked.threshold)
        key = repr((given.values, given.noise, start))
        if key not in risks:
            risks[key] = _risk(basis.model, given, start, asked, fit, name)
        if len(protocol.crossed) > 1:
            risks[key] = replace(risks[key], treatments=(*risks[key].treatments, name))
        origins.append(basis.origin)
        warnings += [*given.caveats(), basis.model.warning]
    if fit:
        warnings += [fit.outdated or "", f"The fit is doubtful: {fit.misfit}." if fit.misfit else ""]
    if len(protocol.stage_names) > 1:
        warnings.append(f"This is for {protocol.label[basis.model.stages[0]]} alone, not the whole culture.")
    return Extinction(
        experiment.name,
        experiment.simulated,
        basis.model.name,
        asked.described(listing(dict.fromkeys(origins))),
        asked.threshold,
        asked.censuses,
        list(risks.values()),
        list(dict.fromkeys(filter(None, warnings))),
    )


def _founders(treatment: Treatment, model: Model, threshold: int) -> int | None:
    founders = (treatment.start or {}).get(model.stages[0], 0)
    return founders if founders > threshold else None


def _risk(
    model: Model,
    given: ParameterSet,
    start: float | None,
    asked: _Asked,
    fit: FitResult | None,
    treatment: str,
) -> Risk:
    risk = risk_of(model, given, start=start, threshold=asked.threshold, censuses=asked.censuses)
    if fit is None or given.noise is None:
        return risk
    plausible = fit.plausible(treatment, _DRAWS)
    draws = {name: column for name, column in plausible.items() if name not in asked.values}
    spare = None if asked.sigma else max(fit.transitions - len(fit.unknowns), 1)
    return with_interval(risk, model, given.noise, draws, degrees_of_freedom=spare, threshold=asked.threshold)
