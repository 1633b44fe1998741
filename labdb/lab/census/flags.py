"""Flags and forecasts. Flags are worked out from the record; only what people decide about them is stored."""

import datetime as dt
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Unpack

from labdb.advice import Message
from labdb.analysis.flags.flag import KINDS, Assessment, Band, Flag, Status
from labdb.analysis.flags.residuals import Survey
from labdb.errors import Conflict, LabError, NotFound, unknown
from labdb.experiment.census import Census
from labdb.experiment.events import Event, digest
from labdb.experiment.experiment import Experiment
from labdb.experiment.record import Record
from labdb.experiment.schedule import When, any_given, day_of
from labdb.lab.census.flag_context import checker_for, review_near, survey_of_census
from labdb.lab.inputs import clean_reason, culture_named, cultures_named
from labdb.lab.session import Lab, reading, writing
from labdb.store import censuses, decisions, events, fits, matches
from labdb.store.transaction import ExperimentTransaction
from labdb.words import when

if TYPE_CHECKING:
    from labdb.report.document import Section

STATUSES = ("open", "decided", "all")
_NO_START = "There is no forecast: it needs what was returned to the bottle one census earlier."


def assess(transaction: ExperimentTransaction, census: Census) -> Assessment:
    """The forecast and the open flags of one stored census."""
    if census.status == "void":
        return Assessment()
    place = (census.culture, census.day)
    review = review_near(
        transaction, checker_for(transaction.experiment, fits.latest_sets(transaction)), *place
    )
    row = review.survey.place[place]
    if flags := review.flags_of(row):
        decided = decisions.decided(transaction, place)
        flags = [flag for flag in flags if flag.id not in decided]
        flags = _with_log(
            transaction.experiment,
            flags,
            lambda *dates: events.logged(transaction.connection, transaction.id, *dates),
        )
    if census.status == "missed":
        return Assessment(flags)
    return replace(_forecast(review.survey, *place), flags=flags)


def expected_counts(lab: Lab, experiment: str, culture: str, **moment: Unpack[When]) -> Assessment:
    """The forecast of a census that need not be counted yet. To show it before the count may bias it."""
    with reading(lab, experiment) as transaction:
        name = culture_named(transaction.experiment, culture)
        day = day_of(transaction.experiment.protocol, moment)
        checker = checker_for(transaction.experiment, fits.latest_sets(transaction))
        return _forecast(survey_of_census(transaction, checker, [name], day), name, day)


def _forecast(survey: Survey, culture: str, day: int) -> Assessment:
    forecaster, row = survey.checker.forecasters(culture, day), survey.place.get((culture, day))
    if isinstance(forecaster, str):
        return Assessment(basis=forecaster)
    if row is not None and (bands := survey.bands([row])[0]):
        return Assessment(forecast=bands, basis=forecaster.origin)
    if row is None or survey.cases.previous[row] is None:
        return Assessment(basis=_NO_START)
    return Assessment(
        basis=f"There is no forecast: {forecaster.origin} cannot give one from the earlier counts."
    )


def missing_basis(lab: Lab, experiment: str) -> str | None:
    """Why no count is checked against a forecast, and how to get one; None if some are."""
    with reading(lab, experiment) as transaction:
        design, checker = (
            transaction.experiment,
            checker_for(transaction.experiment, fits.latest_sets(transaction)),
        )
    found = [checker.forecasters(name, design.versions[-1].from_day) for name in design.cultures]
    reasons = [each for each in found if isinstance(each, str)]
    return reasons[0] if reasons and len(reasons) == len(found) else None


def one_step_forecasts(
    lab: Lab, experiment: str, cultures: Sequence[str] | None = None
) -> dict[tuple[str, int], dict[str, Band]]:
    """By culture and day, what each census should have on the tray, given the one before; the next too."""
    with reading(lab, experiment) as transaction:
        record = censuses.record(transaction, cultures_named(transaction.experiment, cultures))
        fitted = fits.latest_sets(transaction)
    survey = Survey(checker_for(record.experiment, fitted), record.series.values(), upcoming=True)
    bands = survey.bands(range(len(survey.rows)))
    return {place: each for place, each in zip(survey.place, bands, strict=True) if each}


def list_flags(
    lab: Lab,
    experiment: str,
    *,
    status: str = "open",
    cultures: Sequence[str] | None = None,
    kind: str | None = None,
) -> list[Flag]:
    """An experiment's "open", "decided" or "all" flags, by day and culture.

    A decided flag stays in the list even when a correction or a new fit no longer raises it.
    """
    if status not in STATUSES:
        raise unknown("status", status, STATUSES)
    _check_kind(kind)
    record, flags, _ = _everything(lab, experiment)
    names = cultures_named(record.experiment, cultures)
    return [
        flag
        for flag in flags
        if status in ("all", "open" if flag.status == "open" else "decided")
        and kind in (None, flag.kind)
        and (names is None or flag.culture in names)
    ]


