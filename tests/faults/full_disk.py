"""Work that runs out of room. Where the room comes from is the caller's affair."""

from labdb.errors import Unavailable
from labdb.lab.maintenance.integrity import check_lab
from labdb.lab.session import open_lab
from tests.faults.kills import MAX_STEPS, WORKS


def run(where, kind, name, no_room):
    """Work within the context `no_room` until refused, and go on afterwards. Returns the refusal."""
    with open_lab(where, "tech") as lab:
        work, refusal = WORKS[kind](lab, name), None
        with no_room:
            for steps in range(MAX_STEPS):
                try:
                    work.step(lab, steps)
                except Unavailable as error:
                    refusal = str(error)
                    break
        assert refusal, "the room never ran out"
        assert work.steps_stored(lab) == steps
        work.step(lab, steps)
        assert work.steps_stored(lab) == steps + 1
        assert check_lab(lab).problems == []
    return refusal
