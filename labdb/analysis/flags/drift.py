"""Errors of one sign that build up in one culture."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from labdb.analysis.flags.baseline import Baseline
from labdb.analysis.flags.flag import Flag, flag_on
from labdb.analysis.flags.residuals import Survey
from labdb.models.base import Array
from labdb.words import listing, sentence, when

# A run is at least MIN_ERRORS errors of one sign within _RUN censuses, whose sum is _LIMIT × √n or more.
_RUN, MIN_ERRORS, _LIMIT = 6, 4, 3.8
# It is flagged where it starts, and again only after this many censuses without one.
_QUIET = 4
# No error counts for more than this, so that one slip makes no drift.
CAP = 2.0


def telling_errors(survey: Survey) -> Array:
    """The errors whose sign means something; NaN for the rest."""
    outlook = survey.verdicts.outlook
    return np.where(outlook.clear_of_zero() & ~outlook.natural, survey.verdicts.errors, np.nan)


class Drifts:
    """Some cultures' errors under a baseline, and the runs among them. Its `survey` has the same rows."""

    def __init__(self, latest: Survey, baseline: Baseline) -> None:
        self.baseline = baseline
        self.survey = (
            latest if baseline.checker is latest.checker else Survey(baseline.checker, latest.series)
        )
        self.covered = np.array([baseline.covers(census) for census in latest.rows], dtype=bool)
        self.errors = np.where(self.covered[:, None], telling_errors(self.survey), np.nan)
        self._runs = _run_starts(np.clip(self.errors, -CAP, CAP), self.survey.first)

    def flags_of(self, row: int) -> list[Flag]:
        """The flag of a run that is first seen at a row, if there is one."""
        if row not in self._runs:
            return []
        survey = self.survey
        rows = range(max(survey.first[row], row - _RUN + 1), row + 1)
        words, signs, used = direction(survey, self.errors, rows, self._runs[row])
        since = survey.rows[used[0]].day
        message = f"{words} at {len(used)} censuses since {when(since)}. {survey.origin(row)}"
        return [
            flag_on(survey.experiment, survey.rows[row], "drift", "check", message, signs, since_day=since)
        ]


def _recent(values: Array, first: NDArray[np.int64], length: int) -> Array:
    """By row, the sum over it and those before it, `length` in all, but none before row `first`."""
    totals = np.concatenate([np.zeros_like(values[:1]), values.cumsum(axis=0)])
    recent: Array = totals[1:] - totals[np.maximum(np.arange(1, len(values) + 1) - length, first)]
    return recent


def _run_starts(errors: Array, first: NDArray[np.int64]) -> dict[int, list[int]]:
    """The rows at which a run is first seen, each with its columns. A series starts at row `first`."""
    known = errors == errors
    parts = np.array([np.where(known, errors, 0), known, errors > 0, errors < 0]).transpose(1, 0, 2)
    total, n, above, below = _recent(parts, first, _RUN).transpose(1, 0, 2)
    run = known & (n >= MIN_ERRORS) & (above * below == 0) & (total * total > _LIMIT**2 * n + 1e-6)
    starts: dict[int, list[int]] = {}
    if run.any():
        for row, column in np.argwhere(run & (_recent(run * 1.0, first, _QUIET + 1) == 1)).tolist():
            starts.setdefault(row, []).append(column)
    return starts


def direction(
    survey: Survey, errors: Array, rows: Sequence[int], columns: Sequence[int]
) -> tuple[str, list[tuple[str, bool]], list[int]]:
    """'Larvae ran 30% below the forecast'; each stage with whether it ran high; and the rows that show it."""
    phrases, signs, used = [], [], set()
    for column in columns:
        own, stage = [row for row in rows if not np.isnan(errors[row, column])], survey.stages[column]
        high = bool(np.clip(errors[own, column], -CAP, CAP).sum() > 0)
        expected = np.maximum(survey.verdicts.outlook.take(own).expected[:, column], 1)
        change = float(np.median(survey.verdicts.counts[own, column] / expected)) - 1
        label = survey.experiment.protocol.label[stage]
        phrases.append(f"{label} ran {abs(change):.0%} {'above' if high else 'below'}")
        signs.append((stage, high))
        used.update(own)
    return (
        sentence(f"{listing(phrases)} the forecast"),
        signs,
        sorted(used, key=lambda row: survey.rows[row].day),
    )
