"""What a key of a protocol holds, by its JSON Schema; and its value as the text of one field."""

import json
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from labdb.serialise import JsonObject

_SCALARS = {"integer": "number", "number": "number", "boolean": "truth", "string": "text"}
_NUMBER = re.compile(r"[-+]?([0-9]{1,30}\.?[0-9]{0,30}|\.[0-9]{1,30})(e[-+]?[0-9]{1,2})?", re.IGNORECASE)
_QUOTED = r'"(?:[^"\\]|\\.)*"'
_ITEM = re.compile(rf"(?:{_QUOTED}|[^,\n])+")
_PAIR = re.compile(rf"\s*({_QUOTED}|[^=]*?)\s*=(.*)", re.DOTALL)


@dataclass(frozen=True)
class Shape:
    """`kind` is one of these.

    One field: "number", "text", "truth", "choice" (of `choices`), "list" and "lines" (of `item`), "pairs"
    (names to `item`), "text or pairs". Several: "table" (one of `tables`), "tables" and "named tables".
    """

    kind: str
    item: "Shape | None" = None
    choices: tuple[str, ...] = ()
    tables: Mapping[str, JsonObject] = field(default_factory=dict)

    @property
    def is_one_field(self) -> bool:
        return not self.tables


def shape_of(schema: JsonObject, definitions: Mapping[str, JsonObject]) -> Shape:
    """The most telling reading of a schema. A number that may also be quoted is a number."""
    options = [
        definitions[option["$ref"].rpartition("/")[2]] if "$ref" in option else option
        for option in schema.get("anyOf") or schema.get("oneOf") or [schema]
    ]
    if tables := {_kind_of_table(option): option for option in options if "properties" in option}:
        return Shape("table", tables=tables)
    by_type = {option.get("type"): option for option in options}
    if "array" in by_type:
        items = by_type["array"].get("items", {})
        item = shape_of(items, definitions)
        if item.tables:
            return Shape("tables", tables=item.tables)
        is_prose = item.kind == "text" and "maxLength" not in items
        return Shape("lines" if is_prose else "list", item)
    if "object" in by_type:
        values = by_type["object"].get("additionalProperties")
        item = shape_of(values if isinstance(values, dict) else {}, definitions)
        if item.tables:
            return Shape("named tables", tables=item.tables)
        return Shape("text or pairs" if "string" in by_type else "pairs", item)
    if choices := [choice for option in options for choice in option.get("enum", ())]:
        return Shape("choice", choices=tuple(map(str, choices)))
    return Shape(next((kind for name, kind in _SCALARS.items() if name in by_type), "text"))


def tag_of(table: JsonObject) -> tuple[str, str] | None:
    """The key and value that say which of several kinds a table is, such as ("rule", "cull")."""
    constants = ((key, value["const"]) for key, value in table["properties"].items() if "const" in value)
    return next(constants, None)


def _kind_of_table(table: JsonObject) -> str:
    tag = tag_of(table)
    return tag[1] if tag else ""


def as_typed(value: Any, shape: Shape) -> str:
    """A value as its field shows it: "L=250, P=5" for a table of numbers, "2, 4" for a list."""
    if isinstance(value, dict):
        return ", ".join(f"{_item(key)}={_item(item)}" for key, item in value.items())
    if isinstance(value, list):
        return "\n".join(map(str, value)) if shape.kind == "lines" else ", ".join(map(_item, value))
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else str(value)


def _item(value: Any) -> str:
    text = str(value).lower() if isinstance(value, bool) else str(value)
    return json.dumps(text, ensure_ascii=False) if re.search(r'[,="\n]', text) else text


def from_typed(text: str, shape: Shape) -> Any:
    """What was typed, as a value; None if it is empty.

    What cannot be read stays text, so that nothing typed is lost and the protocol's own check says why.
    """
    text, item = text.strip(), shape.item or Shape("text")
    if not text:
        return None
    if shape.kind == "lines":
        return [line.strip() for line in text.split("\n") if line.strip()]
    if shape.kind == "list":
        return [_scalar(_unquoted(part), item) for part in _ITEM.findall(text) if part.strip()]
    if shape.kind in ("pairs", "text or pairs"):
        return _pairs(text, item) or text
    # In a field of its own a comma can only be a decimal mark, unless three digits follow it.
    if shape.kind == "number" and re.fullmatch(r"0,[0-9]+|[0-9]+,([0-9]{1,2}|[0-9]{4,})", text):
        text = text.replace(",", ".")
    return _scalar(text, shape)


def _pairs(text: str, item: Shape) -> dict[str, Any] | None:
    pairs = {}
    for part in filter(str.strip, _ITEM.findall(text)):
        pair = _PAIR.fullmatch(part)
        if pair is None or _unquoted(pair[1]) in pairs:
            return None
        pairs[_unquoted(pair[1])] = _scalar(_unquoted(pair[2]), item)
    return pairs


def _unquoted(text: str) -> str:
    text = text.strip()
    if re.fullmatch(_QUOTED, text):
        with suppress(ValueError):
            return str(json.loads(text)).encode().decode()
    return text


def _scalar(text: str, shape: Shape) -> Any:
    if shape.kind == "number" and _NUMBER.fullmatch(text):
        return Decimal(text)
    if shape.kind == "truth":
        return {"true": True, "false": False}.get(text, text)
    return text
