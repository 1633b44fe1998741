"""Counts that are out of all proportion, for stages that no model forecasts."""

from collections.abc import Callable, Iterator, Sequence

from labdb.experiment.census import Census
from labdb.protocol.resolved import Protocol
from labdb.words import amount, when

# A count is looked into if it is this many times the culture's own highest, and so many animals more.
_TIMES_OWN, _MARGIN = 4, 50
# It is flagged if it is also this many times the highest in the other bottles.
_TIMES_OTHERS = 3
# With too few counts to go by, it must be this many times all the animals returned, or than so many.
_MIN_KNOWN, _TIMES_RETURNED, _MIN_RETURNED = 5, 25, 20


def out_of_proportion(
    protocol: Protocol,
    census: Census,
    before: Sequence[Census],
    unforecast: Sequence[str],
    others: Callable[[], Sequence[Census]],
) -> Iterator[str]:
    """A sentence on each count above the protocol's usual most, or among `unforecast` far above all others.

    `others` gives the other bottles' censuses of this day and the one before; it may cost a query.
    """
    for stage in protocol.stage_names if before else ():
        if (count := census.counted.get(stage)) is None:
            continue
        animals = amount(count, protocol.label[stage])
        if count > protocol.usual_max.get(stage, count):
            yield f"{animals} is more than the protocol's usual most, {protocol.usual_max[stage]}."
        elif stage in unforecast and count > _MARGIN:
            own = _counts(before, stage)
            if count > _TIMES_OWN * max(own, default=0) + _MARGIN:
                yield from _beside_others(animals, count, stage, census, before, others())


def _beside_others(
    animals: str, count: int, stage: str, census: Census, before: Sequence[Census], others: Sequence[Census]
) -> Iterator[str]:
    highest = max(_counts([*before, *others], stage), default=0)
    if count <= _TIMES_OTHERS * highest + _MARGIN:
        return
    alongside = sum(other.day == census.day and other.counted.get(stage) is not None for other in others)
    settled = sum(bool(earlier.counted.get(stage)) for earlier in before)
    if max(alongside, settled) >= _MIN_KNOWN:
        yield f"{animals} is far more than this or any nearby bottle has lately held: at most {highest}."
    elif before[-1].status == "done":
        returned = sum(n or 0 for n in before[-1].returned.values())
        if count > _TIMES_RETURNED * max(returned, _MIN_RETURNED):
            source = f"{amount(returned, 'animals')} returned at {when(before[-1].day)}"
            yield f"{animals} can hardly come from the {source}."


def _counts(censuses: Sequence[Census], stage: str) -> list[int]:
    states = (state for census in censuses for state in (census.counted, census.returned))
    return [count for state in states if (count := state.get(stage)) is not None]
