"""Which rows belong to which culture, and what the cultures have in common."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations

from labdb.errors import LabError
from labdb.importer import header_synonyms
from labdb.importer.cells import is_missing, number_in
from labdb.importer.columns import Columns
from labdb.importer.hints import Hints, option
from labdb.words import listing, some_of

JOIN = "/"
_MAX_CANDIDATES = 12


@dataclass
class Bottle:
    """What a file says of one culture besides its censuses; `line` is its first row."""

    line: int
    factors: dict[str, str] = field(default_factory=dict)
    replicate: str = ""

    @property
    def treatment(self) -> str | None:
        return next(
            (value for name, value in self.factors.items() if header_synonyms.role_of(name) == "treatment"),
            None,
        )


def name_cultures(columns: Columns, hints: Hints) -> None:
    """Choose the fewest columns that tell the cultures apart."""
    if columns.culture:
        return
    table, size = columns.table, len(columns.table.lines)
    moment = [i for i in (columns.time, columns.stage, columns.extra.get("phase")) if i is not None]

    @cache
    def repeats(*key: int) -> int:
        parts = [table.columns[i] for i in (*key, *moment)]
        return size - (len(set(zip(*parts, strict=True))) if parts else 1)

    def numbers_rows(column: int) -> bool:
        several = columns.time is not None and len(set(table.columns[columns.time])) > 1
        return several and len(set(table.columns[column])) == size

    kinds = [
        [i for i in columns.free(kind) if columns.values(i) or "NA" in table.columns[i]]
        for kind in header_synonyms.CULTURES
    ]
    if sum(map(len, kinds)) > 1 or size > 20:
        # An id may only number the rows; a bottle is a bottle even if it was counted once.
        kinds[1:] = [[i for i in kind if not numbers_rows(i)] for kind in kinds[1:]]
    own = next((kind for kind in kinds if kind), [])
    design = columns.free(*header_synonyms.DESIGN)
    rates = [columns.extra[rate] for rate in header_synonyms.RATES if rate in columns.extra]
    others = [i for kind in kinds for i in kind if i not in own]
    key = [*own, *design, *others, *rates]
    if len(key) > _MAX_CANDIDATES:
        raise columns.either("the culture", "culture", key)
    least = repeats(*key)
    enough = [i for i in own if repeats(i) == least] if len(own) > 1 else []
    if len(enough) > 1:
        raise columns.either("the culture", "culture", enough)
    for column in reversed(key):
        fewer = [i for i in key if i != column]
        # A slip in one row does not make a column part of the name.
        slips = size // 50 if own and column not in own else 0
        if (not own or set(own) & set(fewer)) and repeats(*fewer) - least <= slips:
            key = fewer
    left = repeats(*key)
    if 4 * left > size or (left and not key):
        tried = [i for i in columns.free(None, "count", "stage") if not numbers_rows(i)][:40]
        tried += [columns.extra["medium"]] if "medium" in columns.extra and not own else []
        found = [[i] for i in tried if not repeats(*key, i)]
        if not own and len(found) == 1:
            key += found[0]
        elif not hints.before_after:
            found = found or [list(pair) for pair in combinations(tried[:8], 2) if not repeats(*key, *pair)]
            if found:
                raise _choose(columns, [sorted([*key, *more]) for more in found])
            if not key:
                raise columns.lacking("the culture", "Name it with --culture COLUMN.")
    if own and own == kinds[-1]:
        for column in design:
            if column not in key and _varies(columns, key, column):
                raise _choose(columns, [sorted([*key, column]), sorted(key)])
    elif not key:
        key = [i for i in design if len(columns.values(i)) > 1]
    columns.culture = sorted(key)
    for column in key:
        columns.roles[column] = " and ".join(filter(None, ["culture", columns.roles.get(column)]))


def _varies(columns: Columns, key: list[int], column: int) -> bool:
    rows = set(zip(*(columns.table.columns[i] for i in (column, *key)), strict=True))
    found = {(header_synonyms.folded(row[0]), *row[1:]) for row in rows if row[0]}
    return len(found) > len({row[1:] for row in found})


def _choose(columns: Columns, keys: list[list[int]]) -> LabError:
    choices = (" ".join(option("culture", columns.table.name(i)) for i in key) for key in keys[:8])
    return LabError(
        f"{columns.table.place}: it is not clear which columns name a culture. Give {listing(choices, 'or')}."
    )


def culture_ids(columns: Columns) -> Sequence[str]:
    """Each row's culture as typed, several columns joined by a slash; empty where a part is missing."""
    table = columns.table
    if len(columns.culture) < 2:
        return table.columns[columns.culture[0]] if columns.culture else ["1"] * len(table.lines)
    rows = list(zip(*(table.columns[i] for i in columns.culture), strict=True))
    optional = [i in columns.extra.values() for i in columns.culture]
    ids = {
        parts: JOIN.join(filter(None, parts)) if all(map(any, zip(parts, optional, strict=True))) else ""
        for parts in set(rows)
    }
    seen: set[str] = set()
    for name in filter(None, ids.values()):
        if name in seen:
            raise LabError(f"{table.place}: two cultures would both be called '{name}'. Rename one of them.")
        seen.add(name)
    return [ids[parts] for parts in rows]


