"""What the workbook reader does not tell: cells in error, formulas never calculated, and hidden rows.

It gives an error as an empty cell, and a formula's placeholder as its result. So each format is
searched again here: xlsx and ods as XML, xls and xlsb as records.
"""

import io
import re
import struct
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, fromstring, iterparse

from labdb.importer.cells.spelling import UNCALCULATED

Cell = tuple[int, int]

_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_FILLED = re.compile(rb'<(?:\w+:)?c [^<>]*?\br="([A-Z]{1,3})([0-9]{1,9})"[^<>]*(?<!/)><(?!/)')
_WORTH_PARSING = re.compile(rb"""<(?:\w+:)?f[ >/]|t=["']e["']|hidden=["'](?:1|true)""")
_PILES = re.compile(r"=?(?:[0-9]+ *\+ *)*[1-9][0-9]*(?: *\+ *[0-9]+)*")
_ODS_ERROR = re.compile(r"#[A-Z/0]+[!?]|#N/A|Err:[0-9]+")
_MAX_ROWS = 2**20


class TooLarge(Exception):
    """Its arguments are the rows and columns in use."""


@dataclass
class Unseen:
    """Of one sheet, counting from 0. `idle` holds the formulas whose result is a writer's placeholder."""

    marks: dict[Cell, str] = field(default_factory=dict)
    hidden_rows: list[int] = field(default_factory=list)
    idle: list[Cell] = field(default_factory=list)
    has_results: bool = False


def unseen_in(data: bytes, max_cells: int) -> dict[str, Unseen]:
    """By the name of the sheet."""
    if not data.startswith(b"PK"):
        sheets = _xls(data)
    else:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if "content.xml" in archive.namelist():
                sheets = _ods(archive.read("content.xml"))
            elif "xl/workbook.bin" in archive.namelist():
                sheets = _xlsb(archive)
            else:
                sheets = _xlsx(archive, max_cells)
    # Where no formula at all has a result, 0 and "" are not results either.
    if not any(sheet.has_results for sheet in sheets.values()):
        for sheet in sheets.values():
            sheet.marks |= dict.fromkeys(sheet.idle, UNCALCULATED)
    return sheets


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.items()}


def _sheet_paths(archive: zipfile.ZipFile, workbook: str) -> dict[str, str]:
    """Each part's path, by the id of its relationship."""
    links = [link.attrib for link in fromstring(archive.read(f"xl/_rels/{workbook}.rels"))]
    return {link["Id"]: "xl/" + link["Target"].lstrip("/").removeprefix("xl/") for link in links}


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1])) - 1


def _xlsx(archive: zipfile.ZipFile, max_cells: int) -> dict[str, Unseen]:
    book, paths = archive.read("xl/workbook.xml"), _sheet_paths(archive, "workbook.xml")
    unworked = bool(re.search(rb'fullCalcOnLoad="(?:1|true)"', book))
    sheets = {}
    for element in fromstring(book).iter():
        about = _attributes(element)
        if _local(element.tag) == "sheet" and paths.get(about.get("id", "")) in archive.namelist():
            xml = archive.read(paths[about["id"]])
            _check_size(xml, max_cells)
            if _WORTH_PARSING.search(xml):
                sheets[about["name"]] = _xlsx_sheet(xml, unworked)
    return sheets


def _check_size(xml: bytes, max_cells: int) -> None:
    """Before the reader lays out a grid as far as a stray cell."""
    rows, letters = 0, {b"A"}
    for cell in _FILLED.finditer(xml):
        rows = max(rows, int(cell[2]))
        letters.add(cell[1])
    columns = max(map(_column, letters)) + 1
    if rows * columns > max_cells:
        raise TooLarge(rows, columns)


def _xlsx_sheet(xml: bytes, unworked: bool) -> Unseen:
    """`unworked` says that the writer asks for every formula to be calculated on opening."""
    sheet, row = Unseen(), -1
    for _, element in iterparse(io.BytesIO(xml)):
        if _local(element.tag) != "row":
            continue
        row, column = int(element.get("r", row + 2)) - 1, -1
        if element.get("hidden") in ("1", "true"):
            sheet.hidden_rows.append(row)
        for cell in element:
            letters = cell.get("r", "").rstrip("0123456789")
            column = _column(letters.encode()) if letters else column + 1
            _judge_xlsx_cell(sheet, (row, column), cell, unworked)
        element.clear()
    return sheet


def _judge_xlsx_cell(sheet: Unseen, place: Cell, cell: Element, unworked: bool) -> None:
    parts = {_local(part.tag): part.text or "" for part in cell}
    formula, value, kind = parts.get("f"), parts.get("v"), cell.get("t")
    if kind == "e":
        sheet.marks[place] = value or "#VALUE!"
    elif formula is None or "is" in parts:
        return
    elif value is None or (not value and kind != "str") or (value in ("", "0") and _PILES.fullmatch(formula)):
        sheet.marks[place] = UNCALCULATED
    elif (value == "0" and unworked) or (not value and formula and '""' not in formula):
        sheet.idle.append(place)
    elif value not in ("", "0"):
        sheet.has_results = True


