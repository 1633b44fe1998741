"""The engine: from a census's counts to the instruction. The bench, importer and simulator all call it."""

from labdb.errors import LabError
from labdb.protocol.counts import Counts, in_words
from labdb.protocol.instruction import Instruction
from labdb.protocol.resolved import Protocol, Treatment
from labdb.protocol.rules.base import Phase
from labdb.protocol.tray import CannotPrescribe, Previous, Ring, Tray
from labdb.words import amount, listing, number, sentence


def prescribe(
    protocol: Protocol,
    treatment: Treatment,
    census: int,
    previous: Previous | None,
    counted: Counts,
    *,
    ring: Ring | None = None,
    seed: int = 0,
) -> Instruction:
    """What to do to a culture at a census, given what was returned to it at the one before.

    Refuses counts that lack a stage which a rule needs. Where the lack is in the past or in another
    vial, the instruction has no `adjust` and says why.
    """
    stages, rules = protocol.stage_names, treatment.rules_at(census)
    tray = _tray(protocol, treatment, census, previous, counted, ring)
    rates, medium = treatment.rates_at(census), treatment.medium_after(census, seed)
    imposed = {stage: counted.get(stage) for stage in stages}
    imposed.update((stage, None) for rule in rules if rule.phase == Phase.RATE for stage in rule.changes())
    try:
        for phase in Phase:
            for rule in rules:
                if rule.phase == phase:
                    rule.apply(tray)
            if phase == Phase.RATE:
                imposed = {stage: tray.counts[stage] for stage in stages}
    except CannotPrescribe as why:
        advice = (
            "Count them, and keep this one on the tray" if why.waiting_for else "Record what you do, and why"
        )
        if medium and treatment.medium_varies:
            advice += f"; the medium is to be {number(medium)} g"
        order = f"No instruction{' yet' if why.waiting_for else ''}: {why}. {advice}."
        unknown = dict.fromkeys(stages)
        return Instruction(order, None, imposed, unknown, [order], rates, medium, waiting_for=why.waiting_for)

    returned = {stage: tray.counts[stage] for stage in stages}
    changes = {stage: (returned[stage] or 0) - (counted.get(stage) or 0) for stage in stages}
    by_hand = {stage: change - tray.moved.get(stage, 0) for stage, change in changes.items()}
    stock = {stage: (returned[stage] or 0) if stage in tray.replaced else by_hand[stage] for stage in stages}
    return Instruction(
        order=_order(tray, by_hand, returned, medium if treatment.medium_varies else None),
        adjust={stage: change for stage, change in changes.items() if change},
        imposed=imposed,
        returned=returned,
        steps=tray.steps or ["No rule changes the counts at this census"],
        rates=rates,
        medium_g=medium,
        stock={stage: count for stage, count in stock.items() if count > 0},
        shortfall=tray.shortfall,
        aside=tray.aside,
    )


def imposed_state(
    protocol: Protocol, treatment: Treatment, census: int, previous: Previous | None, counted: Counts
) -> Counts:
    """The counts after the rates alone. A stage is None where a rate lacks something that it needs."""
    tray = _tray(protocol, treatment, census, previous, counted)
    for rule in treatment.rules_at(census):
        try:
            if rule.phase == Phase.RATE:
                rule.apply(tray)
        except (CannotPrescribe, LabError):
            tray.counts.update(dict.fromkeys(rule.changes()))
    return {stage: tray.counts[stage] for stage in protocol.stage_names}


def plan(protocol: Protocol, treatment: Treatment, census: int, previous: Previous | None) -> list[str]:
    """What can be worked out before the count, a sentence for each rule, for a paper sheet."""
    tray = _tray(protocol, treatment, census, previous, {})
    rules = treatment.rules_at(census)
    try:
        clauses = [rule.plan(tray) for rule in rules]
    except CannotPrescribe as why:
        clauses = [*(rule.describe(protocol.label) for rule in rules), f"not worked out: {why}"]
        return [sentence(f"{clause}.") for clause in clauses]
    if settled := {stage: count for stage, count in tray.counts.items() if count is not None}:
        clauses.append(f"return {in_words(settled, protocol.label)}")
    return [sentence(f"{clause}.") for clause in clauses if clause]


def count_behind(
    protocol: Protocol,
    treatment: Treatment,
    census: int,
    previous: Previous,
    counted: Counts,
    imposed: dict[str, float],
) -> dict[str, float | None]:
    """The counts that the rates would turn into `imposed`, which is what a model predicts.

    A stage is None where its count plays no part, as the live adults do under both adult rates.
    Of `counted` only the dead are read.
    """
    tray = _tray(protocol, treatment, census, previous, counted)
    counts: dict[str, float | None] = dict(imposed)
    for rule in treatment.rules_at(census):
        for stage in rule.changes() if rule.phase == Phase.RATE else ():
            if (value := counts.get(stage)) is not None:
                counts[stage] = rule.count_behind(value, tray)
    return counts


def _tray(
    protocol: Protocol,
    treatment: Treatment,
    census: int,
    previous: Previous | None,
    counted: Counts,
    ring: Ring | None = None,
) -> Tray:
    rates = {name: value for rule in treatment.rules_at(census) for name, value in rule.rates().items()}
    counts = {**dict.fromkeys(protocol.stage_names), **counted}
    return Tray(protocol, treatment, census, previous, counted, counts, rates, ring)


def _order(tray: Tray, by_hand: dict[str, int], returned: Counts, medium_g: float | None) -> str:
    sentences = []
    for stage, change in by_hand.items():
        label = tray.label(stage)
        if stage in tray.replaced and (count := returned[stage]):
            sentences.append(f"Remove all {label} and put in {count} from stock.")
        elif change < 0:
            sentences.append(f"Remove {amount(-change, label)}.")
        elif change > 0:
            sentences.append(f"Add {amount(change, label)} from stock.")
    sentences += tray.tasks
    animals = _left_for_bottle(tray, returned) if tray.aside else in_words(returned, tray.protocol.label)
    medium = f" in {number(medium_g)} g of medium" if medium_g else ""
    return " ".join([*sentences, f"Return {animals}{medium}."])


def _left_for_bottle(tray: Tray, returned: Counts) -> str:
    """What the side vials leave. Of a stage that was not counted, they may have taken some or all."""
    left = {
        stage: count - sum(vial.get(stage, 0) for vial in tray.aside)
        for stage, count in returned.items()
        if count is not None
    }
    parts = [in_words({stage: count for stage, count in left.items() if count}, tray.protocol.label)]
    parts += ["whatever else is left"] if len(left) < len(returned) else []
    return f"{listing(filter(None, parts)) or 'no animals'} to the bottle"
