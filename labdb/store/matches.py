"""Which cultures were given the same counts, and in what order."""

from collections.abc import Collection, Sequence

from sqlalchemy import bindparam, func, select

from labdb.experiment.census import Census
from labdb.store.tables.censuses import revisions
from labdb.store.transaction import ExperimentTransaction, to_json

_r = revisions.c
_ALIKE = select(_r.culture_id).where(
    _r.culture_id.in_(bindparam("cultures", expanding=True)),
    _r.day == bindparam("on"),
    func.substr(_r.counted, 1, bindparam("length")) == bindparam("start"),
)


def maybe_alike(transaction: ExperimentTransaction, census: Census, names: Sequence[str]) -> list[str]:
    """Those of the named cultures that may have this census's counts: some revision of theirs starts so."""
    stages = transaction.experiment.protocol.stage_names
    start = to_json({stage: census.counted.get(stage) for stage in stages}).removesuffix("}")
    where = {"cultures": [transaction.culture_ids[name] for name in names], "on": census.day}
    found = transaction.connection.scalars(_ALIKE, where | {"length": len(start), "start": start})
    return [transaction.culture_names[culture] for culture in set(found)]


def entry_order(
    transaction: ExperimentTransaction, censuses: Collection[Census]
) -> dict[tuple[str, int], int]:
    """For each census, the row that first held its latest counts. Confirming it does not change that."""
    if not censuses:
        return {}
    days = [census.day for census in censuses]
    cultures = {transaction.culture_ids[census.culture] for census in censuses}
    first = func.min(_r.id)
    query = (
        select(_r.culture_id, _r.day, first)
        .where(_r.culture_id.in_(cultures), _r.day.between(min(days), max(days)))
        .group_by(_r.culture_id, _r.day, _r.counted)
        .order_by(first)
    )
    return {
        (transaction.culture_names[culture], day): row
        for culture, day, row in transaction.connection.execute(query)
    }
