"""Spreadsheets for tests, written by other libraries than the one that reads them."""

import io

from labdb.importer.hints import Hints
from labdb.importer.reading import read_censuses
from labdb.importer.source import open_source


def read(content, encoding=None, **hints):
    """What a file says, or its refusal."""
    data = content.encode() if isinstance(content, str) else content
    reading = read_censuses(open_source(data, "counts", encoding), Hints(**hints), 10**9)
    reading.problems.check()
    return reading


def counts(content, **hints):
    """{(culture, time): counts}, without the missing ones."""
    return {
        (row.culture, row.time): {stage: count for stage, count in row.counts.items() if count is not None}
        for row in read(content, **hints).rows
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
