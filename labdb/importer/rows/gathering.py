"""Gathering the counts into one row for each census, whatever the layout."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import repeat
from math import hypot
from typing import Any

from labdb.advice import Message, WayOut
from labdb.experiment.estimates import EstimatedCount
from labdb.experiment.repeats import RepeatCount
from labdb.importer.cells.numbers import is_missing
from labdb.importer.plan.plan import Plan, Slot
from labdb.importer.rows.blocks import Block
from labdb.importer.rows.problems import Problems
from labdb.importer.rows.row import Row
from labdb.importer.rows.values import NO_TIME, Value
from labdb.importer.table.table import Table
from labdb.importer.vocabulary.roles import folded, hint_of, role_of
from labdb.protocol.counts import Counts
from labdb.words import amount, in_runs, listing, number, some_of

# An empty cell has no entry, and one that is marked missing has None.
Values = dict[Slot, Value]
_WHICH_COUNT = re.compile("(?:re)?(?:count|reading|pass)(?:no|nr|number|id)?")


@dataclass(slots=True)
class _Listed:
    """All that a file lists for one census: its first counts, those after a manipulation, and repeats."""

    index: int
    first: Values = field(default_factory=dict)
    after: Values | None = None
    repeats: dict[str | int, Values] = field(default_factory=dict)


def gather(
    table: Table, plan: Plan, ids: Sequence[str], blocks: list[Block], problems: Problems
) -> list[Row]:
    """The censuses in the order of the file, those with no count among them."""
    gathering = _Gathering(table, plan, ids, problems)
    for block in blocks:
        gathering.add(block)
    return gathering.rows((*plan.stages, *plan.dead))


def as_they_stand(table: Table, plan: Plan, ids: Sequence[str], blocks: list[Block]) -> list[Row] | None:
    """The same as `gather` and several times as quick, if each row of the table is one whole census."""
    if plan.time is None or plan.subdivisions or any(slot.part for slot in plan.slots.values()):
        return None
    (block,) = blocks
    times: Any = block.times
    if "" in ids or not {None, NO_TIME}.isdisjoint(times) or any(own.has_estimates for own in block.counts):
        return None
    if len(set(zip(ids, times, strict=True))) < len(ids):
        return None
    names = (*plan.stages, *plan.dead)
    by_stage = {plan.slots[plan.counts[own.column]].stage: own.values for own in block.counts}
    values: Any = zip(*(by_stage[name] for name in names), strict=True)
    return list(map(Row, ids, times, range(len(table)), repeat(names), values))


class _Gathering:
    def __init__(self, table: Table, plan: Plan, ids: Sequence[str], problems: Problems) -> None:
        self.table, self.plan, self.ids, self.problems = table, plan, ids, problems
        self.listed: dict[tuple[str, float], _Listed] = {}
        self.copies: list[int] = []
        # For each part of a sum, the censuses in which it is empty while another part is not.
        self.gaps: dict[Slot, list[int]] = defaultdict(list)
        # And those in which it is marked missing, as R marks the cells that were empty.
        self.marked: dict[Slot, list[int]] = defaultdict(list)
        self.parts = Counter(slot.stage for slot in set(plan.slots.values()))
        self.parts.update({dead: self.parts[stage] for stage, dead in plan.dead_names.items()})
        details = {role: table.columns[i] for role, i in plan.details.items()}
        self.phases, self.counters = details.get("phase"), details.get("counted_by")

    def add(self, block: Block) -> None:
        for index, (culture, time) in enumerate(zip(self.ids, block.times, strict=True)):
            values: Values = {}
            for own in block.counts:
                if own.cells[index] and (slot := own.slots[index]):
                    values[slot] = own.values[index]
            if time is None:
                continue
            if culture and time != NO_TIME:
                self._list(culture, time, index, values, block.column)
            elif _given(values):
                empty = [i for i in self.plan.culture if not self.table.columns[i][index]]
                what, column = ("culture", empty[0]) if not culture else ("time", self.plan.time)
                message = f"The row has counts, but its {what} is empty. Fill it in."
                self.problems.add(index, column, message, "unplaced")

    def _list(self, culture: str, time: float, index: int, values: Values, column: int) -> None:
        listed = self.listed.get((culture, time))
        if listed is None:
            listed = self.listed[culture, time] = _Listed(index)
        held = self._holder(listed, index, values)
        twice = _given(held).keys() & _given(values).keys() if held else None
        if not twice:
            held.update({slot: value for slot, value in values.items() if held.get(slot) is None})
        elif all(held.get(slot) == value for slot, value in _given(values).items()) and not self._by_another(
            listed, index
        ):
            self.copies.append(self.table.lines[index])
        else:
            self.problems.add(index, column, self._listed_twice(listed, index, held, values), "twice")

    def _by_another(self, listed: _Listed, index: int) -> bool:
        return self.counters is not None and self.counters[index] != self.counters[listed.index]

    def _holder(self, listed: _Listed, index: int, values: Values) -> Values:
        """Which of a census's sets of counts a row adds to."""
        is_again = bool(listed.first) and not _given(listed.first).keys().isdisjoint(values)
        if self.phases is not None:
            is_after = folded(self.phases[index]) in ("after", "post")
        else:
            is_after = is_again and self.plan.twice == "before and after"
        if is_after:
            listed.after = listed.after or {}
            return listed.after
        if self.plan.twice != "repeat count":
            return listed.first
        if self.counters is not None and self._by_another(listed, index):
            return listed.repeats.setdefault(self.counters[index], {})
        if not is_again:
            return listed.first
        # The same person's further counts, each stage going to the first repeat that lacks it.
        turn = 0
        while not listed.repeats.get(turn, {}).keys().isdisjoint(values):
            turn += 1
        return listed.repeats.setdefault(turn, {})

    def _listed_twice(self, listed: _Listed, index: int, held: Values, values: Values) -> Message:
        table, plan = self.table, self.plan
        stages = list(dict.fromkeys(slot.stage for slot in values if held.get(slot) is not None))
        there, here = ({slot: side.get(slot) for slot in values} for side in (held, values))
        text = (
            f"Culture {self.ids[index]} has this census in row {table.lines[listed.index]} too, "
            f"with {_shown(there, stages)} there and {_shown(here, stages)} here."
        )
        read = {*plan.counts, *plan.notes, *plan.subdivisions, *plan.culture, plan.dead_column}
        others = [i for i, cells in enumerate(table.columns) if cells[index] != cells[listed.index]]
        others = [i for i in others if i not in read]
        counters = [
            i for i in others if i == plan.details.get("counted_by") or _tells_counts_apart(table.words[i])
        ]
        if counters:
            way_out = WayOut("Keep both as repeat counts, of which the first is used", repeat_counts=True)
            return Message(text, f"The rows differ in '{table.name(counters[0])}'.", way_out)
        if any(
            role_of(table.words[i]) in ("date", "time") or hint_of(table.words[i]) == "hour" for i in others
        ):
            return Message(text, "The record's unit is the day. Keep one, or number the censuses.")
        if others:
            return Message(
                text, f"The rows differ in {some_of(map(repr, table.names(others)), 4)}. Keep one."
            )
        if plan.twice != "slip":
            return Message(text, "Keep one.")
        before_after = WayOut("If they are before and after a manipulation, say so", before_after=True)
        return Message(
            text,
            "Keep one.",
            before_after,
            WayOut("If they are two counts of one tray, say so", repeat_counts=True),
        )

    def rows(self, names: tuple[str, ...]) -> list[Row]:
        rows = [self._row(culture, time, listed, names) for (culture, time), listed in self.listed.items()]
        self._check_gaps(rows)
        remarks = self.table.remarks
        if self.copies:
            lines = some_of(in_runs(map(str, sorted(set(self.copies)))))
            remarks.append(f"Read once, since it repeats an earlier row: row {lines}.")
        if pairs := sum(row.after is not None for row in rows):
            remarks.append(
                f"Given twice, and read as before and after a manipulation: {amount(pairs, 'censuses')}."
            )
        if again := sum(bool(row.repeats) for row in rows):
            remarks.append(
                f"Counted more than once, and the first count is used: {amount(again, 'censuses')}."
            )
        return rows

    def _row(self, culture: str, time: float, listed: _Listed, names: tuple[str, ...]) -> Row:
        first, after, repeats = listed.first, listed.after, dict(listed.repeats)
        if after is not None and not _given(first):
            first, after = after, None
        elif repeats and not _given(first):
            first = repeats.pop(next(iter(repeats)))
        counts, estimates = self._added_up(first, listed.index, names)
        row = Row(culture, time, listed.index, names, tuple(counts.values()))
        if estimates:
            row.estimates = estimates
        if after is not None:
            row.after = self._added_up(after, listed.index, names)[0]
        for who, values in repeats.items():
            if _given(values):
                counts, estimates = self._added_up(values, listed.index, names)
                by = who if isinstance(who, str) else self.counters[listed.index] if self.counters else ""
                row.repeats += (RepeatCount(counts, by, estimates=estimates),)
        return row

    def _added_up(
        self, values: Values, index: int, names: tuple[str, ...]
    ) -> tuple[Counts, dict[str, EstimatedCount]]:
        """Each stage's whole count, and its estimate if it is one. A sum with a part missing is missing."""
        if self.plan.absent_as_zero and _given(values):
            values = dict.fromkeys(self.plan.absent_as_zero, 0) | values
        counts: Counts = {}
        estimates = {}
        for name in names:
            slots = [Slot(name, part) for part in range(self.parts[name])]
            total = _sum([values.get(slot) for slot in slots])
            if total is None and any(values.get(slot) is not None for slot in slots):
                for slot in (slot for slot in slots if values.get(slot) is None):
                    (self.marked if slot in values else self.gaps)[slot].append(index)
            if isinstance(total, EstimatedCount):
                counts[name], estimates[name] = total.count, total
            else:
                counts[name] = total
        return counts, estimates

    def _check_gaps(self, rows: list[Row]) -> None:
        """A part that is left empty as a habit probably means none; one gap is probably a gap."""
        sizes = Counter(row.culture for row in rows)
        for slot, indexes in (self._marks_that_lose_a_culture(sizes) | self.gaps).items():
            key = next((key for key, own in self.plan.slots.items() if own == slot), None)
            if key is None:
                continue
            column = next((i for i, own in self.plan.counts.items() if own == key), None)
            way_out = WayOut(f"If an empty '{key}' means none, take it as 0", empty_as_zero=[key])
            by_culture = Counter(self.ids[index] for index in indexes)
            is_habit = len(indexes) > 1 and (10 * len(indexes) >= len(rows) or not self._has_zeros(slot))
            if is_habit or any(times == sizes[culture] for culture, times in by_culture.items()):
                message = Message(
                    f"'{key}' is empty, so {slot.stage} has no sum. Write NA if it is missing.", way_out
                )
                if slot not in self.gaps and column is not None:
                    mark = self.table.columns[column][indexes[0]]
                    message = Message(
                        f"'{key}' is {mark} throughout the culture, so {slot.stage} has no sum.",
                        WayOut(f"If {mark} there means none, take it as 0", empty_as_zero=[key]),
                        WayOut("If it was not counted, say so", missing=[mark]),
                    )
                for index in indexes:
                    self.problems.add(index, column, message, "part-empty")
            else:
                lines = some_of((str(self.table.lines[index]) for index in indexes), 4)
                remark = f"{slot.stage} is missing in row {lines}, where '{key}' is empty."
                self.table.remarks.append(Message(remark, way_out))

    def _marks_that_lose_a_culture(self, sizes: Counter[str]) -> dict[Slot, list[int]]:
        """A mark is believed, unless no census of a culture is left and nobody has confirmed it."""
        if self.plan.stage_column is not None or self.plan.moments or any(map(is_missing, self.plan.missing)):
            return {}
        losing = {}
        for slot, indexes in self.marked.items():
            times = Counter(self.ids[index] for index in indexes)
            if lost := [i for i in indexes if times[self.ids[i]] == sizes[self.ids[i]] > 1]:
                losing[slot] = lost
        return losing

    def _has_zeros(self, slot: Slot) -> bool:
        return any(listed.first.get(slot) == 0 for listed in self.listed.values())


def _tells_counts_apart(word: str) -> bool:
    return hint_of(word) == "counter" or bool(_WHICH_COUNT.fullmatch(folded(word)))


def _given(values: Values) -> Values:
    return {slot: value for slot, value in values.items() if value is not None}


def _sum(parts: list[Value]) -> Value:
    if len(parts) == 1 or None in parts:
        return parts[0] if len(parts) == 1 else None
    whole = sum(part for part in parts if isinstance(part, int))
    estimates = [part for part in parts if isinstance(part, EstimatedCount)]
    if not estimates:
        return whole
    errors = [estimate.se for estimate in estimates if estimate.se is not None]
    value = round(whole + sum(estimate.value for estimate in estimates), 9)
    return EstimatedCount(value, hypot(*errors) if len(errors) == len(estimates) else None)


def _shown(values: Values, stages: list[str]) -> str:
    """'A 25, P 3', each stage's parts being added up."""
    shown = []
    for stage in stages:
        total = _sum([value for slot, value in values.items() if slot.stage == stage and value is not None])
        shown.append(f"{stage} {number(total.value) if isinstance(total, EstimatedCount) else total}")
    return listing(shown)
