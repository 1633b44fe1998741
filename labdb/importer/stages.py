"""Which columns hold the counts, and of which stages."""

import re
from collections import defaultdict
from collections.abc import Mapping

from labdb.errors import LabError, unknown
from labdb.importer import header_synonyms
from labdb.importer.columns import Columns
from labdb.importer.hints import Hints, option
from labdb.protocol.counts import DEAD
from labdb.words import listing, some_of


def name_counts(columns: Columns, hints: Hints) -> None:
    table = columns.table
    if columns.time is not None and not (hints.stages or hints.count_column):
        _refuse_side_by_side(columns)
    if columns.stage is None and not _stages_head_columns(columns, hints):
        found = _stage_column(columns, hints)
        columns.stage = None if found is None else columns.take(found, "stage")
    elif columns.stages.keys() - {DEAD}:
        return
    counts = {i: each.what for i, each in columns.moments.items()} or {_only_count(columns, hints): ""}
    for i in counts:
        columns.take(i, f"counts, by {columns.unit}" if columns.moments else "count")
    columns.counts |= counts
    words = set(table.columns[columns.stage]) if columns.stage is not None else set(counts.values())
    words = {word for word in words if not header_synonyms.TOTALS.fullmatch(header_synonyms.folded(word))}
    ignored = set(map(header_synonyms.folded, hints.ignore))
    spellings = {
        header_synonyms.folded(word): word
        for word in sorted(words)
        if word and header_synonyms.folded(word) not in ignored
    }
    if spellings:
        columns.stages |= _assign(columns, spellings, hints, by_word=True)
    if columns.stage is None and "" in words:
        named = [stage for stage, text in hints.stages.items() if not text]
        stage = named[0] if named else next(iter(hints.known)) if len(hints.known) == 1 else "A"
        columns.stages.setdefault(stage, []).append("")
        if not named:
            table.remarks.append(
                f"The counts name no stage, so they are taken as {stage}; --stage NAME sets another."
            )
        if not columns.moments:
            columns.roles[next(iter(counts))] = f"count of {stage}"
    if not columns.stages.keys() - {DEAD}:
        raise columns.lacking("a count of the living", "Name one with --stage A=COLUMN.")


def _refuse_side_by_side(columns: Columns) -> None:
    """Left to the other checks, such a table would draw the advice to add its cultures up."""
    table = columns.table
    if columns.culture or columns.free(*header_synonyms.CULTURES):
        return
    for row in (table.headers, *table.sheet.rows[: table.header_line - 1]):
        if len(found := list(filter(header_synonyms.is_one_culture, row))) > 1:
            raise LabError(
                f"{table.place}: {some_of(found, 3)} look like cultures side by side, which labdb does not "
                "read. Put them one below another, with a column that names the culture."
            )


def _stages_head_columns(columns: Columns, hints: Hints) -> bool:
    """Name the columns that each count one stage, unless the stage is given in another way."""
    table = columns.table
    if columns.moments or hints.count_column:
        return False
    parts = [part for text in hints.stages.values() if table.find(text) is None for part in text.split("+")]
    elsewhere = any(part and table.find(part) is None for part in parts)
    if (elsewhere or (_alive(columns) and not hints.stages)) and _stage_column(columns, hints) is not None:
        return False
    sources = {table.name(i): i for i in columns.free()}
    columns.stages = _assign(columns, {name: table.headers[i] for name, i in sources.items()}, hints)
    for stage, own in columns.stages.items():
        for part in own:
            columns.counts[columns.take(sources[part], f"count of {stage}")] = part
    if not hints.stages:
        _refuse_doubtful(columns, hints)
    return bool(columns.stages)


def _refuse_doubtful(columns: Columns, hints: Hints) -> None:
    """A stage must not be lost, or taken for the adults, because its header is oddly worded."""
    table = columns.table
    doubtful = {
        table.name(i): stage
        for i in columns.free(None, "count")
        if (stage := header_synonyms.stage_suggested(table.headers[i]))
        and stage not in columns.stages
        and (stage in hints.known or not hints.known)
        and columns.is_numeric(i)
    }
    # The only count would be taken as A in any case.
    if not doubtful or ([*doubtful.values()] == ["A"] and not columns.stages.keys() - {DEAD}):
        return
    first = {stage: name for name, stage in reversed(doubtful.items())}
    take = " ".join(option("stage", f"{stage}={name}") for stage, name in reversed(first.items()))
    leave = " ".join(option("ignore", name) for name in doubtful)
    found = listing(map(repr, doubtful))
    raise LabError(f"{table.place}: {found} may hold counts. Give {take} if so, or {leave} if not.")


