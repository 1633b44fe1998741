"""The cultures' names, and those that a spreadsheet or a slip has changed."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from labdb.advice import Message, WayOut
from labdb.errors import LabError
from labdb.importer.cells.dates import is_date, is_yearless
from labdb.importer.plan.draft import Draft
from labdb.importer.plan.plan import Plan
from labdb.importer.table.table import Table
from labdb.words import amount, listing, some_of

JOIN = "/"
_PARTS = re.compile(r"[^\W\d_]+|\d+|[^\w\s./-]|^-|-$")


def culture_ids(table: Table, plan: Plan) -> Sequence[str]:
    """Each row's culture, several columns joined by a slash; empty where a part is missing."""
    if not plan.culture:
        return ["1"] * len(table)
    ids = table.columns[plan.culture[0]] if len(plan.culture) == 1 else _joined(table, plan)
    return [plan.spellings.get(name, name) for name in ids] if plan.spellings else ids


def _joined(table: Table, plan: Plan) -> list[str]:
    rows = list(zip(*(table.columns[i] for i in plan.culture), strict=True))
    # A culture with no imposed rate has an empty cell there, and still a name.
    needed = [i not in plan.details.values() for i in plan.culture]
    names: dict[tuple[str, ...], str] = {}
    for parts in set(rows):
        is_whole = all(part for part, is_needed in zip(parts, needed, strict=True) if is_needed)
        names[parts] = JOIN.join(filter(None, parts)) if is_whole else ""
    for name, times in Counter(names.values()).items():
        if name and times > 1:
            raise LabError(f"{table.place}: two cultures would both be called '{name}'. Rename one of them.")
    return [names[parts] for parts in rows]


def likeness(name: str) -> tuple[str, ...]:
    """What is left of a name without its case, spaces, stops and leading zeros."""
    text = re.sub(r"(?<=\d)\.0$", "", unicodedata.normalize("NFKC", name).casefold())
    parts = _PARTS.findall(re.sub(r"(?<=[^\W\d])\s+(?=[^\W\d])", "", text))
    return tuple(part.lstrip("0") or "0" for part in parts)


def look_alikes(names: Iterable[str]) -> list[list[str]]:
    """Groups of names with the same `likeness`."""
    groups = defaultdict(list)
    for name in names:
        groups[likeness(name)].append(name)
    return [group for key, group in groups.items() if key and len(group) > 1]


def check_names(draft: Draft) -> None:
    """'b2' in one row among those of 'B2' is a slip, but 'Aa' counted beside 'AA' is another culture."""
    table, options = draft.table, draft.options
    _tell_of_dates(draft)
    ids = culture_ids(table, draft)
    groups = look_alikes(dict.fromkeys(ids))
    if not groups or draft.time is None:
        return
    times = defaultdict(list)
    for name, time in zip(ids, table.columns[draft.time], strict=True):
        times[name].append(time)
    groups = [group for group in groups if not set.intersection(*(set(times[name]) for name in group))]
    if not groups:
        return
    shown = "; ".join(listing(map(repr, group)) for group in groups[:3])
    doubt = f"{shown} look like one culture"
    doubt += f", and so do {amount(len(groups) - 3, 'more groups')}." if len(groups) > 3 else "."
    merge = WayOut("Spell them alike, or read them as one", merge_names=True)
    if options.merge_names:
        for group in groups:
            # A spreadsheet drops zeros and never adds them, so the longest is as it was written.
            own = max(group, key=lambda name: (name.count("0") - name.endswith(".0"), len(times[name])))
            draft.spellings |= dict.fromkeys(group, own)
        draft.remark(f"Read as one culture: {shown}{' and others' if len(groups) > 3 else ''}.")
    elif options.is_stated("culture") or "culture" in options.confirmed:
        draft.remark(Message(doubt, merge))
    else:
        apart = WayOut("If they are different cultures, say so", culture=table.names(draft.culture))
        is_by_case = all(len({name.casefold() for name in group}) == 1 for group in groups)
        raise draft.ask(doubt, merge, *([apart] if is_by_case else []), columns=draft.culture)


def _tell_of_dates(draft: Draft) -> None:
    """A spreadsheet turns a name such as 1-2 into a date."""
    for i in draft.culture:
        if dated := sorted(text for text in draft.values(i) if is_date(text) or is_yearless(text)):
            stored = "is stored as a date" if len(dated) == 1 else "are stored as dates"
            draft.remark(
                f"Under {draft.quoted([i])}, {amount(len(dated), 'names')} {stored}: {some_of(dated, 4)}. "
                "A spreadsheet does that to a name such as 1-2: if so, format it as text and retype it."
            )
