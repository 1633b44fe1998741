"""A census as a row of `revisions`, and the checksum that shows a change made behind labdb's back."""

import datetime as dt
import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from hashlib import blake2b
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


def plain_rows(transaction: ExperimentTransaction, rows: Iterable[PlainRow], made_at: str) -> Iterator[Row]:
    """What `row_of` gives for censuses taken as returned, with each pattern's share worked out once.

    A stage that the pattern's imposed state lacks is known only as returned.
    """
    stages, ids = transaction.experiment.protocol.stage_names, transaction.culture_ids
    width, template = len(stages), _template(stages)
    # Each entry holds its pattern too, so that no other object can take the same id.
    shared: dict[int, tuple[Census, dict[str, None], Row, Row, Row]] = {}
    for pattern, culture, number, counts, medium_g, date, counted_by, note in rows:
        if id(pattern) not in shared:
            row = row_of(transaction, pattern, made_at)
            hidden = {stage: None for stage in stages if pattern.imposed[stage] is None}
            shared[id(pattern)] = pattern, hidden, row[2:4], row[7:10], row[14:]
        _, hidden, day_and_status, handling, trail = shared[id(pattern)]
        live = counts[:width]
        if hidden or None in live:
            by_stage = dict(zip(stages, live, strict=True))
            returned, imposed = to_json(by_stage), to_json(by_stage | hidden)
        else:
            returned = imposed = template % live
        counted = imposed
        if len(counts) > width and counts[width] is not None:
            counted = f'{imposed[:-1]},"{DEAD}":{counts[width]:d}}}'
        medium_g = None if medium_g is None else float(medium_g)
        remarks = medium_g, date and date.isoformat(), counted_by, note
        yield (ids[culture], number, *day_and_status, counted, imposed, returned, *handling, *remarks, *trail)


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
    """Add rows with their checksums. It works by columns, since in bulk most are the same throughout."""
    columns = {name: _squeezed(values) for name, values in zip(COLUMNS, zip(*rows, strict=True), strict=True)}
    varying = [values for values in columns.values() if len(values) > 1]
    texts = ("%s" if len(values) > 1 else str(values[0]).replace("%", "%%") for values in columns.values())
    template = _SEPARATOR.join(texts)
    fillings = zip(*varying, strict=True) if varying else [()] * len(rows)
    checksums = tuple([_checksum(_LATEST, template % filling) for filling in fillings])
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
