"""A fit as JSON holds it in the database. Fields that a stored fit lacks keep their defaults."""

from collections.abc import Mapping
from dataclasses import fields
from functools import cache
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from labdb.advice import Message, WayOut
from labdb.analysis.transitions import Transitions, listed
from labdb.serialise import JsonObject

_ARRAYS = ("predicted", "normal_scores")
_APART = (*_ARRAYS, "data", "seen", "number", "made_by", "made_at", "outdated")


def write(fit: Any) -> tuple[JsonObject, JsonObject, JsonObject]:
    """A fit's options, its result, and the data that it saw."""
    kind: Any = type(fit)
    adapters = _adapters(kind)
    result = {
        name: adapter.dump_python(getattr(fit, name), mode="json") for name, adapter in adapters.items()
    }
    result |= {name: listed(array) for name in _ARRAYS if (array := getattr(fit, name)) is not None}
    result["advice"] = [_advice_json(Message(warning)) for warning in fit.warnings]
    return result.pop("options"), result, {"transitions": fit.data.to_json(), "censuses": fit.seen}


def read(kind: Any, options: Any, result: Mapping[str, Any], data: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of the fit, by name."""
    given = {**result, "options": options}
    values = {
        name: adapter.validate_python(given[name])
        for name, adapter in _adapters(kind).items()
        if name in given
    }
    values |= {name: np.array(result[name], dtype=float) for name in _ARRAYS if name in result}
    if "advice" in result:
        values["warnings"] = [_message(advice) for advice in result["advice"]]
    return values | {"data": Transitions.from_json(data["transitions"]), "seen": data["censuses"]}


@cache
def _adapters(kind: Any) -> dict[str, TypeAdapter[Any]]:
    types: dict[str, Any] = {field.name: field.type for field in fields(kind) if field.name not in _APART}
    return {name: TypeAdapter(annotation) for name, annotation in types.items()}


def _advice_json(message: Message) -> JsonObject:
    parts = [
        [part.text, part.action, _swapped(part.arguments, ..., None)] if isinstance(part, WayOut) else part
        for part in message.parts
    ]
    return {"cause": message.cause, "parts": parts}


def _message(advice: Mapping[str, Any]) -> Message:
    parts = [
        part if isinstance(part, str) else WayOut(part[0], part[1], **_swapped(part[2], None, ...))
        for part in advice["parts"]
    ]
    return Message(*parts, cause=advice["cause"])


def _swapped(value: Any, old: object, new: object) -> Any:
    """JSON has no `...`, so a value that the reader must supply is stored as null."""
    if isinstance(value, Mapping):
        return {key: _swapped(item, old, new) for key, item in value.items()}
    return new if value is old else value
