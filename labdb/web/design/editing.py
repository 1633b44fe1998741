"""Changing single values of a TOML text, and leaving the rest as it was written, comments and all."""

import json
import re
from decimal import Decimal
from typing import Any

import tomlkit
from tomlkit.items import AoT, Array, InlineTable, Item, Table

from labdb.errors import LabError
from labdb.protocol.fields import Place

# Lists whose items are written as [[sections]], since they hold lists of their own.
_SECTIONS = ("treatments", "factors", "levels")
_REMARKS = r"(?:^[ \t]*+(?:#.*)?\n)++"
_HEADER = re.compile(rf"({_REMARKS})(?:([ \t]*+\[[^#\n]*\])(?=[ \t]*(?:#.*)?$))?", re.MULTILINE)
_MARK = re.compile(r"^\n*(.*) #labdb-remarks-([0-9]+)#", re.MULTILINE)


class Document:
    """A TOML text under edit. A `Place` is the keys and list positions that lead to a value.

    tomlkit takes the comments above a [section] for the end of the one before, and would put a new key
    below them. So they are set aside during the edit, and a mark on the header says where they belong.
    """

    def __init__(self, text: str) -> None:
        self._remarks: list[str] = []
        self._ending = ""
        self._root: Any = tomlkit.parse(_HEADER.sub(self._set_aside, text.removesuffix("\n") + "\n"))

    def __str__(self) -> str:
        text = _MARK.sub(lambda mark: self._remarks[int(mark[2])] + mark[1], tomlkit.dumps(self._root))
        return text + self._ending

    def _set_aside(self, found: re.Match[str]) -> str:
        if found[2]:
            self._remarks.append(found[1])
            return f"{found[2]} #labdb-remarks-{len(self._remarks) - 1}#"
        if found.end() == len(found.string):
            self._ending = found[1]
            return ""
        return found[0]

    def set(self, place: Place, value: Any) -> None:
        """Give a key a value, or with None remove it."""
        if value is None:
            self.remove(place)
            return
        table, key = self._table(place[:-1]), place[-1]
        if isinstance(value, dict) and isinstance(table.get(key), Table):
            # A [section] may have comments on its lines, so it is changed line by line.
            for gone in table[key].keys() - value.keys():
                del table[key][gone]
            for name, item in value.items():
                table[key][name] = _parsed(item)
        else:
            table[key] = _parsed(value)
        self._tidy(place[:-1])

    def append(self, place: Place, table: dict[str, Any]) -> None:
        """Add a table to the end of a list, which is made if need be."""
        holder, key = self._table(place[:-1]), str(place[-1])
        if holder.get(key):
            items = holder[key]
            items.append(_section(table) if isinstance(items, AoT) else _parsed(table))
        elif isinstance(holder, InlineTable):
            holder[key] = _parsed([table])
        else:
            holder.pop(key, None)
            if key in _SECTIONS:
                holder[key] = AoT([_section(table)])
            else:
                holder[key] = tomlkit.value(f"[\n  {_literal(table)},\n]")
        self._tidy(place[:-1])

    def remove(self, place: Place) -> None:
        """Remove a key or a list's item, and then a list or inline table that this leaves empty."""
        holder, key = self._table(place[:-1]), place[-1]
        if isinstance(key, str) and key not in holder:
            return
        del holder[key]
        if not holder and place[:-1] and isinstance(place[-2], str):
            self.remove(place[:-1])
        else:
            self._tidy(place[:-1])

    def move_up(self, place: Place) -> None:
        """Swap a list's item with the one before it."""
        items, position = self._at(place[:-1]), int(place[-1])
        earlier, later = items[position - 1], items[position]
        if isinstance(items, AoT):
            items.body[position - 1 : position + 1] = [later, earlier]
        elif "#" in items.as_string():
            raise LabError("This list has comments, which would not move with it. Reorder it in the TOML.")
        else:
            items[position - 1], items[position] = later, earlier

    def _at(self, place: Place) -> Any:
        found = self._root
        for step in place:
            found = found[step]
        return found

    def _table(self, place: Place) -> Any:
        """The table or list at a place. One is made where there is none, or where only its name stands."""
        found = self._root
        for step in place:
            if isinstance(step, str) and step not in found:
                found[step] = tomlkit.inline_table()
            elif not isinstance(found[step], dict | list):
                found[step] = _parsed({"name": str(found[step])})
            found = found[step]
        return found

    def _tidy(self, place: Place) -> None:
        """tomlkit leaves stray spaces and commas in an inline table, so write it again."""
        while place and isinstance(found := self._at(place), InlineTable):
            if not re.search(r"[#\n]", found.as_string()):
                self._at(place[:-1])[place[-1]] = _parsed(dict(found))
            place = place[:-1]


def _section(values: dict[str, Any]) -> Table:
    section = tomlkit.table()
    section.update({name: _parsed(value) for name, value in values.items()})
    section.trivia.indent = "\n"
    return section


def _parsed(value: Any) -> Any:
    """Parsed from text, so that 0.50 keeps its zero and a table is spaced as people write one."""
    return tomlkit.value(_literal(value))


def _literal(value: Any) -> str:
    if isinstance(value, Array):
        return value.as_string()
    if isinstance(value, dict):
        pairs = ", ".join(f"{_key(key)} = {_literal(item)}" for key, item in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    if isinstance(value, Decimal):
        return f"{value:f}"
    return value.as_string() if isinstance(value, Item) else _quoted(value)


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _quoted(key)


def _quoted(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")
