"""How a file's row differs from the census that is stored, and the correction that it stands for."""

from dataclasses import dataclass, replace
from typing import Any

from labdb.errors import LabError
from labdb.experiment import lifecycle
from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.importer.rows import Row
from labdb.protocol.counts import DEAD, Counts, in_symbols


@dataclass(frozen=True)
class Change:
    """`counted` and `returned` hold the stages that differ, and `details` the date and the medium."""

    row: Row
    old: Census
    counted: dict[str, int]
    returned: dict[str, int]
    details: dict[str, Any]

    def __str__(self) -> str:
        given, held = (self.counted, self.old.counted) if self.counted else (self.returned, self.old.returned)
        stored = in_symbols({stage: held.get(stage) for stage in given})
        state = "" if self.counted else " returned"
        found = [f"{in_symbols(given)}{state}, where the record has {stored}"] if given else []
        found += [
            f"{key} {new}, where the record has {getattr(self.old, key)}" for key, new in self.details.items()
        ]
        return "; ".join(found)

    def corrected(self, experiment: Experiment) -> Census:
        """What was done to the bottle stands, unless the row gives both states."""
        row, old, counted = self.row, self.old, self.old.counted | self.counted
        if old.as_returned and row.after is None:
            given: Counts = {**self.counted, **self.returned}
            return replace(lifecycle.restated(experiment, old, given), **self.details)
        adjust = None
        if row.after is not None:
            adjust = difference(row)
        elif row.exact and row.exact.adjustment is not None:
            adjust = dict.fromkeys(old.returned, 0) | row.exact.adjustment
        else:
            counted |= {stage: n - (old.adjustment or {}).get(stage, 0) for stage, n in self.returned.items()}
        if any(count is not None and count < 0 for count in counted.values()):
            raise LabError("Fewer are returned than were added. Correct it with labdb census correct.")
        return replace(lifecycle.corrected(old, counted, adjust), **self.details)


def change_in(row: Row, old: Census, *, as_returned: bool) -> Change | None:
    """An empty cell says nothing, so it never takes a stored count away."""
    counted, returned = row.counts, row.after or {}
    if row.exact:
        returned = {} if row.mismatch else row.exact.returned
    elif as_returned and row.after is None and old.status == "done":
        counted, returned = {DEAD: counted.get(DEAD)}, counted
    if old.action == "started" and counted.get(DEAD) == 0:
        # A culture that has just been set up has no dead, whether or not a sheet says so.
        counted = counted | {DEAD: None}
    details = {
        key: value
        for key in ("date", "medium_g")
        if (value := getattr(row, key)) and getattr(old, key) not in (None, value) and old.action != "started"
    }
    found = (
        _differing(counted, old.counted),
        _differing(returned, old.returned | {DEAD: returned.get(DEAD)}),
        details,
    )
    return Change(row, old, *found) if any(found) else None


def _differing(given: Counts, held: Counts) -> dict[str, int]:
    return {stage: count for stage, count in given.items() if count is not None and count != held.get(stage)}


def difference(row: Row) -> dict[str, int]:
    """What was done between the two rows of a census. A stage left empty in the second was not changed."""
    changes = {}
    for stage, after in (row.after or {}).items():
        if after is not None and stage != DEAD:
            if (before := row.counts.get(stage)) is None:
                raise LabError(
                    f"{stage} is given after the manipulation, but not before it. Give both, or neither."
                )
            changes[stage] = after - before
    return changes
