"""Flags on the record."""

from labdb.analysis.flags.base import Assessment
from labdb.protocol.record import Census
from labdb.store.book import Book


def assess(book: Book, census: Census) -> Assessment:
    """The forecast and the open flags of one stored census."""
    return Assessment()
