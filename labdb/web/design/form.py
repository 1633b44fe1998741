"""The form for a protocol, built from its JSON Schema, so that a new rule or key needs no page of its own."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from labdb.protocol.fields import Place
from labdb.protocol.json_schema import json_schema
from labdb.serialise import JsonObject
from labdb.web.design.shapes import Shape, as_typed, shape_of, tag_of
from labdb.words import sentence, singular

# The order of the page. Each heading lists the keys always shown and, after a bar, those shown on request.
# A key that is not listed goes under the last heading.
_HEADINGS = {
    "About": "name title | description citation assumptions",
    "Animals": "model stages start medium_g parameters | labels noise count_dead dead_by_stage "
    "cohorts stand_in",
    "Schedule": "interval_days weeks | days censuses census_days irregular counting_days after_missed",
    "Bottles": "replicates randomise | withhold shuffle_order ring_size line_size start_in blocks",
    "Rules for every culture": "rules",
    "Treatments": "treatments",
    "Crossed factors": "factors",
    "Counting and other work": "|",
}
_ALWAYS_SHOWN = ("name", "rules")
_LABELS = {
    "interval_days": "Days between censuses",
    "weeks": "Length in weeks",
    "days": "Length in days",
    "censuses": "Length in censuses",
    "medium_g": "Medium in grams",
    "start": "Starting animals",
    "count_dead": "Count the dead",
    "max_count": "Largest count taken",
    "labels": "Names of the stages",
    "withhold": "Withheld from fits",
    "shuffle_order": "Shuffle the counting order",
}
_HOW_TO_TYPE = {"pairs": "name=value, name=value", "list": "one, another", "lines": "one a line"}
_LONG_TEXT = 60


@dataclass
class Node:
    """Any part of the form. `problems` are what the protocol's check says of it."""

    place: Place
    title: str
    hint: str
    problems: list[str] = field(default_factory=list, kw_only=True)

    @property
    def address(self) -> str:
        return address_of(self.place)

    @property
    def has_problems(self) -> bool:
        return any(node.problems for node in self.walk())

    def children(self) -> Sequence["Node"]:
        return ()

    def walk(self) -> Iterator["Node"]:
        """This part and all inside it."""
        yield self
        for child in self.children():
            yield from child.walk()


@dataclass
class Input(Node):
    """One key. With `options` it is chosen from a list; `default` is what holds if it is left empty."""

    shape: Shape
    value: str
    default: str
    options: Sequence[tuple[str, str]] = ()

    @property
    def is_long(self) -> bool:
        return self.shape.kind == "lines" or "\n" in self.value or len(self.value) > _LONG_TEXT


@dataclass
class Group(Node):
    """A table, or some of the protocol's own keys. Those in `more` are shown on request."""

    shown: list[Node]
    more: list[Node]
    more_title: str = "More settings"

    def children(self) -> Sequence[Node]:
        return [*self.shown, *self.more]


@dataclass
class Listing(Node):
    """Tables that can be added and removed. `kinds` are those to choose from, with their descriptions."""

    shape: Shape
    noun: str
    items: list[Group]
    kinds: Sequence[tuple[str, str]]

    def children(self) -> Sequence[Node]:
        return self.items

    def new_table(self, kind: str) -> dict[str, Any]:
        """What an item starts as. One that needs a name gets one that is not taken."""
        table = self.shape.tables[kind]
        if tag := tag_of(table):
            return dict([tag])
        if "name" not in table["properties"]:
            return {}
        taken = {item.title for item in self.items}
        names = (f"{self.noun}-{number}" for number in range(len(taken) + 1, 2 * len(self.items) + 2))
        return {"name": next(name for name in names if name not in taken)}


def address_of(place: Place) -> str:
    """A place as text, by which the page names its field."""
    return json.dumps(place, separators=(",", ":"))


def build_form(data: JsonObject) -> Group:
    """The whole form for a protocol's values, which need not be valid."""
    schema = _schema()
    nodes = {key: _node((key,), part, data.get(key)) for key, part in schema["properties"].items()}
    headings: list[Node] = []
    for heading, keys in _HEADINGS.items():
        always, _, others = keys.partition("|")
        order = [*always.split(), *others.split()] or list(nodes)
        group = Group((), heading, "", [], [])
        for key in filter(nodes.__contains__, order):
            (group.shown if key in always.split() or key in data else group.more).append(nodes.pop(key))
        headings.append(group)
    return Group((), "", "", headings, [])


