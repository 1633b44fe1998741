"""Reads a workbook from stdin and writes its sheets, as JSON, to stdout.

It runs as a process of its own, because a damaged workbook can make the reader ask for any amount of
memory, and abort. It imports little from labdb, so that it starts at once.
"""

import contextlib
import io
import json
import sys

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from labdb.importer.cells.spelling import text_of
from labdb.importer.source.unseen import TooLarge, Unseen, unseen_in

_MAX_MEMORY = 3 * 2**30


def sheets_of(data: bytes, max_cells: int) -> list[dict[str, object]]:
    """The fields of each `Sheet`. A cell in error, or never calculated, holds a mark such as #REF!."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    unseen = unseen_in(data, max_cells)
    sheets: list[dict[str, object]] = []
    cells = 0
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet, extra = book.get_sheet_by_name(about.name), unseen.get(about.name, Unseen())
        corners = [sheet.end or (-1, -1), *extra.marks]
        height, width = (max(places) + 1 for places in zip(*corners, strict=True))
        cells += height * width
        if cells > max_cells:
            raise TooLarge(cells // width + 1, width)
        rows = [list(map(text_of, row)) for row in sheet.to_python(skip_empty_area=False)]
        if extra.marks:
            rows = [row + [""] * (width - len(row)) for row in rows + [[]] * (height - len(rows))]
            for (row, column), mark in extra.marks.items():
                rows[row][column] = mark
        hidden = about.visible != SheetVisibleEnum.Visible
        hidden_rows = [row + 1 for row in extra.hidden_rows if row < height]
        sheets.append({"name": about.name, "rows": rows, "hidden": hidden, "hidden_rows": hidden_rows})
    return sheets


def _main() -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (_MAX_MEMORY, _MAX_MEMORY))
    answer: dict[str, object]
    try:
        answer = {"sheets": sheets_of(sys.stdin.buffer.read(), int(sys.argv[1]))}
    except TooLarge as shape:
        answer = {"shape": shape.args}
    except PasswordError:
        answer = {"locked": True}
    sys.stdout.write(json.dumps(answer))


if __name__ == "__main__":
    _main()
