"""Which column holds the counts where no header names a stage, and whether named ones behave as counts."""

from dataclasses import replace
from itertools import pairwise

from labdb.advice import Message, WayOut
from labdb.importer.plan.cultures import likely_key
from labdb.importer.plan.draft import Draft
from labdb.importer.plan.signs import Numbers, Series, distinct_rows, is_row_number, numbers_in
from labdb.importer.plan.stages import alive_columns, assign_words
from labdb.importer.refusals import Question
from labdb.importer.vocabulary.roles import DESIGN, denies_count, folded, is_measured, suggests_count
from labdb.importer.vocabulary.stages import LETTER, WORD, stage_suggested

# How surely a header speaks of a count. 'Density' and 'size' are as often the treatment.
_UNKNOWN, _LIKELY, _SURE = range(3)
_DOUBTFUL_WORDS = ("density", "total", "value", "size")
# These name a culture in some files, and the count in others.
_TWOFOLD_WORDS = ("population", "pop", "number")
_MAX_CANDIDATES = 30
# With fewer rows, a column may well be constant by chance.
_MIN_ROWS = 5


def settle_counts(draft: Draft) -> None:
    """Take the columns of counts that are not taken yet, and test those that are."""
    if draft.moments:
        for i, moment in draft.moments.items():
            is_pair = draft.layout == "a transition a row"
            draft.take(i, f"count at census {moment.value}" if is_pair else f"counts, by {draft.unit}")
        assign_words(draft, {i: moment.what for i, moment in draft.moments.items()})
    elif draft.stages:
        _check_named_counts(draft)
    else:
        assign_words(draft, {draft.take(_only_count(draft), "count"): ""})


def _candidates(draft: Draft) -> dict[int, int]:
    """The free columns that may hold counts, and how surely their headers say so."""
    ranks = {}
    for i in draft.free():
        word = draft.table.words[i]
        if draft.role(i) == "count":
            ranks[i] = _LIKELY if folded(word) in _DOUBTFUL_WORDS else _SURE
        elif not word or draft.hint(i) or denies_count(word) or not draft.is_numeric(i):
            continue
        elif draft.role(i) in (None, "census") and (suggests_count(word) or stage_suggested(word)):
            ranks[i] = _LIKELY
        elif draft.role(i) is None or folded(word) in _TWOFOLD_WORDS:
            ranks[i] = _UNKNOWN
    return dict(list(ranks.items())[:_MAX_CANDIDATES])


def _last_resort(draft: Draft) -> dict[int, int]:
    """Where nothing else could be the count, a column such as 'Harvested' or 'Mean' may be."""
    words = draft.table.words
    columns = [i for i in draft.free(None) if words[i] and draft.is_numeric(i) and not is_measured(words[i])]
    return dict.fromkeys([i for i in columns if draft.hint(i) in (None, "share")][:_MAX_CANDIDATES], _UNKNOWN)


def _series_for(draft: Draft, count: int) -> Series:
    rival = replace(draft, roles=draft.roles | {count: "count"})
    return Series(rival, likely_key(rival))


def _objection(draft: Draft, column: int, series: Series) -> str | None:
    """Why the data speak against a column's being a count, if they do."""
    cells = draft.table.columns[column]
    numbers = numbers_in(cells)
    if is_row_number(cells) or _are_row_names(draft, column, numbers):
        return "only numbers the rows"
    if draft.stage_column is not None:
        is_fixed = len(draft.values(column)) == 1 < len(cells) and any(numbers)
        return "never changes" if is_fixed else None
    if series.is_constant(numbers):
        return "never changes within a culture"
    if len(series.gaps) > 1 and series.numbers_censuses(numbers) and not {0, 1}.isdisjoint(numbers):
        return "only numbers the censuses"
    if not series.gaps and len(cells) > 1 and len(draft.values(column)) == 1 and any(numbers):
        return "never changes"
    if not series.gaps and any(numbers) and _follows_the_design(draft, column):
        return "is the same in all the cultures of a treatment"
    return None


def _follows_the_design(draft: Draft, column: int) -> bool:
    """In a file of one census, replicates are all that can show a column to be a constant."""
    replicated = [i for i in draft.free(*DESIGN) if 1 < len(draft.values(i)) <= len(draft.table) / 2]
    return any(distinct_rows(draft, [i, column]) == len(draft.values(i)) for i in replicated)


def _are_row_names(draft: Draft, column: int, numbers: Numbers) -> bool:
    """R heads them 'X' when it reads its own file back. They have gaps where rows were taken out."""
    rises = all(a is not None and b is not None and a < b for a, b in pairwise(numbers))
    return column == 0 and draft.table.words[0] == "X" and rises


