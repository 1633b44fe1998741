"""Reading single-generation tests, from which the serial-transfer model is fitted."""

from pathlib import Path

import numpy as np

from labdb.analysis.stability.transfer import MAX_BOTTLES, Yields
from labdb.errors import LabError
from labdb.importer.source.opening import open_source, read_bytes
from labdb.protocol.counts import parse_count

_LAYOUT = (
    "Its columns are the culture, Density, perhaps Replicate, then the survivors "
    "and the adults that emerged in each later week."
)
_LARGEST = 10**9


def read_yields(path: Path) -> dict[str, Yields]:
    """By culture, from the first sheet of a workbook or from a text file."""
    sheets = open_source(read_bytes(path), path.name).sheets
    lines = [(number, row) for sheet in sheets[:1] for number, row in enumerate(sheet.rows, 1) if any(row)]
    header = [cell for cell in lines[0][1] if cell] if lines else []
    columns = [index for index, name in enumerate(header) if index and name.casefold() != "replicate"]
    if len(lines) < 2 or not 2 <= len(columns) <= MAX_BOTTLES + 1 or "density" not in header[1].casefold():
        raise LabError(f"{path.name} is not a table of single-generation tests. {_LAYOUT}")
    tests: dict[str, list[list[int | None]]] = {}
    for number, row in lines[1:]:
        cells = row + [""] * len(header)
        try:
            counts = [parse_count(header[index], cells[index], _LARGEST) for index in columns]
            if not cells[0] or None in counts or any(cells[len(header) :]):
                raise LabError("Each test needs one value under every header. Mend the row, or take it out.")
        except LabError as error:
            raise LabError(f"{path.name}, row {number}:", error.message) from None
        tests.setdefault(cells[0], []).append(counts)
    tables = {culture: np.array(rows, dtype=float) for culture, rows in tests.items()}
    return {culture: Yields(table[:, 0], table[:, 1:]) for culture, table in tables.items()}
