"""Reading labdb's own exports, which hold each census whole, and the design."""

import datetime as dt
import json
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any, get_args, get_type_hints

from pydantic import TypeAdapter

from labdb.errors import LabError
from labdb.experiment.audit import FROM_EXPORT
from labdb.experiment.census import Census, Status, details_from
from labdb.experiment.culture import Culture
from labdb.experiment.experiment import Experiment, Shift, Version
from labdb.experiment.measurements import Measurement
from labdb.importer.cells.numbers import is_missing, number_in
from labdb.importer.options import Expected, Options
from labdb.importer.plan.plan import Plan
from labdb.importer.rows.problems import Problems
from labdb.importer.rows.row import Row
from labdb.importer.source.sheets import Source
from labdb.importer.table.table import Table
from labdb.protocol.counts import DEAD, Counts, adjusted, in_symbols, parse_count
from labdb.protocol.instruction import Instruction
from labdb.protocol.load import parse_protocol
from labdb.serialise import JsonObject

_MARKS = {"culture", "census", "day", "status", "protocol_version", "instruction", "working"}
_STATES = ("imposed", "returned", "adjust", "prescribed")
_OWN = ("census", "status", "protocol_version", "instruction", "working")
# These repeat, for people and scripts, what the design and the details hold exactly.
_FOR_READERS = ("week", "design", "block", "landscape", "patch")
_SPELLED_OUT = ("estimate_", "se_", "readings_", "repeat_", "measured_")
_MAX_COUNT = 10**12
_INSTRUCTION = TypeAdapter(Instruction)
_NOT_OURS = "This is not as labdb wrote it. Empty it."


def export_options(table: Table, options: Options) -> Options | None:
    """How to read the table, if labdb wrote it."""
    headers = table.headers
    if not set(headers) >= _MARKS:
        return None
    stages = [header.removeprefix("imposed_") for header in headers if header.startswith("imposed_")]
    counted = {
        stage: f"counted_{stage}" if f"counted_{stage}" in headers and stage != "by" else stage
        for stage in stages
    }
    counted |= {name: name for name in (DEAD, *(f"{DEAD}_{stage}" for stage in stages)) if name in headers}
    own = [*_OWN, *_FOR_READERS, *(f"{state}_{stage}" for state in _STATES for stage in stages)]
    own += [header for header in headers if header.startswith(("rate_", *_SPELLED_OUT))]
    own = [header for header in dict.fromkeys(own) if header not in counted.values()]
    factors = [header for header in headers if header.startswith("factor_")]
    return Options(
        culture=["culture"],
        time="day",
        stages=counted,
        factors=factors,
        ignore=[header for header in own if header in headers],
        side_by_side=False,
        counts=options.counts if options.is_stated("counts") else None,
        interval=options.interval,
        start=options.start,
        dates=options.dates,
        decimal=options.decimal,
        expected=Expected(max_count=options.expected.max_count),
    )


def read_exact(table: Table, plan: Plan, rows: list[Row], problems: Problems) -> None:
    """Give each row its whole census. A row that was added by hand, with no status, stays a plain one."""
    stages = plan.stages

    def read(header: str, parse: Callable[[str], Any]) -> list[Any]:
        column = table.column(header)
        plan.roles[column] = "as exported"
        return problems.parsed(column, lambda text: None if is_missing(text) else parse(text), "export")

    def state(name: str, parse: Callable[[str], Any]) -> list[Counts]:
        cells = [read(f"{name}_{stage}", parse) for stage in stages]
        return [dict(zip(stages, values, strict=True)) for values in zip(*cells, strict=True)]

    imposed, returned = state("imposed", _count), state("returned", _count)
    adjust, prescribed = state("adjust", _whole), state("prescribed", _whole)
    numbers, versions = read("census", _whole), read("protocol_version", _whole)
    statuses, orders, workings = read("status", _status), read("instruction", str), read("working", _working)
    measured = {
        header[9:]: read(header, _number) for header in table.headers if header.startswith("measured_")
    }
    units = {
        name: own.unit
        for _, details in filter(None, workings)
        for name, own in details.get("measurements", {}).items()
    }
    rates = {header[5:]: read(header, _rate) for header in table.headers if header.startswith("rate_")}
    for i, header in enumerate(table.headers):
        if plan.roles.get(i) == "ignored" and (header in _FOR_READERS or header.startswith(_SPELLED_OUT)):
            plan.roles[i] = "as exported"
    for row in rows:
        i = row.index
        if statuses[i] is None:
            continue
        working, details = workings[i] or ({}, {})
        values = {name: column[i] for name, column in measured.items() if column[i] is not None}
        details = details | {
            "measurements": {name: Measurement(values[name], units.get(name, "")) for name in values}
        }
        counted = {name: count for name, count in row.counts.items() if count is not None or name in stages}
        census = Census(
            *(row.culture, numbers[i] or 0, int(row.time), statuses[i]),
            *(counted, imposed[i], returned[i], _changes(adjust[i])),
            rates={name: values[i] for name, values in rates.items() if values[i] is not None},
            medium_g=row.medium_g,
            date=row.date,
            counted_by=row.counted_by,
            note=row.note,
            protocol_version=versions[i] or 1,
            action="imported",
            reason=FROM_EXPORT,
            **details,
        )
        try:
            row.exact = _with_instruction(census, orders[i], _changes(prescribed[i]), working)
        except ValueError:
            problems.add(i, table.column("working"), _NOT_OURS, "export")
        # A count that was changed by hand is no longer the estimate that the details tell of.
        row.estimates = {s: own for s, own in census.estimates.items() if census.entered.get(s) == own.count}
        row.repeats, row.measurements = census.repeats, census.measurements
        row.exact = replace(row.exact or census, estimates=dict(row.estimates))
        row.mismatch = _mismatch(census, stages)


