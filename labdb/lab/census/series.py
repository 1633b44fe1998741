"""Reading the record: series, and the trail."""

from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, Unpack

from labdb.errors import unknown
from labdb.experiment.census import Census
from labdb.experiment.record import Record
from labdb.experiment.repeats import counts_of_tray
from labdb.experiment.revisions import describe_revision
from labdb.experiment.schedule import When, any_given, day_of
from labdb.experiment.trail import AuditEntry
from labdb.experiment.weighing import returned_se
from labdb.lab.inputs import culture_named, cultures_named
from labdb.lab.session import Lab, reading
from labdb.store import censuses, trail
from labdb.store.transaction import ExperimentTransaction

if TYPE_CHECKING:
    import pandas as pd

STATES = ("counted", "imposed", "returned")


def load_record(lab: Lab, experiment: str, cultures: Sequence[str] | None = None) -> Record:
    """The design and the current censuses of all or some cultures, as plain values.

    Example: `labdb.load_record(lab, "chaos", ["7"]).series["7"][-1].returned`
    """
    with reading(lab, experiment) as transaction:
        return censuses.record(transaction, cultures_named(transaction.experiment, cultures))


def get_series(
    lab: Lab, experiment: str, cultures: Sequence[str] | None = None, *, state: str = "counted"
) -> "pd.DataFrame":
    """One row a census, with a column for each stage of one state. A missing count is <NA>.

    `cultures` names some of them; `state` is "counted", "imposed" or "returned". A stage that was ever
    estimated, say A, also has `A_estimate` and `A_se`; one that was counted twice has `A_repeat`. Each
    measurement has a column under its name, and its unit in the frame's `attrs["units"]`.

    Example: `labdb.get_series(lab, "chaos", ["7"]).plot(x="week", y=["L", "P", "A"])`
    """
    if state not in STATES:
        raise unknown("state", state, STATES)
    return series_frame(load_record(lab, experiment, cultures), state)


def series_frame(record: Record, state: str = "counted") -> "pd.DataFrame":
    """A record as `get_series` gives it."""
    import pandas as pd

    experiment, rows = record.experiment, list(record.censuses())
    bottles = [experiment.cultures[census.culture] for census in rows]
    columns = {
        "culture": [census.culture for census in rows],
        "treatment": [bottle.treatment for bottle in bottles],
        "replicate": [bottle.replicate for bottle in bottles],
        "census": [census.number for census in rows],
        **{key: [getattr(census, key) for census in rows] for key in ("week", "day", "date", "status")},
    }
    protocol = experiment.protocol
    stages = protocol.count_names if state == "counted" else protocol.stage_names
    counts = {
        stage: pd.array([getattr(census, state).get(stage) for census in rows], dtype="Int64")
        for stage in stages
    }
    medium = pd.array([census.medium_g for census in rows], dtype="Float64")
    frame = pd.DataFrame({**columns, **counts, "medium_g": medium, "simulated": experiment.simulated})
    for name, values in _detail_columns(rows, state).items():
        # A measurement may share its name with one of the fixed columns.
        frame[f"{name}_measured" if name in frame else name] = pd.array(values, dtype="Float64")
    if units := {name: found.unit for census in rows for name, found in census.measurements.items()}:
        frame.attrs["units"] = units
    return frame


def _detail_columns(rows: Sequence[Census], state: str) -> dict[str, list[float | None]]:
    """Columns for the estimates, repeat counts and measurements, where there are any."""
    columns: defaultdict[str, list[float | None]] = defaultdict(lambda: [None] * len(rows))
    for row, census in enumerate(rows):
        for stage, estimate in census.estimates.items():
            if getattr(census, state).get(stage) == estimate.count:
                columns[f"{stage}_estimate"][row], columns[f"{stage}_se"][row] = estimate.value, estimate.se
            elif state == "returned" and stage in census.taken_g:
                columns[f"{stage}_estimate"][row] = estimate.value + (census.adjustment or {}).get(stage, 0)
                columns[f"{stage}_se"][row] = returned_se(census, stage)
        for stage in census.entered if census.repeats and state == "counted" else ():
            for place, count in enumerate(counts_of_tray(census, stage)[1:], 1):
                columns[f"{stage}_repeat{place if place > 1 else ''}"][row] = count
        for name, measurement in census.measurements.items():
            columns[name][row] = measurement.value
    return columns


def get_history(
    lab: Lab, experiment: str, culture: str | None = None, **moment: Unpack[When]
) -> list[AuditEntry]:
    """The trail of an experiment, a culture or one census, oldest first, with every value ever stored.

    Example: `labdb.get_history(lab, "chaos", "7", week=2)`
    """
    with reading(lab, experiment) as transaction:
        design = transaction.experiment
        day = day_of(design.protocol, moment, past_the_end=True) if any_given(moment) else None
        return history_of(transaction, None if culture is None else culture_named(design, culture), day)


def history_of(
    transaction: ExperimentTransaction, culture: str | None = None, day: int | None = None
) -> list[AuditEntry]:
    """As `get_history`, within a caller's transaction."""
    lines = [line for line in trail.happenings(transaction, culture) if day in (None, line.day)]
    before: dict[tuple[str, int], Census] = {}
    for census in censuses.history(transaction, culture, day):
        assert census.at is not None
        place = census.culture, census.day
        detail = describe_revision(census, before.get(place))
        lines.append(
            AuditEntry(census.at, census.user, census.action, detail, census.reason, *place, census.revision)
        )
        before[place] = census
    return sorted(lines, key=lambda line: line.at)
