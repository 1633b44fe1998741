"""The forecast and the flags of one census, as the bench shows them. Every entry waits for this."""

import datetime as dt
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from labdb.advice import Message
from labdb.analysis.flags.flag import Assessment, Flag
from labdb.analysis.flags.raise_flags import Review
from labdb.analysis.flags.residuals import MEMORY, Survey
from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.lab.census.flag_context import review_near, standards_in, survey_of_census
from labdb.store.transaction import ExperimentTransaction

if TYPE_CHECKING:
    from labdb.experiment.events import Event

_NO_START = "There is no forecast: it needs what was returned to the bottle one census earlier."
_NO_STEP = (
    "There is no forecast: the model is for one usual interval, in which no animals come or go, "
    "and this is not one."
)


def assess(transaction: ExperimentTransaction, census: Census) -> Assessment:
    """The forecast and the open flags of one stored census."""
    if census.status == "void":
        return Assessment()
    review = review_near(transaction, standards_in(transaction), census)
    row = review.survey.place[census.culture, census.day]
    if flags := review.flags_of(row):
        flags = _still_open(transaction, review, row, flags)
    if census.status == "missed":
        return Assessment(flags)
    return replace(forecast_in(review.survey, census.culture, census.day), flags=flags)


def _still_open(
    transaction: ExperimentTransaction, review: Review, row: int, flags: list[Flag]
) -> list[Flag]:
    from labdb.store import decisions, events

    census = review.survey.rows[row]
    decided = decisions.decided(transaction, (census.culture, census.day))
    flags = [flag for flag in flags if flag.id not in decided]
    if review.survey.verdicts.broken[row].any():
        flags = _without_usual_haste(transaction, review, row, flags)
    return with_log(
        transaction.experiment,
        flags,
        lambda *dates: events.logged(transaction.connection, transaction.id, *dates),
    )


def _without_usual_haste(
    transaction: ExperimentTransaction, review: Review, row: int, flags: list[Flag]
) -> list[Flag]:
    """Where most bottles' animals grow up faster than the model allows, no recount is asked for.

    Any other fault is shown at the bench however many share it, since the tray is still there to check.
    """
    from labdb.analysis.flags.shared import faults_of, shared_faults

    census, faults = review.survey.rows[row], [fault for fault, _ in faults_of(review.survey, row)]
    if not all(fault.haste for fault in faults):
        return flags
    names = [census.culture, *review.neighbours(census.culture)]
    around = survey_of_census(transaction, review.survey.checker, names, census.day, MEMORY)
    own = around.place[census.culture, census.day]
    usual = [shared.fault for shared in shared_faults(around) if shared.fault.haste and own in shared.rows]
    return [flag for flag in flags if not any(fault.explains(flag) for fault in usual)]


def forecast_in(survey: Survey, culture: str, day: int) -> Assessment:
    """The forecast of one of a survey's censuses, or the reason why it has none."""
    forecaster, row = survey.checker.forecasters(culture, day), survey.place.get((culture, day))
    if isinstance(forecaster, str):
        return Assessment(basis=forecaster)
    if row is None or survey.cases.previous[row] is None:
        return Assessment(basis=_NO_START)
    if not survey.cases.one_step[row]:
        return Assessment(basis=_NO_STEP)
    if bands := survey.bands([row])[0]:
        return Assessment(forecast=bands, basis=forecaster.origin)
    return Assessment(
        basis=f"There is no forecast: {forecaster.origin} cannot give one from the earlier counts."
    )


def with_log(
    experiment: Experiment, flags: list[Flag], between: Callable[[dt.date, dt.date], "list[Event]"]
) -> list[Flag]:
    """Beside each drift, what the lab logged from the interval in which it began."""
    from labdb.experiment.events import digest

    def noted(flag: Flag) -> Flag:
        if flag.since_day is None or experiment.start is None:
            return flag
        cultures = [flag.culture] if flag.culture else list(experiment.cultures)
        began = experiment.protocol.day_before(flag.since_day)
        dates = [
            date for name in cultures for day in (began, flag.day) if (date := experiment.due_date(name, day))
        ]
        log = between(min(dates), max(dates))
        return replace(flag, message=Message(flag.message, f"Lab log: {digest(log)}.")) if log else flag

    return [noted(flag) for flag in flags]
