"""Where the conduct of a census departed from the protocol."""

import datetime as dt
from collections.abc import Callable, Iterator, Mapping, Sequence

from labdb.analysis.flags.base import Flag, Level, flag_on
from labdb.errors import LabError
from labdb.protocol.counts import Counts, in_symbols, in_words
from labdb.protocol.design import ring_of
from labdb.protocol.lifecycle import Known, instruction_for
from labdb.protocol.record import Census, Experiment
from labdb.words import amount, listing, when

GRACE_DAYS = 2

# The censuses of the named cultures near a census. It may cost a query, so it is called only at need.
Nearby = Callable[[Census, Sequence[str]], Known]
_Finding = tuple[Level, str, *tuple[object, ...]]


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
    findings: list[_Finding] = []
    if census.status == "missed":
        why = f": {census.note.rstrip('.')}" if census.note else ""
        findings.append(("check", f"The census was missed{why}.", "missed"))
    else:
        findings += _interruption(experiment, census, before)
        if census.date is not None and census.day:
            findings += _timing(experiment, census, before, nearby, neighbours, today)
        if census.instruction is not None or following is not None:
            findings += _handling(experiment, census, following, nearby)
    return [flag_on(experiment, census, "protocol", *finding) for finding in findings]


def _interruption(experiment: Experiment, census: Census, before: Sequence[Census]) -> Iterator[_Finding]:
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
        done = f" Done instead: {in_symbols(census.adjustment, signed=True)}{_because(census)}."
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
) -> Iterator[_Finding]:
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


def _handling(
    experiment: Experiment, census: Census, following: Census | None, nearby: Nearby
) -> Iterator[_Finding]:
    instruction, done = census.instruction, census.adjustment
    if instruction and instruction.shortfall:
        short = in_words(instruction.shortfall, experiment.protocol.label)
        yield "check", f"The bottle was {short} short of what the rule would take out.", "shortfall"

    prescribed = instruction.adjust if instruction else None
    right, changes = prescribed, []
    if _rewritten(census, following):
        ring = ring_of(experiment, census.culture, census.day)
        known = nearby(census, [census.culture, *ring])
        right = _replay(experiment, census, census.counted, known)
        if prescribed is not None and right not in (None, done, _replay(experiment, census, None, known)):
            changes.append(f"this instruction would have been {_signed(right)}, not {_signed(prescribed)}")
        mates = [
            known[name, census.day] for name in ring if name != census.culture and (name, census.day) in known
        ]
        for other in [*mates, *filter(None, [following])]:
            given, now = (
                other.instruction.adjust if other.instruction else None,
                _replay(experiment, other, None, known),
            )
            if given is not None and now not in (None, given, other.adjustment):
                whose = f"{when(other.day)}'s" if other is following else f"culture {other.culture}'s"
                changes.append(f"{whose} would have been {_signed(now)}, not {_signed(given)}")
        if changes and not changes[0].startswith("this"):
            changes[0] = changes[0].replace(" would", " instruction would", 1)
    if changes:
        message = f"With the record as corrected, {listing(changes)}. What was done stands."
        yield "check", message, "corrected", sorted(census.returned.items())
    if done is not None and prescribed is not None and done not in (prescribed, right):
        message = f"Done: {_signed(done)}, where {_signed(prescribed)} was prescribed{_because(census)}."
        yield "check", message, "differs", sorted(done.items())


def _rewritten(census: Census, following: Census | None) -> bool:
    """Whether a done census may have changed since instructions were worked out from it."""
    if census.status != "done":
        return False
    if census.action in ("corrected", "moved here"):
        return True
    return bool(census.revision > 1 and following and census.at and following.at and following.at < census.at)


def _replay(
    experiment: Experiment, census: Census, counts: Counts | None, known: Known
) -> dict[str, int] | None:
    """The adjustment that the engine now gives for `counts`, or else for those behind the instruction."""
    instruction = census.instruction
    if instruction is None or instruction.adjust is None:
        return None
    if counts is None:
        adjust = instruction.adjust
        then = {
            stage: n if n is None else n - adjust.get(stage, 0) for stage, n in instruction.returned.items()
        }
        counts = census.counted | then
    try:
        return instruction_for(experiment, census.culture, census.day, counts, known).adjust
    except LabError:
        return None


def _signed(adjustment: Mapping[str, int] | None) -> str:
    return in_symbols(adjustment, signed=True)


def _because(census: Census) -> str:
    return f" ({census.reason})" if census.reason else ""
