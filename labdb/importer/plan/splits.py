"""Whether a column that a plan ignores would split its cultures into better series.

Tanks that are counted on different days never list a census twice, so nothing else gives them away.
"""

import re
from collections.abc import Sequence
from typing import Literal

from labdb.importer.plan.draft import Draft
from labdb.importer.plan.signs import Series, distinct_rows
from labdb.importer.vocabulary.roles import CULTURES, DESIGN, VESSELS, denies_count, folded

Split = Literal["sure", "maybe", "no"]
_STEADY = 0.75
_LABEL = re.compile(r"[^\W\d]\D*\d+|0\d+")


def split_by(draft: Draft, key: Sequence[int], column: int, own: Sequence[int]) -> Split:
    """`own` are the columns of the key whose headers name a culture; the surer those, the more it takes."""
    whole, parts = Series(draft, key), Series(draft, [*key, column])
    is_design, is_vessel = draft.role(column) in DESIGN, draft.hint(column) in VESSELS
    # Replicates are numbered again in each treatment, so their numbers alone prove little.
    is_weakly_named = not own or draft.role(own[0]) == "replicate"
    redraws_replicates = is_design and bool(own) and is_weakly_named and _varies(draft, key, column)
    if not parts.are_series:
        return "maybe" if redraws_replicates else "no"

    interleaves = whole.interleaves(draft.table.columns[column])
    is_steadier = parts.steadiness > whole.steadiness and parts.steadiness >= _STEADY
    is_sorted = whole.reversals > 0 == parts.reversals
    # The parts are counted far less often than the whole seems to be, and the whole is not even.
    is_sparser = whole.steadiness < 1 and min(parts.gaps) >= 3 * min(whole.gaps)
    is_headed = is_design or draft.role(column) in CULTURES or (is_vessel and is_weakly_named)
    # Each of its values belongs to one of the key's cultures, as a name does and a condition does not.
    is_nested = bool(key) and distinct_rows(draft, [column]) == distinct_rows(draft, [*key, column])
    if is_vessel and not own and (interleaves or is_steadier or is_sorted):
        return "sure"
    if interleaves and (is_steadier or is_sorted or is_sparser):
        if is_headed or (not own and (is_sorted or (is_nested and len(whole.rows) > 1))):
            return "sure"
        if not own or (is_sorted and (is_steadier or is_sparser)):
            return "maybe"
    # Tanks that take turns at even steps make one steady series, so only their names give them away.
    has_names = (is_nested and len(whole.rows) > 1) or (not own and _looks_like_names(draft, column))
    takes_turns = interleaves and has_names and parts.steadiness >= _STEADY
    if redraws_replicates or takes_turns:
        return "maybe"

    # Series that follow one another in time, such as runs in spring and in autumn.
    closes_a_gap = parts.steadiness == 1 > whole.steadiness and max(whole.gaps) > 2 * max(parts.gaps)
    if closes_a_gap and (is_design or not (own or denies_count(draft.table.words[column]))):
        return "maybe"
    is_a_name = is_vessel or (is_nested and not draft.is_numeric(column))
    return "maybe" if is_a_name and not own else "no"


def _looks_like_names(draft: Draft, column: int) -> bool:
    """Names stand first in a row, or are numbered: 'B1', '01', or from 1 up. 'yes' and 'no' are neither."""
    texts = set(draft.values(column))
    is_serial = texts == {str(number + 1) for number in range(len(texts))}
    return column == 0 or is_serial or all(map(_LABEL.fullmatch, texts))


def _varies(draft: Draft, key: Sequence[int], column: int) -> bool:
    rows = set(zip(*(draft.table.columns[i] for i in (column, *key)), strict=True))
    found = {(folded(row[0]), *row[1:]) for row in rows if row[0]}
    return len(found) > len({row[1:] for row in found})
