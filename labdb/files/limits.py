"""How large a file may be. Each limit is far above any lab's record."""

from labdb.errors import LabError

MOST_BYTES = 200_000_000
MOST_UNPACKED_BYTES = 500_000_000
MOST_ROWS = 2_000_000
MOST_COLUMNS = 5_000
MOST_CELLS = 30_000_000


def check_bytes(name: str, size: int) -> None:
    if size > MOST_BYTES:
        raise LabError(f"{name} is over the limit of {MOST_BYTES // 10**6} MB. Split it into several files.")


def check_shape(name: str, rows: int, columns: int) -> None:
    for size, most, what in (
        (rows, MOST_ROWS, "rows"),
        (columns, MOST_COLUMNS, "columns"),
        (rows * columns, MOST_CELLS, "cells"),
    ):
        if size > most:
            raise LabError(
                f"{name} is over the limit of {most:,} {what}. "
                "Delete any stray cell far from the table, or split the file."
            )
