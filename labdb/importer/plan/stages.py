"""Which stages the table counts: by the headers of its columns, or by the words in a column of stages."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping

from labdb.advice import Message, WayOut
from labdb.errors import LabError, unknown
from labdb.importer.plan.draft import Draft
from labdb.importer.plan.plan import Slot, is_dead
from labdb.importer.vocabulary.roles import TOTALS, folded
from labdb.importer.vocabulary.stages import ALIVE, PART, WORD, stage_of, stage_suggested
from labdb.protocol.counts import DEAD
from labdb.words import listing

_MAX_STAGE_WORDS = 200
# For each stage, the parts that add up to it. A part may have several spellings.
Parts = dict[str, list[list[str]]]


def take_stage_columns(draft: Draft) -> None:
    """Take the columns that each count one stage, or else the column that names each row's stage."""
    if draft.stage_column is None and not _stages_head_columns(draft):
        found = _stage_column(draft)
        draft.stage_column = None if found is None else draft.take(found, "stage")
    if draft.stage_column is None:
        return
    if draft.layout == "a census a row":
        draft.layout = "a stage a row"
    for i in draft.free(None, "stage"):
        if _is_status(draft, i):
            draft.status_column = draft.take(i, "alive or dead")
            return
    dead = [i for i in draft.free() if (draft.stage(i) or ("",))[0] == DEAD and draft.is_numeric(i)]
    if len(dead) == 1 and not draft.moments:
        draft.dead_column = draft.take(dead[0], "count of the dead")


def assign_words(draft: Draft, counts: Mapping[int, str]) -> None:
    """Give stages to counts whose stage is a word: in their row, in their header, or nowhere."""
    options, table = draft.options, draft.table
    draft.counts |= {i: folded(word) for i, word in counts.items()}
    words = set(counts.values() if draft.stage_column is None else table.columns[draft.stage_column])
    spellings = {folded(word): word for word in sorted(words) if word}
    ignored = set(map(folded, options.ignore))
    draft.skipped_words = {key for key in spellings if key in ignored or TOTALS.fullmatch(key)}
    spellings = {key: word for key, word in spellings.items() if key not in draft.skipped_words}
    parts = _assigned(draft, spellings, lambda text: folded(text) if folded(text) in spellings else None)
    if draft.stage_column is None and "" in words:
        stage = _stage_of_the_only_count(draft)
        parts.setdefault(stage, []).append([""])
        if not draft.moments:
            draft.roles[next(iter(counts))] = f"count of {stage}"
    _set_slots(draft, parts)
    for i in [i for i in draft.moments if draft.stage_column is None and draft.counts[i] not in draft.slots]:
        draft.roles[i] = "ignored"
        del draft.counts[i], draft.moments[i]
    if not draft.stages:
        raise draft.lacking("a count of the living", WayOut("Name one", stages={"A": ...}))
    if draft.status_column is not None or draft.dead_column is not None:
        _name_the_dead(draft)


def _stage_of_the_only_count(draft: Draft) -> str:
    options = draft.options
    if named := [stage for stage, text in options.stages.items() if not text]:
        return named[0]
    stage = draft.only_stage
    remark = f"The counts name no stage, so they are taken as {stage}."
    draft.remark(Message(remark, WayOut("If they are another, name it", stages=...)))
    return stage


def _set_slots(draft: Draft, parts: Parts) -> None:
    for stage, own in parts.items():
        for number, spellings in enumerate(own):
            draft.slots |= dict.fromkeys(spellings, Slot(stage, number))


def _name_the_dead(draft: Draft) -> None:
    """The adults' dead are 'dead'. Another stage's are kept if the file has any and the record has room."""
    table, known = draft.table, draft.options.known
    assert draft.stage_column is not None
    marks = table.columns[draft.dead_column if draft.status_column is None else draft.status_column]  # type: ignore[index]
    given = {
        draft.slots[folded(word)].stage
        for word, mark in set(zip(table.columns[draft.stage_column], marks, strict=True))
        if folded(word) in draft.slots and folded(mark) not in ("", "na", "0", *ALIVE)
    }
    for stage in draft.stages:
        if f"{DEAD}_{stage}" in known or (stage != "A" and stage in given and not known):
            draft.dead_names[stage] = f"{DEAD}_{stage}"
        elif stage == "A":
            draft.dead_names[stage] = DEAD
        elif stage in given:
            draft.remark(f"The experiment does not count the dead of {stage}, so those are left out.")


def _stages_head_columns(draft: Draft) -> bool:
    """Take the columns that each count one stage, unless the stage is given in another way."""
    table, options = draft.table, draft.options
    if draft.moments or (options.count_column and options.is_stated("count_column")):
        return False
    parts = [part for text in options.stages.values() if table.find(text) is None for part in text.split("+")]
    is_elsewhere = any(part and table.find(part) is None for part in parts)
    if (is_elsewhere or (alive_columns(draft) and not options.stages)) and _stage_column(draft) is not None:
        return False

    def source(text: str) -> str | None:
        found = table.find(text)
        if found is not None and found in draft.roles:
            raise LabError(f"The column '{text}' is given two roles. Give it one.")
        return None if found is None else table.name(found)

    columns = {table.name(i): i for i in draft.free()}
    assigned = _assigned(draft, {name: table.words[i] for name, i in columns.items()}, source, by_word=False)
    if all(map(is_dead, assigned)) and _stage_column(draft) is not None:
        return False
    _set_slots(draft, assigned)
    for name, slot in draft.slots.items():
        draft.counts[draft.take(columns[name], f"count of {slot.stage}")] = name
    if not options.stages:
        _refuse_doubtful(draft)
    return bool(assigned)


