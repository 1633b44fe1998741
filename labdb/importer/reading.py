"""From a file to its censuses: find the table, choose the plan, read the rows by it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter, itemgetter
from typing import Any

from labdb.advice import Message, WayOut
from labdb.errors import LabError
from labdb.experiment.experiment import Experiment
from labdb.importer.cells.numbers import is_missing
from labdb.importer.cells.splitting import SPACES
from labdb.importer.options import Options, joined
from labdb.importer.plan.choosing import choose_plan, new_draft
from labdb.importer.plan.draft import Draft
from labdb.importer.plan.memory import StoredPlan, shape_of, usual_sheet
from labdb.importer.plan.names import culture_ids
from labdb.importer.plan.plan import Plan
from labdb.importer.refusals import FirstRows, ImportRefusal, Question
from labdb.importer.rows.blocks import Block, blocks
from labdb.importer.rows.bottles import Bottle, read_bottles
from labdb.importer.rows.details import add_details, owners_of
from labdb.importer.rows.gathering import as_they_stand, gather
from labdb.importer.rows.own_export import export_options, read_design, read_exact
from labdb.importer.rows.problems import Problems
from labdb.importer.rows.row import Row
from labdb.importer.rows.values import is_code
from labdb.importer.source.sheets import Source
from labdb.importer.table.finding import find_table
from labdb.importer.table.table import Table
from labdb.importer.vocabulary.roles import folded
from labdb.protocol.counts import DEAD
from labdb.words import amount, listing, some_of

_FIRST_ROWS, _FIRST_COLUMNS = 5, 40
# Each way out of a question is tried before it is offered, unless the file has more rows than this.
_MAX_TRIED_ROWS = 20_000
_OF_COUNTS = {"stages", "count_column"}


@dataclass
class Reading:
    """What a file says. `problems` holds its bad cells, which the caller may add to and must check.

    `design` is the experiment that one of labdb's own exports carries with it.
    """

    table: Table
    plan: Plan
    options: Options
    rows: list[Row]
    bottles: dict[str, Bottle]
    problems: Problems
    simulated: bool = False
    design: Experiment | None = None
    # Whether the cultures have been given the experiment's own names, which two of the file's may share.
    renamed: bool = False
    # Whether no row has anything but its counts. Such a file is stored by a quicker way.
    has_only_counts: bool = False

    @cached_property
    def counts(self) -> dict[str, Sequence[int | None]]:
        """Each stage's counts, the dead last."""
        names = (*self.plan.stages, *self.plan.dead)
        values = list(map(attrgetter("values"), self.rows))
        return {name: list(map(itemgetter(place), values)) for place, name in enumerate(names)}

    def refuse(self, row: Row, message: str, cause: str, column: int | None = None) -> None:
        """Add a problem with one census."""
        self.problems.add(row.index, column, message, cause)


def read_censuses(source: Source, options: Options, earlier: Sequence[StoredPlan] = ()) -> Reading:
    """Read a file, by the latest of the `earlier` plans that has its shape, if one does."""
    try:
        return _read(source, options, earlier)
    except Question as question:
        if sum(len(sheet.rows) for sheet in source.sheets) > _MAX_TRIED_ROWS:
            raise
        tried = [_tried(source, options, earlier, part) for part in question.message.parts]
        if any(isinstance(part, WayOut) for part in tried):
            question.message = Message(*tried, cause=question.cause)
        raise


def _tried(source: Source, options: Options, earlier: Sequence[StoredPlan], part: str | WayOut) -> Any:
    """A way out with all that it needs to get the file in; None if it would list censuses twice."""
    if not isinstance(part, WayOut) or _is_open(part):
        return part
    for _ in range(3):
        try:
            _read(
                source, replace(options, **joined(options.given(), part.arguments)), earlier
            ).problems.check()
        except LabError as error:
            further = [way for way in error.ways_out if "all_problems" not in way.arguments]
            # Another count would not mend that, so it is no reason to prefer one.
            if error.cause == "twice" and len(further) != 1 and part.arguments.keys() - _OF_COUNTS:
                return None
            is_new = len(further) == 1 and further[0].arguments.keys() - part.arguments.keys()
            if is_new and not _is_open(further[0]) and not further[0].action:
                text = f"{part.text}; {further[0].text[0].lower()}{further[0].text[1:]}"
                part = WayOut(text, **part.arguments | joined(part.arguments, further[0].arguments))
                continue
        break
    return part


def _is_open(way_out: WayOut) -> bool:
    """Whether it leaves a value for the reader to supply."""
    values = way_out.arguments.values()
    return any(value is ... or (isinstance(value, dict) and ... in value.values()) for value in values)


def _read(source: Source, options: Options, earlier: Sequence[StoredPlan]) -> Reading:
    if not options.sheet and (sheet := usual_sheet(earlier, source)):
        options = replace(options, sheet=sheet)
    for stored in reversed(earlier):
        recalled, table = stored.recalled(options), None
        with suppress(LabError):
            table = find_table(source, recalled)
        if table is None or shape_of(table) != stored.shape:
            continue
        try:
            draft, is_export = _planned(source, table, recalled)
        except LabError:
            # The file has outgrown what was said of its columns, or today's options contradict it.
            options = stored.recalled(options, only_values=True)
            break
        return _rows(source, draft, is_export=is_export)
    draft, is_export = _planned(source, find_table(source, options), options)
    return _rows(source, draft, is_export=is_export)


