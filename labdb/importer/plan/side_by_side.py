"""Cultures side by side, in blocks or one a column: finding them, and stacking them into one table."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import accumulate, chain

from labdb.advice import WayOut
from labdb.importer.limits import check_shape
from labdb.importer.plan.draft import Draft
from labdb.importer.plan.signs import distinct_rows, is_row_number
from labdb.importer.vocabulary.moments import moment_within
from labdb.importer.vocabulary.roles import (
    CULTURES,
    DESIGN,
    TIMES,
    denies_count,
    folded,
    hint_of,
    role_of,
    suggests_count,
    tokens_of,
)
from labdb.importer.vocabulary.stages import LETTER, WORD, stage_of, stage_suggested
from labdb.protocol.counts import DEAD

_NUMBERED = re.compile(r"(.*?)[ _.#-]*([0-9]+|(?<![a-zA-Z])[A-Za-z])")
_CONTROL = re.compile("(?:control|ctrl|ctl|untreated|wildtype|wt|ambient)[0-9]*")
_NO_CULTURE = re.compile(
    "dead|live|alive|living|total|before|after|pre|post|(?:fe)?males?|small|large|t|tp?1"
)


@dataclass
class Blocks:
    """Each block's label, and its columns by their common header. `named` says that the labels are names."""

    labels: list[str]
    columns: list[dict[str, int]]
    named: bool = True

    @property
    def all_columns(self) -> list[int]:
        """Those of every block, from left to right."""
        return sorted(i for block in self.columns for i in block.values())


def stack_side_by_side(draft: Draft, times: list[int]) -> None:
    """If cultures stand side by side, put them one below another. `times` may hold the time."""
    options = draft.options
    if options.side_by_side is False or not times:
        return
    blocks = _repeated_headers(draft, times[0])
    names_counts = any(options.stages.values()) or options.count_column
    if not blocks and (options.side_by_side or options.repeat_counts or not names_counts):
        blocks = _affixed_headers(draft) or _one_a_column(draft, times)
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
        _stack(draft, blocks, "group" if has_own_name else "culture")
    elif not is_named and not any(draft.role(i) in (*CULTURES, *DESIGN) for i in shared):
        raise draft.ask(
            f"{draft.quoted(blocks.all_columns)} may be cultures side by side, or the stages of one culture.",
            WayOut("Read them as cultures", side_by_side=True),
            WayOut("Or say which column counts which stage", stages=...),
            columns=blocks.all_columns,
        )
    elif blocks.named and not names_counts and blocks.labels[-1][-1:].isdigit():
        raise draft.ask(
            f"each row names its culture, yet {draft.quoted(blocks.all_columns)} repeat one pattern.",
            WayOut("Read each set as a culture of its own", side_by_side=True),
            WayOut("Read the later sets as repeat counts of the first", repeat_counts=True),
            WayOut("Or say which columns count which stage", stages=...),
            columns=blocks.all_columns,
        )


def _rows_have_names(draft: Draft, shared: list[int], times: list[int]) -> bool:
    """Whether the rows are cultures already: a column names them, or nothing else explains their number."""
    if draft.options.is_stated("culture"):
        return True
    if any(draft.role(i) in ("bottle", "label") or draft.hint(i) in ("vessel", "patch") for i in shared):
        return True
    explaining = [i for i in shared if i == times[0] or draft.role(i) in (*DESIGN, "replicate", "stage")]
    filled = sum(map(any, zip(*(draft.table.columns[i] for i in times), strict=True)))
    return not set(times).isdisjoint(shared) and 4 * distinct_rows(draft, explaining) < 3 * filled


def _is_count_word(draft: Draft, word: str) -> bool:
    return bool(stage_of(word, draft.options.known) or role_of(word) == "count" or suggests_count(word))


