"""Flags and forecasts. Flags are worked out from the record; only what people decide about them is stored."""

import datetime as dt
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Unpack

from labdb.advice import Message, WayOut
from labdb.analysis.flags.flag import KINDS, Assessment, Band, Flag, Status
from labdb.analysis.flags.residuals import Checker, Survey
from labdb.errors import Conflict, LabError, NotFound, unknown
from labdb.experiment.record import Record
from labdb.experiment.schedule import When, any_given, day_of
from labdb.lab.census.assessment import assess as assess
from labdb.lab.census.assessment import forecast_in, with_log
from labdb.lab.census.flag_context import checker_for, standards_in, survey_of_census
from labdb.lab.inputs import clean_reason, culture_named, cultures_named
from labdb.lab.session import Lab, reading, writing
from labdb.store import censuses, decisions, events, fits, matches
from labdb.words import when

if TYPE_CHECKING:
    from labdb.experiment.events import Event
    from labdb.report.document import Section

STATUSES = ("open", "decided", "all")
# Later counts and corrections can move the census at which a drift is first found by about this much.
_SAME_DRIFT_DAYS = 28


def expected_counts(lab: Lab, experiment: str, culture: str, **moment: Unpack[When]) -> Assessment:
    """The forecast of a `culture` at a `week`, `day` or `census` that need not be counted yet.

    To show it before the count may bias the count.

    Example: `labdb.expected_counts(lab, "chaos", "7", week=4).forecast["L"].high`
    """
    with reading(lab, experiment) as transaction:
        name = culture_named(transaction.experiment, culture)
        day = day_of(transaction.experiment.protocol, moment)
        checker = checker_for(transaction.experiment, fits.latest_sets(transaction))
        return forecast_in(survey_of_census(transaction, checker, [name], day), name, day)


def missing_basis(lab: Lab, experiment: str) -> str | None:
    """Why no count is checked against a forecast, or no drift is looked for; None if both are."""
    with reading(lab, experiment) as transaction:
        checker, baselines = standards_in(transaction)
    if why := _why_no_forecast(checker):
        return why
    if _why_no_forecast(baselines[-1].checker):
        return Message(
            "Slow drift is not looked for: that needs values that a refit does not move.",
            WayOut("Seal a fit", "seal_fit", experiment=experiment),
            cause="no-baseline",
        )
    return None


def _why_no_forecast(checker: Checker) -> str | None:
    design = checker.experiment
    found = [checker.forecasters(name, design.standing_versions[-1].from_day) for name in design.cultures]
    reasons = [why for why in found if isinstance(why, str)]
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
    return {place: own for place, own in zip(survey.place, bands, strict=True) if own}


