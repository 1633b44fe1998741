"""Fits that were sealed as predictions."""

import datetime as dt
import json
from collections.abc import Mapping

from sqlalchemy import select

from labdb.analysis.flags.baseline import Seal
from labdb.store.tables.analysis import seals
from labdb.store.transaction import ExperimentTransaction, to_json


def add_seal(transaction: ExperimentTransaction, fit: int, seen: Mapping[str, int], reason: str) -> None:
    """`seen` is each culture's last day on record."""
    row = transaction.signed(fit_id=fit, seen=to_json(dict(seen)), reason=reason)
    transaction.connection.execute(seals.insert(), row)


def read_seals(transaction: ExperimentTransaction) -> list[Seal]:
    """Oldest first."""
    query = select(seals).where(seals.c.experiment_id == transaction.id).order_by(seals.c.id)
    return [
        Seal(
            row.fit_id, row.made_by, dt.datetime.fromisoformat(row.made_at), row.reason, json.loads(row.seen)
        )
        for row in transaction.connection.execute(query)
    ]