def _with_instruction(
    census: Census, order: str | None, adjust: dict[str, int] | None, working: JsonObject
) -> Census:
    if not order:
        return census
    fields = implied_instruction(census, adjust) | working | {"order": order}
    return replace(census, instruction=_INSTRUCTION.validate_python(fields))


def _mismatch(census: Census, stages: list[str]) -> str:
    """Into its own experiment, a changed count is a correction, which moves the other states itself."""
    if census.adjustment is None:
        return ""
    due = adjusted(census.counted, census.adjustment, stages)
    if due == census.returned:
        return ""
    return (
        f"The counts with their adjustment make {in_symbols(due)}, but the row returns "
        f"{in_symbols(census.returned)}. Make them agree, or empty the status to import the counts alone."
    )


def implied_instruction(census: Census, adjust: dict[str, int] | None) -> JsonObject:
    """The fields of an instruction that follow from its row; `working` holds any that differ."""
    stages = list(census.imposed)
    returned = dict.fromkeys(stages) if adjust is None else adjusted(census.counted, adjust, stages)
    return Instruction("", adjust, census.imposed, returned, [], census.rates, census.medium_g).to_json()


def _changes(cells: Counts) -> dict[str, int] | None:
    if all(value is None for value in cells.values()):
        return None
    return {stage: value for stage, value in cells.items() if value}


def _count(text: str) -> int | None:
    return parse_count("The count", text, _MAX_COUNT)


def _working(text: str) -> tuple[JsonObject, dict[str, Any]]:
    """The fields of the instruction; and the details, as keywords of `Census` checked against their types."""
    try:
        working = dict(json.loads(text))
        json.dumps(working, allow_nan=False)
        stored = working.pop("details", {})
        return working, {
            name: _detail_type(name).validate_python(stored[name]) for name in details_from(stored)
        }
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        raise LabError(_NOT_OURS) from None


@cache
def _detail_type(name: str) -> TypeAdapter[Any]:
    return TypeAdapter(get_type_hints(Census)[name])


def _whole(text: str) -> int:
    value = number_in(text)
    if value is None or value != value.to_integral_value() or abs(value) >= 2**31:
        raise LabError(f"'{text[:40]}' is not a whole number. Correct it.")
    return int(value)


def _rate(text: str) -> float:
    value = number_in(text)
    if value is None or value < 0:
        raise LabError(f"'{text[:40]}' is not a rate. Correct it.")
    return float(value)


def _status(text: str) -> str:
    if text not in get_args(Status) or text == "void":
        raise LabError(f"'{text[:40]}' is not a status. It is done, pending, waiting or missed.")
    return text


def _number(text: str) -> float:
    if (value := number_in(text)) is None:
        raise LabError(f"'{text[:40]}' is not a number. Correct it.")
    return float(value)


def read_design(source: Source, table: Table) -> Experiment | None:
    """The experiment as it was exported, but open, and with no name yet."""
    column = table.headers.index("design") if "design" in table.headers else None
    text = source.design or (max(table.columns[column], default="") if column is not None else "")
    if not text:
        table.remarks.append("The export has lost its design, so its protocol is not known.")
        return None
    try:
        return _design(json.loads(text))
    except (ValueError, TypeError, LookupError, OverflowError, RecursionError):
        raise LabError(
            f"The design in {source.name} is not as labdb wrote it. Export the experiment again."
        ) from None


def _design(data: JsonObject) -> Experiment:
    """Raises one of Python's own errors if anything is amiss."""
    versions = tuple(
        Version(
            number, int(item["from_day"]), item["text"], parse_protocol(item["text"]), str(item["reason"])
        )
        for number, item in enumerate(data["versions"], 1)
    )
    cultures = {
        culture.id: culture for culture in TypeAdapter(list[Culture]).validate_python(data["cultures"])
    }
    shifts = tuple(TypeAdapter(list[Shift]).validate_python(data.get("shifts", [])))
    start = dt.date.fromisoformat(data["start"]) if data["start"] else None
    design = Experiment(
        "", versions, cultures, int(data["seed"]), start, bool(data["simulated"]), shifts=shifts
    )
    sizes = [*(version.from_day for version in versions), *(abs(shift.days) for shift in shifts)]
    for culture in cultures.values():
        design.treatment(culture.id)
        sizes += [culture.replicate, culture.day_offset, culture.first_day]
        sizes += [culture.until_day or 0, culture.suspect_from or 0, culture.patch or 0]
    if not (cultures and 0 <= design.seed < 2**63 and all(0 <= size < 2**31 for size in sizes)):
        raise ValueError
    return design
