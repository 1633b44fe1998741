"""Choose the model, values and noise with which to simulate a protocol."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from labdb.advice import WayOut
from labdb.errors import LabError
from labdb.experiment.growth import POOLED, simulated_stages
from labdb.models.base import Model
from labdb.models.catalogue import get_model
from labdb.models.noise import COUNT_NOISES, SCALES, Noise, diagonal, rescaled
from labdb.models.sets import ParameterSet, get_parameter_set, own_set
from labdb.protocol.resolved import Protocol
from labdb.protocol.treatment import Treatment
from labdb.words import listing


@dataclass(frozen=True)
class ModelChoice:
    """A model bound to a protocol, and each treatment's values. `stages` are those that it simulates.

    `method` names them in a phrase, and `notes` says what in them is borrowed or assumed.
    """

    model: Model
    sets: dict[str, ParameterSet]
    stages: tuple[str, ...]
    method: str
    notes: list[str]


def choose_model(
    protocol: Protocol,
    *,
    model: str | None = None,
    parameters: str | None = None,
    values: Mapping[str, float] | None = None,
    stage: str | None = None,
    noise: str | None = None,
    variances: Mapping[str, float] | None = None,
) -> ModelChoice:
    """The protocol's own model or its stand-in, with whatever the arguments put in their place."""
    published = get_parameter_set(parameters) if parameters else None
    treatments = protocol.crossed.values()
    stand_ins = [treatment.stand_in for treatment in treatments if treatment.stand_in]
    name = model or (published and published.model) or protocol.model
    if name is None and stand_ins:
        name = get_parameter_set(stand_ins[0].parameters).model
    if name is None:
        raise LabError(
            f"{protocol.name} names no model.",
            WayOut("Give one with its values", model="ricker", values={"r": 2, "K": 60}),
            WayOut("Or give a published set", parameters=...),
            cause="no-model",
        )
    if published and published.model != name:
        raise LabError(f"{published.name} is a set for the {published.model} model, not for {name}.")

    unbound = get_model(name)
    pooled = len(stand_ins) == len(treatments) and stage is None and unbound.size == 1 and not unbound.delay
    bound = unbound.counting(POOLED) if pooled else protocol.bound(unbound, values, stage)
    sets = {}
    for treatment in treatments:
        own = _with_values(published or _own_set(protocol, treatment, name, pooled), bound, values or {})
        sets[treatment.name] = _with_noise(own, bound, noise, variances or {})
    first = next(iter(sets.values()))
    bound = bound.at_interval(protocol.interval_days, first.values)
    stages = simulated_stages(bound, stand_ins[0] if pooled else None)
    if pooled and any(simulated_stages(bound, stand_in) != stages for stand_in in stand_ins):
        raise LabError("Every stand-in must name the same stages, in the same order.")

    sources = listing(dict.fromkeys(own.name for own in sets.values()))
    changed = "".join(f", {parameter} = {value:g}" for parameter, value in (values or {}).items())
    method = f"the {name} model with {sources}{changed}; {first.noise.kind if first.noise else 'no'} noise"
    return ModelChoice(bound, sets, stages, method, _notes(protocol, bound, sets, stages))


def _own_set(protocol: Protocol, treatment: Treatment, model: str, pooled: bool) -> ParameterSet | None:
    if pooled and treatment.stand_in:
        standing_in = get_parameter_set(treatment.stand_in.parameters)
        return standing_in if standing_in.model == model else None
    return protocol.parameter_set(treatment) if protocol.model == model else None


def _with_values(base: ParameterSet | None, model: Model, given: Mapping[str, float]) -> ParameterSet:
    if base is not None:
        model.check(given, complete=False)
        return replace(base, values={**base.values, **given})
    try:
        return own_set(model, given)
    except LabError as error:
        ways_out = WayOut("Give the values", values={"NAME": "VALUE"}), WayOut("Or a set", parameters=...)
        raise LabError(error.message, *ways_out, cause="no-values") from None


def _with_noise(
    values: ParameterSet, model: Model, kind: str | None, variances: Mapping[str, float]
) -> ParameterSet:
    own = values.noise
    if not variances and kind in (None, own and own.kind):
        return values
    borrowed = {name: lender for name, lender in values.borrowed.items() if name != "noise"}
    values = replace(values, borrowed=borrowed)
    if kind is not None and kind in ("none", *COUNT_NOISES):
        if variances:
            raise LabError(f"Variances go with {listing(SCALES, 'or')} noise, not with {kind}.")
        return replace(values, noise=None if kind == "none" else Noise(kind))

    gaussian = own if own and not own.is_count else None
    scale = Noise(kind or (gaussian.kind if gaussian else "sqrt")).kind
    if variances:
        if model.stages == (POOLED,) and len(variances) == 1:
            variances = dict(zip(model.stages, variances.values(), strict=True))
        if variances.keys() - set(model.stages) or not all(0 <= size < 1e12 for size in variances.values()):
            raise LabError(f"Give variances of 0 or more, for the stages {listing(model.stages)}.")
        sigma = diagonal(*(variances.get(stage, 0.0) for stage in model.stages))
        return replace(values, noise=Noise(scale, sigma))
    if gaussian is None:
        example = {model.stages[0]: 0.1}
        raise LabError(f"The {scale} noise has no size.", WayOut("Give it, by stage", variances=example))
    lender = f"{values.name}'s {gaussian.kind} noise, matched at 100 animals"
    noise = rescaled(gaussian, scale, [100] * len(model.stages))
    return replace(values, noise=noise, borrowed={**borrowed, "noise": lender})


def _notes(
    protocol: Protocol, model: Model, sets: Mapping[str, ParameterSet], stages: tuple[str, ...]
) -> list[str]:
    notes = [caveat for own in sets.values() for caveat in own.caveats()]
    notes += filter(None, [model.warning, model.interval_warning(next(iter(sets.values())).values)])
    if model.stages == (POOLED,):
        notes.append("The model stands in for all stages together; the protocol says how its count is split.")
    if lacking := [protocol.label[stage] for stage in protocol.stage_names if stage not in stages]:
        notes.append(f"The model lacks {listing(lacking)}: they stay missing.")
    if any(day % protocol.interval_days for day in protocol.schedule.planned):
        step = protocol.interval_days
        notes.append(f"The model steps every {step} days, and each census takes the nearest step.")
    if protocol.measurements:
        notes.append("Measurements are not simulated.")
    return list(dict.fromkeys(notes))
