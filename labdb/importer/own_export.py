"""Reading labdb's own exports, which hold each census whole, and the design."""

import datetime as dt
import json
from collections.abc import Callable
from dataclasses import replace
from typing import Any, get_args

from pydantic import TypeAdapter

from labdb.errors import LabError
from labdb.experiment.audit import FROM_EXPORT
from labdb.experiment.census import Census, Status
from labdb.experiment.culture import Culture
from labdb.experiment.experiment import Experiment, Version
from labdb.importer.cells import is_missing, number_in
from labdb.importer.columns import Columns
from labdb.importer.hints import Hints
from labdb.importer.problems import Problems
from labdb.importer.rows import Row
from labdb.importer.source import Source
from labdb.importer.table import Table
from labdb.protocol.counts import DEAD, Counts, adjusted, in_symbols, parse_count
from labdb.protocol.instruction import Instruction
from labdb.protocol.load import parse_protocol

_MARKS = {"culture", "census", "day", "status", "protocol_version", "instruction", "working"}
_STATES = ("imposed", "returned", "adjust", "prescribed")
_OWN = ("census", "status", "protocol_version", "instruction", "working")
_MOST = 10**12


def export_hints(table: Table, hints: Hints) -> Hints | None:
    """How to read the table, if labdb wrote it."""
    headers = table.headers
    if not set(headers) >= _MARKS:
        return None
    stages = [header.removeprefix("imposed_") for header in headers if header.startswith("imposed_")]
    counted = {
        stage: f"counted_{stage}" if f"counted_{stage}" in headers and stage != "by" else stage
        for stage in stages
    }
    counted |= {DEAD: DEAD} if DEAD in headers else {}
    own = [*_OWN, "week", "design", *(f"{state}_{stage}" for state in _STATES for stage in stages)]
    own += [header for header in headers if header.startswith("rate_")]
    factors = [header for header in headers if header.startswith("factor_")]
    return Hints(
        culture=["culture"],
        time="day",
        stages=counted,
        factors=factors,
        ignore=[header for header in own if header in headers],
        dates=hints.dates,
        decimal=hints.decimal,
    )


def read_exact(columns: Columns, rows: list[Row], problems: Problems) -> None:
    """Give each row its whole census. A row that was added by hand, with no status, stays a plain one."""
    table, stages = columns.table, [stage for stage in columns.stages if stage != DEAD]

    def read(header: str, parse: Callable[[str], Any]) -> list[Any]:
        column = table.column(header)
        columns.roles[column] = "as exported"
        return problems.parsed(column, lambda text: None if is_missing(text) else parse(text))

    def state(name: str, parse: Callable[[str], Any]) -> list[Counts]:
        cells = [read(f"{name}_{stage}", parse) for stage in stages]
        return [dict(zip(stages, values, strict=True)) for values in zip(*cells, strict=True)]

    imposed, returned = (
        state(name, lambda text: parse_count("The count", text, _MOST)) for name in _STATES[:2]
    )
    adjust, prescribed = (state(name, _whole) for name in _STATES[2:])
    numbers, versions = read("census", _whole), read("protocol_version", _whole)
    statuses, orders, workings = read("status", _status), read("instruction", str), read("working", _object)
    columns.roles |= {i: "as exported" for i, name in enumerate(table.headers) if name in ("week", "design")}
    rates = {header[5:]: read(header, _rate) for header in table.headers if header.startswith("rate_")}
    for row in rows:
        i = row.index
        if statuses[i] is None:
            continue
        counted = {stage: row.counts.get(stage) for stage in stages}
        counted |= {DEAD: row.counts[DEAD]} if row.counts.get(DEAD) is not None else {}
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
        )
        if orders[i]:
            try:
                fields = implied_instruction(census, _changes(prescribed[i])) | (workings[i] or {})
                census = replace(
                    census, instruction=_INSTRUCTION.validate_python(fields | {"order": orders[i]})
                )
            except ValueError:
                problems.add(
                    table.lines[i], table.column("working"), "This is not as labdb wrote it. Empty it."
                )
        if (
            census.adjustment is not None
            and (due := adjusted(counted, census.adjustment, stages)) != returned[i]
        ):
            # Into its own experiment, a changed count is a correction, which moves the other states itself.
            row.mismatch = (
                f"The counts with their adjustment make {in_symbols(due)}, but the row returns "
                f"{in_symbols(returned[i])}. Make them agree, or empty the status to import the counts alone."
            )
        row.exact = census


_INSTRUCTION = TypeAdapter(Instruction)


def implied_instruction(census: Census, adjust: dict[str, int] | None) -> dict[str, Any]:
    """The fields of an instruction that follow from its row; `working` holds any that differ."""
    stages = list(census.imposed)
    returned = dict.fromkeys(stages) if adjust is None else adjusted(census.counted, adjust, stages)
    return Instruction("", adjust, census.imposed, returned, [], census.rates, census.medium_g).to_json()


def _changes(cells: Counts) -> dict[str, int] | None:
    if all(value is None for value in cells.values()):
        return None
    return {stage: value for stage, value in cells.items() if value}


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


def _object(text: str) -> dict[str, Any]:
    try:
        return dict(json.loads(text))
    except (ValueError, TypeError, RecursionError):
        raise LabError("This is not as labdb wrote it. Empty it.") from None


def read_design(source: Source, table: Table) -> Experiment | None:
    """The experiment as it was exported, but open, and with no name yet."""
    column = table.headers.index("design") if "design" in table.headers else None
    text = source.design or (max(table.columns[column], default="") if column is not None else "")
    if not text:
        table.remarks.append("The export has lost its design, so its protocol is not known.")
        return None
    try:
        data = json.loads(text)
        versions = tuple(
            Version(
                number, int(each["from_day"]), each["text"], parse_protocol(each["text"]), str(each["reason"])
            )
            for number, each in enumerate(data["versions"], 1)
        )
        cultures = {each.id: each for each in TypeAdapter(list[Culture]).validate_python(data["cultures"])}
        start = dt.date.fromisoformat(data["start"]) if data["start"] else None
        design = Experiment("", versions, cultures, int(data["seed"]), start, bool(data["simulated"]))
        sizes = [each.from_day for each in versions]
        for culture in cultures.values():
            design.treatment(culture.id)
            sizes += [culture.replicate, culture.day_offset, culture.until_day or 0]
        if not (cultures and 0 <= design.seed < 2**63 and all(0 <= size < 2**31 for size in sizes)):
            raise ValueError
    except (ValueError, TypeError, LookupError, OverflowError, RecursionError):
        raise LabError(
            f"The design in {source.name} is not as labdb wrote it. Export the experiment again."
        ) from None
    return design
