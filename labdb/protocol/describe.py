"""A protocol in plain sentences, for people checking it and for a report's methods."""

from itertools import groupby, islice, pairwise

from labdb.protocol.bench_tables import Counting
from labdb.protocol.counts import in_words
from labdb.protocol.fields import MAX_CENSUSES
from labdb.protocol.resolved import Protocol
from labdb.protocol.rules.base import Rule
from labdb.protocol.treatment import Treatment
from labdb.words import amount, listing, number, sentence, some_of, when

_MAX_LINES = 12
_AFTER_MISSED = {
    "once": "After a missed census the rates are applied once, from what was last returned.",
    "compound": "After a missed census the imposed losses are compounded over the gap.",
}


def schedule_in_words(protocol: Protocol) -> str:
    """What is counted, and when."""
    counted = listing(protocol.label[stage] for stage in protocol.asked)
    often = f"every {amount(protocol.interval_days, 'days')}"
    if protocol.irregular:
        often = "at irregular times"
    elif protocol.uneven:
        often = f"on days {some_of(map(str, protocol.schedule.planned[1:]), 12)}"
    if protocol.last_day is None or protocol.last_census is None:
        return sentence(f"{counted} are counted {often}.")
    end = f"up to {when(protocol.last_day)}: {amount(protocol.last_census, 'censuses')} after the start"
    return sentence(f"{counted} are counted {often}, {end}.")


