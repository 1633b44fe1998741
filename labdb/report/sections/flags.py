"""The flags, and the lab's log."""

import datetime as dt
from collections import Counter
from collections.abc import Sequence
from typing import Any

from labdb.advice import Message
from labdb.analysis.flags.flag import KINDS, Flag
from labdb.experiment.events import Event
from labdb.experiment.record import Record
from labdb.report.document import Caution, Cell, Part, Section, Table
from labdb.report.style import ALERT, MUTED, PALETTE, RULE, Plot
from labdb.words import amount, listing, number, week_of, when

_MEANINGS = {
    "balance": "the counts cannot have come from what was returned",
    "repeat": "the counts are the same as others",
    "forecast": "the counts are unlikely under the one-step forecast, or out of all proportion",
    "counting": "a weight or a second count casts doubt on the count",
    "drift": "a parameter has moved, or errors of one sign build up",
    "protocol": "the census departed from the protocol",
}
_MAX_GENERAL = 3
_STATUSES = ("open", "accepted", "resolved")
# The kinds of reading that are drawn, at most, and the fewest readings that make a curve.
_PANELS, _MIN_READINGS = 3, 3


def flags_section(record: Record, flags: Sequence[Flag], unchecked: str | None = None) -> Section:
    """What is open and what was decided. `unchecked` says which checks could not be made, if any."""
    counted = sum(census.status != "missed" and census.action != "started" for census in record.censuses())
    if not flags:
        text = f"None of the {counted} censuses has a flag." if counted > 1 else "No census has a flag."
        return Section("Flags", [Message(text, unchecked)])
    waiting = sorted(
        (flag for flag in flags if flag.status == "open"), key=lambda flag: flag.level != "alert"
    )
    finding = _finding(waiting, len(flags))
    # What most bottles share says more than any one slip does.
    general = [flag.message for flag in waiting if flag.parameter or flag.cause == "shared"][:_MAX_GENERAL]
    parts: list[Part] = [Message(finding, unchecked), *map(Caution, general)]
    if doubted := len({(flag.culture, flag.day) for flag in waiting if flag.about_counts}):
        share = number(100 * doubted / max(counted, 1), 1)
        parts.append(
            f"The counts of {doubted} of {amount(counted, 'censuses')} ({share}%) are in doubt. "
            "Chance alone flags one or two in a hundred. A flag removes nothing: these counts are in "
            "every figure, and in any fit that does not say that it left them out."
        )
    if named := sum(flag.cause is not None and flag.level == "alert" for flag in waiting):
        parts.append(
            Caution(f"Check the record first: {amount(named, 'alerts')} can be explained by a slip.")
        )

    tally = Counter[tuple[str, str]]((flag.kind, flag.status) for flag in flags)
    rows: list[list[Cell]] = [
        [kind, _MEANINGS[kind], *(tally[kind, status] for status in _STATUSES)]
        for kind in KINDS
        if any(tally[kind, status] for status in _STATUSES)
    ]
    parts.append(Table("flag-counts", "Flags by kind.", ["kind", "meaning", *_STATUSES], rows))
    if waiting:
        lines = [[flag.subject, flag.week, flag.kind, flag.level, flag.message] for flag in waiting]
        columns = ["culture", "week", "kind", "level", "message"]
        parts.append(Table("flags-open", "Open flags, alerts first.", columns, lines, most=15))
    if closed := [flag for flag in flags if flag.status != "open"]:
        lines = [
            [
                flag.subject,
                flag.week,
                flag.kind,
                flag.message,
                f"{flag.status} by {flag.decided_by}",
                flag.reason or "",
            ]
            for flag in closed
        ]
        columns = ["culture", "week", "kind", "message", "decision", "reason"]
        parts.append(Table("flags-decided", "Flags that were accepted or resolved.", columns, lines, most=15))
    return Section("Flags", parts, [finding, *general[:1]])


def _finding(waiting: Sequence[Flag], total: int) -> str:
    if not waiting:
        return f"No flag is open; {total} {'was' if total == 1 else 'were'} accepted or resolved."
    text = f"{amount(len(waiting), 'flags')} {'is' if len(waiting) == 1 else 'are'} open"
    if alerts := sum(flag.level == "alert" for flag in waiting):
        text += f", {alerts} at the level alert"
    return f"{text}. Look first at {_most_pressing(waiting)}."


def _most_pressing(flags: Sequence[Flag]) -> str:
    """Counts that are impossible or copied come first: they are wrong whatever the model."""
    places = dict.fromkeys(
        f"{f'culture {flag.culture}' if flag.culture else flag.subject} ({when(flag.day)})"
        for flag in sorted(flags, key=lambda flag: flag.kind not in ("balance", "repeat"))
    )
    return listing([*places][:3])


def log_section(record: Record, log: Sequence[Event], flags: Sequence[Flag] = ()) -> Section:
    """The experiment's own events, and the lab's from one interval before its start to one after its end."""
    experiment, start = record.experiment, record.experiment.start
    margin = experiment.protocol.interval_days
    last = max((census.day for census in record.censuses()), default=0) + margin

    def elapsed(event: Event) -> int | None:
        return None if start is None else (event.date - start).days

    events = [e for e in log if e.experiment or ((day := elapsed(e)) is not None and -margin <= day <= last)]
    if not events:
        return Section("Lab log", ["No event is logged for the time of this experiment."])
    rows = [
        [
            str(e.date),
            None if (day := elapsed(e)) is None else round(week_of(day), 1),
            e.kind,
            e.value,
            e.note,
            e.user,
        ]
        for e in sorted(events, key=lambda event: not event.note)
    ]
    columns = ["date", "week", "kind", "value", "note", "logged by"]
    parts: list[Part] = [Table("lab-log", "Logged events, those with a note first.", columns, rows, most=30)]
    readings = Counter(event.kind for event in events if event.value is not None)
    kinds = [kind for kind, count in readings.most_common(_PANELS) if count >= _MIN_READINGS]
    if kinds and start is not None:
        drifts = sorted({flag.day for flag in flags if flag.kind == "drift" and flag.culture is None})
        caption = "Logged readings." + (
            " Red lines mark a drift in a treatment or in all bottles." * bool(drifts)
        )
        parts.insert(
            0,
            Plot(
                "lab-log",
                caption,
                lambda figure: _draw(figure, events, kinds, start, drifts),
                0.6 + 1.2 * len(kinds),
                simulated=experiment.simulated,
            ),
        )
    return Section("Lab log", parts)


def _draw(figure: Any, events: list[Event], kinds: list[str], start: dt.date, drifts: list[int]) -> None:
    panels = figure.subplots(len(kinds), 1, sharex=True, squeeze=False)[:, 0]
    for axes, kind in zip(panels, kinds, strict=True):
        own = [event for event in events if event.kind == kind and event.value is not None]
        weeks, values = [(event.date - start).days / 7 for event in own], [event.value for event in own]
        axes.plot(weeks, values, color=RULE, marker="o", markerfacecolor=PALETTE[0], markeredgewidth=0)
        for day in drifts:
            axes.axvline(day / 7, color=ALERT, linewidth=0.8)
        axes.set_title(kind[:60], color=MUTED)
    panels[-1].set_xlabel("week")
