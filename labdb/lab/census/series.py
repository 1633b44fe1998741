"""Reading the record: series, and the trail."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Unpack

from labdb.errors import unknown
from labdb.experiment.census import Census
from labdb.experiment.record import Record
from labdb.experiment.schedule import When, any_given, day_of
from labdb.experiment.trail import AuditEntry
from labdb.lab.inputs import culture_named, cultures_named
from labdb.lab.session import Lab, reading
from labdb.protocol.counts import DEAD, Counts, in_symbols
from labdb.store import censuses, trail
from labdb.store.transaction import ExperimentTransaction

if TYPE_CHECKING:
    import pandas as pd

STATES = ("counted", "imposed", "returned")


def load_record(lab: Lab, experiment: str, cultures: Sequence[str] | None = None) -> Record:
    """The design and the current censuses of all or some cultures, as plain values."""
    with reading(lab, experiment) as transaction:
        return censuses.record(transaction, cultures_named(transaction.experiment, cultures))


def get_series(
    lab: Lab, experiment: str, cultures: Sequence[str] | None = None, *, state: str = "counted"
) -> "pd.DataFrame":
    """One row a census, with a column for each stage of one state. A missing count is <NA>."""
    if state not in STATES:
        raise unknown("state", state, STATES)
    return series_frame(load_record(lab, experiment, cultures), state)


def series_frame(record: Record, state: str = "counted") -> "pd.DataFrame":
    import pandas as pd

    experiment, rows = record.experiment, list(record.censuses())
    bottles = [experiment.cultures[census.culture] for census in rows]
    columns = {
        "culture": [census.culture for census in rows],
        "treatment": [bottle.treatment for bottle in bottles],
        "replicate": [bottle.replicate for bottle in bottles],
        "census": [census.number for census in rows],
        **{key: [getattr(census, key) for census in rows] for key in ("week", "day", "date", "status")},
    }
    stages = [*experiment.protocol.stage_names, *([DEAD] if state == "counted" else [])]
    counts = {
        stage: pd.array([getattr(each, state).get(stage) for each in rows], dtype="Int64") for stage in stages
    }
    rest = {"medium_g": pd.array([census.medium_g for census in rows], dtype="Float64")}
    return pd.DataFrame({**columns, **counts, **rest, "simulated": experiment.simulated})


def get_history(
    lab: Lab, experiment: str, culture: str | None = None, **moment: Unpack[When]
) -> list[AuditEntry]:
    """The trail of an experiment, a culture or one census, oldest first, with every value ever stored."""
    with reading(lab, experiment) as transaction:
        day = (
            day_of(transaction.experiment.protocol, moment, past_the_end=True) if any_given(moment) else None
        )
        return history_of(
            transaction, None if culture is None else culture_named(transaction.experiment, culture), day
        )


def history_of(
    transaction: ExperimentTransaction, culture: str | None = None, day: int | None = None
) -> list[AuditEntry]:
    lines = [each for each in trail.happenings(transaction, culture) if day in (None, each.day)]
    before: dict[tuple[str, int], Census] = {}
    for each in censuses.history(transaction, culture, day):
        assert each.at is not None
        detail = describe_revision(each, before.get((each.culture, each.day)))
        lines.append(
            AuditEntry(
                each.at, each.user, each.action, detail, each.reason, each.culture, each.day, each.revision
            )
        )
        before[each.culture, each.day] = each
    return sorted(lines, key=lambda line: line.at)


def describe_revision(new: Census, old: Census | None) -> str:
    """What a revision says that the one before it did not."""
    if new.status in ("missed", "void"):
        return "not counted" if new.status == "missed" else f"struck out: {in_symbols(new.counted)}"
    if old is None or old.status in ("missed", "void"):
        parts = [f"{in_symbols(_numbers(new))}{' (as returned)' if new.as_returned else ''}"]
        parts += [f"counted by {new.counted_by}"] if new.counted_by not in ("", new.user) else []
        parts += [f"on {new.date}"] if new.date and new.at and new.date != new.at.astimezone().date() else []
        parts += [f"note: {new.note}"] if new.note else []
        old = None
    else:
        values: list[tuple[str, object, object]]
        values = [(stage, _numbers(old).get(stage), count) for stage, count in _numbers(new).items()]
        values += [("date", old.date, new.date), ("counted by", old.counted_by, new.counted_by)]
        parts = [f"{name} {_shown(was)} → {_shown(now)}" for name, was, now in values if was != now]
    if new.instruction and new.instruction != (old and old.instruction):
        adjust = new.instruction.adjust
        parts.append("no instruction" if adjust is None else f"prescribed {in_symbols(adjust, signed=True)}")
    if new.adjustment is not None and new.action != "started" and new.adjustment != (old and old.adjustment):
        was = f"{in_symbols(old.adjustment, signed=True)} → " if old and old.status == "done" else ""
        parts.append(f"done {was}{in_symbols(new.adjustment, signed=True)}")
    return "; ".join(parts) or f"the same counts: {in_symbols(new.counted)}"


def _numbers(census: Census) -> Counts:
    """The numbers that were entered."""
    return census.counted | census.returned if census.as_returned else census.counted


def _shown(value: object) -> str:
    return "missing" if value is None or value == "" else str(value)
