"""Naming the columns: which hold the time and the counts, and so which layout the table has."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from labdb.errors import LabError, unknown
from labdb.files import names
from labdb.files.cells import is_date, is_missing, number_in
from labdb.files.hints import Hints, option
from labdb.files.table import Table, census_headers
from labdb.protocol.counts import DEAD
from labdb.words import listing, some_of

_PHASES = {"", "before", "after", "pre", "post"}
_UNIT_ADVICE = "Give --unit week, --unit day, or --unit census if it numbers the censuses or generations."


@dataclass
class Columns:
    """What each column is for.

    `counts` gives each column of counts its source, and `stages` each stage the sources that add up to
    it. A source is a column's name or, where the stage varies by row or by column, that stage's own
    word. `roles` holds the words for the summary; a column without one is still free.
    """

    table: Table
    roles: dict[int, str] = field(default_factory=dict)
    time: int | None = None
    unit: str = ""
    moments: dict[int, names.Moment] = field(default_factory=dict)
    stage: int | None = None
    counts: dict[int, str] = field(default_factory=dict)
    stages: dict[str, list[str]] = field(default_factory=dict)
    culture: list[int] = field(default_factory=list)
    # date, counted_by, medium, phase, simulated and the rates.
    extra: dict[str, int] = field(default_factory=dict)
    notes: list[int] = field(default_factory=list)

    @property
    def layout(self) -> str:
        return (
            "a census a column"
            if self.moments
            else "a census a row"
            if self.stage is None
            else "a stage a row"
        )

    def free(self, *roles: str | None) -> list[int]:
        """The columns not yet named; given `roles`, those whose header suggests one of them."""
        headers = enumerate(self.table.headers)
        return [
            i for i, text in headers if i not in self.roles and (not roles or names.role_of(text) in roles)
        ]

    def take(self, column: int, role: str) -> int:
        if column in self.roles:
            raise LabError(f"The column '{self.table.name(column)}' is given two roles. Give it one.")
        self.roles[column] = role
        return column

    def values(self, column: int) -> set[str]:
        return {text for text in set(self.table.columns[column]) if not is_missing(text)}

    def is_numeric(self, column: int) -> bool:
        values = self.values(column)
        return 2 * sum(
            number_in(text, ".") is not None or number_in(text) is not None for text in values
        ) > len(values)

    def either(self, what: str, flag: str, columns: Iterable[int]) -> LabError:
        choices = listing([option(flag, self.table.name(i)) for i in columns][:12], "or")
        return LabError(f"{self.table.place}: more than one column could be {what}. Choose with {choices}.")

    def lacking(self, what: str, advice: str) -> LabError:
        headers = some_of(filter(None, self.table.headers), 20)
        return LabError(
            f"{self.table.place}: no column was recognised as {what}. {advice} The columns are {headers}."
        )


def name_columns(table: Table, hints: Hints) -> Columns:
    columns = Columns(table)
    columns.culture = [columns.take(table.column(name), "culture") for name in hints.culture]
    for name in hints.factors:
        columns.roles.setdefault(table.column(name), "factor")
    for found in map(table.find, hints.ignore):
        if found is not None:
            columns.take(found, "ignored")
    if hints.stage_column:
        columns.stage = columns.take(table.column(hints.stage_column), "stage")
    _name_time(columns, hints)
    _name_counts(columns, hints)
    for name in hints.ignore:
        if columns.stage is None or names.folded(name) not in map(
            names.folded, columns.values(columns.stage)
        ):
            table.column(name)
    _name_extras(columns)
    return columns


def _name_time(columns: Columns, hints: Hints) -> None:
    table = columns.table
    timed = [i for i in columns.free(*names.TIMES) if columns.values(i)] or columns.free(*names.TIMES)
    moments = {i: each for i, each in census_headers(table.headers, hints).items() if i not in columns.roles}
    spelled = {i: each for i, each in moments.items() if each.unit}
    long = timed and (len(spelled) < 2 or any(names.stage_of(text, hints.known) for text in table.headers))
    if moments and not long and not hints.time:
        columns.moments = moments
        units = {each.unit for each in moments.values() if each.unit}
        if len(units) > 1 and (not hints.unit or "date" in units):
            raise LabError(
                f"{table.place}: the headers mix {listing(sorted(units))}. Use one, or --ignore the others."
            )
        if not hints.unit and len(spelled) < len(moments):
            example = table.headers[min(moments.keys() - spelled.keys())]
            raise LabError(
                f"{table.place}: the header '{example}' does not give its unit of time. {_UNIT_ADVICE}"
            )
        columns.unit = "date" if "date" in units else hints.unit or units.pop()
        return

    def unit_of(column: int) -> str | None:
        values = columns.values(column)
        if 2 * sum(map(is_date, values)) > len(values):
            return "date"
        role = names.role_of(table.headers[column])
        return role if role in names.TIMES else None

    if hints.time:
        chosen = table.column(hints.time)
    else:
        # A column of weekdays or clock times says nothing about the census.
        timed = [i for i in timed if unit_of(i) == "date" or columns.is_numeric(i)] or timed
        if not timed:
            raise columns.lacking("the time", "Name it with --time COLUMN.")
        order = (hints.unit, *names.TIMES[:3], *(("time", "date") if hints.unit else ("date", "time")))
        timed.sort(key=lambda i: order.index(unit_of(i)))
        chosen = timed[0]
        if rivals := [i for i in timed[1:] if not _agree(table, (chosen, unit_of(chosen)), (i, unit_of(i)))]:
            raise columns.either("the time", "time", [chosen, *rivals])
    unit = "date" if unit_of(chosen) == "date" else hints.unit or unit_of(chosen)
    if unit in (None, "time"):
        raise LabError(
            f"{table.place}: the column '{table.name(chosen)}' does not give its unit. {_UNIT_ADVICE}"
        )
    columns.time, columns.unit = columns.take(chosen, f"time ({unit})"), unit or ""
    for other in columns.free(*names.TIMES):
        if unit_of(other) == "date" and unit != "date" and "date" not in columns.extra:
            columns.extra["date"] = columns.take(other, "date")
        else:
            columns.take(other, "ignored")


def _agree(table: Table, first: tuple[int, str | None], second: tuple[int, str | None]) -> bool:
    """Whether a second column of times leaves no doubt about the first."""
    pairs = set(zip(table.columns[first[0]], table.columns[second[0]], strict=True))
    if (first[1], second[1]) == ("day", "week"):
        numbers = ((number_in(day), number_in(week)) for day, week in pairs)
        return all(day is None or week is None or abs(day - 7 * week) < 0.5 for day, week in numbers)
    return first[1] != second[1] or all(a == b for a, b in pairs)


def _name_counts(columns: Columns, hints: Hints) -> None:
    table = columns.table
    if not columns.moments and columns.stage is None and not hints.count_column:
        sources = {table.name(i): i for i in columns.free()}
        explicit = all(
            table.find(text) is not None for text in hints.stages.values() if "+" not in text and text
        )
        if explicit or _stage_column(columns, hints) is None:
            columns.stages = _assign(columns, {name: table.headers[i] for name, i in sources.items()}, hints)
            for stage, parts in columns.stages.items():
                for part in parts:
                    columns.counts[columns.take(sources[part], f"count of {stage}")] = part
            if columns.stages.keys() - {DEAD}:
                return
    if columns.stage is None and not columns.counts and (found := _stage_column(columns, hints)) is not None:
        columns.stage = columns.take(found, "stage")
    counts = {i: each.what for i, each in columns.moments.items()} or {_only_count(columns, hints): ""}
    for i in counts:
        moment = columns.moments.get(i)
        columns.take(i, f"counts at {columns.unit} {moment.value}" if moment else "count")
    columns.counts |= counts
    words = set(table.columns[columns.stage]) if columns.stage is not None else set(counts.values())
    words = {word for word in words if not names.TOTALS.fullmatch(names.folded(word))}
    ignored = set(map(names.folded, hints.ignore))
    spellings = {
        names.folded(word): word for word in sorted(words) if word and names.folded(word) not in ignored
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


def _stage_column(columns: Columns, hints: Hints) -> int | None:
    asked = {names.folded(part) for text in hints.stages.values() for part in text.split("+")}

    def holds_stages(column: int) -> bool:
        values, titled = columns.values(column), names.role_of(columns.table.headers[column]) == "stage"
        if not values or len(values) > 200:
            return False
        ranks = [(names.stage_of(text, hints.known) or ("", -1))[1] for text in values]
        if titled:
            return (
                max(ranks) >= 0
                or "stage" in names.folded(columns.table.headers[column])
                or bool(asked & {*map(names.folded, values)})
            )
        return 2 * sum(rank >= names.WORD for rank in ranks) > len(values) or {"L", "P", "A"} == values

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
        i for i in columns.free() if names.folded(columns.table.headers[i]) in ("population", "pop", "number")
    ]
    unnamed = [i for i in columns.free(None) if columns.table.headers[i] and columns.is_numeric(i)]
    found = columns.free("count") or sorted([*unnamed, *filter(columns.is_numeric, twofold)])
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
            return names.folded(text) if names.folded(text) in sources else None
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
        instar = (text.upper(), names.WORD) if re.fullmatch("[Ll][1-9]", text) else None
        if key not in used and (named := names.stage_of(text, hints.known) or instar):
            ranked[named[0]][named[1]].append(key)
    for stage, ranks in ranked.items():
        best = ranks[max(ranks)]
        if by_word and max(ranks) > names.PART:
            # 'Adult' in one row and 'adults' in another are one stage.
            best = ["|".join(key for rank, keys in ranks.items() if rank > names.PART for key in keys)]
        if stage not in stages and (len(best) > 1 or max(ranks) == names.PART):
            shown = [sources[key] if by_word else key for key in best]
            choices = [
                option("stage", f"{stage}={text}") for text in dict.fromkeys([*shown[:6], "+".join(shown)])
            ]
            raise LabError(
                f"{table.place}: it is not clear what to count as {stage}. Give {listing(choices, 'or')}"
                f"{' to add them up' if len(best) > 1 else ', or leave it out with --ignore'}."
            )
        if stage not in stages and not by_word and (parts := ranks.get(names.PART)):
            both = option("stage", f"{stage}={'+'.join([*best, *parts])}")
            table.remarks.append(f"{listing(parts)}: not added to {stage}. To add, give {both}.")
        stages.setdefault(stage, best)
    return stages


def _name_extras(columns: Columns) -> None:
    columns.notes = [columns.take(i, "note") for i in columns.free("note")]
    labels = {"counted_by": "counted by", "medium": "medium (g)", "simulated": "simulated mark"}
    for role in (*labels, *names.RATES):
        found = [i for i in columns.free(role) if role != "medium" or columns.is_numeric(i)]
        if len(found) > 1:
            choices = listing((option("ignore", columns.table.name(i)) for i in found[:12]), "or")
            raise LabError(f"{columns.table.place}: several columns give {role}. Leave one out: {choices}.")
        if found:
            columns.extra[role] = columns.take(found[0], labels.get(role, f"imposed {role}"))
    for i in columns.free(None, "stage"):
        values = columns.values(i)
        if (
            len(values) < 9
            and {"after", "post"} & (words := set(map(names.folded, values)))
            and words <= _PHASES
        ):
            columns.extra["phase"] = columns.take(i, "before or after")
            break
