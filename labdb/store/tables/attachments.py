"""Photos attached to censuses and notes."""

from sqlalchemy import Column, Index, Integer, LargeBinary, Text

from labdb.store.tables.columns import link, required, signed, table

# A photo with a `day` belongs to that census. The images come last, so that SQLite can list photos
# without reading them.
photos = table(
    "photos",
    link("experiment_id", "experiments"),
    link("culture_id", "cultures", nullable=True),
    Column("day", Integer),
    *required(Text, "note", "digest"),
    *required(Integer, "width", "height"),
    *signed(),
    *required(LargeBinary, "thumbnail", "image"),
    Index(None, "experiment_id"),
    append_only=True,
)
