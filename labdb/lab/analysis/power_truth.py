"""The model and values that stand in for the animals in a power analysis: given ones, or a pilot's fit."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from labdb.advice import WayOut
from labdb.analysis.fitting.options import FitOptions
from labdb.analysis.fitting.result import FitResult
from labdb.errors import LabError
from labdb.experiment.growth import POOLED
from labdb.lab.analysis.fitting import fitted_sets, get_fit
from labdb.lab.analysis.model_choice import choose_model
from labdb.lab.parameter_source import basis_for
from labdb.lab.session import Lab
from labdb.models.base import Model
from labdb.models.noise import MODEL_NOISE, Noise
from labdb.models.sets import ParameterSet
from labdb.protocol.resolved import Protocol


@dataclass(frozen=True)
class Truth:
    """`options` are those that a fit inherits. `origin` says where the values come from."""

    model: Model
    sets: Mapping[str, ParameterSet]
    options: FitOptions
    origin: str
    warnings: list[str]
    between_bottles: Mapping[str, float] = field(default_factory=dict)


def truth_from_values(
    plan: Protocol,
    model: str | None,
    parameters: str | None,
    values: Mapping[str, float],
    stage: str | None,
    noise: str | None,
    variances: Mapping[str, float] | None,
) -> Truth:
    """The protocol's model and values, or those given in their place."""
    choice = choose_model(
        plan, model=model, parameters=parameters, values=values, stage=stage, noise=noise, variances=variances
    )
    if choice.model.stages == (POOLED,):
        raise LabError(
            f"{plan.name} is simulated by a stand-in for all its stages together, which cannot be fitted.",
            WayOut("Name one stage, and values for it", stage=plan.stage_names[0], parameters=...),
        )
    return Truth(choice.model, choice.sets, FitOptions(stage=stage), choice.method, list(choice.notes))


def truth_from_pilot(
    plan: Protocol, lab: Lab | None, pilot: str | FitResult, values: Mapping[str, float]
) -> Truth:
    """A fit's values and noise. A treatment that the pilot lacks takes its pooled values."""
    if isinstance(pilot, str):
        if lab is None:
            raise LabError("A pilot that is given by name needs its lab. Give that too.", cause="no-lab")
        pilot = get_fit(lab, pilot)
    sets = {}
    for name, treatment in plan.crossed.items():
        basis = basis_for(plan, treatment, fitted_sets(pilot))
        sets[name] = replace(basis.values, values={**basis.values.values, **values})
        basis.model.check(sets[name].values, complete=False)
        if lacking := [key for key in basis.model.estimated if key not in sets[name].values]:
            raise LabError(
                f"The fit to {pilot.experiment} has no estimate of {lacking[0]}.",
                WayOut("Give it a value", values=dict.fromkeys(lacking, ...)),
            )
    still_fixed = {name: values.get(name, value) for name, value in pilot.options.fix.items()}
    options = FitOptions(method=pilot.options.method, stage=pilot.options.stage, fix=still_fixed)
    model = basis.model

    changes = "".join(f", {name} = {value:g}" for name, value in values.items())
    simulated = " (simulated)" if pilot.simulated else ""
    origin = f"the {model.name} model and its noise as fitted to {pilot.experiment}{simulated}{changes}"
    warnings = [
        "The pilot's estimates are taken as the truth. Try the ends of their intervals too.",
        f"The pilot's fit is doubtful: {pilot.misfit}." if pilot.misfit else "",
        pilot.outdated or "",
        *(caveat for given in sets.values() for caveat in given.caveats()),
        model.interval_warning(basis.values.values) or "",
        model.warning,
    ]
    if pilot.interval_days != plan.interval_days:
        warnings.append(
            f"The pilot was counted every {pilot.interval_days:g} days, and this protocol is counted every "
            f"{plan.interval_days}. Values for one step may not hold for the other."
        )
    spreads = {spread.parameter: spread.cv for spread in pilot.between_bottles if spread.cv is not None}
    return Truth(model, sets, options, origin, list(dict.fromkeys(filter(None, warnings))), spreads)


def fit_for(truth: Truth, noise: str | None, known: Mapping[str, float]) -> tuple[Model, FitOptions]:
    """The fit that a scientist would choose: by default with the true noise and sources of variation."""
    model, first = truth.model, next(iter(truth.sets.values()))
    if first.noise is None:
        raise LabError("With no noise any design is enough.", WayOut("Choose a noise", noise="sqrt"))
    noise = Noise(noise or first.noise.kind).kind
    sources = model.distribution.sources if model.distribution else ()
    variation = None
    if sources and noise == MODEL_NOISE:
        variation = tuple(source.name for source in model.law().present(first.values))
        model = model.with_variation(variation)
    unfitted = {source.parameter for source in sources if noise != MODEL_NOISE}
    settings = {
        name: value
        for name, value in first.natural.items()
        if name not in unfitted and model.parameter(name).setting not in (None, value)
    }
    inherited = {name: value for name, value in truth.options.fix.items() if name not in unfitted}
    fix = {**settings, **inherited, **known}
    return model, replace(truth.options, model=model.name, noise=noise, variation=variation, fix=fix)
