"""Whether the record has moved on since a fit was made."""

from zlib import crc32

from labdb.analysis.fitting.options import FitOptions
from labdb.experiment.census import Census
from labdb.experiment.record import Record
from labdb.words import amount, listing

Seen = dict[str, dict[str, int]]


def checksums(record: Record) -> Seen:
    """One number for what a fit reads of each census, by culture and day."""
    cultures = record.experiment.cultures
    return {
        name: {str(each.day): _checksum(each) for each in series if cultures[name].runs_on(each.day)}
        for name, series in record.series.items()
    }


def _checksum(census: Census) -> int:
    # Confirming an instruction as it stood changes nothing that was fitted.
    pending = census.instruction if census.status == "pending" else None
    states = (census.counted, census.imposed, pending.returned if pending else census.returned, census.rates)
    known = [sorted((key, float(n)) for key, n in state.items() if n is not None) for state in states]
    return crc32(repr((known, float(census.medium_g or 0))).encode())


def in_scope(seen: Seen, options: FitOptions) -> Seen:
    named = {*options.cultures, *options.withhold}
    return {name: days for name, days in seen.items() if name in named or not options.cultures}


def changes_since(seen: Seen, now: Seen) -> str | None:
    """A sentence on how the censuses differ, if they do."""
    old, new = ({(name, day): n for name in each for day, n in each[name].items()} for each in (seen, now))
    counts = {
        "entered": len(new.keys() - old.keys()),
        "changed": sum(new.get(key, value) != value for key, value in old.items()),
        "withdrawn": len(old.keys() - new.keys()),
    }
    parts = [
        f"{amount(count, 'censuses')} {'was' if count == 1 else 'were'} {what}"
        for what, count in counts.items()
        if count
    ]
    return (
        f"This fit is outdated: since it was made, {listing(parts)}. Run labdb fit again." if parts else None
    )
