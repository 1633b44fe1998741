"""A census a column: headers such as 'wk 2' or 'Offspring_Gen3' give the times."""

from dataclasses import replace

from labdb.advice import Message, WayOut
from labdb.importer.plan.draft import Draft
from labdb.importer.plan.times import ask_unit, set_unit
from labdb.importer.vocabulary.moments import Moment, census_groups, census_headers
from labdb.importer.vocabulary.roles import TIMES, folded, suggests_count
from labdb.importer.vocabulary.stages import stage_of
from labdb.words import listing, some_of

Moments = dict[int, Moment]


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
    draft.layout, draft.moments = "a census a column", moments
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
