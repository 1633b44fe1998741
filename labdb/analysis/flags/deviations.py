"""Where the conduct of a census departed from the protocol."""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence

from labdb.analysis.flags.flag import Flag, flag_on
from labdb.analysis.flags.handling import Finding, Nearby, because, departures, overtaken
from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.protocol.counts import in_symbols
from labdb.words import amount, when

GRACE_DAYS = 2


def conduct_flags(
    experiment: Experiment,
    census: Census,
    before: Sequence[Census],
    following: Census | None,
    nearby: Nearby,
    neighbours: Callable[[str], Sequence[str]],
    today: dt.date,
) -> list[Flag]:
    """`before` holds the culture's last two censuses, and `following` the one an interval later."""
    findings: list[Finding] = []
    if census.status == "missed":
        why = f": {census.note.rstrip('.')}" if census.note else ""
        findings.append(("check", f"The census was missed{why}.", "missed"))
    else:
        findings += _interruption(experiment, census, before)
        if census.date is not None and census.day:
            findings += _timing(experiment, census, before, nearby, neighbours, today)
        if census.instruction is not None or following is not None:
            findings += departures(experiment, census, following, nearby)
        if census.status == "pending":
            findings += overtaken(experiment, census, before, nearby)
    return [flag_on(experiment, census, "protocol", *finding) for finding in findings]


def _interruption(experiment: Experiment, census: Census, before: Sequence[Census]) -> Iterator[Finding]:
    protocol, sentences = experiment.protocol, []
    step = census.day - before[-1].day if before else 0
    # A series that keeps a longer step has one gap, where it took it up.
    kept = len(before) > 1 and before[-1].day - before[-2].day == step
    if step > protocol.interval_days and not (protocol.irregular or kept):
        first, last = before[-1].day + protocol.interval_days, census.day - protocol.interval_days
        span = f"at {when(first)}" if first >= last else f"from {when(first)} to {when(last)}"
        sentences.append(f"There is no census {span}. If this is {when(first)}'s, move it there.")
    instruction = census.instruction
    if instruction and instruction.adjust is None and not instruction.waiting_for:
        done = f" Done instead: {in_symbols(census.adjustment, signed=True)}{because(census)}."
        sentences.append(
            instruction.order.rpartition(". ")[0] + "." + (done if census.status == "done" else "")
        )
    if sentences:
        yield "check", " ".join(sentences), "interrupted"


def _timing(
    experiment: Experiment,
    census: Census,
    before: Sequence[Census],
    nearby: Nearby,
    neighbours: Callable[[str], Sequence[str]],
    today: dt.date,
) -> Iterator[Finding]:
    due, interval = experiment.due_date(census.culture, census.day), experiment.protocol.interval_days
    if due is None or census.date is None or experiment.protocol.irregular:
        return
    late = (census.date - due).days
    if late > GRACE_DAYS:
        # A schedule that has slipped as a whole is flagged once: its intervals are right again.
        was = _lateness(experiment, before[-1]) if before else None
        if was is None or was <= GRACE_DAYS or abs(late - was) > GRACE_DAYS:
            message = f"Counted on {census.date}, {amount(late, 'days')} after it was due on {due}."
            yield "check", message, "late", late
    # No other bottle can have been counted on time while the day is still to come.
    elif -late > max(interval / 2, GRACE_DAYS) and (due - today).days <= GRACE_DAYS:
        names = neighbours(census.culture)
        known = nearby(census, names)
        others = [
            _lateness(experiment, known[name, census.day]) for name in names if (name, census.day) in known
        ]
        dated = [each for each in others if each is not None]
        on_time = sum(abs(each) <= GRACE_DAYS for each in dated)
        if on_time > max(len(dated) / 2, 1):
            message = (
                f"Dated {census.date}, {amount(-late, 'days')} before it was due, while the other bottles "
                f"of {when(census.day)} were counted on time. Check its week and its date."
            )
            yield "check", message, "early", late


def _lateness(experiment: Experiment, census: Census) -> int | None:
    due = experiment.due_date(census.culture, census.day)
    return (census.date - due).days if due and census.date else None
