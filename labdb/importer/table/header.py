"""Which of a sheet's first rows are its header."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise, zip_longest

from labdb.importer.cells.dates import is_date
from labdb.importer.cells.numbers import is_value, number_in
from labdb.importer.options import Options
from labdb.importer.vocabulary.moments import Moment, census_groups, census_headers, moment_of
from labdb.importer.vocabulary.roles import CULTURES, TIMES, folded, hint_of, role_of, without_form_groups
from labdb.importer.vocabulary.stages import stage_of

_UNIT = re.compile(
    r"[(\[].*[)\]]|-|#|g|°c|weeks?|days?|h|hours?|months?|counts?|number|no\.?|n|individuals|", re.IGNORECASE
)
_OTHER_TIMES = ("hour", "minute", "month")

Known = Mapping[str, str]


@dataclass(frozen=True)
class Header:
    """Its `first` and `last` row among those searched. It is `complete` if it names a time and a count."""

    first: int
    last: int
    names: list[str]
    complete: bool


def is_units(row: list[str]) -> bool:
    """Whether a row holds only units, as one below a header may."""
    return all(_UNIT.fullmatch(cell) for cell in row)


def with_units(header: Header, units: list[str]) -> Header:
    """The header with its row of units: 'Time' above 'weeks' settles the unit."""
    names = [
        f"{name} {unit}"
        if role_of(name) == "time" and (role_of(name + unit) or hint_of(name + unit))
        else name
        for name, unit in zip_longest(header.names, units, fillvalue="")
    ]
    return replace(header, last=header.last + 1, names=names)


def find_header(rows: list[list[str]], options: Options) -> Header | None:
    """The one or two rows with most known words; failing that, the first row of text above numbers."""
    best = _best_worded(rows, options)
    if best and best.complete:
        return best
    for i, (row, below) in enumerate(pairwise(rows)):
        if any(below) and is_units(below) and i + 2 < len(rows):
            below = rows[i + 2]
        words = [cell for cell in row if cell]
        is_wide = len(words) > 1 and len(words) * 2 > sum(map(bool, below))
        if is_wide and not any(map(is_value, words)) and any(number_in(cell) is not None for cell in below):
            return best if best and best.last == i else Header(i, i, row, False)
    return best


def _best_worded(rows: list[list[str]], options: Options) -> Header | None:
    known, given = options.known, _given_roles(options)
    best, best_score, stop = None, (False, 1.0), len(rows)
    for i, row in enumerate(rows):
        if i > stop:
            break
        continues = i > 0 and _may_continue(rows[i - 1], row, known)
        if i == stop and not continues and _is_firm(rows[i - 1], known):
            break
        trials = {i: row, i - 1: _joined(rows[i - 1], row, known)} if continues else {i: row}
        for first, names in trials.items():
            score = _score(without_form_groups(names), known, given, names)
            if score > best_score:
                best, best_score = Header(first, i, names, score[0]), score
                if best.complete:
                    stop = min(stop, i + 1)
    return best


def _given_roles(options: Options) -> dict[str, str]:
    """The headers that the options name, which are as good as known words."""
    counts = [part for text in options.stages.values() for part in (text, *text.split("+"))]
    given = {folded(name): "given" for name in (*options.culture, *counts, *options.initial, *options.final)}
    given |= {folded(options.time or ""): "time", folded(options.count_column or ""): "count"}
    given.pop("", None)
    return given


def _may_continue(upper: list[str], lower: list[str], known: Known) -> bool:
    """A second row of the header holds numbers only as the times under a spanning name, such as Week."""
    pairs = zip_longest(upper, lower, fillvalue="")
    over = [above for above, cell in pairs if number_in(cell) is not None or is_date(cell)]
    return not over or not (all(over) or _is_firm(upper, known))


def _is_firm(row: list[str], known: Known) -> bool:
    """Whether a row names both a time and a count outright."""
    roles = {role_of(cell) or (stage_of(cell, known) and "count") for cell in row}
    return "count" in roles and not roles.isdisjoint(TIMES)


def _joined(upper: list[str], lower: list[str], known: Known) -> list[str]:
    """Two rows as one header. A name in the upper row spans the empty cells to its right, as if merged."""
    names, group = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        group = above or group
        both = f"{group} {below}".strip()
        is_known = stage_of(both, known) or role_of(both) or moment_of(both, known)
        divides_a_stage = stage_of(group, known) and not role_of(below)
        is_not_living = stage_of(below, known) and not above and folded(group) in ("dead", "removed")
        if not below:
            names.append(above)
        else:
            names.append(both if is_known or divides_a_stage or is_not_living else below)
    return names


def _score(words: list[str], known: Known, given: Mapping[str, str], names: list[str]) -> tuple[bool, float]:
    """Whether the names make a whole table, and how many of them are known."""
    roles: dict[str, str] = {}
    for word, name in zip(words, names, strict=True):
        stated = given.get(folded(name))
        if stated == "time" or hint_of(word) in _OTHER_TIMES:
            roles[folded(name)] = "time"
        elif role := role_of(word) or (stage_of(word, known) and "count") or stated:
            roles[folded(name)] = role
    is_timed = any(role in TIMES for role in roles.values())
    is_named = any(role in (*CULTURES, "given") for role in roles.values())
    is_counted = any(role in ("count", "given") for role in roles.values())

    moments = census_headers(words, known)
    bare = [value for i in moments if (value := number_in(words[i])) is not None]
    # Bare numbers may be times beside a culture, or cultures beside a time. Otherwise it is a row of data.
    numbers_cultures = role_of(words[0]) in TIMES and len(bare) > 1 and len(bare) + 1 == sum(map(bool, words))
    if bare and not ((is_named or numbers_cultures) and all(a < b for a, b in pairwise(bare))):
        return False, 0
    wide = _wide(words, set(moments.values()), known, may_be_single=is_named and not is_timed and not bare)
    if is_timed and not all(moment.unit for moment in wide):
        wide = set()
    has_others = len(roles) < sum(map(bool, words))
    complete = bool(wide) or numbers_cultures or (is_timed and (is_counted or (is_named and has_others)))
    return complete, len(roles) + sum(1 + (bool(moment.what) + bool(moment.unit)) / 4 for moment in wide)


def _wide(words: list[str], moments: set[Moment], known: Known, *, may_be_single: bool) -> set[Moment]:
    """The censuses that the headers name, if there are enough of them to make a layout."""
    for group in [] if moments else census_groups(words, known).values():
        moments |= {moment for moment in group.values() if moment.unit}
    return moments if may_be_single or len({moment.value for moment in moments}) > 1 else set()
