"""A fault that most cultures have is one finding about the model or the lab's method, not many slips."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from labdb.advice import Message, WayOut
from labdb.analysis.flags.balance import Limit
from labdb.analysis.flags.flag import Flag, fingerprint
from labdb.analysis.flags.residuals import Survey
from labdb.words import listing, when

_MIN_CULTURES = 4
# Unless most have it at one census, it must touch this share of all censuses: given time, chance reaches all.
_MIN_SHARE = 0.1


class Fault(NamedTuple):
    """A broken limit, which fast growth could explain or not; or else a stage that is `high` or low."""

    limit: Limit | None = None
    haste: bool = False
    stage: str = ""
    high: bool = False

    def explains(self, flag: Flag) -> bool:
        """Whether a flag on a census that has the fault says no more than that. A clear slip does."""
        slip = flag.cause is not None and flag.level == "alert"
        if self.limit is None:
            return flag.kind == "forecast" and not slip
        return not slip and (flag.kind == "balance" or (flag.kind, flag.level) == ("forecast", "check"))


class SharedFault(NamedTuple):
    """The `rows` that have it to a like degree, earliest first. A far worse one is not among them."""

    fault: Fault
    rows: list[int]


def shared_faults(survey: Survey) -> list[SharedFault]:
    """The faults that over half of the survey's cultures have."""
    sizes: dict[Fault, dict[int, float]] = {}
    for row in np.flatnonzero(survey.verdicts.off).tolist():
        for fault, size in faults_of(survey, row):
            sizes.setdefault(fault, {})[row] = size
    judged = [row for row, previous in enumerate(survey.cases.previous) if previous is not None]
    found = []
    for fault, by_row in sizes.items():
        if rows := _widespread(survey, list(by_row), judged):
            low, high = np.quantile([by_row[row] for row in rows], [0.25, 0.75])
            fence = np.inf if fault.haste else max(high + 3 * (high - low), 1.5 * high)
            alike = [row for row in rows if by_row[row] <= fence]
            found.append(SharedFault(fault, sorted(alike, key=lambda row: survey.rows[row].day)))
    return found


def faults_of(survey: Survey, row: int) -> Iterator[tuple[Fault, float]]:
    """Each limit that a census breaks, or else its worst miss of the forecast; with how large it is."""
    verdicts, previous = survey.verdicts, survey.cases.previous[row]
    assert previous is not None
    for column in np.flatnonzero(verdicts.broken[row]).tolist():
        limit = survey.checker.limits[column]
        yield Fault(limit, limit.could_be_haste(survey.rows[row], previous)), verdicts.excess[row, column]
    if not verdicts.broken[row].any():
        errors = np.nan_to_num(verdicts.errors[row])
        worst = int(np.abs(errors).argmax())
        yield Fault(stage=survey.stages[worst], high=bool(errors[worst] > 0)), abs(errors[worst])


def _widespread(survey: Survey, rows: list[int], judged: list[int]) -> list[int]:
    """All the rows if the fault runs through the record; else those of censuses at which most have it."""

    def most(some: list[int], every: list[int]) -> bool:
        having, cultures = (len({survey.rows[row].culture for row in own}) for own in (some, every))
        return having >= _MIN_CULTURES and 2 * having > cultures

    if len(rows) < _MIN_CULTURES:
        return []
    if most(rows, judged) and len(rows) >= _MIN_SHARE * len(judged):
        return rows
    days: dict[int, tuple[list[int], list[int]]] = {survey.rows[row].day: ([], []) for row in rows}
    for side, own in enumerate((rows, judged)):
        for row in own:
            if (day := survey.rows[row].day) in days:
                days[day][side].append(row)
    return [row for some, every in days.values() if most(some, every) for row in some]


def shared_flag(survey: Survey, shared: SharedFault, covers: tuple[str, ...]) -> Flag:
    """The one flag that stands for those with the ids in `covers`."""
    (limit, haste, stage, high), rows = shared
    first, last = survey.rows[rows[0]], survey.rows[rows[-1]]
    label, previous = survey.experiment.protocol.label, survey.cases.previous[rows[0]]
    assert previous is not None
    span = f"at {when(first.day)}"
    if last.day > first.day:
        span = f"at {len(rows)} censuses from {when(first.day)} to {when(last.day)}"
    where = f"In {len({survey.rows[row].culture for row in rows})} of {len(survey.series)} cultures, {span},"
    if limit is None:
        message = Message(
            f"{where} the {label[stage]} lie far {'above' if high else 'below'} the forecast. That points to "
            f"the model or its values, not to slips. {survey.origin(rows[0])}",
            WayOut("Check the model against the counts", "fit"),
        )
        name = fingerprint(first.day, "shared", stage, high)
        return Flag(None, first.day, "forecast", "check", message, name, cause="shared", covers=covers)
    animals = listing(label[name] for name in limit.stages or limit.counts)
    what = (
        f"{animals} vanish"
        if limit.floor
        else f"there are more {animals} than could have come from those returned"
    )
    why = "how the lab counts or handles them"
    if haste:
        why = f"{listing(label[name] for name in limit.earlier)} that grow up faster than the model allows"
    example = limit.describe(survey.experiment.protocol, first, previous)
    message = Message(f"{where} {what}. That points to {why}, not to slips. In {first.culture}: {example}")
    name = fingerprint(first.day, "shared", limit.counts, limit.floor, haste)
    return Flag(None, first.day, "balance", "check", message, name, cause="shared", covers=covers)
