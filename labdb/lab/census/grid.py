"""A whole paper sheet at once: one census of many cultures, all of it or none."""

import datetime as dt
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from labdb.advice import Message
from labdb.errors import Conflict, LabError
from labdb.experiment import lifecycle
from labdb.experiment.census import Census
from labdb.experiment.repeats import Repeated
from labdb.experiment.typed import read_typed
from labdb.lab.census.recording import (
    AlreadyEntered,
    Entry,
    counter_named,
    enter,
    entry_of,
    find,
    find_counted,
    place,
    save,
)
from labdb.lab.census.repeating import add_repeat, read_repeat
from labdb.lab.inputs import parse_date
from labdb.lab.session import Lab, reading, writing
from labdb.protocol.counts import Typed
from labdb.protocol.resolved import Protocol
from labdb.store import censuses
from labdb.store.transaction import ExperimentTransaction
from labdb.words import amount, when

# Each culture's counts and measurements, by name.
Rows = Mapping[str, Mapping[str, Typed]]


@dataclass(frozen=True, repr=False)
class Grid:
    """By culture: each row as it is or would be stored, or why it cannot be."""

    entries: dict[str, Entry]
    problems: dict[str, str]

    def __repr__(self) -> str:
        return f"<Grid: {amount(len(self.entries), 'rows')}, {amount(len(self.problems), 'problems')}>"


class _RollBack(Exception):
    pass


def get_grid(lab: Lab, experiment: str, day: int) -> dict[str, Entry]:
    """The censuses stored for one day of an experiment."""
    with reading(lab, experiment) as transaction:
        stored = censuses.current(transaction, None, day, day)
        return {census.culture: entry_of(transaction, census) for census in stored}


def add_grid(
    lab: Lab,
    experiment: str,
    day: int,
    rows: Rows,
    *,
    date: dt.date | str | None = None,
    counted_by: str | None = None,
    again: Repeated | None = None,
    preview: bool = False,
) -> Grid:
    """Store every row, or refuse them all. A row that is stored already with the same counts is left be.

    With `again`, each row is kept beside the stored one, and differences are flagged: "sheet" for a second
    typing of the same sheet, "tray" for a second person's counts. `preview` goes through the same steps
    and then undoes them, so it finds the same problems and flags.
    """
    if not rows:
        raise LabError("No count was given. Type or paste the sheet first.")
    date, grid = parse_date(date), Grid({}, {})
    with suppress(_RollBack), writing(lab, experiment) as transaction:
        counter = counter_named(transaction, None if again == "sheet" else counted_by)
        named = {place(transaction, culture, {"day": day})[0]: counts for culture, counts in rows.items()}
        for name, counts in named.items():
            try:
                refuse_blanks(counts, transaction.experiment.version_on(day).protocol)
                if again:
                    _repeat_row(transaction, name, day, counts, counter, again)
                else:
                    _add_row(transaction, name, day, counts, date, counter)
            except LabError as error:
                grid.problems[name] = error.message
        if grid.problems and not preview:
            lines = [Message("\n", f"Culture {name}:", why) for name, why in grid.problems.items()]
            raise LabError(*Message(*lines).parts[1:])
        # Judged only now, since a row's flags and instruction can depend on the rows after it.
        stored = {census.culture: census for census in censuses.current(transaction, None, day, day)}
        for name in named:
            if name not in grid.problems:
                grid.entries[name] = entry_of(transaction, stored[name])
        if preview:
            raise _RollBack
    return grid


def refuse_blanks(counts: Mapping[str, Typed], protocol: Protocol | None = None) -> None:
    """On a form, an empty count is more often skipped by accident than meant as missing.

    The measurements of `protocol` may be left empty.
    """
    optional = [measurement.name for measurement in protocol.measurements] if protocol else []
    if blank := [name for name, typed in counts.items() if typed == "" and name not in optional]:
        raise LabError(f"{blank[0]} is empty. Type its count: 0 for none, or NA if it was not counted.")


def _add_row(
    transaction: ExperimentTransaction,
    culture: str,
    day: int,
    counts: Mapping[str, Typed],
    date: dt.date,
    counted_by: str,
) -> None:
    typed = read_typed(transaction.experiment.version_on(day).protocol, counts)
    try:
        enter(transaction, culture, day, typed, date, counted_by)
    except AlreadyEntered as first:
        stored = first.census
        same_counts = all(stored.counted.get(stage) == count for stage, count in typed.counts.items())
        if not same_counts or typed.details_onto(stored) != stored:
            raise


def _repeat_row(
    transaction: ExperimentTransaction,
    culture: str,
    day: int,
    counts: Mapping[str, Typed],
    counted_by: str,
    of: Repeated,
) -> None:
    census, known = find_counted(transaction, culture, {"day": day})
    repeat = read_repeat(transaction, census, counts, counted_by, of)
    if repeat not in [replace(stored, settled=False) for stored in census.repeats]:
        add_repeat(transaction, census, repeat, known)


def confirm_grid(lab: Lab, experiment: str, day: int, revisions: Mapping[str, int]) -> list[Census]:
    """Record that instructions were carried out as prescribed, given the revision of each that was seen."""
    if not revisions:
        raise LabError("No culture was ticked. Tick those whose instructions were carried out.")
    confirmed = []
    with writing(lab, experiment) as transaction:
        for culture, seen in revisions.items():
            census, known = find(transaction, culture, {"day": day})
            if (census.status, census.revision, census.adjustment) == ("done", seen + 1, census.prescribed):
                continue  # The same confirmation, sent again.
            if (census.status, census.revision) != ("pending", seen) or census.prescribed is None:
                raise Conflict(
                    f"Culture {culture} at {when(day)} has changed, or has no instruction to confirm. "
                    "Nothing was confirmed: read the instructions again.",
                    cause="changed",
                )
            confirmed.append(save(transaction, lifecycle.carried_out(census), "confirmed", known).census)
    return confirmed
