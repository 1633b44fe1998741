"""A census as a row of `revisions`, and the checksum that shows a change made behind labdb's back."""

import datetime as dt
import json
from collections.abc import Mapping, Sequence
from functools import lru_cache, partial
from hashlib import blake2b
from itertools import chain
from typing import Any

from labdb.experiment.census import Census, details_from
from labdb.protocol.counts import DEAD
from labdb.protocol.instruction import Instruction
from labdb.store.bulk import insert_columns
from labdb.store.tables.censuses import revisions
from labdb.store.transaction import ExperimentTransaction, to_json

# The columns that each version of the checksum covers. Stored rows rely on these: add, and never edit.
_RECIPE_1 = (
    *("culture_id", "number", "day", "status", "counted", "imposed", "returned", "adjustment", "instruction"),
    *("rates", "medium_g", "date", "counted_by", "note", "protocol_version", "revision", "action"),
    *("made_by", "made_at", "reason"),
)
# By the prefix of the checksum.
_RECIPES = {"": _RECIPE_1, "2:": (*_RECIPE_1, "details")}
_LATEST = "2:"
_SEPARATOR = "\x1f"

# What `row_of` writes and `census_of` reads, in this order.
COLUMNS = _RECIPES[_LATEST]
Row = tuple[Any, ...]
# A pattern that many rows share; then the culture, number, counts, medium, date, counter and note.
# The counts are in the order of the stages, with the dead after them if they are given.
PlainRow = tuple[Census, str, int, tuple[int | None, ...], float | None, dt.date | None, str, str]


def row_of(transaction: ExperimentTransaction, census: Census, made_at: str) -> Row:
    """The values of a revision that the transaction's user makes."""
    counted = _counts(census.counted)
    imposed = counted if census.imposed == census.counted else _counts(census.imposed)
    returned = imposed if census.returned == census.imposed else _counts(census.returned)
    details = census.details()
    return (
        transaction.culture_ids[census.culture],
        census.number,
        census.day,
        census.status,
        counted,
        imposed,
        returned,
        None if census.adjustment is None else _counts(census.adjustment),
        census.instruction and to_json(census.instruction.to_json()),
        to_json(census.rates) if census.rates else "{}",
        None if census.medium_g is None else float(census.medium_g),
        census.date and census.date.isoformat(),
        census.counted_by,
        census.note,
        census.protocol_version,
        census.revision,
        census.action,
        transaction.user,
        made_at,
        census.reason,
        to_json(details) if details else None,
    )


def plain_columns(transaction: ExperimentTransaction, rows: list[PlainRow], made_at: str) -> dict[str, Row]:
    """What `row_of` gives for censuses taken as returned, by column, with each pattern worked out once."""
    patterns, cultures, numbers, counts, media, dates, counters, notes = zip(*rows, strict=True)
    keys = list(map(id, patterns))
    distinct = dict(zip(keys, patterns, strict=True))
    shared = zip(*(row_of(transaction, pattern, made_at) for pattern in distinct.values()), strict=True)
    columns = {}
    for name, values in zip(COLUMNS, map(_squeezed, shared), strict=True):
        if len(values) > 1 and name not in ("culture_id", "number"):
            values = tuple(map(dict(zip(distinct, values, strict=True)).__getitem__, keys))
        columns[name] = values
    stages = transaction.experiment.protocol.stage_names
    is_hidden = any(None in pattern.imposed.values() for pattern in distinct.values())
    if is_hidden or set(map(len, counts)) != {len(stages)} or None in chain.from_iterable(counts):
        states = list(zip(*map(partial(_plain_states, stages), patterns, counts), strict=True))
    else:
        states = [tuple(map(_template(stages).__mod__, counts))] * 3
    return columns | {
        "culture_id": tuple(map(transaction.culture_ids.__getitem__, cultures)),
        "number": numbers,
        **dict(zip(("counted", "imposed", "returned"), states, strict=True)),
        "medium_g": tuple(grams and float(grams) for grams in _squeezed(media)),
        "date": tuple(date and date.isoformat() for date in _squeezed(dates)),
        "counted_by": counters,
        "note": notes,
    }


