"""A census's revisions in words, for the trail."""

from collections.abc import Iterator

from labdb.experiment.census import Census, with_estimates_marked
from labdb.protocol.counts import in_symbols
from labdb.words import number

_HELD = {"returned": "the number returned", "adjustment": "the number taken out or added"}


def describe_revision(new: Census, old: Census | None) -> str:
    """What a revision says that the one before it did not."""
    if new.status == "missed":
        return "not counted"
    if new.status == "void":
        return f"struck out: {new.counts_in_symbols()}"
    if old is not None and old.status in ("missed", "void"):
        old = None
    parts = [*(_first(new) if old is None else _changed(new, old)), *_repeats(new, old), *_handling(new, old)]
    return "; ".join(parts) or f"the same counts: {new.counts_in_symbols()}"


def _first(new: Census) -> Iterator[str]:
    yield f"{new.counts_in_symbols()} (as returned)" if new.as_returned else new.counts_in_symbols()
    for stage, estimate in new.estimates.items():
        yield f"{stage} from {estimate.readings}"
    for name, measurement in new.measurements.items():
        yield f"{name} {measurement}"
    if new.counted_by not in ("", new.user):
        yield f"counted by {new.counted_by}"
    if new.date and new.at and new.date != new.at.astimezone().date():
        yield f"on {new.date}"
    if new.note:
        yield f"note: {new.note}"


def _changed(new: Census, old: Census) -> Iterator[str]:
    before, after = _values(old), _values(new)
    if old.status == new.status == "done":
        before["medium"], after["medium"] = _grams(old.medium_g), _grams(new.medium_g)
    for name in after | before:
        was, now = before.get(name) or "missing", after.get(name) or "missing"
        if was != now:
            yield f"{name} {was} → {now}"


def _values(census: Census) -> dict[str, str]:
    """All that a person entered, as text by name."""
    values = {stage: "" if count is None else str(count) for stage, count in census.entered.items()}
    values |= {stage: f"~{found.count} ({found.readings})" for stage, found in census.estimates.items()}
    values |= {name: str(found) for name, found in census.measurements.items()}
    return values | {"date": str(census.date or ""), "counted by": census.counted_by}


def _repeats(new: Census, old: Census | None) -> Iterator[str]:
    for repeat in new.repeats[len(old.repeats) if old else 0 :]:
        if old is None or not repeat.settled:
            verb = "counted" if repeat.of == "tray" else "typed"
            who = f" by {repeat.counted_by}" if repeat.counted_by else ""
            yield f"also {verb}{who}: {with_estimates_marked(repeat.counts, repeat.estimates)}"


def _handling(new: Census, old: Census | None) -> Iterator[str]:
    was_done = old is not None and old.status == "done"
    if new.instruction and new.instruction != (old and old.instruction):
        told = new.prescribed
        yield "no instruction" if told is None else f"prescribed {in_symbols(told, signed=True)}"
    if old and was_done and new.is_open:
        yield f"not done after all: {in_symbols(old.adjustment, signed=True)}"
    if new.adjustment is not None and new.action != "started" and new.adjustment != (old and old.adjustment):
        was = f"{in_symbols(old.adjustment, signed=True)} → " if old and was_done else ""
        yield f"done {was}{in_symbols(new.adjustment, signed=True)}"
    for stage, grams in new.taken_g.items():
        if old is None or grams != old.taken_g.get(stage):
            yield f"{_grams(grams)} of {stage} taken out"
    if not was_done and new.instruction and new.medium_g != new.instruction.medium_g:
        yield f"given {_grams(new.medium_g)} of medium"
    for stage, kept in new.kept.items():
        if (
            old
            and not kept.assumed
            and (kept != old.kept.get(stage) or new.counted[stage] != old.counted[stage])
        ):
            yield f"{_HELD[kept.held]} of {stage} held"


def _grams(grams: float | None) -> str:
    return "" if grams is None else f"{number(grams, 6)} g"
