"""Giving the data back: for R, for a spreadsheet, or for an archive."""

import datetime as dt
from typing import Unpack

from labdb.errors import LabError, unknown
from labdb.files import tidy_out
from labdb.files.csv_out import csv_text
from labdb.files.tidy_out import Tidy
from labdb.lab.agenda import agenda_of
from labdb.lab.flags import list_flags
from labdb.lab.series import history_of
from labdb.lab.session import Lab, reading
from labdb.protocol.design import counting_order
from labdb.protocol.schedule import When, any_given, day_of
from labdb.store import censuses
from labdb.store.book import Book
from labdb.words import when

FORMATS = ("csv", "xlsx", "package")
TABLES = ("censuses", "cultures", "protocol", "flags", "trail")


def export_data(lab: Lab, experiment: str, format: str = "csv", *, table: str | None = None) -> bytes:
    """An experiment as "csv", an "xlsx" workbook, or a Frictionless data "package" in a zip file.

    A CSV holds one `table`, the censuses by default; the other two formats hold them all.
    """
    if format not in FORMATS:
        raise unknown("format", format, FORMATS)
    if table is not None and table not in TABLES:
        raise unknown("table", table, TABLES)
    if table and format != "csv":
        raise LabError("A workbook or a data package holds every table. Give --table only for CSV.")
    wanted = [table or "censuses"] if format == "csv" else TABLES
    with reading(lab, experiment) as book:
        design, record = book.experiment, censuses.record(book)
        history = history_of(book) if "trail" in wanted else []
    makers = {
        "censuses": lambda: tidy_out.census_table(record),
        "cultures": lambda: tidy_out.culture_table(design),
        "protocol": lambda: tidy_out.protocol_table(design),
        "flags": lambda: tidy_out.flag_table(design, list_flags(lab, experiment, status="all")),
        "trail": lambda: tidy_out.trail_table(design, history),
    }
    tables: list[Tidy] = [makers[name]() for name in wanted]
    if format == "xlsx":
        from labdb.files.workbook_out import workbook

        return workbook(design, tables)
    if format == "package":
        from labdb.files.package import data_package

        return data_package(design, tables)
    only = tidy_out.with_design(tables[0], design) if wanted == ["censuses"] else tables[0]
    return csv_text(only.columns, only.rows).encode()


def blank_workbook(lab: Lab, experiment: str, **moment: Unpack[When]) -> bytes:
    """A workbook to fill in and import, for a census: by default the next to be counted."""
    from labdb.files.workbook_out import blank

    with reading(lab, experiment) as book:
        design, day = book.experiment, day_to_count(book, moment)
    return blank(
        design, day, [name for name in counting_order(design, day) if design.cultures[name].runs_on(day)]
    )


def day_to_count(book: Book, moment: When) -> int:
    design = book.experiment
    if any_given(moment):
        day = day_of(design.protocol, moment)
    elif coming := agenda_of(book, dt.date.today()).having("overdue", "due", "upcoming"):
        day = min(task.day for task in coming)
    else:
        raise LabError(f"{design.name} has no census ready to count. Confirm the last one, or give --week.")
    if not any(culture.runs_on(day) for culture in design.cultures.values()):
        raise LabError(f"No culture of {design.name} is running at {when(day)}. Give an earlier week.")
    return day