def _repeated_headers(draft: Draft, time: int) -> Blocks | None:
    """The same headers again and again, perhaps under a row that names each block."""
    words = draft.table.words
    times = Counter(folded(words[i]) for i in draft.free() if words[i])
    repeated = [i for i in draft.free() if times[folded(words[i])] > 1]
    is_given = any(text.casefold().startswith("column ") for text in draft.options.stages.values())
    if is_given or not any(draft.is_numeric(i) for i in repeated if folded(words[i]) != folded(words[time])):
        return None
    others = [i for i in draft.free() if draft.stage(i) and i not in repeated]
    if not any(_is_count_word(draft, words[i]) for i in repeated):
        has_counts = any(_is_count_word(draft, words[i]) for i in draft.free())
        if has_counts or all(denies_count(words[i]) for i in repeated):
            return None
    columns = sorted(repeated + [i for i in others if i > repeated[0]])
    labels = _labels_above(draft, columns)
    pairs = [(label, words[i]) for label, i in zip(labels, columns, strict=True)]
    if all(stage_of(label, draft.options.known) for label in labels) and not draft.stage(columns[0]):
        pairs = [(word, label) for label, word in pairs]  # The stages span, and the cultures are below them.
    blocks = _grouped(dict(zip(columns, pairs, strict=True)))
    blocks.named = not any(_NO_CULTURE.fullmatch(folded(label)) for label in blocks.labels)
    return blocks if len(blocks.labels) > 1 else None


def _labels_above(draft: Draft, columns: list[int]) -> list[str]:
    """Each column's block: by the names that span it, or else 1, 2, 3 as the headers start again."""
    table = draft.table
    words = [folded(table.words[i]) for i in columns]
    numbers, seen = [1], {words[0]}
    for word in words[1:]:
        numbers.append(numbers[-1] + (word in seen))
        seen = {word} if word in seen else seen | {word}
    labels = [""] * len(columns)
    above = [row for row in table.sheet.rows[: table.header_line - 1] if any(row)]
    for row in reversed(above[-2:]):
        row = [cell if role_of(cell) not in TIMES else "" for cell in row] + [""] * len(table.headers)
        names = list(filter(None, row))
        spanned = list(accumulate(row, _last_filled))
        if len(names) == numbers[-1] and len(set(words[:2])) > 1:
            upper = [names[number - 1] for number in numbers]  # A name may be centred over its block.
        else:
            upper = [spanned[i] for i in columns]
        labels = [f"{high} {low}".strip() for high, low in zip(upper, labels, strict=True)]
        if all(labels) and len(set(zip(labels, words, strict=True))) == len(columns):
            return labels
    return list(map(str, numbers))


def _last_filled(left: str, cell: str) -> str:
    return cell or left


def _grouped(pairs: dict[int, tuple[str, str]]) -> Blocks:
    """From each column's label and header."""
    blocks: dict[str, dict[str, int]] = defaultdict(dict)
    spelled: dict[str, str] = {}
    for i, (label, header) in pairs.items():
        blocks[label][spelled.setdefault(folded(header), header)] = i
    return Blocks(list(blocks), list(blocks.values()))


def _affixed_headers(draft: Draft) -> Blocks | None:
    """Headers that join a stage and a label: 'L1, P1, L2, P2', 'B1 larvae', 'Adults_heated'."""
    pairs = {i: pair for i in draft.free() if (pair := _label_and_header(draft, draft.table.words[i]))}
    headers = {folded(header) for _, header in pairs.values()}
    plain = {i: ("", draft.table.words[i]) for i in draft.free() if i not in pairs and draft.stage(i)}
    counted = {folded(header) for _, header in pairs.values() if _is_count_word(draft, header)}
    if any(folded(word) not in headers for _, word in plain.values()):
        return None  # Beside a stage that stands alone, these are parts of another, such as instars.
    if not counted or (len(counted) == 1 and len(min(counted)) == 1):
        return None  # 'L1, L2, L3' are instars, and 'A1, A2, B1' are names.
    if plain:
        plain |= {i: ("", word) for i in draft.free() if folded(word := draft.table.words[i]) in headers}
    blocks = _grouped(dict(sorted((plain | pairs).items())))
    if len(blocks.labels) < 2 or any(block.keys() != blocks.columns[0].keys() for block in blocks.columns):
        return None
    if len(blocks.all_columns) < len(plain | pairs):
        return None
    if plain and all(label.isdigit() for label in blocks.labels[1:]):
        blocks.labels = [str(number) for number in range(1, len(blocks.labels) + 1)]
    elif plain:
        blocks.labels[blocks.labels.index("")], blocks.named = "1", False
        return blocks if len(counted) > 1 else None
    return blocks


