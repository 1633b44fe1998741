"""The protocol file's form as JSON Schema, with which editors complete and check keys."""

from typing import Any

from pydantic.json_schema import models_json_schema

from labdb.protocol.file_schema import ProtocolFile
from labdb.protocol.rules import RULES


def json_schema() -> dict[str, Any]:
    forms: list[Any] = [ProtocolFile, *RULES.values()]
    _, schema = models_json_schema([(form, "validation") for form in forms])
    tables = schema["$defs"]
    # Rules are picked by name when a file is read, so pydantic does not know the choice.
    any_rule = {"oneOf": [{"$ref": f"#/$defs/{rule.__name__}"} for rule in RULES.values()]}
    for table in tables.values():
        if "rules" in table.get("properties", {}):
            table["properties"]["rules"]["items"] = any_rule
    top = tables.pop(ProtocolFile.__name__)
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **top,
        "title": "labdb protocol",
        "$defs": tables,
    }
