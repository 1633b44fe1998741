"""Workbooks: the whole experiment, and a blank one for a census day. Text is only ever written as text."""

import datetime as dt
import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import xlsxwriter

from labdb.errors import LabError
from labdb.experiment.experiment import Experiment
from labdb.exporter.tables import design_json
from labdb.exporter.tidy import Tidy
from labdb.importer.source.sheets import CENSUS_SHEET, DESIGN_SHEET
from labdb.version import __version__
from labdb.words import when

_MAX_ROWS, _MAX_LETTERS = 1_048_575, 30_000
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14},
    "header": {"bold": True, "bg_color": "#E8EEF2", "bottom": 1},
    "date": {"num_format": "yyyy-mm-dd"},
    "datetime": {"num_format": "yyyy-mm-dd hh:mm:ss"},
    "name": {"num_format": "@", "bold": True, "border": 1, "border_color": "#BBBBBB"},
    "box": {"border": 1, "border_color": "#BBBBBB"},
    "text box": {"num_format": "@", "border": 1, "border_color": "#BBBBBB"},
    "date box": {"num_format": "yyyy-mm-dd", "border": 1, "border_color": "#BBBBBB"},
}


@contextmanager
def _workbook(out: io.BytesIO, title: str) -> Iterator[tuple[Any, dict[str, Any]]]:
    with xlsxwriter.Workbook(out, {"in_memory": True, "remove_timezone": True}) as book:
        book.set_properties({"title": title, "comments": f"Written by labdb {__version__}"})
        yield book, {name: book.add_format(style) for name, style in _STYLES.items()}


def _text(sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
    # The writer passes text between <r> and </r> through as its own markup.
    sheet.write_string(row, column, f"{text} " if text.endswith("</r>") else text, style)


def workbook(experiment: Experiment, tables: Sequence[Tidy]) -> bytes:
    """A sheet for each table, one that explains the columns, and a hidden one with the design."""
    if any(len(table.rows) > _MAX_ROWS for table in tables):
        raise LabError(
            f"A sheet holds only {_MAX_ROWS:,} rows. Export this experiment as CSV or a data package."
        )
    out = io.BytesIO()
    with _workbook(out, experiment.title) as (book, styles):
        for table in tables:
            _write_table(book.add_worksheet(table.name.capitalize()), table, styles, experiment)
        _write_about(book.add_worksheet("About"), experiment, tables, styles)
        # Readers trim cells, so no piece may start or end with a space.
        sheet, design = book.add_worksheet(DESIGN_SHEET), design_json(experiment).replace(" ", r"\u0020")
        design = design.replace("<", r"\u003c").replace("_x", r"\u005fx")
        for row, start in enumerate(range(0, len(design), _MAX_LETTERS)):
            _text(sheet, row, 0, design[start : start + _MAX_LETTERS])
        sheet.hide()
    return out.getvalue()


def _write_table(sheet: Any, table: Tidy, styles: dict[str, Any], experiment: Experiment) -> None:
    for column, field in enumerate(table.fields):
        _text(sheet, 0, column, field.name, styles["header"])
        longest = max((len(str(row[column] or "")) for row in table.rows[:500]), default=0)
        sheet.set_column(
            column, column, min(max(len(field.name) + 4, 20 if field.kind == "datetime" else longest + 2), 70)
        )
    for number, row in enumerate(table.rows, 1):
        for column, value in enumerate(row):
            if isinstance(value, bool):
                sheet.write_boolean(number, column, value)
            elif isinstance(value, int | float):
                sheet.write_number(number, column, value)
            elif isinstance(value, dt.date) and value.year > 1900:
                sheet.write_datetime(number, column, value, styles[table.fields[column].kind])
            elif value:
                _text(sheet, number, column, str(value))
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(table.rows), len(table.fields) - 1)
    sheet.set_landscape()
    sheet.repeat_rows(0)
    sheet.set_header("&CSimulated data" if experiment.simulated else "")


def _write_about(sheet: Any, experiment: Experiment, tables: Sequence[Tidy], styles: dict[str, Any]) -> None:
    sheet.set_column(0, 0, 22)
    sheet.set_column(1, 1, 80)
    _text(sheet, 0, 0, experiment.title, styles["title"])
    _text(sheet, 1, 0, f"Written by labdb {__version__}. An empty cell is missing, not 0.")
    row = 3
    for table in tables:
        _text(sheet, row, 0, table.name.capitalize(), styles["header"])
        _text(sheet, row, 1, table.about, styles["header"])
        for below, field in enumerate(table.fields, row + 1):
            _text(sheet, below, 0, field.name)
            _text(sheet, below, 1, field.about)
        row += len(table.fields) + 2


def blank(experiment: Experiment, days: Mapping[str, int]) -> bytes:
    """A row to fill in for each culture, at its day. It shows no treatment, so the count is blind."""
    distinct, out = sorted(set(days.values())), io.BytesIO()
    protocol = experiment.version_on(max(distinct, default=0)).protocol
    censuses = [protocol.census_of(day) for day in distinct]
    counts = [
        name for name in protocol.asked if not days or any(name in protocol.asked_at(n) for n in censuses)
    ]
    measured = {own.name: own.unit for census in censuses for own in protocol.measurements_at(census)}
    estimated = [stage for stage in counts if protocol.counting_of(stage).method != "hand"]
    in_days = any(day % 7 for day in distinct)

    columns = [("Culture", "name", 14), ("Day" if in_days else "Week", "box", 8)]
    for name in counts:
        label = protocol.label[name]
        header = f"{label} ({name})" if label != name and name in protocol.stage_names else label
        columns.append(
            (header, "text box", 24) if name in estimated else (header, "box", max(13, len(header) + 2))
        )
    columns += [(f"{name} ({unit})" if unit else name, "box", 14) for name, unit in measured.items()]
    columns += [("Date", "date box", 13), ("Counted by", "text box", 14), ("Note", "text box", 36)]

    title = ", ".join([experiment.title, *map(when, distinct[:3])])
    advice = "Leave empty what was not counted; write 0 for none. "
    if estimated:
        advice += "Write an estimate as 63/25% or as 0.3259g/0.1309g*50. "
    advice += f"Then import it into {experiment.name}{', as counted' if protocol.has_rules else ''}."
    check = {"validate": "integer", "criteria": "between", "minimum": 0, "maximum": protocol.max_count}
    check["error_message"] = f"A count is a whole number from 0 to {protocol.max_count}."
    with _workbook(out, title) as (book, styles):
        sheet, top = book.add_worksheet(CENSUS_SHEET), 3
        _text(sheet, 0, 0, f"Census sheet for {title}", styles["title"])
        _text(sheet, 1, 0, advice)
        for column, (header, style, width) in enumerate(columns):
            sheet.set_column(column, column, width)
            _text(sheet, top, column, header, styles["header"])
            for row in range(len(days)):
                sheet.write_blank(top + 1 + row, column, None, styles[style])
        for row, (culture, day) in enumerate(days.items(), top + 1):
            _text(sheet, row, 0, culture, styles["name"])
            sheet.write_number(row, 1, day if in_days else day // 7, styles["box"])
        for column, name in enumerate(counts, 2):
            if name not in estimated:
                sheet.data_validation(top + 1, column, top + len(days), column, check)
        sheet.freeze_panes(top + 1, 1)
        sheet.set_selection(top + 1, 2, top + 1, 2)
        sheet.repeat_rows(top)
        sheet.fit_to_pages(1, 0)
    return out.getvalue()
