"""The protocol file's form as JSON Schema, with which editors complete keys and the design form is built."""

from typing import Any

from pydantic.json_schema import models_json_schema

from labdb.protocol.bench_tables import Block, Counting, PlannedMeasurement
from labdb.protocol.chores import PlannedTask
from labdb.protocol.fields import Table
from labdb.protocol.file_schema import Factor, Level, OwnNoise, ProtocolFile, StandIn
from labdb.protocol.rules import RULES
from labdb.serialise import JsonObject

_TABLES = (Block, Counting, Factor, Level, OwnNoise, PlannedMeasurement, PlannedTask, StandIn)


def json_schema() -> JsonObject:
    """The schema of a whole file, with a description of every key."""
    tables: list[type[Table]] = [ProtocolFile, *_TABLES, *RULES.values()]
    _, schema = models_json_schema([(table, "validation") for table in tables])
    choices: dict[str, JsonObject] = {table.__name__: _reference(table) for table in _TABLES}
    choices["any rule"] = {"oneOf": [_reference(rule) for rule in RULES.values()]}
    choices["level or name"] = {"anyOf": [_reference(Level), {"type": "string"}, {"type": "integer"}]}
    values = {"additionalProperties": {"type": "number"}, "type": "object"}
    choices["parameters"] = {"anyOf": [{"type": "string"}, values]}

    definitions = _filled_in(schema["$defs"], choices)
    for rule in RULES.values():
        definitions[rule.__name__]["properties"]["rule"]["description"] = "The rule's name."
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **definitions.pop(ProtocolFile.__name__),
        "title": "A protocol for labdb",
        "$defs": definitions,
    }


def _reference(table: type[Table]) -> JsonObject:
    return {"$ref": f"#/$defs/{table.__name__}"}


def _filled_in(part: Any, choices: dict[str, JsonObject]) -> Any:
    """Replace the marks that `Deferred` leaves."""
    if isinstance(part, list):
        return [_filled_in(item, choices) for item in part]
    if not isinstance(part, dict):
        return part
    if "deferred" in part:
        return choices[part["deferred"]]
    filled = {name: _filled_in(value, choices) for name, value in part.items()}
    if "anyOf" in filled:
        filled["anyOf"] = [inner for option in filled["anyOf"] for inner in option.get("anyOf", [option])]
    return filled
