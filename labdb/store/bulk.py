"""Inserting many rows straight through the driver. SQLAlchemy's work on each value would double the time."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import chain, groupby
from typing import Any

from sqlalchemy import Connection

# The fewest values that any SQLite allows in one statement.
_MAX_VALUES = 999
_MIN_BULK_ROWS, _CACHE_KIB = 5_000, 65_536

Values = tuple[Any, ...]


@contextmanager
def in_bulk(connection: Connection, table: str, rows: int) -> Iterator[None]:
    """Spare SQLite needless work while very many rows are inserted into an append-only table.

    Its trigger against INSERT OR REPLACE looks each row up twice more, and nothing here replaces. It is
    lifted only inside this transaction: no other writer ever sees it gone, and a rollback restores it.
    """
    if connection.dialect.name != "sqlite" or rows < _MIN_BULK_ROWS:
        yield
        return
    run, trigger = connection.exec_driver_sql, f"{table}_no_replace"
    usual_cache = run("PRAGMA cache_size").scalar_one()
    guard = run("SELECT sql FROM sqlite_master WHERE name = ?", (trigger,)).scalar()
    run(f"PRAGMA cache_size = -{_CACHE_KIB}")
    run(f"DROP TRIGGER IF EXISTS {trigger}")
    yield
    if guard:
        run(guard)
    run(f"PRAGMA cache_size = {usual_cache:d}")


def insert_columns(connection: Connection, table: str, columns: Mapping[str, Values]) -> None:
    """Insert rows that are given by column, in order. A column of one value has it in every row."""
    length = max(map(len, columns.values()))
    into = f"INSERT INTO {table} ({', '.join(map(_quoted, columns))})"
    if connection.dialect.name == "sqlite" and length > 1:
        # A failure undoes the whole transaction anyway, so SQLite need keep no journal for the statement.
        _insert_in_blocks(connection, into.replace("INSERT", "INSERT OR FAIL", 1), list(columns.values()))
        return
    mark = "?" if connection.dialect.paramstyle == "qmark" else "%s"
    whole = (values if len(values) == length else values * length for values in columns.values())
    statement = f"{into} VALUES ({', '.join([mark] * len(columns))})"
    connection.exec_driver_sql(statement, list(zip(*whole, strict=True)))


def _insert_in_blocks(connection: Connection, into: str, columns: list[Values]) -> None:
    """Binding is most of SQLite's cost, so a constant is bound once a block, and equal columns only once."""
    constants: list[Any] = []
    varying: list[Values] = []
    sources = []
    for values in columns:
        if len(values) == 1:
            constants += values
            sources.append("?")
        else:
            if values not in varying:
                varying.append(values)
            sources.append(f"column{varying.index(values) + 1}")
    flat, width = list(chain.from_iterable(zip(*varying, strict=True))), len(varying)
    step = (_MAX_VALUES - len(constants)) // width * width
    one_row = f"({', '.join('?' * width)})"
    blocks = (flat[start : start + step] for start in range(0, len(flat), step))
    for length, alike in groupby(blocks, len):
        rows = ", ".join([one_row] * (length // width))
        statement = f"{into} SELECT {', '.join(sources)} FROM (VALUES {rows})"
        connection.exec_driver_sql(statement, [(*constants, *block) for block in alike])


def _quoted(name: str) -> str:
    return f'"{name}"'
