"""Results as plain JSON values, written once for every dataclass."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from decimal import Decimal
from os import PathLike, fspath
from typing import Any, ClassVar

# Only for what is about to be written as JSON, or has just been read from it.
JsonObject = dict[str, Any]


class Serialisable:
    """Gives a dataclass `to_json`: its fields by name, each turned into plain values.

    A class lists in `json_also` the properties to add, in `json_omit` the fields to leave out, and in
    `json_names` the attributes whose key is another name.
    """

    __slots__ = ()
    json_also: ClassVar[tuple[str, ...]] = ()
    json_omit: ClassVar[tuple[str, ...]] = ()
    json_names: ClassVar[Mapping[str, str]] = {}

    def to_json(self) -> JsonObject:
        """The result as dictionaries, lists, text and numbers, ready for `json.dumps`."""
        names = [name for name in _field_names(self) if name not in self.json_omit]
        return {
            self.json_names.get(name, name): plain(getattr(self, name)) for name in (*names, *self.json_also)
        }


def plain(value: Any) -> Any:
    """Any value as JSON holds it. Dates become ISO 8601 text, and a message keeps its ways out."""
    if value is None or isinstance(value, str | int) or type(value) is float:
        return value
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if hasattr(value, "to_json"):
        return value.to_json()
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, dt.date):
        return value.isoformat()
    if isinstance(value, Decimal):
        return float(value)
    if isinstance(value, PathLike):
        return fspath(value)
    if is_dataclass(value):
        return {name: plain(getattr(value, name)) for name in _field_names(value)}
    if hasattr(value, "tolist"):  # numpy's arrays and numbers, without importing it
        return value.tolist()
    raise TypeError(f"{type(value).__name__} has no JSON form")


def _field_names(result: Any) -> list[str]:
    return [field.name for field in fields(result)]
