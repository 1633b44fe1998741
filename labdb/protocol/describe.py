"""A protocol in plain sentences, for people checking it and for a report's methods."""

from itertools import groupby

from labdb.protocol.counts import in_words
from labdb.protocol.fields import MOST_CENSUSES
from labdb.protocol.schema import Protocol, Treatment
from labdb.words import amount, listing, number, sentence, when

_MOST_LINES = 12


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
    """Week by week, with runs of like censuses joined: ('weeks 2 to 132', 'Add ...')."""
    interval = protocol.interval_days
    unit, length = ("week", 7) if interval % 7 == 0 else ("day", 1)
    lines = [(f"{unit} 0", start_in_words(protocol, treatment))]
    last = protocol.last_census or MOST_CENSUSES
    for rules, run in groupby(range(1, last + 1), key=treatment.rules_at):
        times = [census * interval // length for census in run]
        span = f"{unit} {times[0]}" if len(times) == 1 else f"{unit}s {times[0]} to {times[-1]}"
        if protocol.last_census is None and times[-1] * length == last * interval:
            span = f"from {unit} {times[0]}"
        work = "; then ".join(rule.describe(protocol.label) for rule in rules) or "count, and return all"
        lines.append((span, sentence(f"{work}.")))
        if protocol.last_census is None and len(lines) > _MOST_LINES:
            return [*lines, ("later", "And so on: the protocol has no end.")]
    return lines
