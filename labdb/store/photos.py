"""Photos, and the pictures themselves."""

import datetime as dt
from dataclasses import dataclass

from sqlalchemy import Connection, select

from labdb.serialise import Serialisable
from labdb.store.tables.attachments import photos
from labdb.store.transaction import ExperimentTransaction

_DESCRIPTION = select(*(column for column in photos.c if column.name not in ("thumbnail", "image")))


@dataclass(frozen=True)
class Photo(Serialisable):
    """What is known of a photo, without the picture. With a `day` it belongs to that census."""

    id: int
    experiment: str
    simulated: bool
    culture: str | None
    day: int | None
    note: str
    width: int
    height: int
    user: str
    at: dt.datetime


@dataclass(frozen=True)
class Picture:
    """A photo as it is kept: two JPEG files, and a digest of what was sent."""

    image: bytes
    thumbnail: bytes
    width: int
    height: int
    digest: str


def add(
    transaction: ExperimentTransaction, picture: Picture, culture: str | None, day: int | None, note: str
) -> None:
    """Store a photo."""
    culture_id = None if culture is None else transaction.culture_ids[culture]
    row = transaction.signed(culture_id=culture_id, day=day, note=note, **vars(picture))
    transaction.connection.execute(photos.insert(), row)


def listed(
    transaction: ExperimentTransaction,
    culture: str | None = None,
    day: int | None = None,
    digest: str | None = None,
) -> list[Photo]:
    """An experiment's photos, oldest first: all, or those with the culture, day and digest given."""
    query = _DESCRIPTION.where(photos.c.experiment_id == transaction.id).order_by(photos.c.id)
    if culture is not None:
        query = query.where(photos.c.culture_id == transaction.culture_ids[culture])
    if day is not None:
        query = query.where(photos.c.day == day)
    if digest is not None:
        query = query.where(photos.c.digest == digest)
    experiment = transaction.experiment
    return [
        Photo(
            id=row.id,
            experiment=experiment.name,
            simulated=experiment.simulated,
            culture=transaction.culture_names.get(row.culture_id),
            day=row.day,
            note=row.note,
            width=row.width,
            height=row.height,
            user=row.made_by,
            at=dt.datetime.fromisoformat(row.made_at),
        )
        for row in transaction.connection.execute(query)
    ]


def jpeg(connection: Connection, photo_id: int, *, small: bool) -> bytes | None:
    """A photo's picture or its thumbnail; None if there is no such photo."""
    column = photos.c.thumbnail if small else photos.c.image
    content: bytes | None = connection.scalar(select(column).where(photos.c.id == photo_id))
    return content
