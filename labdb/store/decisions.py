"""What people decided about flags. The flags themselves are worked out from the record."""

import datetime as dt
from collections.abc import Iterable

from sqlalchemy import bindparam, select

from labdb.analysis.flags.flag import Flag, Status
from labdb.store import trail
from labdb.store.tables.analysis import flag_decisions
from labdb.store.transaction import ExperimentTransaction

_d = flag_decisions.c
_ALL = select(flag_decisions).where(_d.experiment_id == bindparam("experiment")).order_by(_d.id)
_OF_CENSUS = _ALL.where(_d.day == bindparam("on"), _d.culture_id == bindparam("culture"))


def decided(transaction: ExperimentTransaction, census: tuple[str, int] | None = None) -> dict[str, Flag]:
    """By id, the flags of an experiment or of one census, as they read when they were decided."""
    if census is None:
        rows = transaction.connection.execute(_ALL, {"experiment": transaction.id})
    else:
        place = {
            "experiment": transaction.id,
            "culture": transaction.culture_ids[census[0]],
            "on": census[1],
        }
        rows = transaction.connection.execute(_OF_CENSUS, place)
    flags = {}
    for row in rows:
        culture = transaction.culture_names.get(row.culture_id)
        flags[row.fingerprint] = Flag(
            culture,
            row.day,
            row.kind,
            row.level,
            row.message,
            row.fingerprint,
            None if culture is None else transaction.experiment.cultures[culture].treatment,
            status=row.decision,
            decided_by=row.made_by,
            decided_at=dt.datetime.fromisoformat(row.made_at),
            reason=row.reason,
        )
    return flags


def decide(transaction: ExperimentTransaction, flags: Iterable[Flag], decision: Status, reason: str) -> None:
    """Store a decision on each flag, and put it in the trail."""
    for flag in flags:
        row = transaction.signed(
            culture_id=None if flag.culture is None else transaction.culture_ids[flag.culture],
            fingerprint=flag.id,
            decision=decision,
            reason=reason,
            message=str(flag.message),
            **{key: getattr(flag, key) for key in ("day", "kind", "level")},
        )
        transaction.connection.execute(flag_decisions.insert(), row)
        detail = f"{flag.kind}: {flag.message}"
        trail.note(transaction, f"flag {decision}", detail, reason, culture=flag.culture, day=flag.day)
