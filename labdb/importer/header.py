"""Which of a sheet's first rows are its header."""

import re
from collections.abc import Iterable
from itertools import pairwise, zip_longest

from labdb.importer import header_synonyms
from labdb.importer.cells import is_date, is_missing, number_in
from labdb.importer.hints import Hints

_UNIT = re.compile(r"[(\[].*[)\]]|-|#|g|°c|weeks?|days?|counts?|number|no\.?|n|individuals|", re.IGNORECASE)


def is_value(text: str) -> bool:
    return is_missing(text) or number_in(text) is not None


def is_units(row: list[str]) -> bool:
    return all(_UNIT.fullmatch(cell) for cell in row)


def find_header(rows: list[list[str]], hints: Hints) -> tuple[int, int, list[str], bool] | None:
    """The first and last row of the header, and its names: the one or two rows with most known words."""
    asked = [*hints.culture, *(part for each in hints.stages.values() for part in (each, *each.split("+")))]
    given = {header_synonyms.folded(name): "given" for name in asked if name}
    given |= {
        header_synonyms.folded(name): role
        for name, role in ((hints.time, "time"), (hints.count_column, "count"))
        if name
    }
    best, most, stop = None, (False, 1.0), len(rows)
    for i, row in enumerate(rows):
        if i > stop:
            break
        continues = i > 0 and _may_continue(rows[i - 1], row, hints)
        if i == stop and not continues and _is_firm(rows[i - 1], hints):
            break
        options = [(i, row), *([(i - 1, _joined(rows[i - 1], row, hints))] if continues else [])]
        for first, headers in options:
            score = _score(headers, hints, given)
            if score > most:
                best, most = (first, i, headers, score[0]), score
                stop = min(stop, i + 1) if score[0] else stop
    if best and best[3]:
        return best
    # Without known words, a header is a row of text above a row with numbers.
    for i, (row, below) in enumerate(pairwise(rows)):
        words = [cell for cell in row if cell]
        wide = len(words) > 1 and len(words) * 2 > sum(map(bool, below))
        if wide and not any(map(is_value, words)) and any(number_in(cell) is not None for cell in below):
            return best if best and best[1] <= i else (i, i, row, False)
    return best


def _may_continue(upper: list[str], lower: list[str], hints: Hints) -> bool:
    """A second row of the header holds numbers only as the times under a spanning name, such as Week."""
    pairs = zip_longest(upper, lower, fillvalue="")
    over = [above for above, cell in pairs if number_in(cell) is not None or is_date(cell)]
    return not over or not (all(over) or _is_firm(upper, hints))


def _is_firm(row: list[str], hints: Hints) -> bool:
    """Whether a row names both a time and a count outright."""
    roles = {
        header_synonyms.role_of(cell) or (header_synonyms.stage_of(cell, hints.known) and "count")
        for cell in row
    }
    return "count" in roles and not roles.isdisjoint(header_synonyms.TIMES)


def _joined(upper: list[str], lower: list[str], hints: Hints) -> list[str]:
    """Two rows as one header. A name in the upper row spans the empty cells to its right, as if merged."""
    headers, group = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        group = above or group
        both = f"{group} {below}".strip()
        if not below:
            headers.append(above)
        elif (
            header_synonyms.stage_of(both, hints.known)
            or header_synonyms.role_of(both)
            or _census_header(both, hints)
            or (header_synonyms.stage_of(group, hints.known) and not header_synonyms.role_of(below))
            or (
                header_synonyms.stage_of(below, hints.known)
                and not above
                and header_synonyms.folded(group) in ("dead", "removed")
            )
        ):
            headers.append(both)
        else:
            headers.append(below)
    return headers


def _dated_header(header: str, hints: Hints) -> header_synonyms.Moment | None:
    """A date, alone or with a stage before or after it."""
    first, _, rest = header.partition(" ")
    start, _, last = header.rpartition(" ")
    for date, what in ((header, ""), (rest, first), (start, last)):
        if is_date(date) and (not what or header_synonyms.stage_of(what, hints.known)):
            return header_synonyms.Moment(date, "date", what)
    return None


def _census_header(header: str, hints: Hints) -> header_synonyms.Moment | None:
    return _dated_header(header, hints) or header_synonyms.moment_of(header, hints.known)


def census_headers(headers: Iterable[str], hints: Hints) -> dict[int, header_synonyms.Moment]:
    """The columns that are each one census."""
    return {
        i: moment for i, header in enumerate(headers) if header and (moment := _census_header(header, hints))
    }


def _score(headers: list[str], hints: Hints, given: dict[str, str]) -> tuple[bool, float]:
    """Whether the names make a whole table, and how many of them are known."""
    roles: dict[str, str] = {}
    for header in filter(None, headers):
        stage = "count" if header_synonyms.stage_of(header, hints.known) else None
        if role := header_synonyms.role_of(header) or stage or given.get(header_synonyms.folded(header)):
            roles[header_synonyms.folded(header)] = (
                "time" if given.get(header_synonyms.folded(header)) == "time" else role
            )
    timed = any(role in header_synonyms.TIMES for role in roles.values())
    moments = census_headers(headers, hints)
    bare = [value for i in moments if (value := number_in(headers[i])) is not None]
    named = any(role in (*header_synonyms.CULTURES, "given") for role in roles.values())
    if bare and not (named and all(a < b for a, b in pairwise(bare))):
        return False, 0  # A row of data.
    wide = set(moments.values())
    if len({moment.value for moment in wide}) < 2 and (timed or not named or bare):
        wide = set()
    if timed and not all(moment.unit for moment in wide):
        wide = set()
    counted = any(role in ("count", "given") for role in roles.values())
    complete = bool(wide) or (timed and (counted or (named and len(roles) < sum(map(bool, headers)))))
    return complete, len(roles) + sum(1 + (bool(moment.what) + bool(moment.unit)) / 4 for moment in wide)
