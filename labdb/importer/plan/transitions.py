"""One transition a row: the animals that a culture began with, and those that it gave."""

import re

from labdb.advice import Message, WayOut
from labdb.importer.plan.draft import Draft
from labdb.importer.plan.signs import distinct_rows, numbers_in
from labdb.importer.vocabulary.moments import Moment
from labdb.importer.vocabulary.roles import CULTURES, folded, role_of
from labdb.importer.vocabulary.stages import stage_of

_START = "parents?|parental|founders?|initial|init|start|starting|before|input|introduced"
_END = "offspring|progeny|recruits|final|end|ending|after|next|output|emerged"
_SIDES = [
    (1, re.compile(rf"(?P<what>.*?)(?:{_END}|(?<=.)t(?:p|plus)?1|(?<=.)out)(?P<more>.*)")),
    (0, re.compile(rf"(?P<what>.*?)(?:{_START}|(?<=.)t$|(?<=.)in$)(?P<more>.*)")),
]
Pair = tuple[int, int, str]


def take_transitions(draft: Draft, times: list[int]) -> bool:
    """Read the table as a transition a row, if the options say so or its headers and rows bear it out."""
    table, options = draft.table, draft.options
    if options.initial:
        columns = zip(map(table.column, options.initial), map(table.column, options.final), strict=True)
        pairs = [(first, last, _side(draft, last)[1] or _side(draft, first)[1]) for first, last in columns]
    elif options.time or options.count_column or any(options.stages.values()):
        return False
    else:
        pairs = _paired_by_headers(draft)
        if pairs and times:
            _ask_if_steps(draft, pairs, times)
        if times or not pairs:
            return False
    draft.layout, draft.unit = "a transition a row", "census"
    for first, last, what in pairs:
        word = what if len(pairs) > 1 or stage_of(what, options.known) else ""
        draft.moments |= {first: Moment("0", "census", word), last: Moment("1", "census", word)}
    for column in times:
        draft.roles.setdefault(column, "ignored")
    return True


def name_by_row(draft: Draft) -> None:
    """Each transition is a culture of its own: by its name if no other row has it, and else by its row."""
    table = draft.table
    vessels = [i for i in draft.free() if draft.hint(i) == "vessel"]
    names = draft.culture or [*draft.free(*CULTURES), *vessels][:1]
    draft.roles |= dict.fromkeys(names, "culture")
    if distinct_rows(draft, names) < len(table) or not names:
        numbers = table.append("the row", [str(row) for row in range(1, len(table) + 1)], "culture")
        names = [*names, draft.take(numbers, "culture")]
        draft.remark("Each row is a culture of its own, numbered in the order of the file.")
    draft.culture = names


def offer_transitions(draft: Draft) -> list[WayOut]:
    """For a table with no time: the way to read it so."""
    columns = [i for i in draft.free(None, "count") if draft.is_numeric(i) and not draft.hint(i)]
    if len(columns) > 2:
        # The rows are sorted by such columns as the batch.
        columns = [i for i in columns[:-2] if not _never_falls(draft, i)] + columns[-2:]
    if len(columns) != 2:
        return [WayOut("If each row is one step, name its two counts", initial=..., final=...)]
    first, last = draft.table.names(columns)
    text = f"If each row is one step, from '{first}' to '{last}', read it so"
    return [WayOut(text, initial=[first], final=[last])]


def _never_falls(draft: Draft, column: int) -> bool:
    numbers = [number for number in numbers_in(draft.table.columns[column]) if number is not None]
    return numbers == sorted(numbers)


def _side(draft: Draft, column: int) -> tuple[int | None, str]:
    """Whether a header speaks of the start (0) or the end (1), and of what. A plain stage gives None."""
    word, known = folded(draft.table.words[column]), draft.options.known
    for side, form in _SIDES:
        if match := form.fullmatch(word):
            what = match["what"] + match["more"]
            if not what or role_of(what) == "count" or what in ("number", "no", "pop", "population", "x"):
                return side, ""
            if stage_of(what, known):
                return side, what
    return None, word if stage_of(word, known) else ""


def _paired_by_headers(draft: Draft) -> list[Pair]:
    sides = {i: _side(draft, i) for i in draft.free() if draft.is_numeric(i)}
    ends = [i for i, (side, _) in sides.items() if side == 1]
    starts = [i for i, (side, _) in sides.items() if side == 0]
    plain = [i for i, (side, what) in sides.items() if side is None and (what or draft.role(i) == "count")]
    if len(ends) == 1 and len(starts or plain) == 1:
        first, last = (starts or plain)[0], ends[0]
        return [(first, last, sides[last][1] or sides[first][1])]
    by_stage = {sides[i][1]: i for i in plain + starts}
    pairs = [(by_stage[sides[i][1]], i, sides[i][1]) for i in ends if sides[i][1] in by_stage]
    return pairs if len({what for _, _, what in pairs}) == len(ends) else []


def _ask_if_steps(draft: Draft, pairs: list[Pair], times: list[int]) -> None:
    """Beside a column of times. But in a culture that is followed, a pair is only a count and its lag."""
    first, last, _ = pairs[0]
    vessels = [i for i in draft.free() if draft.role(i) == "bottle" or draft.hint(i) == "vessel"]
    names = draft.culture or vessels
    has_one_row_each = bool(names) and distinct_rows(draft, names) == len(draft.table)
    if _side(draft, first)[0] is None:
        return
    time = draft.table.name(times[0])
    starts = [draft.table.name(start) for start, _, _ in pairs]
    ends = [draft.table.name(end) for _, end, _ in pairs]
    as_steps = WayOut("Read each row as one step", initial=starts, final=ends)
    if len(draft.values(times[0])) > 1 and not has_one_row_each:
        both = draft.quoted([first, last])
        draft.remark(Message(f"Each row is one census, so only one of {both} is read.", as_steps))
        return
    raise draft.ask(
        f"each row may be one step, from {draft.quoted([first])} to {draft.quoted([last])}, or one census.",
        as_steps,
        WayOut(f"Read each row as one census, at its '{time}'", time=time),
        columns=[first, last],
    )
