"""Giving the data back: for R, for a spreadsheet, or for an archive."""

from typing import Unpack

from labdb.errors import LabError, unknown
from labdb.experiment.layout import counting_order
from labdb.experiment.schedule import When
from labdb.exporter import tables
from labdb.exporter.csv_file import csv_text
from labdb.exporter.tables import Tidy
from labdb.lab.census.agenda import day_to_count
from labdb.lab.census.flags import list_flags
from labdb.lab.census.series import history_of
from labdb.lab.session import Lab, reading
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
    with reading(lab, experiment) as transaction:
        design, record = transaction.experiment, censuses.record(transaction)
        history = history_of(transaction) if "trail" in wanted else []
    makers = {
        "censuses": lambda: tables.census_table(record),
        "cultures": lambda: tables.culture_table(design),
        "protocol": lambda: tables.protocol_table(design),
        "flags": lambda: tables.flag_table(design, list_flags(lab, experiment, status="all")),
        "trail": lambda: tables.trail_table(design, history),
    }
    sheets: list[Tidy] = [makers[name]() for name in wanted]
    if format == "xlsx":
        from labdb.exporter.workbook import workbook

        return workbook(design, sheets)
    if format == "package":
        from labdb.exporter.data_package import data_package

        return data_package(design, sheets)
    only = tables.with_design(sheets[0], design) if wanted == ["censuses"] else sheets[0]
    return csv_text(only.columns, only.rows).encode()


def blank_workbook(lab: Lab, experiment: str, **moment: Unpack[When]) -> bytes:
    """A workbook to fill in and import, for a census: by default the next to be counted."""
    from labdb.exporter.workbook import blank

    with reading(lab, experiment) as transaction:
        design, day = transaction.experiment, day_to_count(transaction, moment)
    return blank(
        design, day, [name for name in counting_order(design, day) if design.cultures[name].runs_on(day)]
    )
