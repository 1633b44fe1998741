"""The catalogue as people and scripts see it."""

from math import isfinite

from labdb.models import own
from labdb.models.base import Model, Parameter
from labdb.models.catalogue import get_model, model_names
from labdb.models.sets import PARAMETER_SETS, ParameterSet
from labdb.serialise import JsonObject


def list_models() -> list[own.Offer]:
    """The shipped models, then the lab's own; this runs every offered file and entry point."""
    shipped = (own.Offer("labdb", get_model(name)) for name in model_names())
    return [*shipped, *own.offered(), *own.installed()]


def sets_of(model: Model) -> list[ParameterSet]:
    """The shipped parameter sets of a model."""
    return [values for values in PARAMETER_SETS.values() if values.model == model.name]


def model_json(model: Model) -> JsonObject:
    """A model's description. A limit that a parameter lacks is null, and so is an infinite setting."""
    return {
        "name": model.name,
        "title": model.title,
        "stages": list(model.stages),
        "step_days": model.step_days,
        "equations": list(model.equations),
        "assumptions": list(model.assumptions),
        "parameters": [_parameter_json(parameter) for parameter in model.parameters],
        "variation": list(model.sources_of_variation),
        "source": model.source,
        "notes": [*model.notes, *model.misprints],
        "misprints": list(model.misprints),
        "warning": model.warning or None,
        "sets": [values.to_json() for values in sets_of(model)],
    }


def _parameter_json(parameter: Parameter) -> JsonObject:
    described: JsonObject = {"name": parameter.name, "meaning": parameter.meaning}
    for key, value in (("low", parameter.low), ("high", parameter.high), ("setting", parameter.setting)):
        described[key] = value if value is not None and isfinite(value) else None
    return described