def _only_count(draft: Draft) -> int:
    """The one candidate that both its header and its values speak for."""
    table = draft.table
    if draft.options.count_column:
        return table.column(draft.options.count_column)
    ranks = dict.fromkeys(alive_columns(draft), _SURE) or _candidates(draft) or _last_resort(draft)
    if not ranks:
        raise draft.lacking("a count", _take_as_count(draft, ...))
    headed = max(ranks, key=ranks.__getitem__)
    if len(ranks) == 1 and draft.role(headed) == "count":
        return headed
    series = {i: _series_for(draft, i) for i in ranks}
    objections = {i: why for i in ranks if (why := _objection(draft, i, series[i]))}
    unopposed = {i: rank for i, rank in ranks.items() if i not in objections}
    left = _likeliest(draft, unopposed, series)
    if len(left) > 1:
        raise _which_count(draft, left)
    if not left and (draft.role(headed) == "count" or (len(ranks) == 1 and len(table) < _MIN_ROWS)):
        return headed
    if headed not in objections:
        if folded(table.words[left[0]]) in _DOUBTFUL_WORDS:
            _weigh_unknown(draft, left[0], [i for i in unopposed if i != left[0]], series)
        return left[0]
    doubt = f"'{table.name(headed)}' {objections[headed]}"
    if not left or (ranks[headed] == _SURE and ranks[left[0]] == _UNKNOWN):
        choices = [_take_as_count(draft, name) for name in table.names([*left, headed])]
        raise draft.ask(f"{doubt}, so it may not be the count.", *choices, columns=[*left, headed])
    if draft.role(headed) == "count":
        draft.remark(f"{doubt}, so '{table.name(left[0])}' is taken as the count.")
    return left[0]


def _weigh_unknown(draft: Draft, chosen: int, others: list[int], series: dict[int, Series]) -> None:
    """A word such as 'Size' or 'Value' is little better than an unknown header over whole numbers."""
    numbers = {i: numbers_in(draft.table.columns[i]) for i in others}
    rivals = [i for i in others if _are_whole(numbers[i]) and not series[i].follows_the_time(numbers[i])]
    if rivals and not draft.options.estimated and not _are_whole(numbers_in(draft.table.columns[chosen])):
        raise _which_count(draft, [*rivals, chosen])
    for name in draft.table.names(rivals[:1]):
        remark = f"{draft.quoted([chosen])} is taken as the count, though '{name}' behaves as one too."
        draft.remark(Message(remark, _take_as_count(draft, name)))


def _are_whole(numbers: Numbers) -> bool:
    return all(number is None or number % 1 == 0 for number in numbers)


def _likeliest(draft: Draft, ranks: dict[int, int], series: dict[int, Series]) -> list[int]:
    """Of columns that behave as counts: the surest by their headers, and then by weaker signs."""
    left = [i for i in ranks if ranks[i] == max(ranks.values())]
    numbers = {i: numbers_in(draft.table.columns[i]) for i in left}
    if not draft.options.estimated and not any(ranks[i] for i in left):
        left = [i for i in left if _are_whole(numbers[i])] or left
    lagged = [i for i in left for j in left if j != i and series[j].lags(numbers[j], numbers[i])]
    left = [i for i in left if i not in lagged] or left
    # What is the same in every culture at each census is likelier to be the room's.
    return [i for i in left if not series[i].follows_the_time(numbers[i])] or left


def _take_as_count(draft: Draft, name: object) -> WayOut:
    text = "Name the column of counts" if name is ... else f"Take '{name}' as the count"
    if draft.stage_column is not None:
        return WayOut(text, count_column=name)
    return WayOut(text, stages={draft.only_stage: name})


def _which_count(draft: Draft, columns: list[int]) -> Question:
    names = draft.table.names(columns)
    choices = [_take_as_count(draft, name) for name in names]
    if draft.stage_column is None:
        choices.append(WayOut("Keep each as a stage of its own", stages={name: name for name in names}))
        choices.append(WayOut("Add them up", stages={draft.only_stage: "+".join(names)}))
    if not draft.culture and not draft.free("bottle", "label") and draft.options.side_by_side is None:
        choices.append(WayOut("Read them as cultures side by side", side_by_side=True))
    return draft.ask("more than one column could be the count.", *choices, columns=columns)


def _check_named_counts(draft: Draft) -> None:
    """A stage's name may head a treatment: the adults that founded each vial, or P for phosphorus."""
    table, stated = draft.table, draft.options.stages
    living = [i for i, key in draft.counts.items() if draft.slots[key].stage in draft.stages]
    guessed = [i for i in living if draft.slots[draft.counts[i]].stage not in stated and draft.stage(i)]
    # Most columns of counts have many values, and need no closer look.
    suspects = [i for i in guessed if 2 * len(draft.values(i)) <= len(table)]
    if not suspects or (len(table) > 1_000 and all(len(draft.values(i)) > 100 for i in suspects)):
        return
    series = Series(draft, likely_key(draft))
    constant = [i for i in suspects if series.is_constant(numbers_in(table.columns[i]))]
    if not constant:
        return
    ranks = {i: (draft.stage(i) or ("", WORD))[1] for i in living}
    rivals = [i for i in _candidates(draft) if not _objection(draft, i, series)]
    for i in constant:
        name, stage = table.name(i), draft.slots[draft.counts[i]].stage
        doubt = f"'{name}' never changes within a culture, so it may not be a count."
        count = WayOut("If it is a count, say so", stages={stage: name})
        factor = WayOut("If it is a treatment, say so", factors=[name])
        is_a_letter = (
            ranks[i] == LETTER and max(ranks.values()) >= WORD and len(series.gaps) > len(series.rows)
        )
        if is_a_letter or (rivals and len(constant) == len(living)):
            raise draft.ask(doubt, factor, count, columns=[i, *rivals])
        if len(series.gaps) > len(series.rows):
            draft.remark(Message(doubt, factor))
