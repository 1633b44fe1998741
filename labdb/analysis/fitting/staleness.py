"""Whether the record has moved on since a fit was made."""

from zlib import crc32

from labdb.advice import Message, WayOut
from labdb.analysis.fitting.options import FitOptions
from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.experiment.record import Record
from labdb.words import amount, listing

Seen = dict[str, dict[str, int]]


def checksums(record: Record) -> Seen:
    """One number for what a fit reads of each census, by culture and day."""
    cultures = record.experiment.cultures
    return {
        name: {str(census.day): _checksum(census) for census in series if cultures[name].runs_on(census.day)}
        for name, series in record.series.items()
    }


def _checksum(census: Census) -> int:
    # Confirming an instruction as it stood changes nothing that was fitted.
    pending = census.instruction if census.status == "pending" else None
    states = (census.counted, census.imposed, pending.returned if pending else census.returned, census.rates)
    known = [sorted((key, float(n)) for key, n in state.items() if n is not None) for state in states]
    if census.estimates:
        known.append(sorted((stage, estimate.value) for stage, estimate in census.estimates.items()))
    return crc32(repr((known, float(census.medium_g or 0))).encode())


def in_scope(seen: Seen, options: FitOptions, experiment: Experiment) -> Seen:
    """The censuses of the cultures and the weeks that a fit reads."""
    names, (first, last) = set(options.chosen(experiment)[0]), options.window
    return {
        name: {day: checksum for day, checksum in days.items() if first <= int(day) <= last}
        for name, days in seen.items()
        if name in names
    }


def changes_since(seen: Seen, now: Seen, experiment: str) -> Message | None:
    """A sentence on how the censuses differ, if they do."""
    old, new = _flat(seen), _flat(now)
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
    if not parts:
        return None
    return Message(
        f"This fit is outdated: since it was made, {listing(parts)}.",
        WayOut("Fit again", "fit", experiment=experiment),
        cause="outdated",
    )


def _flat(seen: Seen) -> dict[tuple[str, str], int]:
    return {(name, day): checksum for name, days in seen.items() for day, checksum in days.items()}
