"""A plan as it is stored with its import, so that the next file of the same shape needs no options."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from labdb.importer.options import Options
from labdb.importer.plan.plan import Plan
from labdb.importer.source.sheets import Source
from labdb.importer.table.table import Table
from labdb.importer.vocabulary.roles import folded
from labdb.serialise import JsonObject, Serialisable

# These say what the values mean, and so hold however the columns are read.
_OF_VALUES = ("estimated", "missing", "counts", "dates", "decimal", "start", "interval")
# Whoever names the counts anew replaces all that was said of them.
_OF_COUNTS = ("stages", "count_column", "initial", "final")


@dataclass(frozen=True)
class StoredPlan(Serialisable):
    """`shape` is the file's headers, and `sheets` its sheets' names.

    `given` holds the options that a person gave, and `found` those that stand for what the data showed,
    which a file of one census may not show again. The rest is for people to read.
    """

    shape: list[str]
    sheets: list[str]
    given: JsonObject
    found: JsonObject
    layout: str
    roles: list[list[str]]
    dialect: JsonObject

    @classmethod
    def of(cls, plan: Plan, table: Table, source: Source, options: Options) -> Self:
        """What is to be kept of the plan by which a table was read."""
        given = options.given()
        given = {name: given[name] for name in given if options.is_stated(name) or name in options.confirmed}
        roles = [[table.name(i), role] for i, role in sorted(plan.roles.items()) if role != "stacked"]
        dialect = {
            name: getattr(plan, name) for name in ("sheet", "encoding", "separator", "decimal", "unit")
        }
        return cls(
            shape_of(table), sheets_of(source), given, _found(plan, table), plan.layout, roles, dialect
        )

    def recalled(self, options: Options, *, only_values: bool = False) -> Options:
        """The options, with this plan's in place of those that are not given."""
        known: dict[str, Any] = self.found | self.given
        stated = options.given()
        dropped = {*stated, "encoding", "sheet", *(("unit",) if "time" in stated else ())}
        if any(name in stated or name in self.given for name in _OF_COUNTS):
            dropped |= set(_OF_COUNTS) - (set() if stated.keys() & _OF_COUNTS else self.given.keys())
        known = {name: value for name, value in known.items() if name not in dropped}
        if only_values:
            known = {name: value for name, value in known.items() if name in _OF_VALUES}
        if isinstance(known.get("start"), str):
            known["start"] = dt.date.fromisoformat(known["start"])
        names = frozenset(known)
        return replace(options, **known, remembered=names, confirmed=names.intersection(self.given))


def shape_of(table: Table) -> list[str]:
    """The headers without their numbers, so that a further column 'wk 14' leaves the shape as it was."""
    return sorted({re.sub("[0-9]+", "#", folded(header)) for header in table.sheet_headers} - {""})


def sheets_of(source: Source) -> list[str]:
    """The names of a workbook's sheets."""
    return [sheet.name for sheet in source.sheets if sheet.name is not None]


def usual_sheet(plans: Sequence[StoredPlan], source: Source) -> str | None:
    """The sheet that was always chosen from workbooks with just these sheets, if one was."""
    chosen = {plan.given.get("sheet") for plan in plans if plan.sheets == sheets_of(source)}
    return chosen.pop() if len(chosen) == 1 else None


def _found(plan: Plan, table: Table) -> JsonObject:
    found: JsonObject = {"time_step": plan.time_step}
    if plan.layout == "cultures side by side":
        found["side_by_side"] = True
    elif plan.layout != "a transition a row" and not any(map(table.is_implied, plan.culture)):
        found["culture"] = table.names(plan.culture)
    if plan.time is not None and not table.is_implied(plan.time) and not table.origins:
        found["time"] = table.name(plan.time)
        if list(plan.counts.values()) == [""]:
            found["count_column"] = table.name(min(plan.counts))
    if plan.shows_date_order:
        found["dates"] = plan.date_order
    return {name: value for name, value in found.items() if value}
