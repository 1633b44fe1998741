"""Spreadsheets for tests, written by other libraries than the one that reads them."""

import io

import pytest

from labdb.errors import LabError
from labdb.importer.options import Options
from labdb.importer.reading import check, read_censuses
from labdb.importer.source.opening import open_source


def read(content, **options):
    """What a file says, or its refusal."""
    data = content.encode() if isinstance(content, str) else content
    reading = read_censuses(open_source(data, "counts", options.get("encoding")), Options(**options))
    check(reading)
    return reading


def refusal(content, **options):
    with pytest.raises(LabError) as raised:
        read(content, **options)
    return raised.value


def offers(content, **options):
    """The options of each way out of a file's refusal."""
    return [way_out.arguments for way_out in refusal(content, **options).ways_out]


def remarks(content, **options):
    return " ".join(read(content, **options).table.remarks)


def counts(content, **options):
    """{(culture, time): counts}, without the missing ones."""
    return {
        (row.culture, row.time): {stage: count for stage, count in row.counts.items() if count is not None}
        for row in read(content, **options).rows
    }


def xlsx(sheets, change=None):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(book.worksheets[0])
    return _saved(book)


def xls(sheets):
    import xlwt

    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                sheet.write(i, j, value)
    return _saved(book)


def ods(sheets, gap=0):
    """`gap` empty rows and columns stand before one last cell."""
    from odf.opendocument import OpenDocumentSpreadsheet
    from odf.table import Table, TableCell, TableRow
    from odf.text import P

    def cell(value):
        if value is None:
            return TableCell()
        made = (
            TableCell(valuetype="string")
            if isinstance(value, str)
            else TableCell(valuetype="float", value=value)
        )
        made.addElement(P(text=str(value)))
        return made

    book = OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        table = Table(name=name)
        for row in rows:
            table.addElement(line := TableRow())
            for value in row:
                line.addElement(cell(value))
        if gap:
            table.addElement(line := TableRow(numberrowsrepeated=gap))
            line.addElement(TableCell())
            table.addElement(line := TableRow())
            line.addElement(TableCell(numbercolumnsrepeated=min(gap, 16_000)))
            line.addElement(cell("x"))
        book.spreadsheet.addElement(table)
    return _saved(book)


def _saved(book):
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()
