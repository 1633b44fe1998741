"""What is kept with a census besides its counts: date, note, counter, medium, rates and measurements."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from typing import TypeVar

from labdb.advice import WayOut
from labdb.errors import LabError
from labdb.experiment.measurements import Measurement, parse_measurement
from labdb.importer.cells.dates import date_in
from labdb.importer.cells.numbers import is_missing, number_in
from labdb.importer.plan.plan import Plan
from labdb.importer.rows.problems import Problems
from labdb.importer.rows.row import Row
from labdb.importer.rows.values import refuse_error
from labdb.importer.table.table import Table
from labdb.words import harmless

T = TypeVar("T")
_NOT_IMPOSED = ("control", "natural", "unmanipulated")
_AMOUNTS = {
    "medium": ("an amount of medium in grams", 1e-6, 10**6),
    "mu_a": ("a mortality from 0 to 1", 0, 1),
    "c_pa": ("a rate from 0 up", 0, 10**6),
}
_MAX_NAME, _MAX_NOTE = 200, 10_000


def add_details(table: Table, plan: Plan, owners: Sequence[Sequence[Row]], problems: Problems) -> None:
    """`owners` has the censuses of each row of the table. One given over several rows gathers from all."""

    def given(values: Sequence[T | None]) -> list[tuple[Row, T]]:
        pairs = zip(owners, values, strict=True)
        return [(row, value) for rows, value in pairs if value is not None for row in rows]

    for role, column in plan.details.items():
        if role == "date":
            for row, date in given(problems.optional(column, partial(_date, plan))):
                row.date = date
        elif role == "counted_by":
            for row, name in reversed(given(problems.optional(column, _counter))):
                row.counted_by = name
        elif role in _AMOUNTS:
            for row, value in given(
                problems.parsed(column, partial(_amount, role, table.name(column)), role)
            ):
                if role == "medium":
                    row.medium_g = value
                else:
                    row.rates = {**row.rates, role: value}
    for column, (name, unit) in plan.measurements.items():
        values = problems.parsed(column, partial(_measurement, plan, name, unit), "measured")
        for row, measured in given(values):
            row.measurements = {**row.measurements, name: measured}
    for column in plan.notes:
        for rows, text in zip(owners, problems.optional(column, _note), strict=True):
            if text and rows:
                # A note on a whole series goes with its first census.
                row = next((row for row in rows if not row.is_blank), rows[0])
                if text not in row.note.split("; "):
                    row.note = f"{row.note}; {text}" if row.note else text


def owners_of(rows: list[Row], ids: Sequence[str], times: Sequence[float | None] | None) -> list[list[Row]]:
    """For each row of the table, its census; or, where the headers give the `times`, its culture's."""
    if times is None:
        series = defaultdict(list)
        for row in rows:
            series[row.culture].append(row)
        return [series.get(culture, []) for culture in ids]
    places: dict[tuple[str, float | None], list[Row]] = {(row.culture, row.time): [row] for row in rows}
    return [places.get(place, []) for place in zip(ids, times, strict=True)]


def _date(plan: Plan, text: str) -> dt.date | None:
    if is_missing(text):
        return None
    return date_in(text, plan.date_order, swapped=plan.swapped_dates, start=plan.start)


def _counter(text: str) -> str | None:
    refuse_error("The counter", text)
    if len(text) > _MAX_NAME:
        raise LabError(f"A name has at most {_MAX_NAME} letters.")
    return harmless(" ".join(text.split())) or None


def _note(text: str) -> str:
    refuse_error("The note", text)
    if len(text) > _MAX_NOTE:
        raise LabError(f"A note has at most {_MAX_NOTE} letters.")
    return harmless(text.replace("\r\n", "\n").replace("\r", "\n"))


def _amount(role: str, header: str, text: str) -> float | None:
    if is_missing(text) or text.casefold() in _NOT_IMPOSED:
        return None
    what, least, most = _AMOUNTS[role]
    value = number_in(text.removesuffix("g").strip())
    if value is None or not least <= value <= most:
        way_out = WayOut(f"Correct it, or leave '{header}' out", ignore=[header])
        raise LabError(f"'{text[:40]}' is not {what}.", way_out)
    return float(value)


def _measurement(plan: Plan, name: str, unit: str, text: str) -> Measurement | None:
    if is_missing(text) or text in plan.missing:
        return None
    value = number_in(text)
    return parse_measurement(name, text if value is None else str(value), unit)