def _planned(source: Source, table: Table, options: Options) -> tuple[Draft, bool]:
    """The plan, and whether the table is one of labdb's own exports."""
    if 2 * len(table.shifted) > len(table):
        # No plan can be judged on such a table.
        _refuse_shifted(table, problems := Problems(table))
        problems.check()
    exported = export_options(table, options)
    draft = new_draft(source, table, exported or options)
    try:
        choose_plan(draft, source, is_export=exported is not None)
    except Question as question:
        question.first_rows = first_rows(table, draft, question.columns)
        raise
    return draft, exported is not None


def _rows(source: Source, draft: Draft, *, is_export: bool) -> Reading:
    table, plan, options = draft.table, draft.finished(), draft.options
    ids, problems = culture_ids(table, plan), Problems(table)
    _refuse_shifted(table, problems)
    runs = list(blocks(table, plan, options.expected, problems))
    direct = as_they_stand(table, plan, ids, runs)
    rows = direct or gather(table, plan, ids, runs, problems)
    if has_details := bool(plan.details or plan.notes or plan.measurements):
        add_details(table, plan, owners_of(rows, ids, None if plan.moments else runs[0].times), problems)
    if is_export:
        read_exact(table, plan, rows, problems)
    bottles = read_bottles(table, plan, ids, problems)
    reading = Reading(
        table, plan, options, _without_blanks(table, rows, _coded(plan, ids, runs)), bottles, problems
    )
    is_plain = direct and not (has_details or is_export or plan.unit == "date" or set(plan.dead) - {DEAD})
    reading.has_only_counts = bool(is_plain) and reading.rows is rows
    if not reading.rows:
        check(reading)
        raise LabError(f"{table.place} has a header, in row {table.header_line}, but no counts below it.")
    used = set(ids if reading.has_only_counts else map(attrgetter("culture"), reading.rows))
    if unused := [name for name in bottles if name not in used]:
        table.remarks.append(f"Left out, having no count at all: culture {some_of(unused)}.")
        reading.bottles = {name: bottle for name, bottle in bottles.items() if name in used}
    marks = draft.values(plan.details["simulated"]) if "simulated" in plan.details else set()
    reading.simulated = any(folded(mark) in ("true", "yes", "1", "simulated") for mark in marks)
    reading.design = read_design(source, table) if is_export else None
    if options.confirmed:
        said = listing(sorted(name.replace("_", " ") for name in options.confirmed))
        table.remarks.append(f"Read as the last file of this shape was, with its options: {said}.")
    return reading


def check(reading: Reading) -> None:
    """Refuse the file if it has problems, showing how it was read."""
    try:
        reading.problems.check()
    except ImportRefusal as refusal:
        refusal.first_rows = first_rows(reading.table, reading.plan)
        raise


def first_rows(table: Table, plan: Plan, in_doubt: Sequence[int] = ()) -> FirstRows:
    """The top of the table as the file has it, with each column's role so far."""
    homes = {place: home for home, places in table.origins.items() for place in set(places)}
    headers = table.sheet_headers[:_FIRST_COLUMNS]
    roles = [plan.roles.get(homes.get(i, i), "") for i in range(len(headers))]
    roles = ["?" if homes.get(i, i) in in_doubt else role for i, role in enumerate(roles)]
    lines = dict.fromkeys(table.lines[:_FIRST_ROWS])
    rows = [[*table.sheet.rows[line - 1], *[""] * len(headers)][: len(headers)] for line in lines]
    return FirstRows(headers, roles, [[cell[:60] for cell in row] for row in rows])


def _refuse_shifted(table: Table, problems: Problems) -> None:
    separator = table.sheet.separator
    for line, cells in table.shifted:
        if len(cells) < len(table.sheet_headers):
            message = "There are fewer cells than headers. Write NA for an empty cell."
        else:
            mark = "space" if separator == SPACES else f"'{separator}'"
            message = (
                f"There are more cells than headers, the last being '{cells[-1][:40]}'. "
                f"Put quotes round any value that holds a {mark}."
            )
        problems.add_at_line(line, None, message, "shifted")


def _coded(plan: Plan, ids: Sequence[str], runs: list[Block]) -> set[tuple[str, float | None]]:
    """The censuses in which somebody wrote one of the codes for a missing count."""
    places = set()
    for block in runs if plan.missing else ():
        for own in block.counts:
            codes = {text for text in set(own.cells) if not is_missing(text) and is_code(plan, text)}
            places |= {(ids[row], block.times[row]) for row, text in enumerate(own.cells) if text in codes}
    return places


def _without_blanks(table: Table, rows: list[Row], coded: set[tuple[str, float | None]]) -> list[Row]:
    """A row with no count was missed if its series goes on, or it has a note or a code. Else it is due."""
    nothing = (None,) * len(rows[0].values) if rows else ()
    blanks = [row for row in rows if row.values == nothing and not row.exact]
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
        is_noted = bool(row.note) and row.time <= latest
        return first < row.time < last or is_noted or (row.culture, row.time) in coded

    kept = [row for row in rows if not row.missed or happened(row)]
    if left_out := len(rows) - len(kept):
        table.remarks.append(f"Left out, having no count: {amount(left_out, 'censuses')}.")
    if missed := len(blanks) - left_out:
        table.remarks.append(f"Marked missed, having no count: {amount(missed, 'censuses')}.")
    return kept
