"""Stored fits."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sqlalchemy import bindparam, select

from labdb.models.sets import ParameterSet
from labdb.store.book import Book, to_json
from labdb.store.tables import fits
from labdb.version import __version__

# The key, in a fit's sets, of the one that serves every treatment without its own.
ANY_TREATMENT = ""

_LATEST = (
    select(fits.c.id, fits.c.model, fits.c.stage, fits.c.sets)
    .where(fits.c.experiment_id == bindparam("book"))
    .order_by(fits.c.id.desc())
    .limit(1)
)


@dataclass(frozen=True)
class FittedSets:
    """What forecasts need of a fit: its values and noise by treatment."""

    id: int
    model: str
    stage: str | None
    sets: Mapping[str, ParameterSet]


def add_fit(
    book: Book,
    model: str,
    stage: str | None,
    sets: Mapping[str, ParameterSet],
    options: Any,
    result: Any,
    data: Any,
) -> int:
    """`options`, `result` and `data` are anything that JSON can hold."""
    texts = {"sets": {name: each.to_json() for name, each in sets.items()}}
    texts |= {"options": options, "result": result, "data": data}
    row = book.signed(model=model, stage=stage, labdb_version=__version__)
    row |= {name: to_json(value) for name, value in texts.items()}
    return int(book.connection.execute(fits.insert().returning(fits.c.id), row).scalar_one())


def latest_sets(book: Book) -> FittedSets | None:
    row = book.connection.execute(_LATEST, {"book": book.id}).first()
    if row is None:
        return None
    sets = {name: ParameterSet.from_json(each) for name, each in json.loads(row.sets).items()}
    return FittedSets(row.id, row.model, row.stage, sets)
