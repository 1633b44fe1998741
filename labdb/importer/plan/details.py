"""The columns that are kept with a census: its note, counter, medium, rates and measurements."""

import re

from labdb.advice import WayOut
from labdb.errors import unknown
from labdb.importer.plan.draft import Draft
from labdb.importer.vocabulary.roles import RATES, folded

_LABELS = {"counted_by": "counted by", "medium": "medium (g)", "simulated": "simulated mark"}
_PHASES = {"", "before", "after", "pre", "post"}
_WITH_UNIT = re.compile(r"(.+?) *[(\[](.+)[)\]]")


def take_details(draft: Draft) -> None:
    """Take each by its header. What a census listed twice means follows from them and the options."""
    options = draft.options
    _take_measurements(draft)
    draft.notes = [draft.take(i, "note") for i in draft.free("note")]
    for role in (*_LABELS, *RATES):
        found = [i for i in draft.free(role) if role != "medium" or draft.is_numeric(i)]
        if len(found) > 1 and role != "counted_by":
            choices = (WayOut(f"Leave out '{name}'", ignore=[name]) for name in draft.table.names(found))
            raise draft.ask(f"several columns give {role}.", *choices, columns=found)
        if found:
            draft.details[role] = draft.take(found[0], _LABELS.get(role, f"imposed {role}"))
    for i in draft.free(None, "stage"):
        words = set(map(folded, draft.values(i))) if len(draft.values(i)) < 9 else set()
        if words & {"after", "post"} and words <= _PHASES:
            draft.details["phase"] = draft.take(i, "before or after")
            break
    # The Beetle Team's archive is known to list a manipulation twice; elsewhere that is likelier a slip.
    is_archive = set(map(folded, draft.table.words)) >= {"lstage", "pstage", "astage"}
    if options.repeat_counts:
        draft.twice = "repeat count"
        counters = [i for i in draft.free() if draft.hint(i) == "counter"]
        if counters and "counted_by" not in draft.details:
            draft.details["counted_by"] = draft.take(counters[0], "counted by")
    elif options.before_after or is_archive:
        draft.twice = "before and after"


def _take_measurements(draft: Draft) -> None:
    """Those that the options name, with the unit in brackets after the header; and the protocol's own."""
    table, planned = draft.table, draft.options.expected.measurements
    asked = [table.column(name) for name in draft.options.measurements]
    for i in draft.free():
        match = _WITH_UNIT.fullmatch(table.words[i])
        name, unit = match.groups() if match else (table.words[i], "")
        for own, (own_unit, label) in planned.items():
            spellings = (own, label, own + own_unit, label + own_unit)
            if folded(name) and folded(name) in map(folded, spellings):
                if unit not in ("", own_unit):
                    raise draft.ask(
                        f"'{table.name(i)}' is in {unit}, but the experiment measures {own} in {own_unit}.",
                        WayOut("Convert it, or leave it out", ignore=[table.name(i)]),
                        columns=[i],
                    )
                draft.measurements[draft.take(i, f"measurement of {own}")] = own, own_unit
                break
        if i in asked and i not in draft.measurements:
            if draft.options.known:
                raise unknown("measurement", name, planned, otherwise="The experiment has none.")
            draft.measurements[draft.take(i, f"measurement of {name}")] = name, unit