def _ods(xml: bytes) -> dict[str, Unseen]:
    sheets, sheet, row = {}, Unseen(), 0
    for _, element in iterparse(io.BytesIO(xml)):
        about = _attributes(element)
        if _local(element.tag) == "table" and "name" in about:
            sheets[about["name"]] = sheet
            sheet, row = Unseen(), 0
        elif _local(element.tag) == "table-row":
            rows = range(row, row + int(about.get("number-rows-repeated", 1)))
            if about.get("visibility") in ("collapse", "filter"):
                sheet.hidden_rows += rows[:_MAX_ROWS]
            _judge_ods_row(sheet, rows, element)
            row = rows.stop
            element.clear()
    return sheets


def _judge_ods_row(sheet: Unseen, rows: range, cells: Element) -> None:
    column = 0
    for cell in cells:
        about, shown = _attributes(cell), "".join(cell.itertext()).strip()
        columns = range(column, column + int(about.get("number-columns-repeated", 1)))
        column, mark = columns.stop, None
        formula = about.get("formula", "").rpartition(":=")[2]
        if (formula or "error" in cell.attrib.values()) and _ODS_ERROR.fullmatch(shown):
            mark = shown
        elif "error" in cell.attrib.values():
            mark = "#VALUE!"
        elif formula and not shown and not any(name.endswith("value") for name in about):
            # LibreOffice writes an empty paragraph for a result of "".
            mark = None if len(cell) and not _PILES.fullmatch(formula) else UNCALCULATED
        elif formula and about.get("value") == "0" and _PILES.fullmatch(formula):
            mark = UNCALCULATED
        if mark:
            sheet.marks |= {(row, place): mark for row in rows for place in columns}


def _xls(data: bytes) -> dict[str, Unseen]:
    import olefile

    with olefile.OleFileIO(io.BytesIO(data)) as file:
        stream = file.openstream("Workbook" if file.exists("Workbook") else "Book").read()
    sheets, has_unicode = {}, stream[4:6] == b"\x00\x06"
    for kind, body in _xls_records(stream, 0):
        if kind == 0x85:  # BoundSheet: where the sheet starts, and its name
            wide, name = has_unicode and body[7] & 1, body[8 if has_unicode else 7 :]
            start = int.from_bytes(body[:4], "little")
            sheets[name.decode("utf-16-le" if wide else "latin-1")] = _xls_sheet(stream, start)
    return sheets


def _xls_records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Those of one part, up to its own end: a chart has a beginning and an end inside its sheet's."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        depth += (kind == 0x809) - (kind == 0x0A)
        if not depth:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _xls_sheet(stream: bytes, start: int) -> Unseen:
    sheet = Unseen()
    for kind, body in _xls_records(stream, start):
        place = (int.from_bytes(body[:2], "little"), int.from_bytes(body[2:4], "little"))
        if kind == 0x208 and body[12] & 0x20:  # Row
            sheet.hidden_rows.append(place[0])
        elif kind == 0x205 and body[7]:  # BoolErr
            sheet.marks[place] = _ERRORS.get(body[6], "#VALUE!")
        elif kind == 0x06:  # Formula
            result, is_number, to_be_worked = body[6:14], body[12:14] != b"\xff\xff", body[14] & 0x02
            holds_empty_text = b"\x17\x00" in body[22:]
            if not is_number and result[0] == 2:
                sheet.marks[place] = _ERRORS.get(result[2], "#VALUE!")
            elif not is_number and result[0] == 3:
                sheet.idle += [] if holds_empty_text else [place]
            elif not any(result):
                sheet.idle += [place] if to_be_worked else []
            else:
                sheet.has_results = True
    return sheet


def _xlsb(archive: zipfile.ZipFile) -> dict[str, Unseen]:
    paths, sheets = _sheet_paths(archive, "workbook.bin"), {}
    for kind, body in _xlsb_records(archive.read("xl/workbook.bin")):
        if kind == 156:  # BrtBundleSh: the sheet's relationship and its name, each after its length
            end = 12 + 2 * int.from_bytes(body[8:12], "little")
            link, name = body[12:end].decode("utf-16-le"), body[end + 4 :].decode("utf-16-le")
            if paths.get(link) in archive.namelist():
                sheets[name] = _xlsb_sheet(archive.read(paths[link]))
    return sheets


def _xlsb_records(stream: bytes) -> Iterator[tuple[int, bytes]]:
    file = io.BytesIO(stream)

    def number() -> int:
        """Seven bits to a byte, the lowest first."""
        byte = (file.read(1) or b"\0")[0]
        return byte if byte < 128 else byte - 128 + 128 * number()

    while file.tell() < len(stream):
        yield number(), file.read(number())


def _xlsb_sheet(stream: bytes) -> Unseen:
    sheet, row = Unseen(), 0
    for kind, body in _xlsb_records(stream):
        if kind == 0:  # BrtRowHdr
            row = int.from_bytes(body[:4], "little")
            sheet.hidden_rows += [row] if body[11] & 0x10 else []
        elif kind in (3, 11):  # BrtCellError and BrtFmlaError
            sheet.marks[row, int.from_bytes(body[:4], "little")] = _ERRORS.get(body[8], "#VALUE!")
    return sheet
