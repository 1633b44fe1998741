"""A whole paper sheet at once: one census of many cultures, all of it or none."""

import datetime as dt
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from labdb.errors import Conflict, LabError
from labdb.experiment import lifecycle
from labdb.experiment.census import Census
from labdb.lab.census.recording import AlreadyEntered, Entry, enter, entry_of, find, place, save, typed_counts
from labdb.lab.inputs import clean_name, parse_date
from labdb.lab.session import Lab, reading, writing
from labdb.protocol.counts import Typed
from labdb.store import censuses
from labdb.store.transaction import ExperimentTransaction
from labdb.words import when

# Each culture's counts, by stage.
Rows = Mapping[str, Mapping[str, Typed]]


@dataclass(frozen=True)
class Grid:
    """By culture: each row as it is or would be stored, or why it cannot be."""

    entries: dict[str, Entry]
    problems: dict[str, str]


class _RollBack(Exception):
    pass


def get_grid(lab: Lab, experiment: str, day: int) -> dict[str, Entry]:
    """The censuses stored for one day of an experiment."""
    with reading(lab, experiment) as transaction:
        return {
            each.culture: entry_of(transaction, each)
            for each in censuses.current(transaction, None, day, day)
        }


def add_grid(
    lab: Lab,
    experiment: str,
    day: int,
    rows: Rows,
    *,
    date: dt.date | str | None = None,
    counted_by: str | None = None,
    preview: bool = False,
) -> Grid:
    """Store every row, or refuse them all. A row that is stored already with the same counts is left be.

    `preview` goes through the same steps and then undoes them, so it finds the same problems and flags.
    """
    if not rows:
        raise LabError("No count was given. Type or paste the sheet first.")
    date, counted_by = parse_date(date), clean_name(counted_by or lab.user, "counter's name")
    grid = Grid({}, {})
    with suppress(_RollBack), writing(lab, experiment) as transaction:
        for culture, counts in rows.items():
            name, _ = place(transaction, culture, {"day": day})
            try:
                _add_row(transaction, name, day, counts, date, counted_by)
            except LabError as error:
                grid.problems[name] = str(error)
        if grid.problems and not preview:
            raise LabError("\n".join(f"Culture {name}: {why}" for name, why in grid.problems.items()))
        # Judged only now, since a row's flags and instruction can depend on the rows after it.
        stored = {each.culture: each for each in censuses.current(transaction, None, day, day)}
        grid.entries.update(
            (name, entry_of(transaction, stored[name])) for name in rows if name not in grid.problems
        )
        if preview:
            raise _RollBack
    return grid


def refuse_blanks(counts: Mapping[str, Typed]) -> None:
    """On a form, an empty field is more often skipped by accident than meant as missing."""
    if blank := [stage for stage, typed in counts.items() if typed == ""]:
        raise LabError(f"{blank[0]} is empty. Type its count: 0 for none, or NA if it was not counted.")


def _add_row(
    transaction: ExperimentTransaction,
    culture: str,
    day: int,
    counts: Mapping[str, Typed],
    date: dt.date,
    counted_by: str,
) -> None:
    refuse_blanks(counts)
    counted = typed_counts(transaction, day, counts)
    try:
        enter(transaction, culture, day, counted, date, counted_by)
    except AlreadyEntered as first:
        if any(first.census.counted.get(stage) != count for stage, count in counted.items()):
            raise


def confirm_grid(lab: Lab, experiment: str, day: int, revisions: Mapping[str, int]) -> list[Census]:
    """Record that instructions were carried out as prescribed, given the revision of each that was seen."""
    if not revisions:
        raise LabError("No culture was ticked. Tick those whose instructions were carried out.")
    confirmed = []
    with writing(lab, experiment) as transaction:
        for culture, seen in revisions.items():
            census, known = find(transaction, culture, {"day": day})
            prescribed = census.instruction.adjust if census.instruction else None
            if (census.status, census.revision, census.adjustment) == ("done", seen + 1, prescribed):
                continue  # The same confirmation, sent again.
            if (census.status, census.revision) != ("pending", seen) or prescribed is None:
                raise Conflict(
                    f"Culture {culture} at {when(day)} has changed, or has no instruction to confirm. "
                    "Nothing was confirmed: reload the sheet."
                )
            confirmed.append(
                save(transaction, lifecycle.confirmed(census, prescribed), "confirmed", known).census
            )
    return confirmed
