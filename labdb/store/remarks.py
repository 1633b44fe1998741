"""All that people have written, in every experiment: what a search looks through."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from sqlalchemy import ColumnElement, Connection, Table, literal, null, select

from labdb.serialise import Serialisable
from labdb.store.tables.analysis import flag_decisions
from labdb.store.tables.censuses import revisions
from labdb.store.tables.experiments import cultures, events, experiments, trail
from labdb.words import week_of


@dataclass(frozen=True)
class Found(Serialisable):
    """Something that a search can find.

    `kind` is "experiment", "culture", "note", "reason" or "event". `about` is what a reason was given
    for, or an event's own kind. `experiment` is None for an event that concerns the whole lab.
    """

    json_also: ClassVar[tuple[str, ...]] = ("week",)

    kind: str
    text: str
    experiment: str | None
    simulated: bool = False
    culture: str | None = None
    day: int | None = None
    about: str = ""
    user: str = ""
    at: dt.datetime | None = None

    @property
    def week(self) -> float | None:
        return None if self.day is None else week_of(self.day)


def written(connection: Connection, experiment: str | None = None) -> list[Found]:
    """Notes, reasons and events, newest first. A census's note is listed once, however many revisions."""
    is_note, is_photo = trail.c.action == "note", trail.c.action == "photographed"
    decided = literal("flag ") + flag_decisions.c.decision
    sources: list[tuple[str, Table, Any, Any, Any]] = [
        ("note", trail, trail.c.detail, literal(""), is_note),
        ("note", trail, trail.c.reason, literal("with a photo"), is_photo & (trail.c.reason != "")),
        ("reason", trail, trail.c.reason, trail.c.action, ~is_photo & (trail.c.reason != "")),
        ("note", revisions, revisions.c.note, literal(""), revisions.c.note != ""),
        ("reason", revisions, revisions.c.reason, revisions.c.action, revisions.c.reason != ""),
        ("reason", flag_decisions, flag_decisions.c.reason, decided, flag_decisions.c.reason != ""),
        ("event", events, events.c.note, events.c.kind, events.c.kind != ""),
    ]
    first: dict[object, Found] = {}
    for kind, table, text, about, condition in sources:
        if experiment is not None:
            condition &= (experiments.c.name == experiment) | table.c.experiment_id.is_(None)
        for found in _rows(connection, kind, table, text, about, condition):
            when = found.at if found.day is None else found.day
            first.setdefault((found.experiment, found.culture, when, found.text or found.about), found)
    return sorted(first.values(), key=lambda found: str(found.at), reverse=True)


def _rows(
    connection: Connection,
    kind: str,
    table: Table,
    text: ColumnElement[str],
    about: ColumnElement[str],
    condition: ColumnElement[bool],
) -> Iterator[Found]:
    joined = table.outerjoin(experiments, experiments.c.id == table.c.experiment_id)
    place: list[Any] = [null(), null()]
    if "culture_id" in table.c:
        joined = joined.outerjoin(cultures, cultures.c.id == table.c.culture_id)
        place = [cultures.c.name, table.c.day]
    columns: list[Any] = [text, experiments.c.name, experiments.c.simulated, *place, about]
    query = select(*columns, table.c.made_by, table.c.made_at).select_from(joined).where(condition)
    rows: Sequence[Any] = connection.execute(query.order_by(table.c.id)).all()
    for words, name, simulated, culture, day, topic, user, at in rows:
        yield Found(
            kind, words, name, bool(simulated), culture, day, topic, user, dt.datetime.fromisoformat(at)
        )
