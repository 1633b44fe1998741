"""How a file's row differs from the census that is stored, and the correction that it stands for."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from labdb.advice import WayOut
from labdb.errors import LabError
from labdb.experiment import lifecycle, which_held
from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.experiment.typed import TypedAdjustment, TypedCounts
from labdb.importer.plan.plan import is_dead
from labdb.importer.rows.row import Row
from labdb.protocol.counts import Counts, in_symbols
from labdb.words import number


@dataclass(frozen=True)
class Change:
    """`counted` and `returned` hold the stages that differ, and `others` the rest, in words."""

    row: Row
    old: Census
    counted: dict[str, int]
    returned: dict[str, int]
    others: list[str]

    def __str__(self) -> str:
        if self.counted:
            stored = {stage: self.old.counted.get(stage) for stage in self.counted}
            counts = [_against(in_symbols(self.counted), in_symbols(stored))]
        elif self.returned:
            stored = {stage: self.old.returned.get(stage) for stage in self.returned}
            counts = [_against(f"{in_symbols(self.returned)} returned", in_symbols(stored))]
        else:
            counts = []
        return "; ".join(counts + self.others)

    def corrected(self, experiment: Experiment, known: lifecycle.Known) -> Census:
        """What was done to the bottle stands, unless the row gives both states."""
        row, old, counted = self.row, self.old, self.old.counted | self.counted
        if old.as_returned and row.after is None:
            given: Counts = {**self.counted, **self.returned}
            return self._with_details(lifecycle.restated(experiment, old, given))
        if row.after is not None:
            adjust = difference(row)
        elif row.exact and row.exact.adjustment is not None:
            adjust = dict.fromkeys(old.returned, 0) | row.exact.adjustment
        elif any((old.adjustment or {}).get(stage) for stage in self.returned):
            # Working back from what was returned would store a count that nobody made.
            raise LabError(
                f"It has {self}, and what was counted and done there is on record.",
                WayOut(
                    "Correct that census by itself", "correct_census", **place_of(experiment, old), reason=...
                ),
            )
        else:
            typed = TypedCounts({**self.counted, **self.returned})
            return self._with_details(
                which_held.corrected(experiment, old, typed, TypedAdjustment({}, {}), None, known)
            )
        new = lifecycle.corrected(old, counted, adjust)
        return self._with_details(lifecycle.reimposed(experiment, new, known))

    def _with_details(self, census: Census) -> Census:
        row, old = self.row, self.old
        changed = {*self.counted, *self.returned}
        estimates = {stage: own for stage, own in old.estimates.items() if stage not in changed}
        census = replace(with_additions(row, census), estimates=estimates | _new_estimates(row, old))
        if old.action == "started":
            return census
        return replace(census, date=row.date or old.date, medium_g=row.medium_g or old.medium_g)


def place_of(experiment: Experiment, census: Census) -> dict[str, Any]:
    """The keywords by which a way out names a census."""
    time = {"day": census.day} if census.day % 7 else {"week": census.day // 7}
    return {"experiment": experiment.name, "culture": census.culture, **time}


def change_in(row: Row, old: Census, *, as_returned: bool) -> Change | None:
    """An empty cell says nothing, so it never takes a stored count away."""
    counted, returned = row.counts, row.after or {}
    if row.exact:
        returned = {} if row.mismatch else row.exact.returned
    elif as_returned and row.after is None and old.status == "done":
        counted, returned = {name: n for name, n in counted.items() if is_dead(name)}, counted
    if old.action == "started":
        # A culture that has just been set up has no dead, whether or not a sheet says so.
        counted = {name: count for name, count in counted.items() if count or not is_dead(name)}
    living = {name: count for name, count in returned.items() if not is_dead(name)}
    change = Change(row, old, _differing(counted, old.counted), _differing(living, old.returned), [])
    if old.action != "started":
        change.others.extend(_other_changes(row, old, {*change.counted, *change.returned}))
    return change if change.counted or change.returned or change.others else None


def _other_changes(row: Row, old: Census, told: set[str]) -> Iterable[str]:
    details: dict[str, tuple[dt.date | float | None, ...]]
    details = {"date": (row.date, old.date), "medium_g": (row.medium_g, old.medium_g)}
    for name, (new, held) in details.items():
        if new and held not in (None, new):
            yield _against(f"{name} {new}", held)
    for stage, estimate in _new_estimates(row, old).items():
        if stage not in told:
            value = old.estimates[stage].value if stage in old.estimates else old.entered.get(stage) or 0
            yield _against(f"{stage} {number(estimate.value)}", number(value))
    for name, measured in row.measurements.items():
        if old.measurements.get(name, measured) != measured:
            yield _against(f"{name} {measured}", old.measurements[name])


def _new_estimates(row: Row, old: Census) -> dict[str, Any]:
    """Those of the row that the record lacks. A value alone, with fewer digits, does not replace readings."""
    return {
        stage: estimate
        for stage, estimate in row.estimates.items()
        if stage not in old.estimates or abs(estimate.value - old.estimates[stage].value) > 0.005
    }


def with_additions(row: Row, census: Census) -> Census:
    """The census with the row's measurements, and those of its repeat counts that it lacks."""
    held = [(repeat.counted_by, _given(repeat.counts)) for repeat in census.repeats]
    held.append((census.counted_by, _given(census.entered)))
    more = [repeat for repeat in row.repeats if (repeat.counted_by, _given(repeat.counts)) not in held]
    measurements = census.measurements | dict(row.measurements)
    return replace(census, repeats=(*census.repeats, *more), measurements=measurements)


def _given(counts: Counts) -> dict[str, int]:
    return {stage: count for stage, count in counts.items() if count is not None}


def _against(new: object, held: object) -> str:
    return f"{new}, where the record has {held}"


def _differing(given: Counts, held: Counts) -> dict[str, int]:
    return {stage: count for stage, count in _given(given).items() if count != held.get(stage)}


def is_same_count(row: Row, census: Census) -> bool:
    """Whether a row is, in most of its stages, a census as it was counted or as it was returned."""
    given = {stage: count for stage, count in _given(row.counts).items() if not is_dead(stage)}
    states = (census.counted, census.returned)
    return any(
        2 * (len(given) - len(_differing(dict(given), state))) >= max(len(given), 1) for state in states
    )


def difference(row: Row) -> dict[str, int]:
    """What was done between the two rows of a census. A stage left empty in the second was not changed."""
    changes, counts = {}, row.counts
    for stage, after in (row.after or {}).items():
        if after is not None and not is_dead(stage):
            if (before := counts.get(stage)) is None:
                raise LabError(
                    f"{stage} is given after the manipulation, but not before it. Give both, or neither."
                )
            changes[stage] = after - before
    return changes
