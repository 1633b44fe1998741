"""Stored fits."""

import datetime as dt
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import bindparam, select

from labdb.models.editions import edition_name
from labdb.models.sets import ParameterSet
from labdb.store.tables.analysis import fits
from labdb.store.transaction import ExperimentTransaction, to_json
from labdb.version import __version__

# The key, in a fit's sets, of the one that serves every treatment without its own.
ANY_TREATMENT = ""

_SETS = select(fits.c.id, fits.c.model, fits.c.stage, fits.c.sets).where(
    fits.c.experiment_id == bindparam("experiment")
)
_LATEST = _SETS.order_by(fits.c.id.desc()).limit(1)


@dataclass(frozen=True)
class FittedSets:
    """What forecasts need of a fit: its values and noise by treatment.

    `model` names the edition of its equations too, if that is not the latest. `transitions` says how
    many the "control" and the "manipulated" Σ each rest on.
    """

    id: int
    model: str
    stage: str | None
    sets: Mapping[str, ParameterSet]
    transitions: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class StoredFit:
    """`options`, `result` and `data` are as they were given to `add_fit`."""

    id: int
    made_by: str
    made_at: dt.datetime
    options: Any
    result: Any
    data: Any


def add_fit(
    transaction: ExperimentTransaction,
    model: str,
    stage: str | None,
    sets: Mapping[str, ParameterSet],
    options: Any,
    result: Any,
    data: Any,
    transitions: Mapping[str, int] | None = None,
    edition: int = 1,
) -> int:
    """Store a fit, and return its number. `options`, `result` and `data` are anything that JSON can hold."""
    about = {"transitions": dict(transitions or {}), "edition": edition}
    texts = {"sets": {name: values.to_json() | about for name, values in sets.items()}}
    texts |= {"options": options, "result": result, "data": data}
    row = transaction.signed(model=model, stage=stage, labdb_version=__version__)
    row |= {name: to_json(value) for name, value in texts.items()}
    return int(transaction.connection.execute(fits.insert().returning(fits.c.id), row).scalar_one())


def latest_sets(transaction: ExperimentTransaction, number: int | None = None) -> FittedSets | None:
    """The values and noise of the latest fit, or of the one with that number."""
    query = _LATEST if number is None else _SETS.where(fits.c.id == number)
    row = transaction.connection.execute(query, {"experiment": transaction.id}).first()
    if row is None:
        return None
    sets, transitions, edition = {}, {}, 1
    for name, stored in json.loads(row.sets).items():
        transitions, edition = stored.pop("transitions", {}), stored.pop("edition", 1)
        sets[name] = ParameterSet.from_json(stored)
    return FittedSets(row.id, edition_name(row.model, edition), row.stage, sets, transitions)


def fit_ids(transaction: ExperimentTransaction) -> list[int]:
    """Oldest first."""
    query = select(fits.c.id).where(fits.c.experiment_id == transaction.id).order_by(fits.c.id)
    return list(transaction.connection.scalars(query))


def read_fit(transaction: ExperimentTransaction, number: int) -> StoredFit:
    """One of the fits that `fit_ids` lists."""
    row = transaction.connection.execute(
        select(fits).where(fits.c.experiment_id == transaction.id, fits.c.id == number)
    ).one()
    texts = map(json.loads, (row.options, row.result, row.data))
    return StoredFit(row.id, row.made_by, dt.datetime.fromisoformat(row.made_at), *texts)


def signature_of(transaction: ExperimentTransaction, number: int) -> tuple[str, dt.datetime]:
    """Who stored a fit, and when."""
    row = transaction.connection.execute(
        select(fits.c.made_by, fits.c.made_at).where(fits.c.id == number)
    ).one()
    return row.made_by, dt.datetime.fromisoformat(row.made_at)