def _plain_states(stages: tuple[str, ...], pattern: Census, counts: Row) -> tuple[str, str, str]:
    """Counted, imposed and returned. A stage that the pattern's imposed state lacks is only returned."""
    by_stage = dict(zip(stages, counts, strict=False))
    returned = imposed = _counts(by_stage)
    if None in pattern.imposed.values():
        imposed = to_json(by_stage | {stage: None for stage in stages if pattern.imposed[stage] is None})
    if len(counts) > len(stages) and counts[-1] is not None:
        return f'{imposed[:-1]},"{DEAD}":{counts[-1]:d}}}', imposed, returned
    return imposed, imposed, returned


def census_of(row: Sequence[Any], culture_names: Mapping[int, str]) -> Census:
    """The census in a row. Its columns come in the order of `Census`'s fields."""
    culture, number, day, status, *texts = row[:10]
    # One call reads all six, in half the time of six calls.
    *states, instruction, rates = json.loads(f"[{','.join([text or 'null' for text in texts])}]")
    *remarks, made_at, reason, details = row[10:]
    values: Any = (
        *(culture_names[culture], number, day, status, *states),
        *(instruction and Instruction.from_json(instruction), rates),
        *(*remarks, dt.datetime.fromisoformat(made_at), reason),
    )
    return Census(*values, **details_from(json.loads(details))) if details else Census(*values)


def insert(transaction: ExperimentTransaction, rows: list[Row], request: str | None = None) -> None:
    """Add rows with their checksums."""
    insert_by_column(transaction, dict(zip(COLUMNS, zip(*rows, strict=True), strict=True)), request)


def insert_by_column(
    transaction: ExperimentTransaction, given: Mapping[str, Row], request: str | None = None
) -> None:
    """As `insert`. In bulk most columns are the same throughout, and those need only their one value."""
    columns = {name: _squeezed(given[name]) for name in COLUMNS}
    varying = [values for values in columns.values() if len(values) > 1]
    texts = ("%s" if len(values) > 1 else str(values[0]).replace("%", "%%") for values in columns.values())
    fillings = zip(*varying, strict=True) if varying else [()]
    encoded = map(str.encode, map(_SEPARATOR.join(texts).__mod__, fillings))
    # The same as `_checksum`, without a call for each row.
    checksums = tuple([_LATEST + blake2b(text, digest_size=12).hexdigest() for text in encoded])
    columns |= {"checksum": checksums, "experiment_id": (transaction.id,), "request": (request,)}
    insert_columns(transaction.connection, revisions.name, columns)


def _squeezed(values: Row) -> Row:
    """A column's one value, if it has no other."""
    return values[:1] if values[0] == values[-1] and values.count(values[0]) == len(values) else values


def is_as_stored(row: Mapping[str, Any]) -> bool:
    """Whether a row matches its checksum, and has nothing in columns that came after its recipe."""
    version, colon, _ = row["checksum"].rpartition(":")
    recipe = _RECIPES.get(version + colon)
    if recipe is None or any(row[name] is not None for name in COLUMNS if name not in recipe):
        return False
    text = _SEPARATOR.join([str(row[name]) for name in recipe])
    return bool(row["checksum"] == _checksum(version + colon, text))


def _checksum(version: str, text: str) -> str:
    return version + blake2b(text.encode(), digest_size=12).hexdigest()


def _counts(counts: Mapping[str, int | None]) -> str:
    """The same text as `to_json` gives, in a third of the time."""
    if not counts:
        return "{}"
    values = tuple(counts.values())
    return to_json(counts) if None in values else _template(tuple(counts)) % values


@lru_cache(maxsize=256)
def _template(stages: tuple[str, ...]) -> str:
    return "{" + ",".join(f"{to_json(stage).replace('%', '%%')}:%d" for stage in stages) + "}"
