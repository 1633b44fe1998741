"""A census a column: headers such as 'wk 2' or 'Offspring_Gen3' give the times."""

import re
from collections import Counter
from dataclasses import replace
from difflib import get_close_matches

from labdb.advice import Message, WayOut
from labdb.importer.cells.dates import is_date
from labdb.importer.plan.draft import Draft
from labdb.importer.plan.signs import times_in
from labdb.importer.plan.times import ask_unit, set_unit
from labdb.importer.vocabulary.moments import Moment, census_groups, census_headers
from labdb.importer.vocabulary.roles import CULTURES, DESIGN, TIMES, folded, suggests_count
from labdb.importer.vocabulary.stages import stage_of
from labdb.words import listing, some_of

Moments = dict[int, Moment]
_FIRST_OR_LAST = re.compile("(?:start|starting|initial|baseline|final|end)(?:n|count|number|adults)?")


def turn_corner(draft: Draft) -> None:
    """In 'Week, 0, 2, 4' above a column of names, the first cell heads its row and not its column."""
    table = draft.table
    across = [i for i, word in enumerate(table.words) if i and (word.isdecimal() or is_date(word))]
    if len(across) < 2 or draft.role(0) not in TIMES or draft.options.is_stated("time"):
        return
    if draft.values(0) and not any(time is not None for time in times_in(draft, 0)):
        unit = table.words[0] if draft.role(0) in ("week", "day", "census") else ""
        for i in across:
            table.words[i] = table.words[i] if is_date(table.words[i]) else f"{unit} {table.words[i]}".strip()
        are_stages = all(stage_of(text, draft.options.known) for text in draft.values(0))
        table.words[0] = "stage" if are_stages and draft.values(0) != {"A"} else "culture"


def take_census_columns(draft: Draft, times: list[int]) -> bool:
    """Read the table as a census a column, if its headers say so more surely than `times` do."""
    options, free = draft.options, draft.free()
    if options.time:
        return False
    words = [word if i in free else "" for i, word in enumerate(draft.table.words)]
    moments = census_headers(words, options.known)
    groups = census_groups(words, options.known)
    spelled = [moment for group in (moments, *groups.values()) for moment in group.values() if moment.unit]
    if times:
        # Beside a column of times, 'D1' and 'W2' may well be the names of cultures.
        is_headed = any(draft.role(i) in TIMES for i in times)
        are_series = is_headed and all(
            len(set(draft.table.columns[i])) == len(draft.table) > 2 for i in times
        )
        has_names = any(draft.role(i) in ("bottle", "label", "replicate") for i in free)
        if len(spelled) < 2 or any(map(draft.stage, free)) or (are_series and not has_names):
            return False
    moments = _with_groups(draft, moments, groups)
    if not moments:
        return False
    _check_single_row(draft, times, moments)
    draft.layout, draft.moments = "a census a column", moments
    _check_strays(draft)
    units = {moment.unit for moment in moments.values() if moment.unit}
    if len(units) > 1 and (not options.unit or "date" in units):
        raise draft.ask(
            f"the headers mix {listing(sorted(units))}.",
            WayOut("Use one of them, or leave the others out", ignore=...),
            columns=moments,
        )
    unitless = [i for i, moment in moments.items() if not moment.unit]
    if unitless and not options.unit:
        header = draft.table.headers[unitless[0]]
        raise ask_unit(draft, f"the header '{header}' does not give its unit of time.", unitless)
    set_unit(draft, min(units, default=None), {moment.value for moment in moments.values()}, list(moments))
    return True


def _check_single_row(draft: Draft, times: list[int], moments: Moments) -> None:
    """One row with a time of its own and no name cannot show whether its columns are times or cultures."""
    headed = [i for i in times if draft.role(i) in TIMES and i not in moments and draft.values(i)]
    if len(draft.table) == 1 and headed and not draft.culture and not draft.free(*CULTURES, *DESIGN):
        name = draft.table.name(headed[0])
        raise draft.ask(
            f"both '{name}' and the headers {draft.quoted(moments)} may give the time.",
            WayOut("Read the columns as cultures, all counted at once", time=name, side_by_side=True),
            WayOut("Read them as the censuses of one culture", ignore=[name], side_by_side=False),
            columns=[headed[0], *moments],
        )


def _check_strays(draft: Draft) -> None:
    """No census may be lost because its header is worded unlike the others."""
    table, moments = draft.table, draft.moments
    forms = {re.sub("[0-9]", "", folded(table.words[i])) for i in moments}
    widths = Counter(moment.value for moment in moments.values())
    for i in filter(draft.is_numeric, (i for i in draft.free() if i not in moments)):
        name, word = table.name(i), folded(table.words[i])
        numbers = re.findall("[0-9]+", table.words[i])
        is_lacking = len(numbers) == 1 and widths[numbers[0]] < max(widths.values())
        if is_lacking and get_close_matches(re.sub("[0-9]", "", word), forms, 1, 0.75):
            raise draft.ask(
                f"'{name}' is nearly the header of a census. Spell it as the others are.",
                WayOut("Or leave it out", ignore=[name]),
                columns=[i],
            )
        if _FIRST_OR_LAST.fullmatch(word) and not {i - 1, i + 1}.isdisjoint(moments):
            draft.remark(
                f"'{name}' gives no time, so it is not read as a census. "
                f"If it is one, head it as '{table.headers[min(moments)]}' is headed."
            )


def _with_groups(draft: Draft, moments: Moments, groups: dict[str, Moments]) -> Moments:
    """Add the groups under other words that hold counts: those named by an option, or the only one."""
    options = draft.options
    named = {folded(part) for text in options.stages.values() for part in text.split("+")}
    ignored = set(map(folded, options.ignore))
    groups = {word: group for word, group in groups.items() if word not in ignored}
    groups = {word: group for word, group in groups.items() if any(map(draft.is_numeric, group))}
    if any(moment.unit for group in groups.values() for moment in group.values()):
        # Beside 'Offspring_Gen1', 'N0' is a column of the design.
        moments = {i: moment for i, moment in moments.items() if moment.unit or len(moments) > 1}
        groups = {word: group for word, group in groups.items() if next(iter(group.values())).unit}
    chosen = [word for word in groups if word in named or stage_of(word, options.known)]
    rest = {word: next(iter(group.values())).what for word, group in groups.items() if word not in chosen}
    likely = [word for word in rest if suggests_count(rest[word])] or list(rest)
    if not moments and not chosen and len(likely) == 1:
        moments = {i: replace(moment, what="") for i, moment in groups[likely[0]].items()}
        del rest[likely[0]]
    elif likely and not chosen and not _counts_adults(draft, moments):
        names = [rest[word] for word in likely]
        raise draft.ask(
            f"the headers of {some_of(map(repr, names))} repeat for each census, so each may hold counts.",
            WayOut("Read each as a stage of its own", stages={name: name for name in names}),
            WayOut("Or leave out those that do not", ignore=names if moments else ...),
            columns=[i for word in likely for i in groups[word]],
        )
    if rest:
        names = list(rest.values())
        way_out = WayOut("To read it as a stage, name it", stages={names[0]: names[0]})
        draft.remark(Message(f"Not read, though given by census: {some_of(names)}.", way_out))
    return dict(sorted((moments | {i: m for word in chosen for i, m in groups[word].items()}).items()))


def _counts_adults(draft: Draft, moments: Moments) -> bool:
    known = draft.options.known
    return any((stage_of(moment.what, known) or ("A",))[0] == "A" for moment in moments.values())
