"""A protocol in plain sentences, for people checking it and for a report's methods."""

from itertools import groupby, islice, pairwise

from labdb.protocol.counts import in_words
from labdb.protocol.fields import MAX_CENSUSES
from labdb.protocol.resolved import Protocol, Treatment
from labdb.words import amount, listing, number, sentence, when

_MAX_LINES = 12


def schedule_in_words(protocol: Protocol) -> str:
    counted = listing(protocol.label[stage] for stage in protocol.asked)
    often = "at irregular times" if protocol.irregular else f"every {amount(protocol.interval_days, 'days')}"
    if protocol.last_day is None or protocol.last_census is None:
        return sentence(f"{counted} are counted {often}.")
    end = f"up to {when(protocol.last_day)}: {amount(protocol.last_census, 'censuses')} after the start"
    return sentence(f"{counted} are counted {often}, {end}.")


def design_in_words(protocol: Protocol) -> list[str]:
    treatments = list(protocol.crossed.values())
    cultures = amount(protocol.cultures, "cultures")
    assigned = ", assigned at random" if protocol.randomise and len(treatments) > 1 else ""
    lines = [f"{cultures} in {amount(len(treatments), 'treatments')}{assigned}."]
    lines += [
        f"The factor {factor.name} has the levels {listing(level.name for level in factor.levels)}."
        for factor in protocol.factors
    ]
    if withheld := sum(each.withhold for each in treatments):
        lines.append(f"Withheld from fitting, at random within treatments: {amount(withheld, 'cultures')}.")
    if protocol.ring_size:
        lines.append(f"The cultures of a treatment stand in rings of {protocol.ring_size}.")
    if len(protocol.counting_days) > 1:
        lines.append(f"The cultures are split over {len(protocol.counting_days)} counting days.")
    if protocol.shuffle_order:
        lines.append("They are counted in a new random order at each census.")
    return lines


def start_in_words(protocol: Protocol, treatment: Treatment) -> str:
    grams = treatment.medium_g and not any(rule.medium(0, 0) for rule in treatment.in_force(0))
    medium = f" in {number(treatment.medium_g)} g of medium" if grams and treatment.medium_g else ""
    if treatment.start is None:
        return f"The first census gives the start{medium}."
    start = {stage: treatment.start[stage] for stage in protocol.stage_names}
    return f"Start with {in_words(start, protocol.label)}{medium}."


def rules_in_words(protocol: Protocol, treatment: Treatment) -> list[str]:
    """A sentence for each run of rules that share a window."""
    lines = [
        f"{timing or 'at every census'}, {'; then '.join(rule.describe(protocol.label) for rule in rules)}."
        for timing, rules in groupby(treatment.rules, key=lambda rule: rule.timing())
    ]
    return [sentence(line) for line in lines] or ["Count, and return all that are alive."]


def timeline(protocol: Protocol, treatment: Treatment) -> list[tuple[str, str]]:
    """Week by week, with like censuses joined: ('weeks 2 to 132', 'Add ...')."""
    unit, open_ended = protocol.time_unit, protocol.last_census is None
    step = protocol.interval_days // (7 if unit == "week" else 1)
    every = groupby(range(1, (protocol.last_census or MAX_CENSUSES) + 1), key=treatment.rules_at)
    runs = [(rules, list(run)) for rules, run in islice(every, _MAX_LINES if open_ended else None)]

    # By the work, and for a run its span. Single censuses with the same work share a line.
    times: dict[tuple[str, str], list[int]] = {}
    for rules, run in runs:
        work = "; then ".join(rule.describe(protocol.label) for rule in rules) or "count, and return all"
        span = f"{unit}s {run[0] * step} to {run[-1] * step}" if len(run) > 1 else ""
        if open_ended and run[-1] == MAX_CENSUSES:
            span = f"from {unit} {run[0] * step}"
        times.setdefault((sentence(f"{work}."), span), []).append(run[0] * step)

    lines = [(f"{unit} 0", start_in_words(protocol, treatment))]
    lines += [(span or _at(unit, singles), work) for (work, span), singles in times.items()]
    if open_ended and runs[-1][1][-1] < MAX_CENSUSES:
        lines.append(("later", "And so on: the protocol has no end."))
    return lines


def _at(unit: str, times: list[int]) -> str:
    if len(times) > 3 and len({later - earlier for earlier, later in pairwise(times)}) == 1:
        return f"{unit}s {times[0]}, {times[1]}, ..., {times[-1]}"
    return f"{unit}{'s' if len(times) > 1 else ''} {listing(map(str, times))}"
