"""Where what was done to a bottle, or is about to be, differs from what the engine asks."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from labdb.analysis.flags.flag import Level
from labdb.errors import LabError
from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.experiment.layout import ring_of
from labdb.experiment.lifecycle import Known, instruction_for
from labdb.protocol.counts import Counts, in_symbols, in_words
from labdb.words import listing, sentence, when

# The censuses of the named cultures near a census. It may cost a query, so it is called only at need.
Nearby = Callable[[Census, Sequence[str]], Known]
Finding = tuple[Level, str, *tuple[object, ...]]


def departures(
    experiment: Experiment, census: Census, following: Census | None, nearby: Nearby
) -> Iterator[Finding]:
    """A shortfall, an adjustment other than the one prescribed, and what a correction would have changed."""
    instruction, done = census.instruction, census.adjustment
    if instruction and instruction.shortfall:
        short = in_words(instruction.shortfall, experiment.protocol.label)
        yield "check", f"The bottle was {short} short of what the rule would take out.", "shortfall"

    right = prescribed = _prescribed(census)
    changes: list[tuple[str, str]] = []
    if _rewritten(census, following):
        ring = ring_of(experiment, census.culture, census.day)
        known = nearby(census, [census.culture, *ring])
        right = _replay(experiment, census, census.counted, known)
        if prescribed is not None and right not in (None, done, _replay(experiment, census, None, known)):
            changes.append(("this", _instead(right, census)))
        for other in [*_mates(census, ring, known), *filter(None, [following])]:
            if (now := _otherwise(experiment, other, known)) is not None:
                whose = when(other.day) if other is following else f"culture {other.culture}"
                changes.append((f"{whose}'s", _instead(now, other)))
    if changes:
        clauses = (
            f"{whose}{'' if place else ' instruction'} would have been {instead}"
            for place, (whose, instead) in enumerate(changes)
        )
        message = f"With the record as corrected, {'; '.join(clauses)}. What was done stands."
        yield "check", message, "corrected", sorted(census.returned.items())
    if done is not None and prescribed is not None and done not in (prescribed, right):
        message = f"Done: {_signed(done)}, where {_signed(prescribed)} was prescribed{because(census)}."
        yield "check", message, "differs", sorted(done.items())


def overtaken(
    experiment: Experiment, census: Census, before: Sequence[Census], nearby: Nearby
) -> Iterator[Finding]:
    """An instruction that is still to be carried out, and that the record no longer bears out."""
    if ring := ring_of(experiment, census.culture, census.day):
        # Counts make a later revision only where the census had been marked missed, or struck out.
        if census.action == "counted" and census.revision > 1:
            known = nearby(census, ring)
            mates = _mates(census, ring, known)
            if gone := [each.culture for each in mates if _otherwise(experiment, each, known) is not None]:
                message = (
                    f"The moves of {'vial' if len(gone) == 1 else 'vials'} {listing(gone)} were settled "
                    "without these counts, and do not match this vial's. Record what you really do."
                )
                yield "check", message, "ring"
    elif before and _rewritten(before[-1], census):
        now = _otherwise(experiment, census, nearby(census, [census.culture]))
        if now is not None:
            message = (
                f"{sentence(when(before[-1].day))} has been changed since this instruction was given, which "
                f"would now be {_instead(now, census)}. If you have not begun, recount to get the new one."
            )
            yield "check", message, "overtaken", sorted(now.items())


def _mates(census: Census, ring: Sequence[str], known: Known) -> list[Census]:
    places = ((name, census.day) for name in ring if name != census.culture)
    return [known[place] for place in places if place in known]


def _otherwise(experiment: Experiment, census: Census, known: Known) -> dict[str, int] | None:
    """What the engine now asks of a census, if that is neither what it asked then nor what was done."""
    now = _replay(experiment, census, None, known)
    return None if now in (_prescribed(census), census.adjustment) else now


def _prescribed(census: Census) -> dict[str, int] | None:
    return census.instruction.adjust if census.instruction else None


def _instead(now: Mapping[str, int] | None, census: Census) -> str:
    return f"{_signed(now)}, not {_signed(_prescribed(census))}"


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


def because(census: Census) -> str:
    """The reason is that of the latest revision, which may be about a count and not about what was done."""
    since = f"{census.action}: " if census.action in ("corrected", "moved here") else ""
    return f" ({since}{census.reason})" if census.reason else ""
