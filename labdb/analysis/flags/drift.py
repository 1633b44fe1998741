"""Errors of one sign that build up: in a culture, in a treatment, or across the bottles of one day."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from labdb.analysis.flags.flag import Flag, fingerprint, flag_on
from labdb.analysis.flags.residuals import Survey
from labdb.models.base import Array
from labdb.words import listing, sentence, when

# A run is at least _FEWEST errors of one sign within _RUN censuses, whose sum is _LIMIT × √n or more.
_RUN, _FEWEST, _LIMIT = 6, 4, 3.0
# The bottles of one day need not all agree, so their sum must be larger.
_DAY_LIMIT, _DAY_AGREEING = 3.4, 0.75
# It is flagged where it starts, and again only after this many censuses without one.
_QUIET = 4
# No error counts for more than this, so that one slip makes no drift.
_CAP = 2.0
# With many bottles a trifle would be significant: their mean error must reach this too.
_SIZEABLE = 0.5


def signed_errors(survey: Survey) -> Array:
    """The errors that can show a drift, capped; NaN for the rest."""
    outlook = survey.verdicts.outlook
    telling = outlook.clear_of_zero() & ~outlook.natural
    return np.where(telling, np.minimum(np.maximum(survey.verdicts.errors, -_CAP), _CAP), np.nan)


def _recent(values: Array, first: NDArray[np.int64], length: int) -> Array:
    """By row, the sum over it and those before it, `length` in all, but none before row `first`."""
    totals = np.concatenate([np.zeros_like(values[:1]), values.cumsum(axis=0)])
    recent: Array = totals[1:] - totals[np.maximum(np.arange(1, len(values) + 1) - length, first)]
    return recent


def run_starts(errors: Array, first: NDArray[np.int64]) -> dict[int, list[int]]:
    """The rows at which a run is first seen, each with its columns. A series starts at row `first`."""
    known = errors == errors
    parts = np.array([np.where(known, errors, 0), known, errors > 0, errors < 0]).transpose(1, 0, 2)
    total, n, above, below = _recent(parts, first, _RUN).transpose(1, 0, 2)
    run = known & (n >= _FEWEST) & (above * below == 0) & (total * total > _LIMIT**2 * n + 1e-6)
    starts: dict[int, list[int]] = {}
    if run.any():
        for row, column in np.argwhere(run & (_recent(run * 1.0, first, _QUIET + 1) == 1)).tolist():
            starts.setdefault(row, []).append(column)
    return starts


def culture_drift(survey: Survey, errors: Array, row: int, columns: list[int]) -> Flag:
    rows = np.arange(max(survey.first[row], row - _RUN + 1), row + 1)
    words, signs, used = _direction(survey, errors, rows, columns)
    since = survey.rows[used[0]].day
    message = f"{words} at {len(used)} censuses since {when(since)}. {survey.origin(row)}"
    return flag_on(survey.experiment, survey.rows[row], "drift", "check", message, signs, since_day=since)


def group_drifts(survey: Survey, errors: Array) -> Iterator[Flag]:
    """The flags about a treatment or a whole day, from a survey of the whole experiment."""
    cultures = survey.experiment.cultures
    by_day: dict[tuple[int, int], list[int]] = {}
    by_treatment: dict[str, dict[int, list[int]]] = {}
    for row in np.flatnonzero((errors == errors).any(axis=1)).tolist():
        census = survey.rows[row]
        bottle = cultures[census.culture]
        by_day.setdefault((census.day, bottle.day_offset), []).append(row)
        by_treatment.setdefault(bottle.treatment, {}).setdefault(census.day, []).append(row)

    score, n, agreeing = _pooled(errors, list(by_day.values()))
    faults = (
        (n >= _FEWEST)
        & (np.abs(score) > np.maximum(_DAY_LIMIT, _SIZEABLE * np.sqrt(n)))
        & (agreeing >= _DAY_AGREEING)
    )
    for ((day, offset), rows), fault in zip(by_day.items(), faults.tolist(), strict=True):
        if any(fault):
            words, signs, used = _direction(survey, errors, np.array(rows), np.flatnonzero(fault).tolist())
            which = f" of counting day +{offset}" if offset else ""
            message = (
                f"{words} across {len(used)} bottles{which}: look for a common cause, such as the "
                f"incubator or the flour. {survey.origin(rows[0])}"
            )
            name = fingerprint(day, offset, signs)
            yield Flag(None, day, "drift", "alert", message, name, since_day=day)

    for treatment, places in by_treatment.items():
        days = sorted(places)
        score, n, _ = _pooled(errors, [places[day] for day in days])
        score = np.where(np.abs(score) < _SIZEABLE * np.sqrt(n) / 2, 0, np.clip(score, -_CAP, _CAP))
        for index, columns in run_starts(np.where(n > 1, score, np.nan), np.zeros(len(days), int)).items():
            rows = [row for day in days[max(index - _RUN + 1, 0) : index + 1] for row in places[day]]
            words, signs, used = _direction(survey, errors, np.array(rows), columns)
            day, since = days[index], survey.rows[used[0]].day
            message = f"{words} across treatment {treatment} since {when(since)}. {survey.origin(rows[0])}"
            name = fingerprint(day, treatment, signs)
            yield Flag(None, day, "drift", "check", message, name, treatment, since_day=since)


def _pooled(errors: Array, groups: list[list[int]]) -> tuple[Array, Array, Array]:
    """For each group of rows and each stage: sum / √n, n, and the share of errors with the sum's sign."""
    ordered = errors[[row for rows in groups for row in rows]]
    starts = np.cumsum([0, *map(len, groups)])[:-1]
    total, n, above, below = (
        np.add.reduceat(part * 1.0, starts)
        for part in (np.nan_to_num(ordered), ordered == ordered, ordered > 0, ordered < 0)
    )
    some = np.maximum(n, 1)
    return total / np.sqrt(some), n, np.where(total > 0, above, below) / some


def _direction(
    survey: Survey, errors: Array, rows: NDArray[np.int64], columns: list[int]
) -> tuple[str, list[tuple[str, bool]], list[int]]:
    """'Larvae ran 30% below the forecast'; each stage with whether it ran high; and the rows that show it."""
    phrases, signs, used = [], [], set()
    for column in columns:
        own, stage = rows[~np.isnan(errors[rows, column])], survey.stages[column]
        high = bool(errors[own, column].sum() > 0)
        expected = np.maximum(survey.verdicts.outlook.take(own).expected[:, column], 1)
        change = float(np.median(survey.verdicts.counts[own, column] / expected)) - 1
        label = survey.experiment.protocol.label[stage]
        phrases.append(f"{label} ran {abs(change):.0%} {'above' if high else 'below'}")
        signs.append((stage, high))
        used.update(own.tolist())
    return sentence(f"{listing(phrases)} the forecast"), signs, sorted(used, key=lambda r: survey.rows[r].day)