def list_flags(
    lab: Lab,
    experiment: str,
    *,
    status: str = "open",
    cultures: Sequence[str] | None = None,
    kind: str | None = None,
) -> list[Flag]:
    """An experiment's "open", "decided" or "all" flags, by day and culture.

    `status` is one of those three. `cultures` and `kind` narrow the list. A decided flag stays in it even
    when a correction or a new fit no longer raises it.

    Example: `[flag.message for flag in labdb.list_flags(lab, "chaos", kind="drift")]`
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


def _everything(lab: Lab, experiment: str) -> tuple[Record, list[Flag], "list[Event]"]:
    from labdb.analysis.flags.record_scan import RecordReview, look_alikes

    with reading(lab, experiment) as transaction:
        record, (checker, baselines) = censuses.record(transaction), standards_in(transaction)
        decided = decisions.decided(transaction)
        order = matches.entry_order(
            transaction, [census for group in look_alikes(record) for census in group]
        )
        log = events.logged(transaction.connection, transaction.id)
    design, dates = record.experiment, [event.date for event in log]
    raised = RecordReview(checker, record, dt.date.today(), baselines, order).all_flags()
    raised = with_log(
        design, raised, lambda first, last: log[bisect_left(dates, first) : bisect_right(dates, last)]
    )
    names = {flag.id for flag in raised}
    past = [flag for flag in decided.values() if flag.id not in names]
    flags = [
        _as_decided(flag, decided.get(flag.id))
        for flag in raised
        if flag.id in decided or not _dealt_with(flag, past)
    ]
    shelf: dict[str | None, int] = {name: place for place, name in enumerate(design.cultures)}
    return record, sorted(flags + past, key=lambda flag: (flag.day, shelf.get(flag.culture, -1))), log


def _as_decided(flag: Flag, decision: Flag | None) -> Flag:
    """A flag as it read when it was decided, with what is not stored of it."""
    if decision is None:
        return flag
    unstored = ("treatment", "cause", "since_day", "parameter", "group", "covers")
    return replace(decision, **{name: getattr(flag, name) for name in unstored})


def _dealt_with(flag: Flag, past: Sequence[Flag]) -> bool:
    """Whether decisions on flags that are no longer raised have already settled this one.

    They have if they are on all that it covers, or on the same drift when it was found at another census.
    """
    if flag.kind == "drift" and flag.level == "check" and flag.since_day is not None:
        alike = (
            old for old in past if (old.kind, old.level, old.culture) == ("drift", "check", flag.culture)
        )
        if any(flag.since_day <= old.day <= flag.day + _SAME_DRIFT_DAYS for old in alike):
            return True
    return flag.cause == "shared" and {old.id for old in past}.issuperset(flag.covers)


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

    Example: `labdb.accept_flag(lab, "chaos", "7", week=2, reason="counted twice")`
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
    """Record that something was wrong, and what was done about it. Flags are chosen as in `accept_flag`.

    Example: `labdb.resolve_flag(lab, "chaos", week=8, kind="drift", reason="thermostat replaced")`
    """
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
        raise LabError(
            "Say which flag: give its culture and week, or its id.",
            WayOut("List the flags", "list_flags", experiment=experiment),
        )
    # Other writers need not wait for the whole record to be checked: an id vouches for its evidence.
    flags = [] if culture is not None and any_given(moment) else list_flags(lab, experiment)
    with writing(lab, experiment) as transaction:
        name = day = None
        if culture is not None:
            name = culture_named(transaction.experiment, culture)
        if any_given(moment):
            day = day_of(transaction.experiment.protocol, moment, past_the_end=True)
        for census in censuses.current(transaction, [name], day, day) if name and day is not None else ():
            if revision not in (None, census.revision):
                raise Conflict(
                    f"That census was changed by {census.user}. Read its flags again.", cause="changed"
                )
            flags = assess(transaction, census).flags
        decided = decisions.decided(transaction)
        chosen = {
            flag.id: flag
            for flag in flags
            if (flag.id in ids or not ids) and flag.id not in decided
            if name in (None, flag.culture) and day in (None, flag.day) and kind in (None, flag.kind)
        }
        missing = [wanted for wanted in ids if wanted not in chosen]
        if missing or not chosen:
            which = [
                f"with the id '{missing[0][:40]}'" if missing else "",
                "" if name is None else f"for culture {name}",
                "" if day is None else f"at {when(day)}",
            ]
            what = " ".join(filter(None, [kind, "flag", *which]))
            raise NotFound(
                f"There is no open {what}.",
                WayOut("List those that are open", "list_flags", experiment=experiment),
            )
        decisions.decide(transaction, chosen.values(), decision, reason)
        decided = decisions.decided(transaction)
    return [_as_decided(flag, decided[flag.id]) for flag in chosen.values()]


def flags_for_report(lab: Lab, experiment: str) -> "tuple[set[tuple[str, int]], list[Section]]":
    """The culture and day of each census whose counts are in doubt, and the sections on flags and the log."""
    from labdb.report.sections.flags import flags_section, log_section

    record, flags, log = _everything(lab, experiment)
    still_open = [flag for flag in flags if flag.status == "open"]
    doubted = {(flag.culture or "", flag.day) for flag in still_open if flag.about_counts}
    sections = [flags_section(record, flags, missing_basis(lab, experiment)), log_section(record, log, flags)]
    return doubted, sections


def _check_kind(kind: str | None) -> None:
    if kind is not None and kind not in KINDS:
        raise unknown("kind of flag", kind, KINDS)