def _label_and_header(draft: Draft, word: str) -> tuple[str, str] | None:
    if denies_count(word) or role_of(word) or stage_of(word, draft.options.known):
        return None
    cuts = [token.start() for token in tokens_of(word)[1:]]
    trials = [(word[cut:], word[:cut]) for cut in reversed(cuts)] + [(word[:cut], word[cut:]) for cut in cuts]
    # 'Jar A larvae' holds a letter that could be a stage, so the longest header that is known wins.
    for label, header in sorted(trials, key=lambda trial: -len(folded(trial[1]))):
        label, header = label.strip(" _.-:/()"), header.strip(" _.-:/()")
        is_known = _is_count_word(draft, header) or role_of(header) in (*TIMES, "note")
        is_one_word = len(tokens_of(header)) == 1 or stage_of(header, draft.options.known)
        moment = moment_within(label)
        is_a_time = moment and moment.unit and len(tokens_of(label)[0][0]) > 1
        if is_known and is_one_word and label and not is_a_time and not _NO_CULTURE.fullmatch(folded(label)):
            return label, header
    return None


def _one_a_column(draft: Draft, times: list[int]) -> Blocks | None:
    """Several columns of counts under headers that name no stage."""
    table, words = draft.table, draft.table.words
    columns = [
        i
        for i in draft.free(None, *(CULTURES if draft.options.side_by_side else ()))
        if i not in times and words[i] and not draft.hint(i) and not denies_count(words[i])
    ]
    columns = [i for i in columns if draft.is_numeric(i)]
    numbered = [i for i in columns if _NUMBERED.fullmatch(words[i])]
    others = [i for i in draft.free("count", "census") if i != times[0] and folded(words[i]) != "total"]
    if any(draft.role(i) == "count" or suggests_count(words[i]) for i in others):
        return None
    stages = {i: found for i in draft.free() if (found := draft.stage(i))}
    is_lettered = {"a", "b"} <= {folded(words[i]) for i in columns}
    if any(rank >= WORD or not (rank == LETTER and is_lettered) for _, rank in stages.values()):
        return None
    are_instars = numbered and all(re.fullmatch("[Ll][1-9]", words[i]) for i in numbered)
    if not draft.options.side_by_side and (are_instars or any(stage_suggested(words[i]) for i in columns)):
        return None
    stems = {match[1] for i in numbered if (match := _NUMBERED.fullmatch(words[i]))}
    are_names = len(numbered) > 1 and not any(hint_of(stem) == "share" for stem in stems)
    has_control = any(_CONTROL.fullmatch(folded(words[i])) for i in columns)
    # Without a name's form, a column must at least behave like a count.
    columns = [i for i in columns if (are_names and i in numbered) or _may_be_counts(draft, i)]
    if not (are_names or has_control) and any(suggests_count(words[i]) for i in columns):
        return None
    named = has_control or (are_names and set(columns) <= set(numbered))
    if len(columns) < 2 or DEAD in map(folded, words):
        return None
    return Blocks(table.names(columns), [{"count": i} for i in columns], named)


def _may_be_counts(draft: Draft, column: int) -> bool:
    values = draft.values(column)
    return (len(values) > 1 or values == {"0"} or len(draft.table) == 1) and not is_row_number(
        draft.table.columns[column]
    )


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
    stems = [match[1] if (match := _NUMBERED.fullmatch(label)) else label for label in labels]
    if len(set(stems)) > 1 and all(stems) and not draft.free("treatment"):
        draft.table.append("treatment", [stem for stem in stems for _ in range(size)])
