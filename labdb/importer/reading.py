"""From a file to its censuses: find the table, name the columns, check the values."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from operator import countOf, methodcaller

from labdb.errors import LabError
from labdb.experiment.experiment import Experiment
from labdb.importer import header_synonyms
from labdb.importer.columns import Columns
from labdb.importer.cultures import Bottle, culture_ids, describe_cultures, look_alikes, name_cultures
from labdb.importer.detect_columns import name_columns
from labdb.importer.fill_down import tidy_rows
from labdb.importer.hints import Hints, option
from labdb.importer.limits import MAX_ROWS
from labdb.importer.own_export import export_hints, read_design, read_exact
from labdb.importer.problems import Problems
from labdb.importer.rows import Row, read_rows
from labdb.importer.source import Source
from labdb.importer.stacked_blocks import take_time_headings
from labdb.importer.table import Table, find_table, is_one_of_several
from labdb.protocol.counts import DEAD
from labdb.words import amount, listing

_USUAL_ORDER = ("eggs", "L", "nymphs", "juveniles", "P", "A")


@dataclass
class Reading:
    """What a file says. `problems` holds its bad cells, which the caller may add to and must check."""

    columns: Columns
    rows: list[Row]
    bottles: dict[str, Bottle]
    problems: Problems
    simulated: bool
    # The design that an export carries with it.
    design: Experiment | None

    @property
    def table(self) -> Table:
        return self.columns.table

    @property
    def stages(self) -> list[str]:
        found = [stage for stage in self.columns.stages if stage != DEAD]
        if set(found) <= set(_USUAL_ORDER):
            return [stage for stage in _USUAL_ORDER if stage in found]
        return found

    @cached_property
    def counts(self) -> dict[str, list[int | None]]:
        """Each stage's counts, the dead last."""
        stages = [*self.stages, *([DEAD] if DEAD in self.columns.stages else [])]
        counts = [row.counts for row in self.rows]
        return {stage: list(map(methodcaller("get", stage), counts)) for stage in stages}

    def refuse(self, row: Row, message: object, column: int | None = None, *, conflict: bool = False) -> None:
        self.problems.add(self.table.lines[row.index], column, message, conflict=conflict)


def read_censuses(source: Source, hints: Hints, most: int) -> Reading:
    """`most` is the largest count that is believed."""
    table = find_table(source, hints)
    table.remarks += source.remarks
    take_time_headings(table, hints)
    exported = export_hints(table, hints)
    hints = exported or hints
    columns = name_columns(table, hints)
    if len(table.lines) * len({each.value for each in columns.moments.values()}) > MAX_ROWS:
        raise LabError(f"{table.place} is over the limit of {MAX_ROWS:,} censuses. Split the file.")
    if not exported:
        tidy_rows(columns)
    name_cultures(columns, hints)
    if not columns.culture and is_one_of_several(table, source):
        named = table.append("the sheet's name", [(table.sheet.name or "").strip()] * len(table.lines))
        columns.culture = [columns.take(named, "culture")]
    elif not columns.culture:
        table.remarks.append("No column names a culture, so all rows are taken as one culture, called 1.")
    ids, problems = culture_ids(columns), Problems(table)
    rows = read_rows(columns, ids, hints, most, problems)
    if exported:
        read_exact(columns, rows, problems)
    bottles = describe_cultures(columns, ids, hints)
    counted = _without_blanks(rows)
    if not counted:
        problems.check()
        raise LabError(f"{table.place} has a header, in row {table.header_line}, but no counts below it.")
    if len(counted) < len(rows):
        table.remarks.append(f"Left out, having no count: {amount(len(rows) - len(counted), 'censuses')}.")
    if missed := sum(row.missed for row in counted):
        table.remarks.append(f"Marked missed, having no count: {amount(missed, 'censuses')}.")
    used = {row.culture for row in counted}
    bottles = {name: bottle for name, bottle in bottles.items() if name in used}
    marks = columns.values(columns.extra["simulated"]) if "simulated" in columns.extra else set()
    simulated = any(header_synonyms.folded(mark) in ("true", "yes", "1", "simulated") for mark in marks)
    reading = Reading(
        columns, counted, bottles, problems, simulated, read_design(source, table) if exported else None
    )
    if not hints.culture:
        _check_spellings(reading)
    return reading


def _without_blanks(rows: list[Row]) -> list[Row]:
    """A row with no count was missed if its series goes on, or it has a note; otherwise it is yet to come."""
    blanks = [row for row in rows if not row.exact and countOf(row.counts.values(), None) == len(row.counts)]
    if not blanks:
        return rows
    for row in blanks:
        row.missed = True
    spans: dict[str, tuple[float, float]] = {}
    for row in rows:
        if not row.missed:
            first, last = spans.get(row.culture, (row.time, row.time))
            spans[row.culture] = min(first, row.time), max(last, row.time)
    latest = max((last for _, last in spans.values()), default=-1)

    def happened(row: Row) -> bool:
        first, last = spans.get(row.culture, (0, 0))
        return first < row.time < last or (bool(row.note) and row.time <= latest)

    return [row for row in rows if not row.missed or happened(row)]


def _check_spellings(reading: Reading) -> None:
    """'b2' in one row among the rows of 'B2' is a slip, but 'Aa' counted beside 'AA' is another culture."""
    if not (groups := look_alikes(list(reading.bottles))):
        return
    times = defaultdict(set)
    for row in reading.rows:
        times[row.culture].add(row.time)
    keep = " ".join(option("culture", reading.table.name(i)) for i in reading.columns.culture)
    for group in groups:
        if not set.intersection(*(times[name] for name in group)):
            rarest = min(group, key=lambda name: len(times[name]))
            reading.problems.add(
                reading.bottles[rarest].line,
                reading.columns.culture[-1],
                f"{listing(map(repr, group))} look like one culture. "
                f"Spell them alike, or give {keep} if they are not.",
            )
