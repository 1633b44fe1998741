"""The order to the hands: what the rules did to a tray, in steps that can be done one after another."""

from labdb.protocol.counts import in_words
from labdb.protocol.tray import CannotPrescribe, Handling, Tray
from labdb.words import amount, listing, number, sentence


def order_for(tray: Tray, medium_g: float | None) -> str:
    """The whole order. `medium_g` is given only where it must be said."""
    work = [step for stage in tray.protocol.stage_names for step in _steps_for(tray, stage)]
    work += [f"By hand, once you have decided: {clause}." for _, clause in tray.by_hand]
    work += tray.tasks
    if not tray.unresolved:
        medium = f" in {number(medium_g)} g of medium" if medium_g else ""
        return " ".join([*work, f"Return {_to_return(tray)}{medium}.", *tray.notices])

    why = "; and ".join(dict.fromkeys(tray.unresolved.values()))
    stages = f" for the {listing(map(tray.label, tray.unresolved))}" if work else ""
    refusal = f"No instruction{stages}: {why}. Record what you do, and why{_medium_aside(medium_g)}."
    others = ["The other rules still hold.", *work] if work else []
    return " ".join([refusal, *others, *tray.notices])


def order_to_wait(why: CannotPrescribe, medium_g: float | None) -> str:
    """The order for a vial whose ring is not all counted."""
    return f"No instruction yet: {why}. Count them, and keep this one on the tray{_medium_aside(medium_g)}."


def _medium_aside(medium_g: float | None) -> str:
    return f"; the medium is to be {number(medium_g)} g" if medium_g else ""


def _steps_for(tray: Tray, stage: str) -> list[str]:
    handlings, label = tray.handlings.get(stage, []), tray.label(stage)
    if stage in tray.replaced and (count := tray.counts[stage]):
        moves = [handling.words for handling in handlings if handling.words]
        return [*moves, f"Remove all {label} and put in {count} from stock."]
    steps = []
    for handling in _joined(handlings):
        if handling.words:
            steps.append(handling.words)
        elif handling.change < 0:
            steps.append(f"Remove {amount(-handling.change, label)}.")
        else:
            steps.append(f"Add {amount(handling.change, label)} from stock.")
    return steps


def _joined(handlings: list[Handling]) -> list[Handling]:
    """Without those that have nothing to say, and with two removals or two additions in a row as one."""
    joined: list[Handling] = []
    for handling in handlings:
        if handling.words is not None:
            joined += [handling] if handling.words else []
        elif joined and joined[-1].words is None and joined[-1].change * handling.change > 0:
            joined[-1] = Handling(joined[-1].change + handling.change)
        elif handling.change:
            joined.append(handling)
    return joined


def _to_return(tray: Tray) -> str:
    asked = tray.protocol.asked_at(tray.number)
    returned = {
        stage: tray.counts[stage]
        for stage in tray.protocol.stage_names
        if stage in asked or tray.counts[stage] is not None
    }
    if not tray.aside:
        # Most colours are empty at any time, and naming them would hide the others.
        named = {
            stage: count
            for stage, count in returned.items()
            if count != 0 or stage not in tray.protocol.cohorts
        }
        return in_words(named or returned, tray.protocol.label)
    # Of a stage that was not counted, the side vials may have taken some or all.
    left = {}
    for stage, count in returned.items():
        if count is not None and (rest := count - sum(vial.get(stage, 0) for vial in tray.aside)):
            left[stage] = rest
    parts = [in_words(left, tray.protocol.label)] if left else []
    if None in returned.values():
        parts.append("whatever else is left")
    return f"{listing(parts) or 'no animals'} to the bottle"


def as_sentences(clauses: list[str]) -> list[str]:
    """Clauses with a capital and a full stop, without the empty ones."""
    return [sentence(f"{clause}.") for clause in clauses if clause]
