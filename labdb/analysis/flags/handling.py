"""Where what was done to a bottle, or is about to be, differs from what the engine asks."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from labdb.advice import Message, WayOut
from labdb.analysis.flags.flag import Level
from labdb.experiment import exchanges
from labdb.experiment.census import Census
from labdb.experiment.exchanges import Known
from labdb.experiment.experiment import Experiment
from labdb.experiment.lifecycle import instruction_for
from labdb.experiment.remarks import arguments_for
from labdb.experiment.weighing import done_as_prescribed
from labdb.protocol.counts import Counts, in_symbols, in_words
from labdb.words import listing, number, sentence, when

# The censuses of the named cultures near a census. It may cost a query, so it is called only at need.
Nearby = Callable[[Census, Sequence[str]], Known]
# A flag's level and message, and then the evidence from which its id is made.
Finding = tuple[Level, str, *tuple[object, ...]]

# Revisions that may have changed a census, or may follow one that did.
_REWRITING = ("corrected", "moved here", "repeated", "chosen")


def departures(
    experiment: Experiment, census: Census, before: Sequence[Census], following: Census | None, nearby: Nearby
) -> Iterator[Finding]:
    """A shortfall, an adjustment other than the one prescribed, and what a correction would have changed."""
    if census.instruction and census.instruction.shortfall:
        short = in_words(census.instruction.shortfall, experiment.protocol.label)
        yield "check", f"The bottle was {short} short of what the rule would take out.", "shortfall"

    done, right = census.adjustment, census.prescribed
    if _rewritten(census, following):
        ring = exchanges.vials_of(experiment, census.culture, census.day)
        known = _with_earlier(nearby(census, [census.culture, *ring]), before)
        right = _replay(experiment, census, census.counted, known)
        if changes := list(_knock_on(experiment, census, right, following, known)):
            (whose, instead), *others = changes
            clauses = [f"{whose} instruction would have been {instead}"]
            clauses += [f"{whose} would have been {instead}" for whose, instead in others]
            message = f"With the record as corrected, {'; '.join(clauses)}. What was done stands."
            yield "check", message, "corrected", sorted(census.returned.items())
    if (
        done is not None
        and census.prescribed is not None
        and done != right
        and not done_as_prescribed(census)
    ):
        message = (
            f"Done: {_signed(done)}, where {_signed(census.prescribed)} was prescribed{because(census)}."
        )
        yield "check", message, "differs", sorted(done.items())


def other_medium(experiment: Experiment, census: Census) -> Iterator[Finding]:
    """Medium other than the protocol's: a person said so, or the census was entered under another bottle."""
    if census.instruction is not None:
        due = census.instruction.medium_g
    elif census.action in _REWRITING:
        treatment = experiment.treatment(census.culture, census.day)
        due = treatment.medium_after(experiment.protocol.census_of(census.day), experiment.seed)
    else:
        return
    if due is not None and census.medium_g is not None and census.medium_g != due:
        message = (
            f"The bottle was given {number(census.medium_g)} g of medium, where {number(due)} g was due"
            f"{because(census)}. Its next instruction allows for that."
        )
        yield "check", message, "medium", census.medium_g


def ring_faults(experiment: Experiment, census: Census, nearby: Nearby) -> Iterator[Finding]:
    """A vial that was counted after its ring had begun to move, and moves that do not add up."""
    if late := census.settled_without:
        message = (
            f"The moves of {'vial' if len(late) == 1 else 'vials'} {listing(late)} were settled without "
            "these counts. This vial's moves keep to theirs, and so are not those that its counts call for."
        )
        yield "check", message, "ring"
    if ring := exchanges.vials_of(experiment, census.culture, census.day):
        found = exchanges.imbalance(experiment, census.culture, census.day, nearby(census, ring))
        if found and census.culture in found.vials:
            yield (
                "check",
                found.describe(experiment.protocol.label),
                "ring-sum",
                sorted(found.surplus.items()),
            )


def overtaken(
    experiment: Experiment, census: Census, before: Sequence[Census], nearby: Nearby
) -> Iterator[Finding]:
    """An instruction that is still to be carried out, and that the record no longer bears out."""
    earlier = next((one for one in reversed(before) if one.status != "missed"), None)
    if earlier is None or not _rewritten(earlier, census):
        return
    ring = exchanges.vials_of(experiment, census.culture, census.day)
    known = _with_earlier(nearby(census, [census.culture, *ring]), before)
    if (now := _otherwise(experiment, census, known, by_counts=False)) is not None:
        message = Message(
            f"{sentence(when(earlier.day))} has been changed since this instruction was given, which "
            f"would now be {_instead(now, census)}.",
            WayOut(
                "If you have not begun, recount to get the new one",
                "recount_census",
                **arguments_for(experiment, census),
            ),
        )
        yield "check", message, "overtaken", sorted(now.items())


def because(census: Census) -> str:
    """The reason is that of the latest revision, which may be about a count and not about what was done."""
    since = f"{census.action}: " if census.action in _REWRITING else ""
    return f" ({since}{census.reason})" if census.reason else ""


def _knock_on(
    experiment: Experiment,
    census: Census,
    right: dict[str, int] | None,
    following: Census | None,
    known: Known,
) -> Iterator[tuple[str, str]]:
    """Whose instructions a rewritten census would have changed, and how."""
    as_it_was = _replay(experiment, census, None, known)
    if census.prescribed is not None and right not in (None, census.adjustment, as_it_was):
        yield "this", _instead(right, census)
    for name in exchanges.vials_of(experiment, census.culture, census.day):
        mate = known.get((name, census.day)) if name != census.culture else None
        if mate and (now := _otherwise(experiment, mate, known)) is not None:
            yield f"culture {name}'s", _instead(now, mate)
    if following and (now := _otherwise(experiment, following, known)) is not None:
        yield f"{when(following.day)}'s", _instead(now, following)


def _with_earlier(known: Known, before: Sequence[Census]) -> Known:
    """After a missed census, an instruction may be worked from one further back."""
    return {**{(census.culture, census.day): census for census in before}, **known}


def _otherwise(
    experiment: Experiment, census: Census, known: Known, *, by_counts: bool = True
) -> dict[str, int] | None:
    """What the engine now asks of a census, if that is neither what it asked then nor what was done."""
    now = _replay(experiment, census, None, known, by_counts=by_counts)
    return None if now in (census.prescribed, census.adjustment) else now


def _instead(now: Mapping[str, int] | None, census: Census) -> str:
    return f"{_signed(now)}, not {_signed(census.prescribed)}"


def _rewritten(census: Census, following: Census | None) -> bool:
    """Whether a done census may have changed, or been typed in, since instructions were worked out."""
    if census.status != "done":
        return False
    if census.action in _REWRITING:
        return True
    if not (following and following.at and census.at and following.at < census.at):
        return False
    return census.revision > 1 or bool(following.instruction and following.instruction.gap > 1)


def _replay(
    experiment: Experiment, census: Census, counts: Counts | None, known: Known, *, by_counts: bool = True
) -> dict[str, int] | None:
    """The adjustment that the engine now gives for `counts`, or else for those behind the instruction."""
    instruction = census.instruction
    if instruction is None or instruction.adjust is None:
        return None
    if counts is None:
        counts = census.counts_behind_instruction()
    place = census.culture, census.day
    return instruction_for(
        experiment, *place, counts, known, engine=instruction.engine, by_counts=by_counts, lenient=True
    ).adjust


def _signed(adjustment: Mapping[str, int] | None) -> str:
    return in_symbols(adjustment, signed=True)