def note_problems(form: Group, problems: Sequence[tuple[Place, str]]) -> None:
    """Put each problem at its field, or else at the nearest part that holds its place."""
    nodes = {node.place: node for node in form.walk() if node.place}
    for place, message in problems:
        nearest = (nodes.get(place[:length]) for length in range(len(place), 0, -1))
        next(filter(None, nearest), form).problems.append(message)


@cache
def _schema() -> JsonObject:
    return json_schema()


def _node(place: Place, schema: JsonObject, value: Any, *, is_symbol: bool = False) -> Node:
    key, shape = str(place[-1]), shape_of(schema, _schema()["$defs"])
    title = key if is_symbol else _LABELS.get(key) or sentence(key.replace("_", " "))
    hint = schema.get("description", "")
    if title.lower() in hint.lower() and len(hint) < len(title) + 6:
        hint = ""
    if shape.is_one_field:
        default = as_typed(schema.get("default"), shape) or _HOW_TO_TYPE.get(shape.kind, "")
        typed = as_typed(value, shape)
        return Input(place, title, hint, shape, typed, default, _options(shape, typed, default))
    if shape.kind == "table":
        group = _table(place, shape, value if isinstance(value, dict) else {})
        group.title, group.hint = title, hint or group.hint
        return group
    items: Mapping[Any, Any] = {}
    if shape.kind == "tables" and isinstance(value, list):
        items = dict(enumerate(value))
    elif shape.kind == "named tables" and isinstance(value, dict):
        items = value
    noun = singular(key) if shape.kind == "tables" else "stage"
    groups = [_item((*place, position), shape, item, noun) for position, item in items.items()]
    kinds = [(kind, _summary(table)) for kind, table in shape.tables.items() if kind]
    return Listing(place, title, hint, shape, noun, groups, kinds)


def _options(shape: Shape, typed: str, default: str) -> list[tuple[str, str]]:
    """A value that is not among the choices is offered too, so that showing the form never changes it."""
    texts = (
        {"true": "yes", "false": "no"} if shape.kind == "truth" else {name: name for name in shape.choices}
    )
    if not texts:
        return []
    unset = f"{texts.get(default, default)} (the default)" if default else "not set"
    return list(({"": unset} | texts | ({} if typed in ("", *texts) else {typed: typed})).items())


def _item(place: Place, shape: Shape, value: Any, noun: str) -> Group:
    values = value if isinstance(value, dict) else {"name": value}
    group, position = _table(place, shape, values), place[-1]
    if isinstance(position, str):
        group.title = position
    elif not group.title:
        group.title, group.hint = str(values.get("name") or f"{sentence(noun)} {position + 1}"), ""
    return group


def _table(place: Place, shape: Shape, values: JsonObject) -> Group:
    """A table of an unknown kind, such as a misspelt rule, has no fields: it can only be removed."""
    for kind, table in shape.tables.items():
        tag = tag_of(table)
        if tag and values.get(tag[0]) != kind:
            continue
        group = Group(place, kind, _summary(table), [], [])
        # A treatment may set most of what the protocol does, and seldom sets more than its rules.
        is_treatment = "rules" in table["properties"]
        for key, schema in table["properties"].items():
            if tag and key == tag[0]:
                continue
            is_main = key in _ALWAYS_SHOWN if is_treatment else key not in _window_keys()
            node = _node((*place, key), schema, values.get(key), is_symbol=bool(tag) and is_main)
            (group.shown if is_main or key in values else group.more).append(node)
        # A name comes first, and lists last.
        group.shown.sort(key=lambda node: (node.place[-1] != "name", not isinstance(node, Input)))
        group.more_title = "Settings of its own" if is_treatment else "When and where it applies"
        return group
    return Group(place, "", "", [], [])


@cache
def _window_keys() -> set[str]:
    """The keys that nearly every rule has, which say when and where it applies."""
    rules = shape_of(_schema()["properties"]["rules"], _schema()["$defs"]).tables.values()
    uses = Counter(key for rule in rules for key in rule["properties"])
    return {key for key, count in uses.items() if count > 0.75 * len(rules)}


def _summary(table: JsonObject) -> str:
    return " ".join(table.get("description", "").partition("\n\n")[0].replace("`", "").split())
