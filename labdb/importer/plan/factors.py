"""What the remaining columns say of a culture: its treatment, its replicate, its place in a landscape."""

import unicodedata
from collections import Counter
from collections.abc import Sequence

from labdb.errors import LabError
from labdb.importer.cells.numbers import is_error, is_missing, number_in
from labdb.importer.plan.draft import Draft
from labdb.importer.vocabulary.moments import moment_within
from labdb.importer.vocabulary.roles import (
    CULTURES,
    DESIGN,
    TOTALS,
    VESSELS,
    folded,
    hint_of,
    role_of,
    tokens_of,
)
from labdb.words import some_of


def take_factors(draft: Draft, ids: Sequence[str]) -> None:
    """A column that is constant within each culture is a factor, unless it is only another name for it."""
    table, cultures = draft.table, len(set(ids) - {""})
    stated = [table.column(name) for name in draft.options.factors]
    levels: dict[int, dict[str, str]] = {}
    for i in sorted({*draft.free(), *stated, *filter(lambda i: _says_more(draft, i), draft.culture)}):
        values: dict[str, str] = {}
        if i not in draft.roles and (errors := sorted(filter(is_error, draft.values(i)))):
            draft.remark(f"'{table.name(i)}' holds errors, such as {errors[0]}. They are passed over.")
        if i in draft.roles or _may_be_a_factor(draft, table.words[i]):
            values, mixed = value_by_culture(ids, table.columns[i])
            if mixed:
                values = {}
                _tell_of_changes(draft, i, mixed, cultures, is_stated=i in stated)
        if values and not _takes_a_place(draft, i, is_stated=i in stated):
            levels[i] = values
        elif table.headers[i] or any(table.columns[i]):
            draft.roles.setdefault(i, "ignored")
    for i, values in levels.items():
        is_own = len(set(values.values())) == cultures
        if i in draft.culture and is_own and i not in stated and _undoes_replication(values, levels):
            continue
        if i not in draft.roles and is_own and _is_another_name(draft, i, values, levels):
            draft.roles[i] = "ignored"
            if cultures > 1:
                draft.remark(
                    f"'{table.name(i)}' is different in every culture, so it is not kept as a factor."
                )
        else:
            _tell_of_case(draft, i, set(values.values()))
            draft.factors.append(i)
            draft.roles[i] = "culture and factor" if i in draft.culture else "factor"


def _tell_of_case(draft: Draft, column: int, levels: set[str]) -> None:
    times = Counter(map(_likeness, levels))
    if alike := sorted(level for level in levels if times[_likeness(level)] > 1):
        shown = some_of(map(repr, alike), 4)
        draft.remark(f"Under {draft.quoted([column])}, {shown} look alike, and are kept as different levels.")


def _says_more(draft: Draft, column: int) -> bool:
    """Of the columns that name a culture, those that say what it was given are factors too."""
    role = draft.role(column)
    if role in ("bottle", "label") or column in draft.details.values():
        return False
    return len(draft.culture) > 1 or role in (*DESIGN, "replicate")


def _may_be_a_factor(draft: Draft, word: str) -> bool:
    """Not a total; nor, beside a census a column, something else that was noted at one census."""
    is_of_a_census = draft.moments and (moment := moment_within(word)) and moment.unit
    return bool(word) and not TOTALS.fullmatch(folded(word)) and not is_of_a_census


def _tell_of_changes(draft: Draft, column: int, mixed: list[str], cultures: int, *, is_stated: bool) -> None:
    why = f"'{draft.table.name(column)}' changes within culture {some_of(mixed, 4)}"
    if is_stated:
        raise LabError(f"{why}, so it cannot be a factor. Correct it, or do not name it as one.")
    if draft.role(column) in DESIGN or 2 * len(mixed) <= cultures:
        draft.remark(f"{why}, so it is not kept as a factor.")


def _takes_a_place(draft: Draft, column: int, *, is_stated: bool) -> bool:
    """Whether a column only says where in the design a culture stands. If so, it is noted in `placing`."""
    hint = draft.hint(column)
    hints = [draft.hint(i) for i in (*draft.culture, *draft.free(), *draft.placing.values())]
    is_innermost = column in draft.culture and not any(draft.role(i) in CULTURES for i in draft.culture)
    if is_stated:
        return False
    if draft.role(column) == "replicate" or (hint == "vessel" and is_innermost):
        place = "replicate"
    elif hint == "patch" and (column in draft.culture or "landscape" in hints):
        place = "patch"
    elif hint == "landscape" and "patch" in hints:
        place = "landscape"
    else:
        return False
    draft.placing[place] = column
    draft.roles.setdefault(column, place)
    return True


def _is_another_name(
    draft: Draft, column: int, values: dict[str, str], levels: dict[int, dict[str, str]]
) -> bool:
    """Of a column in which no two cultures share a value. Doses on a gradient are such a column too."""
    role, words = draft.role(column), [token[0] for token in tokens_of(draft.table.words[column])]
    if role in CULTURES or role in DESIGN or len(values) < 2:
        return role in CULTURES
    if any(
        role_of(word) in CULTURES or hint_of(word) in VESSELS or folded(word) in ("name", "code")
        for word in words
    ):
        return True
    if len(values) < 3:
        return False
    if _undoes_replication(values, levels):
        return True
    numbers = [number_in(text) for text in values.values()]
    if None in numbers:
        return all(text[:1].isalpha() and any(map(str.isdigit, text)) for text in values.values())
    return len(values) > 4 and sorted(filter(None, numbers)) == list(range(1, len(values) + 1))


def _undoes_replication(values: dict[str, str], levels: dict[int, dict[str, str]]) -> bool:
    """Whether the other columns give replicated treatments, which this one would break up."""
    others = [other for other in levels.values() if 1 < len(set(other.values())) < len(values)]
    treatments = {tuple(other.get(name) for other in others) for name in values}
    return bool(others) and len(treatments) < len(values)


def value_by_culture(ids: Sequence[str], cells: Sequence[str]) -> tuple[dict[str, str], list[str]]:
    """Each culture's value, as it is mostly spelled there; and the cultures that have more than one.

    Between cultures the case is kept, since Aa and AA may be two genotypes.
    """
    first: dict[object, str] = {}
    spelled = {}
    for text in dict.fromkeys(cells):
        if (not is_missing(text) or text.casefold() == "none") and not is_error(text):
            number = number_in(text, ".")
            spelled[text] = first.setdefault(text if number is None else number, " ".join(text.split()))
    likeness = {text: _likeness(text) for text in spelled.values()}
    values: dict[str, str] = {}
    mixed: dict[str, None] = {}
    for (name, text), _ in Counter(zip(ids, cells, strict=True)).most_common():
        if name and text in spelled:
            usual = values.setdefault(name, spelled[text])
            if likeness[usual] != likeness[spelled[text]]:
                mixed[name] = None
    return values, list(mixed)


def _likeness(text: str) -> str:
    return "".join(unicodedata.normalize("NFKC", text).casefold().split()).rstrip(".")
