"""Finding groups of columns that repeat one pattern, as cultures side by side do."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import accumulate

from labdb.importer.plan.draft import Draft
from labdb.importer.plan.signs import is_row_number
from labdb.importer.vocabulary.moments import moment_within
from labdb.importer.vocabulary.roles import (
    TIMES,
    denies_count,
    folded,
    hint_of,
    role_of,
    suggests_count,
    tokens_of,
)
from labdb.importer.vocabulary.stages import LETTER, stage_of, stage_suggested

NUMBERED = re.compile(r"(.*?)[ _.#-]*([0-9]+|(?<![a-zA-Z])[A-Za-z])")
_CONTROL = re.compile("(?:control|ctrl|ctl|untreated|wildtype|wt|ambient)[0-9]*")
_TREATMENT = re.compile(
    f"{_CONTROL.pattern}|treated|low|medium|mid|high|hot|cold|warm|cool|heated|cooled|light|dark|wet|dry"
    "|fed|starved|harvested|unharvested|added|removed"
)
_NO_CULTURE = re.compile(
    "dead|live|alive|living|total|before|after|pre|post|(?:fe)?males?|small|large|t|tp?1"
)


@dataclass
class Blocks:
    """Each block's label, and its columns by their common header.

    `named` says that the labels look like the names of cultures, and `labelled` that they are the file's.
    """

    labels: list[str]
    columns: list[dict[str, int]]
    named: bool = True
    labelled: bool = True

    @property
    def all_columns(self) -> list[int]:
        """Those of every block, from left to right."""
        return sorted(i for block in self.columns for i in block.values())


def _is_count_word(draft: Draft, word: str) -> bool:
    return bool(stage_of(word, draft.options.known) or role_of(word) == "count" or suggests_count(word))


def repeated_headers(draft: Draft, time: int) -> Blocks | None:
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
    if all(stage_of(label, draft.options.known) for label in labels) and not all(map(draft.stage, columns)):
        pairs = [(word, label) for label, word in pairs]  # The stages span, and the cultures are below them.
    elif all(
        NUMBERED.fullmatch(word) and not draft.stage(i) for i, (_, word) in zip(columns, pairs, strict=True)
    ):
        pairs = [(f"{label} {word}", "count") for label, word in pairs]  # 'Rep 1' under 'Control'
    blocks = _grouped(dict(zip(columns, pairs, strict=True)))
    blocks.labelled = not all(map(str.isdigit, labels))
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


def affixed_headers(draft: Draft) -> Blocks | None:
    """Headers that join a stage and a label: 'L1, P1, L2, P2', 'B1 larvae', 'Adults_heated'."""
    pairs = {i: pair for i in draft.free() if (pair := _label_and_header(draft, draft.table.words[i]))}
    headers = {folded(header) for _, header in pairs.values()}
    plain = {i: ("", draft.table.words[i]) for i in draft.free() if i not in pairs and draft.stage(i)}
    counted = {folded(header) for _, header in pairs.values() if _is_count_word(draft, header)}
    if any(folded(word) not in headers for _, word in plain.values()):
        return None  # Beside a stage that stands alone, these are parts of another, such as instars.
    if not counted or (len(headers) == 1 and len(min(counted)) == 1):
        return None  # 'L1, L2, L3' are instars, and 'A1, A2, B1' are names.
    if plain:
        plain |= {i: ("", word) for i in draft.free() if folded(word := draft.table.words[i]) in headers}
    blocks = _grouped(dict(sorted((plain | pairs).items())))
    are_alike = all(block.keys() == blocks.columns[0].keys() for block in blocks.columns)
    # One block may lack a stage, as long as each shows the pattern.
    if len(blocks.labels) < 2 or not (are_alike or min(map(len, blocks.columns)) > 1):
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


def one_a_column(draft: Draft, times: list[int]) -> Blocks | None:
    """Several columns of counts under headers that name no stage."""
    words, is_stated = draft.table.words, draft.options.side_by_side
    numeric = [i for i in draft.free() if i not in times and words[i] and draft.is_numeric(i)]
    if _names_its_counts(draft, numeric, times[0]):
        return None
    treatments = [i for i in numeric if _TREATMENT.fullmatch(folded(words[i]))]
    unknown = [i for i in numeric if draft.role(i) is None and not draft.hint(i)]
    columns = [i for i in unknown if not denies_count(words[i])]
    if len(treatments) > 1:
        columns = sorted({*columns, *treatments})
    elif not columns:
        # Levels of a treatment: 'Temp 25', 'Temp 30'; '0 mg', '5 mg'.
        columns = [i for i in unknown if NUMBERED.fullmatch(words[i]) or words[i][0].isdigit()]
    stems = {i: match[1] for i in columns if (match := NUMBERED.fullmatch(words[i]))}
    are_instars = bool(stems) and all(re.fullmatch("[Ll][1-9]", words[i]) for i in stems)
    if not is_stated and (are_instars or any(stage_suggested(words[i]) for i in columns)):
        return None
    are_names = len(stems) > 1 and not any(hint_of(stem) == "share" for stem in stems.values())
    if {"L", "A"} <= {stem[:1] for stem in stems.values()} <= {"L", "P", "A"}:
        are_names = False  # These may be stages, in blocks that do not match.
    has_control = any(_CONTROL.fullmatch(folded(words[i])) for i in columns)
    # Without a name's form, a column must at least behave like a count.
    columns = [
        i for i in columns if (are_names and i in stems) or i in treatments or _may_be_counts(draft, i)
    ]
    if len(columns) < 2 or (
        not (are_names or has_control) and any(suggests_count(words[i]) for i in columns)
    ):
        return None
    are_names = are_names and set(columns) <= stems.keys() and not denies_count(words[columns[0]])
    named = has_control or are_names or set(columns) <= set(treatments)
    if not (named or is_stated) and any(folded(words[i]) == "total" for i in numeric):
        return None  # The parts of one count, and their total.
    return Blocks(draft.table.names(columns), [{"count": i} for i in columns], named)


def _names_its_counts(draft: Draft, numeric: list[int], time: int) -> bool:
    """Whether some header speaks of a count or a stage. Beside B, the letter A is no stage."""
    words = {i: folded(draft.table.words[i]) for i in draft.free() if i != time}
    if any(draft.role(i) == "count" and word != "total" for i, word in words.items()):
        return True
    is_lettered = {"a", "b"} <= {words[i] for i in numeric}
    ranks = [found[1] for i in words if (found := draft.stage(i))]
    return "census" in words.values() or any(rank != LETTER or not is_lettered for rank in ranks)


def _may_be_counts(draft: Draft, column: int) -> bool:
    values = draft.values(column)
    varies = len(values) > 1 or values == {"0"} or len(draft.table) == 1
    return varies and not is_row_number(draft.table.columns[column])
