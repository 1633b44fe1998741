"""How large a file may be. Each limit is far above any lab's record."""

from labdb.errors import LabError

MAX_BYTES = 200_000_000
MAX_UNPACKED_BYTES = 500_000_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 30_000_000


def check_bytes(name: str, size: int) -> None:
    """Refuse a file that is too long."""
    if size > MAX_BYTES:
        raise LabError(f"{name} is over the limit of {MAX_BYTES // 10**6} MB. Split it into several files.")


def check_shape(name: str, rows: int, columns: int) -> None:
    """Refuse a table that is too large."""
    for size, most, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if size > most:
            raise LabError(
                f"{name} is over the limit of {most:,} {what}. "
                "Delete any stray cell far from the table, or split the file."
            )
