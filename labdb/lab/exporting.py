"""Giving the data back: for R, for a spreadsheet, or for an archive."""

from typing import Unpack

from labdb.errors import LabError, unknown
from labdb.files import tidy_out
from labdb.files.csv_out import csv_text
from labdb.files.tidy_out import Tidy
from labdb.lab.agenda import day_to_count
from labdb.lab.flags import list_flags
from labdb.lab.series import history_of
from labdb.lab.session import Lab, reading
from labdb.protocol.design import counting_order
from labdb.protocol.schedule import When
from labdb.store import censuses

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
