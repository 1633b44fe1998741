"""A census at which most bottles miss their forecasts in the same way."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from labdb.advice import Message, WayOut
from labdb.analysis.flags.drift import CAP, MIN_ERRORS, direction, telling_errors
from labdb.analysis.flags.flag import Flag, fingerprint
from labdb.analysis.flags.predictive import Mask
from labdb.analysis.flags.residuals import Survey
from labdb.words import some_of, when

# The errors' sum must be _LIMIT × √n or more, and this share of them must have its sign.
_LIMIT, _AGREEING = 3.7, 0.75
# With many bottles a trifle would be significant: their mean error must reach this too.
_SIZEABLE = 0.5
# So many bad days, if they are this share of all, are no accidents.
_MIN_RECURRING, _RECURRING_SHARE = 3, 0.25


class BadDay(NamedTuple):
    """The `rows` of one counting day, and the `columns` of the stages that are off."""

    flag: Flag
    rows: list[int]
    columns: list[int]


def bad_days(survey: Survey, explained: Mask | bool = False) -> list[BadDay]:
    """From a survey of the whole experiment, the earliest first; without the errors `explained` already."""
    errors = np.where(explained, np.nan, np.clip(telling_errors(survey), -CAP, CAP))
    cultures = survey.experiment.cultures
    by_day: dict[tuple[int, int], list[int]] = {}
    for row in np.flatnonzero((errors == errors).any(axis=1)).tolist():
        census = survey.rows[row]
        by_day.setdefault((census.day, cultures[census.culture].day_offset), []).append(row)
    found = []
    for (day, offset), rows in sorted(by_day.items()):
        own = errors[rows]
        total, n = np.nansum(own, axis=0), (own == own).sum(axis=0)
        clear = np.abs(total) > np.maximum(_LIMIT * np.sqrt(n), _SIZEABLE * n)
        agreeing = (own * total > 0).sum(axis=0) >= _AGREEING * n
        if columns := np.flatnonzero((n >= MIN_ERRORS) & clear & agreeing).tolist():
            words, signs, used = direction(survey, errors, rows, columns)
            block = cultures[survey.rows[rows[0]].culture].block
            which = f" of block {block}" if block else f" of counting day +{offset}" * bool(offset)
            message = (
                f"{words} across {len(used)} bottles{which}: look for a common cause, such as the "
                f"incubator or the flour. {survey.origin(rows[0])}"
            )
            flag = Flag(None, day, "drift", "alert", message, fingerprint(day, offset, signs), since_day=day)
            found.append(BadDay(flag, rows, columns))
    return found


def day_flags(survey: Survey, days: Sequence[BadDay]) -> list[Flag]:
    """A flag for each bad day; or one for them all, where so many are bad that the model must be at fault."""
    judged = {survey.rows[row].day for row in np.flatnonzero(survey.cases.one_step).tolist()}
    bad = sorted({day.flag.day for day in days})
    if len(bad) < max(_MIN_RECURRING, _RECURRING_SHARE * len(judged)):
        return [day.flag for day in days]
    message = Message(
        f"Most bottles miss their forecasts together at {len(bad)} of {len(judged)} censuses "
        f"({some_of(map(when, bad), 5)}). That points to the model, not to accidents. "
        f"{survey.origin(days[0].rows[0])}",
        WayOut("Try other models", "compare"),
    )
    name, covers = fingerprint(bad[0], "recurring"), tuple(day.flag.id for day in days)
    return [
        Flag(None, bad[0], "drift", "check", message, name, cause="shared", since_day=bad[0], covers=covers)
    ]
