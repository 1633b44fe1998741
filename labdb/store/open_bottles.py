"""The bottles that people have begun to count."""

import datetime as dt
import json

from sqlalchemy import exists, select

from labdb.experiment.open_bottle import OpenBottle
from labdb.store.tables.bench import open_bottles
from labdb.store.tables.censuses import revisions
from labdb.store.transaction import ExperimentTransaction, to_json

_row = open_bottles.c
# Saving a census leaves its row here, to keep the saving quick.
_COUNTED_SINCE = exists().where(
    revisions.c.culture_id == _row.culture_id, revisions.c.day == _row.day, revisions.c.made_at > _row.made_at
)


def all_open(transaction: ExperimentTransaction) -> dict[tuple[str, int], OpenBottle]:
    """By culture and day."""
    query = select(open_bottles).where(_row.experiment_id == transaction.id, ~_COUNTED_SINCE)
    bottles = (
        OpenBottle(
            transaction.culture_names[row.culture_id],
            row.day,
            row.made_by,
            dt.datetime.fromisoformat(row.made_at),
            row.handed_over,
            json.loads(row.typed),
            row.typed_by,
        )
        for row in transaction.connection.execute(query)
    )
    return {(bottle.culture, bottle.day): bottle for bottle in bottles}


def put(transaction: ExperimentTransaction, bottle: OpenBottle) -> None:
    """Store a bottle's state, and let go of any other that its user had open."""
    execute, culture = transaction.connection.execute, transaction.culture_ids[bottle.culture]
    here = (_row.culture_id == culture) & (_row.day == bottle.day)
    own = _row.made_by == bottle.user
    in_experiment = _row.experiment_id == transaction.id
    execute(open_bottles.delete().where(in_experiment, here | _COUNTED_SINCE | (own & (_row.typed == "{}"))))
    execute(open_bottles.update().where(in_experiment, own).values(handed_over=True))
    if bottle.typed or not bottle.handed_over:
        row = transaction.signed(
            culture_id=culture,
            day=bottle.day,
            handed_over=bottle.handed_over,
            typed=to_json(bottle.typed),
            typed_by=bottle.typed_by,
        )
        execute(open_bottles.insert(), row)
