"""Reads a workbook from stdin and writes its sheets, as JSON, to stdout.

It runs as a process of its own, because a damaged workbook can make the reader ask for any amount of
memory, and abort. It imports nothing from labdb, so that it starts at once.
"""

import contextlib
import datetime as dt
import io
import json
import re
import sys
import unicodedata
import zipfile
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

_MEMORY = 3 * 2**30
_FILLED = re.compile(rb'<(?:\w+:)?c [^<>]*?\br="([A-Z]{1,3})([0-9]{1,9})"[^<>]*(?<!/)><(?!/)')
_UNWORKED = re.compile(rb'<c (r="\w+")[^<>]*(?<!t="str")><f\b[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')


class TooLarge(Exception):
    """Its arguments are the rows and columns in use."""


def text_of(value: object) -> str:
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value.strip())
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else f"{value:.15g}"
    if isinstance(value, bool):
        return str(value).upper()
    return value.isoformat(" ") if isinstance(value, dt.datetime) else str(value)


def prepared(data: bytes, most_cells: int) -> bytes:
    """An xlsx whose errors and unworked formulas are text: the reader would pass them off as empty cells."""
    if not data.startswith(b"PK"):
        return data
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        changed = {}
        for name in filter(re.compile(r"xl/worksheets/[^/]*\.xml").fullmatch, archive.namelist()):
            xml = archive.read(name)
            rows, letters = 0, {b"A"}
            for cell in _FILLED.finditer(xml):
                rows = max(rows, int(cell[2]))
                letters.add(cell[1])
            columns = max(sum((c - 64) * 26**i for i, c in enumerate(each[::-1])) for each in letters)
            if rows * columns > most_cells:
                raise TooLarge(rows, columns)
            shown = _UNWORKED.sub(rb'<c \1 t="str"><v>#UNCALCULATED</v></c>', xml) if b"<f" in xml else xml
            shown = re.sub(rb' t="e"(?=[^<>]*>)', b' t="str"', shown)
            if shown != xml:
                changed[name] = shown
        if not changed:
            return data
        out = io.BytesIO()
        with zipfile.ZipFile(out, "w") as copy:
            for name in dict.fromkeys(archive.namelist()):
                copy.writestr(name, changed.get(name) or archive.read(name))
    return out.getvalue()


def sheets_of(data: bytes, most_cells: int) -> list[dict[str, Any]]:
    book, sheets, cells = CalamineWorkbook.from_filelike(io.BytesIO(prepared(data, most_cells))), [], 0
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            height, width = (last + 1 for last in sheet.end or (-1, -1))
            cells += height * width
            if cells > most_cells:
                raise TooLarge(cells // width + 1, width)
            rows = [list(map(text_of, row)) for row in sheet.to_python(skip_empty_area=False)]
            sheets.append(
                {"name": about.name, "rows": rows, "hidden": about.visible != SheetVisibleEnum.Visible}
            )
    return sheets


def main() -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
    answer: dict[str, Any]
    try:
        answer = {"sheets": sheets_of(sys.stdin.buffer.read(), int(sys.argv[1]))}
    except TooLarge as shape:
        answer = {"shape": shape.args}
    except PasswordError:
        answer = {"locked": True}
    sys.stdout.write(json.dumps(answer))


if __name__ == "__main__":
    main()
