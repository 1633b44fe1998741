"""The engine: from a census's counts to the instruction. The bench, importer and simulators all call it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from labdb.errors import LabError
from labdb.protocol.arithmetic import Animals
from labdb.protocol.counts import Counts, in_words
from labdb.protocol.instruction import ENGINE, FIRST_ENGINE, Instruction
from labdb.protocol.occasions import rules_due
from labdb.protocol.order import as_sentences, order_for, order_to_wait
from labdb.protocol.resolved import Protocol
from labdb.protocol.rules.base import Phase, Rule
from labdb.protocol.tray import Blocked, CannotPrescribe, Previous, Ring, Tray
from labdb.protocol.treatment import Treatment
from labdb.words import amount, number, sentence


def prescribe(
    protocol: Protocol,
    treatment: Treatment,
    census: int,
    previous: Previous | None,
    counted: Counts,
    *,
    ring: Ring | None = None,
    seed: int = 0,
    day: int | None = None,
    lenient: bool = False,
    engine: int = ENGINE,
) -> Instruction:
    """What to do to a culture at a census, given what was last returned to it.

    Refuses counts that lack a stage which a rule needs. Where the lack is in the past or in another vial,
    or if `lenient`, the instruction has no `adjust`, says why, and still gives every other rule. `day`
    matters only in an irregular series. An older `engine` gives the numbers that it gave then.
    """
    if engine == FIRST_ENGINE:
        previous = previous if _is_one_interval_old(protocol, previous) else None
        ring = ring and replace(ring, agreed=None)
    tray, rules = _set_up(protocol, treatment, census, previous, counted, ring, seed, day)
    tray.lenient = lenient
    stages, told = protocol.stage_names, medium_to_tell(treatment, census, previous, seed)
    rates = {name: float(rate) for name, rate in tray.rates.items()}

    imposed = _impose(tray, rules)
    try:
        _perturb(tray, rules, gives_up=engine == FIRST_ENGINE)
    except CannotPrescribe as why:
        order, unknown = order_to_wait(why, told), dict.fromkeys(stages)
        waiting = Instruction(order, None, imposed, unknown, [order], rates, tray.medium_g, engine=engine)
        return replace(waiting, waiting_for=why.waiting_for)

    returned = {stage: tray.counts[stage] for stage in stages}
    known = [stage for stage in stages if returned[stage] is not None]
    changes = {stage: change for stage in known if (change := returned[stage] - counted[stage])}
    return Instruction(
        order=order_for(tray, told),
        adjust=None if tray.unresolved else changes,
        imposed=imposed,
        returned=returned,
        steps=tray.steps or ["No rule changes the counts at this census"],
        rates=rates,
        medium_g=tray.medium_g,
        stock={stage: count for stage in known if (count := tray.stock(stage))},
        shortfall=tray.shortfall,
        aside=tray.aside,
        engine=engine,
        gap=tray.gap,
        moves=tray.moves,
        painted={stage: count for stage, count in tray.painted.items() if count},
        partial=changes if tray.unresolved else {},
        unresolved=list(tray.unresolved),
        notices=tray.notices,
        new_medium=told is not None and previous is not None and told != previous.medium_g,
    )


def imposed_state(
    protocol: Protocol, treatment: Treatment, census: int, previous: Previous | None, counted: Counts
) -> Counts:
    """The first half of `prescribe`: the counts after the rates, None where a rate lacks anything."""
    tray, rules = _set_up(protocol, treatment, census, previous, counted)
    tray.lenient = True
    return _impose(tray, rules)


@dataclass(frozen=True)
class Handled:
    """What the rules make of many cultures: by stage, an array with one number for each culture.

    `failures` says why a rule left some of them alone, such as a formula that divided by zero.
    """

    imposed: dict[str, Animals]
    returned: dict[str, Animals]
    stock: dict[str, Animals]
    aside: list[dict[str, Animals]]
    failures: list[str]


def handle_many(
    protocol: Protocol,
    treatment: Treatment,
    census: int,
    previous: Previous,
    counted: Mapping[str, Animals],
    *,
    ring: Ring | None = None,
    seed: int = 0,
) -> Handled:
    """`prescribe` without the words, for counts that are flat integer arrays of many like cultures."""
    tray, rules = _set_up(protocol, treatment, census, previous, counted, ring, seed, many=True)
    imposed = _impose(tray, rules)
    _perturb(tray, rules)
    if tray.unresolved:
        raise LabError(sentence(f"{next(iter(tray.unresolved.values()))}."), cause="count-needed")
    stages = [stage for stage in protocol.stage_names if tray.counts[stage] is not None]
    returned = {stage: tray.counts[stage] for stage in stages}
    return Handled(
        imposed, returned, {stage: tray.stock(stage) for stage in stages}, tray.aside, tray.notices
    )


def plan(
    protocol: Protocol, treatment: Treatment, census: int, previous: Previous | None, seed: int = 0
) -> list[str]:
    """What can be worked out before the count, a sentence for each rule, for a paper sheet."""
    tray, rules = _set_up(protocol, treatment, census, previous, {}, seed=seed)
    clauses, reasons = [], []
    for rule in rules:
        try:
            clauses.append(rule.plan(tray))
        except CannotPrescribe as why:
            tray.counts.update(dict.fromkeys(rule.changes()))
            clauses.append(rule.describe(protocol.label))
            reasons.append(f"not worked out: {why}")
    if settled := {stage: count for stage, count in tray.counts.items() if count is not None}:
        clauses.append(f"return {in_words(settled, protocol.label)}")
    return [*as_sentences([*clauses, *dict.fromkeys(reasons)]), *tray.notices]


def count_behind(
    protocol: Protocol,
    treatment: Treatment,
    census: int,
    previous: Previous,
    counted: Mapping[str, Animals],
    imposed: Mapping[str, Animals],
) -> dict[str, Animals]:
    """The counts that the rates would turn into `imposed`, which is what a model predicts.

    A stage is None where its count plays no part, as the live adults do under both adult rates.
    Of `counted` only the dead are read. The numbers may be arrays of cultures.
    """
    tray, rules = _set_up(protocol, treatment, census, previous, counted, many=True)
    counts = dict(imposed)
    for rule in rules:
        for stage in rule.changes() if rule.phase == Phase.RATE else ():
            if counts.get(stage) is not None:
                counts[stage] = rule.count_behind(counts[stage], tray)
    return counts


def medium_for(treatment: Treatment, census: int, previous: Previous | None, seed: int) -> float | None:
    """The grams of medium after a census: the protocol's, or else as much as the culture had."""
    return treatment.medium_after(census, seed) or (previous.medium_g if previous else None)


