"""The catalogue as people and scripts see it."""

from math import isfinite
from typing import Any

from labdb.models import own
from labdb.models.base import Model
from labdb.models.catalogue import get_model, model_names
from labdb.models.sets import PARAMETER_SETS, ParameterSet


def list_models() -> list[own.Offer]:
    """The shipped models, then the lab's own; this runs every offered file and entry point."""
    shipped = (own.Offer("labdb", get_model(name)) for name in model_names())
    return [*shipped, *own.offered(), *own.installed()]


def sets_of(model: Model) -> list[ParameterSet]:
    return [each for each in PARAMETER_SETS.values() if each.model == model.name]


def model_json(model: Model) -> dict[str, Any]:
    """A limit that a parameter lacks is null."""
    return {
        "name": model.name,
        "title": model.title,
        "stages": list(model.stages),
        "step_days": model.step_days,
        "equations": list(model.equations),
        "parameters": [
            {
                "name": each.name,
                "meaning": each.meaning,
                "low": each.low if isfinite(each.low) else None,
                "high": each.high if isfinite(each.high) else None,
                "setting": each.setting,
            }
            for each in model.parameters
        ],
        "source": model.source,
        "notes": list(model.notes),
        "sets": [each.to_json() for each in sets_of(model)],
    }
