"""Every layout as the same thing: runs of times and counts down the table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from labdb.advice import WayOut
from labdb.errors import LabError
from labdb.experiment.estimates import EstimatedCount
from labdb.importer.options import Expected
from labdb.importer.plan.plan import Plan, Slot
from labdb.importer.rows.problems import Problems
from labdb.importer.rows.values import Value, count_in, refuse_error, time_parser
from labdb.importer.table.table import Table
from labdb.importer.vocabulary.roles import folded
from labdb.protocol.counts import DEAD


@dataclass(frozen=True)
class CountColumn:
    """One column's cells and values, and the slot that each row's goes to; None leaves it out."""

    column: int
    cells: Sequence[str]
    values: list[Value]
    slots: Sequence[Slot | None]

    @property
    def has_estimates(self) -> bool:
        """Whether any count is one."""
        return any(isinstance(value, EstimatedCount) for value in set(self.values))


@dataclass(frozen=True)
class Block:
    """Counts that share their times. `column` is where to point if a census is listed twice."""

    column: int
    times: Sequence[float | None]
    counts: list[CountColumn]


def blocks(table: Table, plan: Plan, expected: Expected, problems: Problems) -> Iterator[Block]:
    """One block, or one for each column that is a census."""
    by_row = None if plan.stage_column is None else _slots_by_row(table, plan, plan.stage_column, problems)

    def read(column: int, beside: list[int]) -> CountColumn:
        slots: Sequence[Slot | None]
        if by_row is None:
            slot = plan.slots[plan.counts[column]]
            slots, what = [slot] * len(table), slot.stage
        else:
            slots, what = by_row if column in plan.counts else [_dead(plan, s) for s in by_row], "The count"
        cells = _with_zeros(table, plan, column, beside)
        if by_row is not None:
            cells = [text if slot else "" for text, slot in zip(cells, slots, strict=True)]
        values = problems.parsed(column, partial(count_in, plan, expected, what), "count", cells)
        _tell_of_unavailable(table, column, cells)
        return CountColumn(column, cells, values, slots)

    if plan.time is not None:
        texts = table.columns[plan.time]
        times = problems.parsed(plan.time, time_parser(plan, texts), "time")
        columns = [*plan.counts, *([] if plan.dead_column is None else [plan.dead_column])]
        yield Block(plan.time, times, [read(i, columns) for i in columns])
        return
    time_in = time_parser(plan, (moment.value for moment in plan.moments.values()))
    for column, moment in plan.moments.items():
        try:
            time = time_in(moment.value)
        except LabError as error:
            problems.add_at_line(table.header_line, column, error.message, "time")
        else:
            yield Block(column, [time] * len(table), [read(column, [column])])


def _slots_by_row(table: Table, plan: Plan, column: int, problems: Problems) -> list[Slot | None]:
    def slot_of(word: str) -> Slot | None:
        if folded(word) in plan.slots or folded(word) in plan.skipped_words:
            return plan.slots.get(folded(word))
        refuse_error("The stage", word)
        if not word:
            raise LabError("The stage is empty. Fill it in.")
        shown = word[:40]
        raise LabError(
            f"'{shown}' is not a stage that labdb knows.",
            WayOut(f"Correct it, or keep '{shown}' as a stage of its own", stages={shown: word}),
            WayOut(f"Or leave '{shown}' out", ignore=[word]),
        )

    slots = problems.parsed(column, slot_of, "stage")
    if plan.status_column is None:
        return slots
    statuses = table.columns[plan.status_column]
    for row in (row for row, status in enumerate(statuses) if not status and slots[row]):
        problems.add(row, plan.status_column, "It does not say whether they are alive or dead.", "stage")
    pairs = zip(slots, statuses, strict=True)
    return [_dead(plan, slot) if folded(status) == DEAD else slot for slot, status in pairs]


def _dead(plan: Plan, living: Slot | None) -> Slot | None:
    """Where the dead go that stand beside these living."""
    if living is None or living.stage not in plan.dead_names:
        return None
    return Slot(plan.dead_names[living.stage], living.part)


def _with_zeros(table: Table, plan: Plan, column: int, beside: list[int]) -> Sequence[str]:
    """A column's cells, the empty ones as 0 if the plan says so. A row not counted yet stays empty."""
    cells = table.typed(column)
    if column not in plan.empty_as_zero:
        return cells
    others = [table.typed(i) for i in beside if i not in plan.empty_as_zero]
    if not others:
        return [text or "0" for text in cells]
    rows = zip(cells, *others, strict=True)
    return [text or ("0" if any(rest) else "") for text, *rest in rows]


def _tell_of_unavailable(table: Table, column: int, cells: Sequence[str]) -> None:
    """#N/A is the one error that people write on purpose, for a missing value."""
    if times := cells.count("#N/A"):
        line, more = table.lines[cells.index("#N/A")], f" and {times - 1} more" if times > 1 else ""
        table.remarks.append(f"Under '{table.name(column)}', #N/A is read as missing: row {line}{more}.")