def medium_to_tell(treatment: Treatment, census: int, previous: Previous | None, seed: int) -> float | None:
    """The grams of medium, if the technician must be told: a rule sets them, or they are not as before."""
    grams = medium_for(treatment, census, previous, seed)
    unchanged = previous.medium_g == grams if previous else census == 0
    return None if unchanged and not treatment.medium_varies else grams


def _is_one_interval_old(protocol: Protocol, previous: Previous | None) -> bool:
    if previous is None or previous.censuses_ago != 1:
        return False
    return not protocol.irregular or previous.days_ago in (None, protocol.interval_days)


def _set_up(
    protocol: Protocol,
    treatment: Treatment,
    census: int,
    previous: Previous | None,
    counted: Mapping[str, Animals],
    ring: Ring | None = None,
    seed: int = 0,
    day: int | None = None,
    many: bool = False,
) -> tuple[Tray, list[Rule]]:
    """The tray as it was counted, and the rules that are due."""
    censuses_ago = previous.censuses_ago if previous else 1
    rules, notices = rules_due(protocol, treatment, census, censuses_ago)
    bridged = censuses_ago > 0 and protocol.after_missed != "no-instruction"
    tray = Tray(
        protocol,
        treatment,
        census,
        previous if bridged or _is_one_interval_old(protocol, previous) else None,
        counted,
        counts={**dict.fromkeys(protocol.stage_names), **counted},
        rates={name: rate for rule in rules for name, rate in rule.rates().items()},
        ring=ring,
        day=protocol.day_of(census) if day is None else day,
        medium_g=medium_for(treatment, census, previous, seed),
        gap=censuses_ago if bridged else 1,
        many=many,
        notices=notices,
    )
    if tray.gap > 1 and tray.rates:
        tray.steps.append(_about_the_gap(tray))
    return tray, rules


def _about_the_gap(tray: Tray) -> str:
    missed = f"After {amount(tray.gap - 1, 'missed censuses')}"
    if tray.protocol.after_missed == "once":
        return f"{missed}, the rates apply once, from what was last returned"
    return f"{missed}, losses are compounded over {number(tray.gap)} intervals; any recruits count once"


def _impose(tray: Tray, rules: Sequence[Rule]) -> dict[str, Animals]:
    """Apply the rates, and return the state that they leave."""
    for rule in rules:
        if rule.phase == Phase.RATE:
            _apply(rule, tray)
    return {stage: tray.counts[stage] for stage in tray.protocol.stage_names}


def _perturb(tray: Tray, rules: Sequence[Rule], gives_up: bool = False) -> None:
    """Apply the rules that follow the rates. The first engine gave up at one that it could not work out."""
    for rule in rules:
        if rule.phase != Phase.RATE and not (gives_up and tray.unresolved):
            _apply(rule, tray)


def _apply(rule: Rule, tray: Tray) -> None:
    """Apply one rule. If it cannot be worked out, only its own stages are left to a person."""
    try:
        rule.step(tray)
    except CannotPrescribe as why:
        if why.waiting_for:
            raise
        clause = rule.describe(tray.protocol.label)
        tray.leave_to_person(rule.changes(), str(why))
        if isinstance(why, Blocked) or not rule.changes():
            tray.by_hand.append((rule.changes() or rule.reads(), clause))
        else:
            tray.steps.append(f"Not worked out: {clause}, since {why}")