def _refuse_doubtful(draft: Draft) -> None:
    """A stage must not be lost, or taken for the adults, because its header is oddly worded."""
    table, known = draft.table, draft.options.known
    doubtful = {}
    for i in draft.free(None, "count"):
        stage = stage_suggested(table.words[i])
        if stage and stage not in draft.stages and (stage in known or not known) and draft.is_numeric(i):
            doubtful[i] = stage
    # The only count would be taken as A in any case.
    if not doubtful or (list(doubtful.values()) == ["A"] and not draft.stages):
        return
    names = table.names(list(doubtful))
    if len(set(doubtful.values())) == len(doubtful):
        take = WayOut("If so, read them", stages=dict(zip(doubtful.values(), names, strict=True)))
    else:
        take = WayOut("If so, read each as a stage of its own", stages={name: name for name in names})
    leave = [WayOut("If not, leave them out", ignore=names)] if draft.stages else []
    raise draft.ask(f"{draft.quoted(doubtful)} may hold counts.", take, *leave, columns=doubtful)


def alive_columns(draft: Draft) -> list[int]:
    """Beside a column of stages, 'alive' is the count of whichever stage the row names."""
    living = re.compile(f"(?:n|no|num|number|count)?(?:{'|'.join(ALIVE)})(?:n|no|count)?")
    return [i for i in draft.free() if living.fullmatch(folded(draft.table.words[i]))]


def _is_status(draft: Draft, column: int) -> bool:
    values = draft.values(column)
    return 0 < len(values) < 9 and set(map(folded, values)) <= {*ALIVE, DEAD}


def _stage_column(draft: Draft) -> int | None:
    asked = {folded(part) for text in draft.options.stages.values() for part in text.split("+")}

    def holds_stages(column: int) -> bool:
        values = draft.values(column)
        if not values or len(values) > _MAX_STAGE_WORDS:
            return False
        ranks = [(stage_of(text, draft.options.known) or ("", -1))[1] for text in values]
        if not asked.isdisjoint(map(folded, values)) and not draft.is_numeric(column):
            return True
        if draft.role(column) == "stage":
            return max(ranks) >= 0 or "stage" in folded(draft.table.words[column])
        return 2 * sum(rank >= WORD for rank in ranks) > len(values) or values == {"L", "P", "A"}

    found = list(filter(holds_stages, draft.free("stage"))) or list(filter(holds_stages, draft.free(None)))
    found = [i for i in found if not _is_status(draft, i)] or found
    if len(found) > 1:
        choices = (WayOut(f"Take '{name}'", stage_column=name) for name in draft.table.names(found))
        raise draft.ask("more than one column could name the stage.", *choices, columns=found)
    return found[0] if found else None


def _assigned(
    draft: Draft, sources: Mapping[str, str], source: Callable[[str], str | None], *, by_word: bool = True
) -> Parts:
    """Each stage's parts: those that the options give, and then the source that names it most surely.

    `sources` has each one's words by its key, and `source` finds the key that an option means.
    """
    parts: Parts = {}
    used: set[str] = set()
    for stage, text in draft.options.stages.items() if sources else ():
        for name in filter(None, [text] if not by_word and source(text) else text.split("+")):
            key = source(name)
            if key is None:
                kind = "stage in the file called" if by_word else "column"
                raise unknown(kind, name, filter(None, sources.values()))
            if key in used:
                raise LabError(f"'{name}' is given for two stages. Give it once.")
            parts.setdefault(stage, []).append([key])
            used.add(key)
    ranked: dict[str, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
    for key, text in sources.items():
        instar = (text.upper(), WORD) if re.fullmatch("[Ll][1-9]", text) else None
        if key not in used and (named := stage_of(text, draft.options.known) or instar):
            ranked[named[0]][named[1]].append(key)
    for stage, ranks in ranked.items():
        if stage not in parts:
            shown = {key: sources[key] if by_word else key for keys in ranks.values() for key in keys}
            parts[stage] = [_surest(draft, stage, ranks, shown, by_word)]
    return parts


def _surest(
    draft: Draft, stage: str, ranks: Mapping[int, list[str]], shown: Mapping[str, str], by_word: bool
) -> list[str]:
    best, shares = ranks[max(ranks)], ranks.get(PART, [])
    if by_word and max(ranks) > PART:
        # 'Adult' in one row and 'adults' in another are one stage.
        return [key for key in shown if key not in shares]
    names = [shown[key] for key in best]
    if len(best) == 1 and max(ranks) > PART:
        if shares:
            way_out = WayOut("To add them, say so", stages={stage: "+".join([*best, *shares])})
            draft.remark(Message(f"{listing(shares)}: not added to {stage}.", way_out))
        return best
    singly = [WayOut(f"Count only '{name}' as {stage}", stages={stage: name}) for name in names]
    if len(best) == 1:
        choices = [*singly, WayOut("Leave it out", ignore=names)]
    else:
        added = WayOut("Add them up", stages={stage: "+".join(names)})
        apart = WayOut("Keep each as a stage of its own", stages={name: name for name in names})
        # Parts of a stage, such as its sexes, are not the stage.
        choices = [added, apart] if max(ranks) == PART else [*singly, added]
    columns = [] if by_word else [draft.table.column(name) for name in names]
    raise draft.ask(f"it is not clear what to count as {stage}.", *choices, columns=columns)
