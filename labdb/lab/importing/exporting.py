"""Giving the data back: for R, for a spreadsheet, or for an archive."""

from typing import Unpack

from labdb.errors import LabError, unknown
from labdb.experiment.schedule import When
from labdb.exporter import tables
from labdb.exporter.censuses import census_table, plain_table, with_design
from labdb.exporter.csv_file import csv_text
from labdb.exporter.tidy import Tidy
from labdb.lab.census.agenda import days_to_count
from labdb.lab.census.flags import list_flags
from labdb.lab.census.series import history_of
from labdb.lab.importing.collector import without_collector
from labdb.lab.session import Lab, reading
from labdb.store import censuses

FORMATS = ("csv", "xlsx", "package")
TABLES = ("censuses", "cultures", "protocol", "flags", "trail")


def export_data(
    lab: Lab, experiment: str, format: str = "csv", *, table: str | None = None, plain: bool = False
) -> bytes:
    """An experiment's data, as the content of a file.

    Args:
        format: "csv"; an "xlsx" workbook; or a Frictionless data "package", in a zip file.
        table: What a CSV holds: "censuses", "cultures", "protocol", "flags" or "trail". The other two
            formats hold them all.
        plain: Make the CSV for people: Excel reads its accents, and it has no JSON and no working.

    Example:
        Path("chaos.csv").write_bytes(labdb.export_data(lab, "chaos", plain=True))
    """
    if format not in FORMATS:
        raise unknown("format", format, FORMATS)
    if table is not None and table not in TABLES:
        raise unknown("table", table, TABLES)
    if (table or plain) and format != "csv":
        raise LabError("A workbook or a data package holds every table whole. Only a CSV can hold less.")
    with without_collector():
        return _exported(lab, experiment, format, table or "censuses", plain)


def _exported(lab: Lab, experiment: str, format: str, table: str, plain: bool) -> bytes:
    wanted = [table] if format == "csv" else TABLES
    with reading(lab, experiment) as transaction:
        design, record = transaction.experiment, censuses.record(transaction)
        history = history_of(transaction) if "trail" in wanted else []
    makers = {
        "censuses": lambda: census_table(record),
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
    (only,) = sheets
    if table == "censuses":
        only = plain_table(only, design) if plain else with_design(only, design)
    # Excel takes a CSV for UTF-8 only if it starts with a byte-order mark, which scripts do not expect.
    return csv_text(only.columns, only.rows).encode("utf-8-sig" if plain else "utf-8")


def blank_workbook(lab: Lab, experiment: str, **moment: Unpack[When]) -> bytes:
    """A workbook to fill in on a census day and then import, as the content of an xlsx file.

    Args:
        week, day, census: Which census; by default, for each culture, the one that it is due next.

    Example:
        Path("week-2.xlsx").write_bytes(labdb.blank_workbook(lab, "chaos", week=2))
    """
    from labdb.exporter.workbook import blank

    with reading(lab, experiment) as transaction:
        design, days = transaction.experiment, days_to_count(transaction, moment)
    return blank(design, days)