def _alive(columns: Columns) -> list[int]:
    """Beside a column of stages, 'alive' is the count of whichever stage the row names."""
    return [
        i
        for i in columns.free()
        if header_synonyms.folded(columns.table.headers[i]) in ("alive", "live", "living")
    ]


def _stage_column(columns: Columns, hints: Hints) -> int | None:
    asked = {header_synonyms.folded(part) for text in hints.stages.values() for part in text.split("+")}

    def holds_stages(column: int) -> bool:
        values, titled = (
            columns.values(column),
            header_synonyms.role_of(columns.table.headers[column]) == "stage",
        )
        if not values or len(values) > 200:
            return False
        ranks = [(header_synonyms.stage_of(text, hints.known) or ("", -1))[1] for text in values]
        if titled:
            return (
                max(ranks) >= 0
                or "stage" in header_synonyms.folded(columns.table.headers[column])
                or bool(asked & {*map(header_synonyms.folded, values)})
            )
        return (
            2 * sum(rank >= header_synonyms.WORD for rank in ranks) > len(values) or {"L", "P", "A"} == values
        )

    found = list(filter(holds_stages, columns.free("stage"))) or list(
        filter(holds_stages, columns.free(None))
    )
    if len(found) > 1:
        raise columns.either("the stage", "stage-column", found)
    return found[0] if found else None


def _only_count(columns: Columns, hints: Hints) -> int:
    if hints.count_column:
        return columns.table.column(hints.count_column)
    # 'Population' and 'number' name a culture in some files, and the count in others.
    twofold = [
        i
        for i in columns.free()
        if header_synonyms.folded(columns.table.headers[i]) in ("population", "pop", "number")
    ]
    unnamed = [i for i in columns.free(None) if columns.table.headers[i] and columns.is_numeric(i)]
    found = (
        _alive(columns) or columns.free("count") or sorted([*unnamed, *filter(columns.is_numeric, twofold)])
    )
    if len(found) > 1 and columns.stage is None:
        raise columns.either("the count", "stage", found, "A=")
    if len(found) > 1:
        raise columns.either("the count", "count-column", found)
    if not found:
        raise columns.lacking("a count", "Name each with --stage, as in --stage A=COLUMN.")
    return found[0]


def _assign(
    columns: Columns, sources: Mapping[str, str], hints: Hints, *, by_word: bool = False
) -> dict[str, list[str]]:
    """Each stage's sources: those asked for, and then the one whose text names it most surely."""
    table = columns.table

    def source(text: str) -> str | None:
        if by_word:
            return header_synonyms.folded(text) if header_synonyms.folded(text) in sources else None
        found = table.find(text)
        if found is not None and found in columns.roles:
            raise LabError(f"The column '{text}' is given two roles. Give it one.")
        return None if found is None else table.name(found)

    stages: dict[str, list[str]] = {}
    for stage, text in hints.stages.items():
        for part in filter(None, [text] if not by_word and source(text) else text.split("+")):
            found = source(part)
            if found is None:
                raise unknown(
                    "stage in the file called" if by_word else "column", part, filter(None, sources.values())
                )
            if any(found in parts for parts in stages.values()):
                raise LabError(f"'{part}' is given twice with --stage. Give it once.")
            stages.setdefault(stage, []).append(found)
    used = {part for parts in stages.values() for part in parts}
    ranked: dict[str, dict[int, list[str]]] = defaultdict(lambda: defaultdict(list))
    for key, text in sources.items():
        instar = (text.upper(), header_synonyms.WORD) if re.fullmatch("[Ll][1-9]", text) else None
        if key not in used and (named := header_synonyms.stage_of(text, hints.known) or instar):
            ranked[named[0]][named[1]].append(key)
    for stage, ranks in ranked.items():
        best = ranks[max(ranks)]
        if by_word and max(ranks) > header_synonyms.PART:
            # 'Adult' in one row and 'adults' in another are one stage.
            best = [
                "|".join(key for rank, keys in ranks.items() if rank > header_synonyms.PART for key in keys)
            ]
        if stage not in stages and (len(best) > 1 or max(ranks) == header_synonyms.PART):
            shown = [sources[key] if by_word else key for key in best]
            choices = [
                option("stage", f"{stage}={text}") for text in dict.fromkeys([*shown[:6], "+".join(shown)])
            ]
            raise LabError(
                f"{table.place}: it is not clear what to count as {stage}. Give {listing(choices, 'or')}"
                f"{' to add them up' if len(best) > 1 else ', or leave it out with --ignore'}."
            )
        if stage not in stages and not by_word and (parts := ranks.get(header_synonyms.PART)):
            both = option("stage", f"{stage}={'+'.join([*best, *parts])}")
            table.remarks.append(f"{listing(parts)}: not added to {stage}. To add, give {both}.")
        stages.setdefault(stage, best)
    return stages