def design_in_words(protocol: Protocol) -> list[str]:
    """The cultures, how they are arranged, and how they are counted."""
    treatments = list(protocol.crossed.values())
    cultures = amount(protocol.cultures, "cultures")
    assigned = ", assigned at random" if protocol.randomise and len(treatments) > 1 else ""
    lines = [f"{cultures} in {amount(len(treatments), 'treatments')}{assigned}."]
    for factor in protocol.factors:
        levels = some_of((level.name for level in factor.levels), 24)
        lines.append(f"The factor {factor.name} has the levels {levels}.")
    if withheld := sum(treatment.withhold for treatment in treatments):
        lines.append(f"Withheld from fitting, at random within treatments: {amount(withheld, 'cultures')}.")
    if protocol.blocks:
        starts = some_of((f"{block.name} on day {block.start_day}" for block in protocol.blocks), 12)
        lines.append(f"Each block holds every treatment. The blocks start: {starts}.")
    if protocol.ring_size:
        lines.append(f"The cultures of a treatment stand in rings of {protocol.ring_size}.")
    if protocol.line_size:
        landscapes = amount(protocol.cultures // protocol.line_size, "landscapes")
        lines.append(f"The cultures are patches, joined in lines of {protocol.line_size}: {landscapes}.")
    if len(protocol.counting_days) > 1:
        lines.append(f"The cultures are split over {len(protocol.counting_days)} counting days.")
    if protocol.shuffle_order:
        lines.append("They are counted in a new random order at each census.")
    return [*lines, *_recording_in_words(protocol)]


def _recording_in_words(protocol: Protocol) -> list[str]:
    lines = []
    for stage, counting in protocol.counting.items():
        label = protocol.label[stage]
        if counting.method != "hand":
            above = f"above {counting.above}, " if counting.above else ""
            lines.append(sentence(f"{above}the {label} are estimated {_method_in_words(counting)}."))
        if counting.from_census > 1:
            lines.append(f"There are no {label} to count before census {counting.from_census}.")
    if protocol.repeat_share:
        lines.append(f"A second person counts {number(100 * protocol.repeat_share)}% of the trays, blind.")
    for measurement in protocol.measurements:
        timing = measurement.timing() or "at every census"
        lines.append(f"Measured {timing}: {measurement.label or measurement.name}, in {measurement.unit}.")
    if protocol.after_missed in _AFTER_MISSED:
        lines.append(_AFTER_MISSED[protocol.after_missed])
    return lines


def _method_in_words(counting: Counting) -> str:
    if counting.method == "weight":
        return f"by weight, against {counting.reference} that are counted"
    return f"from a count of {number(100 * counting.share)}%" if counting.share else "from a counted fraction"


def start_in_words(protocol: Protocol, treatment: Treatment) -> str:
    """The founders and their medium."""
    medium = ""
    if treatment.medium_g and not any(rule.sets_medium for rule in treatment.in_force(0)):
        medium = f" in {number(treatment.medium_g)} g of medium"
    if treatment.start is None:
        return f"The first census gives the start{medium}."
    asked = protocol.asked_at(0)
    start = {stage: treatment.start[stage] for stage in protocol.stage_names if stage in asked}
    if treatment.start_in is not None:
        medium += f", in {_positions(protocol, list(treatment.start_in))} only"
    return f"Start with {in_words(start, protocol.label)}{medium}."


def rules_in_words(protocol: Protocol, treatment: Treatment, always: str = "at every census") -> list[str]:
    """A sentence for each run of rules that share a window, and one for each task.

    `always` is the timing of rules with no window.
    """
    lines = []
    for timing, rules in groupby(treatment.rules, key=lambda rule: rule.timing()):
        parts = filter(None, [timing or always, _work(protocol, list(rules))])
        lines.append(sentence(f"{', '.join(parts)}."))
    return [*(lines or ["Count, and return all that are alive."]), *tasks_in_words(treatment)]


def tasks_in_words(treatment: Treatment) -> list[str]:
    """A sentence for each piece of work between censuses."""
    return [sentence(f"{task.describe()}.") for task in treatment.tasks]


def _work(protocol: Protocol, rules: list[Rule]) -> str:
    clauses = []
    for rule in rules:
        confined = f"in {_positions(protocol, rule.positions)} only, " if rule.positions else ""
        clauses.append(confined + rule.describe(protocol.label))
    return "; then ".join(clauses)


def _positions(protocol: Protocol, positions: list[int]) -> str:
    """'vials 1 and 5 of each ring'."""
    one, many, group = ("patch", "patches", "line") if protocol.line_size else ("vial", "vials", "ring")
    return f"{one if len(positions) == 1 else many} {listing(map(str, positions))} of each {group}"


def timeline(protocol: Protocol, treatment: Treatment) -> list[tuple[str, str]]:
    """Week by week, with like censuses joined: ('weeks 2 to 132', 'Add ...')."""
    unit, open_ended = protocol.time_unit, protocol.last_census is None
    days_in_unit = 7 if unit == "week" else 1
    every = groupby(range(1, (protocol.last_census or MAX_CENSUSES) + 1), key=treatment.rules_at)
    runs = [(rules, list(run)) for rules, run in islice(every, _MAX_LINES if open_ended else None)]

    # By the work, and for a run its span. Single censuses with the same work share a line.
    times: dict[tuple[str, str], list[int]] = {}
    for rules, run in runs:
        work = _work(protocol, rules) or "count, and return all"
        first, last = (protocol.day_of(census) // days_in_unit for census in (run[0], run[-1]))
        span = f"{unit}s {first} to {last}" if len(run) > 1 else ""
        if open_ended and run[-1] == MAX_CENSUSES:
            span = f"from {unit} {first}"
        times.setdefault((sentence(f"{work}."), span), []).append(first)

    lines = [(f"{unit} 0", start_in_words(protocol, treatment))]
    lines += [(span or _at(unit, singles), work) for (work, span), singles in times.items()]
    if open_ended and runs[-1][1][-1] < MAX_CENSUSES:
        lines.append(("later", "And so on: the protocol has no end."))
    if treatment.tasks:
        lines.append(("between", " ".join(tasks_in_words(treatment))))
    return lines


def _at(unit: str, times: list[int]) -> str:
    if len(times) > 3 and len({later - earlier for earlier, later in pairwise(times)}) == 1:
        return f"{unit}s {times[0]}, {times[1]}, ..., {times[-1]}"
    return f"{unit}{'s' if len(times) > 1 else ''} {listing(map(str, times))}"