def describe_cultures(columns: Columns, ids: Sequence[str], hints: Hints) -> dict[str, Bottle]:
    """Columns that are constant within each culture are its factors; the others are ignored."""
    table = columns.table
    first = dict(zip(reversed(ids), reversed(table.lines), strict=True))
    bottles = {name: Bottle(first[name]) for name in dict.fromkeys(ids) if name}
    _check_letters(columns, ids, hints)
    for i, header in enumerate(table.headers):
        role, kind = columns.roles.get(i), header_synonyms.role_of(header)
        # Of the columns that name a culture, those that say what it was given are factors too.
        shared = (
            role == "culture"
            and kind not in ("bottle", "label")
            and (len(columns.culture) > 1 or kind in (*header_synonyms.DESIGN, "replicate"))
        )
        if role not in (None, "factor") and not shared:
            continue
        worded = header and not header_synonyms.TOTALS.fullmatch(header_synonyms.folded(header))
        values, mixed = _constant(ids, table.columns[i]) if worded or role else ({}, [])
        if mixed:
            values, why = {}, f"'{table.name(i)}' changes within culture {some_of(mixed, 4)}"
            if role == "factor":
                raise LabError(f"{why}, so it cannot be a factor. Correct it, or leave --factor out.")
            if kind in header_synonyms.DESIGN or 2 * len(mixed) <= len(bottles):
                table.remarks.append(f"{why}, so it is not kept as a factor.")
        if values and kind == "replicate" and role != "factor":
            columns.roles.setdefault(i, "replicate")
            for name, value in values.items():
                bottles[name].replicate = value
        elif values and (
            role or kind not in header_synonyms.CULTURES or len(set(values.values())) < len(bottles)
        ):
            columns.roles[i] = "culture and factor" if shared else "factor"
            for name, value in values.items():
                bottles[name].factors[table.name(i)] = value
        elif header or any(table.columns[i]):
            columns.roles.setdefault(i, "ignored")
    return bottles


def _constant(ids: Sequence[str], cells: Sequence[str]) -> tuple[dict[str, str], list[str]]:
    """Each culture's value, as it is mostly spelled there; and the cultures that have more than one.

    Between cultures the case is kept, since Aa and AA may be two genotypes.
    """
    first: dict[object, str] = {}
    spelled = {
        text: first.setdefault(
            text if (number := number_in(text, ".")) is None else number, " ".join(text.split())
        )
        for text in dict.fromkeys(cells)
        if not is_missing(text) or text.casefold() == "none"
    }
    likeness = {text: _likeness(text) for text in spelled.values()}
    values: dict[str, str] = {}
    mixed: dict[str, None] = {}
    for (name, text), _ in Counter(zip(ids, cells, strict=True)).most_common():
        if (
            name
            and text in spelled
            and likeness[values.setdefault(name, spelled[text])] != likeness[spelled[text]]
        ):
            mixed[name] = None
    return values, list(mixed)


def _check_letters(columns: Columns, ids: Sequence[str], hints: Hints) -> None:
    """A letter may be no stage: phosphorus beside 'Larvae' and 'Adults', or bottle A beside bottle B."""
    table = columns.table
    named = {i: header_synonyms.stage_of(table.headers[i], hints.known) for i in columns.counts}
    ranks = {i: found for i, found in named.items() if found and found[0] in ("L", "P", "A")}
    spelled = any(rank >= header_synonyms.WORD for _, rank in ranks.values()) and len(ids) > 2 * len(set(ids))
    for i, (stage, rank) in ranks.items():
        if rank != header_synonyms.LETTER or stage in hints.stages:
            continue
        name, count = table.name(i), option("stage", f"{stage}={table.name(i)}")
        if spelled and (found := _constant(ids, table.columns[i]))[0] and not found[1]:
            raise LabError(
                f"{table.place}: '{name}' never changes within a culture, so it may not be a count. "
                f"Give {count} if it is, or {option('factor', name)} if it is not."
            )
        if stage == "A" and not columns.culture and "b" in map(header_synonyms.folded, table.headers):
            raise LabError(
                f"{table.place}: '{name}' may be a culture, like B. If so, give the cultures a column of "
                f"their names, with one row a census. If it counts the adults, give {count}."
            )


def _likeness(text: str) -> str:
    return "".join(unicodedata.normalize("NFKC", text).casefold().split()).rstrip(".")


def look_alikes(ids: Sequence[str]) -> list[list[str]]:
    """Groups of names that differ only in case, spaces or a last full stop."""
    groups = defaultdict(list)
    for name in ids:
        groups[_likeness(name)].append(name)
    return [group for group in groups.values() if len(group) > 1]
