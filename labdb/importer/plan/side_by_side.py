"""Cultures side by side, in blocks or one a column: stacking them into one table."""

from itertools import chain

from labdb.advice import WayOut
from labdb.importer.limits import check_shape
from labdb.importer.plan.blocks import NUMBERED, Blocks, affixed_headers, one_a_column, repeated_headers
from labdb.importer.plan.draft import Draft
from labdb.importer.plan.signs import distinct_rows, numbers_in
from labdb.importer.vocabulary.roles import (
    CULTURES,
    DESIGN,
    TIMES,
    hint_of,
    role_of,
)


def stack_side_by_side(draft: Draft, times: list[int]) -> None:
    """If cultures stand side by side, put them one below another. `times` may hold the time."""
    options = draft.options
    if options.side_by_side is False or not times:
        return
    blocks = repeated_headers(draft, times[0])
    names_counts = any(options.stages.values()) or options.count_column
    if not blocks and (options.side_by_side or options.repeat_counts or not names_counts):
        blocks = affixed_headers(draft) or one_a_column(draft, times)
    if not blocks:
        if options.side_by_side and options.is_stated("side_by_side"):
            raise draft.lacking("one of several cultures side by side")
        return
    shared = [i for i in draft.free() if i not in blocks.all_columns]
    headers = set(chain(*blocks.columns))
    has_own_time = times[0] in blocks.all_columns
    has_own_name = any(role_of(header) in CULTURES or hint_of(header) == "vessel" for header in headers)
    is_named = not has_own_name and _rows_have_names(draft, shared, times)
    if is_named and options.repeat_counts and not has_own_time:
        _stack(draft, blocks, "counted by")
    elif is_named and has_own_time:
        _stack(draft, blocks, None)
    elif options.side_by_side or (blocks.named and not is_named):
        # Blocks that have their own column of names need their labels only as a factor.
        role = "group" if has_own_name else "culture"
        _stack(draft, blocks, role if blocks.labelled or not has_own_name else None)
    elif not is_named and not any(draft.role(i) in (*CULTURES, *DESIGN) for i in shared):
        raise draft.ask(
            f"{draft.quoted(blocks.all_columns)} may be cultures side by side, or the stages of one culture.",
            WayOut("Read them as cultures", side_by_side=True),
            WayOut("Or say which column counts which stage", stages=...),
            columns=blocks.all_columns,
        )
    elif (
        blocks.named and not names_counts and (blocks.labels[-1][-1:].isdigit() or _are_close(draft, blocks))
    ):
        raise draft.ask(
            f"each row names its culture, yet {draft.quoted(blocks.all_columns)} repeat one pattern.",
            WayOut("Read each set as a culture of its own", side_by_side=True),
            WayOut("Read the later sets as repeat counts of the first", repeat_counts=True),
            WayOut("Or say which columns count which stage", stages=...),
            columns=blocks.all_columns,
        )


def _are_close(draft: Draft, blocks: Blocks) -> bool:
    """Whether two blocks agree as two counts of one tray do, in most rows to within a quarter."""
    first, second = blocks.columns[:2]
    columns = (
        zip(*(numbers_in(draft.table.columns[block[header]]) for block in (first, second)), strict=True)
        for header in first.keys() & second.keys()
    )
    close = [4 * abs(a - b) <= max(a, b) for a, b in chain(*columns) if a and b]
    return len(close) > 1 and 4 * sum(close) > 3 * len(close)


def stack_timed_blocks(draft: Draft) -> bool:
    """In a table with no column of times: stack blocks that each have their own, as 'Date1, Count1'."""
    blocks = None if draft.options.side_by_side is False else affixed_headers(draft)
    if not blocks or not any(role_of(header) in TIMES for header in blocks.columns[0]):
        return False
    is_named = draft.culture or any(
        draft.role(i) in CULTURES or draft.hint(i) == "vessel" for i in draft.free()
    )
    _stack(draft, blocks, None if is_named else "culture")
    return True


def _rows_have_names(draft: Draft, shared: list[int], times: list[int]) -> bool:
    """Whether the rows are cultures already: a column names them, or nothing else explains their number."""
    if draft.options.is_stated("culture"):
        return True
    if any(draft.role(i) in ("bottle", "label") or draft.hint(i) in ("vessel", "patch") for i in shared):
        return True
    explaining = [i for i in shared if i == times[0] or draft.role(i) in (*DESIGN, "replicate", "stage")]
    filled = sum(map(any, zip(*(draft.table.columns[i] for i in times), strict=True)))
    return not set(times).isdisjoint(shared) and 4 * distinct_rows(draft, explaining) < 3 * filled


def _stack(draft: Draft, blocks: Blocks, role: str | None) -> None:
    """The first block's columns take in the others'. With a `role`, the labels become a column."""
    table, size = draft.table, len(draft.table)
    check_shape(table.file, size * len(blocks.labels), len(table.headers) - len(blocks.all_columns) + 1)
    homes = {header: i for block in reversed(blocks.columns) for header, i in block.items()}
    cells, empty = table.columns, [""] * (size * len(blocks.labels))
    moved = set(blocks.all_columns)
    table.columns = [
        empty if i in moved else [*column] * len(blocks.labels) for i, column in enumerate(cells)
    ]
    for i in moved:
        table.headers[i] = table.words[i] = ""
    for header, home in homes.items():
        places = [block.get(header) for block in blocks.columns]
        table.columns[home] = [text for i in places for text in ([""] * size if i is None else cells[i])]
        table.origins[home] = [home if i is None else i for i in places for _ in range(size)]
        table.headers[home] = table.words[home] = header
    draft.roles |= dict.fromkeys(moved.difference(homes.values()), "stacked")
    table.lines = [*table.lines] * len(blocks.labels)
    if role is None:
        return
    labels = table.append(role, [label for label in blocks.labels for _ in range(size)])
    if role == "counted by":
        return
    draft.layout = "cultures side by side"
    if role == "culture":
        _name_by_labels(draft, blocks.labels, labels, size)


def _name_by_labels(draft: Draft, labels: list[str], column: int, size: int) -> None:
    """'Control 1', 'Control 2' and 'Heated 1' name their treatments too."""
    if draft.culture:
        draft.culture.append(draft.take(column, "culture"))
    stems = [match[1] if (match := NUMBERED.fullmatch(label)) else label for label in labels]
    stems = [_without_vessel(stem) for stem in stems]
    if len(set(stems)) > 1 and all(stems) and not draft.free("treatment"):
        draft.table.append("treatment", [stem for stem in stems for _ in range(size)])


def _without_vessel(stem: str) -> str:
    treatment, _, last = stem.rpartition(" ")
    return treatment if treatment and role_of(last) in CULTURES else stem