def _everything(lab: Lab, experiment: str) -> tuple[Record, list[Flag], list[Event]]:
    from labdb.analysis.flags.record_scan import look_alikes, review_record

    with reading(lab, experiment) as transaction:
        record, fitted, decided = (
            censuses.record(transaction),
            fits.latest_sets(transaction),
            decisions.decided(transaction),
        )
        order = matches.entry_order(
            transaction, [census for group in look_alikes(record) for census in group]
        )
        log = events.logged(transaction.connection, transaction.id)
    design, dates = record.experiment, [event.date for event in log]
    raised = list(review_record(checker_for(design, fitted), record, dt.date.today(), order).all_flags())
    raised = _with_log(
        design, raised, lambda first, last: log[bisect_left(dates, first) : bisect_right(dates, last)]
    )
    flags = [_as_decided(flag, decided.pop(flag.id, None)) for flag in raised] + list(decided.values())
    shelf: dict[str | None, int] = {name: place for place, name in enumerate(design.cultures)}
    return record, sorted(flags, key=lambda flag: (flag.day, shelf.get(flag.culture, -1))), log


def _as_decided(flag: Flag, decision: Flag | None) -> Flag:
    if decision is None:
        return flag
    return replace(decision, treatment=flag.treatment, cause=flag.cause, since_day=flag.since_day)


def _with_log(
    experiment: Experiment, flags: list[Flag], between: Callable[[dt.date, dt.date], list[Event]]
) -> list[Flag]:
    """Beside each drift, what the lab logged from the interval in which it began."""
    protocol = experiment.protocol

    def noted(flag: Flag) -> Flag:
        if flag.since_day is None or experiment.start is None:
            return flag
        days = (flag.since_day - protocol.interval_days, flag.day + max(protocol.counting_days))
        log = between(*(experiment.start + dt.timedelta(days=day) for day in days))
        return replace(flag, message=Message(flag.message, f"Lab log: {digest(log)}.")) if log else flag

    return [noted(flag) for flag in flags]


def accept_flag(
    lab: Lab,
    experiment: str,
    culture: str | None = None,
    *,
    reason: str,
    kind: str | None = None,
    ids: Sequence[str] = (),
    revision: int | None = None,
    **moment: Unpack[When],
) -> list[Flag]:
    """Keep the record as it is, and say why: the count is right, or the departure was meant.

    It decides the open flags of one culture at a census, those of a whole census, or those with these
    `ids`; `kind` narrows the choice. `revision` is that of the census as it was seen.
    """
    return _decide(lab, experiment, "accepted", reason, culture, kind, ids, revision, moment)


def resolve_flag(
    lab: Lab,
    experiment: str,
    culture: str | None = None,
    *,
    reason: str,
    kind: str | None = None,
    ids: Sequence[str] = (),
    revision: int | None = None,
    **moment: Unpack[When],
) -> list[Flag]:
    """Record that something was wrong, and what was done about it. Flags are chosen as in `accept_flag`."""
    return _decide(lab, experiment, "resolved", reason, culture, kind, ids, revision, moment)


def _decide(
    lab: Lab,
    experiment: str,
    decision: Status,
    reason: str,
    culture: str | None,
    kind: str | None,
    ids: Sequence[str],
    revision: int | None,
    moment: When,
) -> list[Flag]:
    reason = clean_reason(reason, "A decision on a flag")
    _check_kind(kind)
    if not (ids or any_given(moment)):
        raise LabError("Say which flag: give its culture and week, or its id as labdb flags shows it.")
    # Other writers need not wait for the whole record to be checked: an id vouches for its evidence.
    flags = [] if culture is not None and any_given(moment) else list_flags(lab, experiment)
    with writing(lab, experiment) as transaction:
        name = None if culture is None else culture_named(transaction.experiment, culture)
        day = (
            day_of(transaction.experiment.protocol, moment, past_the_end=True) if any_given(moment) else None
        )
        for census in censuses.current(transaction, [name], day, day) if name and day is not None else ():
            if revision not in (None, census.revision):
                raise Conflict(f"That census was changed by {census.user}. Read its flags again.")
            flags = assess(transaction, census).flags
        decided = decisions.decided(transaction)
        chosen = {
            flag.id: flag
            for flag in flags
            if (flag.id in ids or not ids) and flag.id not in decided
            if name in (None, flag.culture) and day in (None, flag.day) and kind in (None, flag.kind)
        }
        missing = [each for each in ids if each not in chosen]
        if missing or not chosen:
            which = [
                f"with the id '{missing[0][:40]}'" if missing else "",
                "" if name is None else f"for culture {name}",
                "" if day is None else f"at {when(day)}",
            ]
            what = " ".join(filter(None, [kind, "flag", *which]))
            raise NotFound(f"There is no open {what}. labdb flags lists those that are open.")
        decisions.decide(transaction, chosen.values(), decision, reason)
        decided = decisions.decided(transaction)
    return [_as_decided(flag, decided[flag.id]) for flag in chosen.values()]


def flag_sections(lab: Lab, experiment: str) -> "list[Section]":
    """The report's account of the flags, and the lab's log over the experiment."""
    from labdb.report.sections.flags import flags_section, log_section

    record, flags, log = _everything(lab, experiment)
    return [flags_section(record, flags), log_section(record, log, flags)]


def _check_kind(kind: str | None) -> None:
    if kind is not None and kind not in KINDS:
        raise unknown("kind of flag", kind, KINDS)
