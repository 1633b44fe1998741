"""Inserting many rows straight through the driver. SQLAlchemy's work on each value would double the time."""

from collections.abc import Mapping
from itertools import chain
from typing import Any

from sqlalchemy import Connection

# The fewest values that any SQLite allows in one statement.
_MAX_VALUES = 999

Values = tuple[Any, ...]


def insert_columns(connection: Connection, table: str, columns: Mapping[str, Values]) -> None:
    """Insert rows that are given by column, in order. A column of one value has it in every row."""
    length = max(map(len, columns.values()))
    into = f"INSERT INTO {table} ({', '.join(map(_quoted, columns))})"
    if connection.dialect.name == "sqlite" and length > 1:
        _insert_in_blocks(connection, into, list(columns.values()))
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
    for start in range(0, len(flat), step):
        block = flat[start : start + step]
        rows = ", ".join([one_row] * (len(block) // width))
        statement = f"{into} SELECT {', '.join(sources)} FROM (VALUES {rows})"
        connection.exec_driver_sql(statement, (*constants, *block))


def _quoted(name: str) -> str:
    return f'"{name}"'
