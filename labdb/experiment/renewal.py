"""When a census gets another instruction: its ring or its past has changed, or it was moved."""

from dataclasses import replace

from labdb.experiment import exchanges
from labdb.experiment.census import Census
from labdb.experiment.exchanges import Known
from labdb.experiment.experiment import Experiment
from labdb.experiment.lifecycle import as_returned, confirmed, instructed, instruction_for
from labdb.protocol.counts import Counts
from labdb.protocol.instruction import FIRST_ENGINE


def may_be_renewed(experiment: Experiment, census: Census) -> bool:
    """Whether a change to another census can change this one's instruction.

    One that was given may be half carried out, so it stands; only a ring's moves must keep in step.
    """
    if not census.is_open or census.instruction is None:
        return False
    if exchanges.has_moves(census) and exchanges.vials_of(experiment, census.culture, census.day):
        return True
    return census.prescribed is None and experiment.cultures[census.culture].runs_on(census.day)


def renewed(experiment: Experiment, old: Census, known: Known) -> Census | None:
    """A census that `may_be_renewed`, with the instruction that it now needs; None if its own will do."""
    new = instructed(experiment, old, known, lenient=True)
    was, now = old.instruction, new.instruction
    assert was is not None and now is not None
    if old.prescribed is None:
        same = old.status == new.status == "waiting" or was.order == now.order
    elif was.engine != FIRST_ENGINE:
        same = new.status == "pending" and exchanges.same_moves(was.moves, now.moves)
    else:
        # The first engine did not list its moves, so once they have begun they stand as given.
        vials = exchanges.vials_of(experiment, old.culture, old.day)
        same = was.order == now.order or exchanges.moves_begun(vials, old.day, known)
    return None if same else new


def upsets_ring(experiment: Experiment, old: Census, counted: Counts, known: Known) -> bool:
    """Whether other counts call for other moves than a vial was given, when its ring has begun to move."""
    culture, day = old.culture, old.day
    begun = exchanges.moves_begun(exchanges.vials_of(experiment, culture, day), day, known)
    if not (begun and old.instruction and exchanges.has_moves(old)):
        return False
    was, now = (
        instruction_for(experiment, culture, day, counts, known, by_counts=True, lenient=True).moves
        for counts in (old.counted, counted)
    )
    return was != now and (
        old.instruction.engine == FIRST_ENGINE or exchanges.same_moves(was, old.instruction.moves)
    )


def moved(experiment: Experiment, census: Census, known: Known) -> Census:
    """A census under the rules of the place to which it was moved. What was done to it stays as it was."""
    if census.instruction is not None:
        new = instructed(experiment, replace(census, settled_without=()), known, lenient=True)
        if census.adjustment is None:
            return new
        return replace(confirmed(new, census.adjustment), medium_g=census.medium_g or new.medium_g)
    here = as_returned(experiment, census.culture, census.day, census.counted | census.returned)
    medium_g = census.medium_g or here.medium_g
    new = replace(census, rates=here.rates, medium_g=medium_g, protocol_version=here.protocol_version)
    if census.adjustment:  # The file gave the counts both before and after the manipulation.
        return new
    return replace(new, counted=here.counted, imposed=here.imposed, adjustment=here.adjustment)
