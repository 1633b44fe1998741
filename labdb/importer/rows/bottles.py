"""What a file says of each culture besides its censuses."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

from labdb.importer.plan.factors import value_by_culture
from labdb.importer.plan.names import JOIN
from labdb.importer.plan.plan import Plan
from labdb.importer.rows.problems import Problems
from labdb.importer.rows.values import refuse_error
from labdb.importer.table.table import Table
from labdb.importer.vocabulary.roles import DESIGN, role_of
from labdb.words import harmless


@dataclass
class Bottle:
    """`index` is its first row in the table. `treatment` is its value in a column of that name."""

    index: int
    factors: dict[str, str] = field(default_factory=dict)
    treatment: str | None = None
    replicate: str = ""
    landscape: str | None = None
    patch: int | None = None


def read_bottles(table: Table, plan: Plan, ids: Sequence[str], problems: Problems) -> dict[str, Bottle]:
    """By name, in the order of the file."""
    first = dict(zip(reversed(ids), reversed(range(len(ids))), strict=True))
    bottles = {name: Bottle(index) for name, index in sorted(first.items(), key=lambda item: item[1]) if name}
    for i in (*plan.culture, *plan.factors):
        if i in plan.culture or role_of(table.words[i]) in DESIGN:
            problems.parsed(i, partial(refuse_error, "The name"), "error-cell")
    for i in plan.factors:
        for name, value in value_by_culture(ids, table.columns[i])[0].items():
            bottle = bottles[name]
            bottle.factors[table.name(i)] = harmless(value)
            if role_of(table.words[i]) == "treatment" and bottle.treatment is None:
                bottle.treatment = harmless(value)
    places = {place: value_by_culture(ids, table.columns[i])[0] for place, i in plan.placing.items()}
    for name, value in places.get("replicate", {}).items():
        bottles[name].replicate = value
    if "patch" in places:
        _join_patches(table, plan, bottles, places)
    return bottles


def _join_patches(
    table: Table, plan: Plan, bottles: dict[str, Bottle], places: dict[str, dict[str, str]]
) -> None:
    """A landscape is named as its patches are, without the patch; or else by a column of its own."""
    patch = plan.placing["patch"]
    if patch in plan.culture:
        columns = [i for i in plan.culture if i != patch]
    else:
        columns = [plan.placing["landscape"]] if "landscape" in plan.placing else []
    labels = list(dict.fromkeys(places["patch"].values()))
    are_numbers = all(label.isdecimal() and 0 < int(label) < 10**6 for label in labels)
    order = sorted(labels, key=lambda label: (len(label), label))
    for naming in (columns, [*plan.factors, *columns]):
        found = {}
        for name, label in places["patch"].items():
            landscape = JOIN.join(table.columns[i][bottles[name].index] for i in naming)
            found[name] = landscape, int(label) if are_numbers else order.index(label) + 1
        if columns and len(set(found.values())) == len(found):
            for name, (landscape, number) in found.items():
                bottles[name].landscape, bottles[name].patch = landscape, number
            landscapes = len({landscape for landscape, _ in found.values()})
            table.remarks.append(f"The {len(found):,} patches are grouped into {landscapes:,} landscapes.")
            return
