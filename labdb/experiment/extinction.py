"""Which cultures have died out."""

from collections.abc import Mapping

from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment


def extinct_cultures(experiment: Experiment, latest: Mapping[str, Census]) -> list[str]:
    """The cultures to which no animal was returned at their last census. A missing count is not zero.

    An empty patch may yet be reached, so patches die out only with their whole landscape.
    """
    empty = {name for name, census in latest.items() if set(census.returned.values()) == {0}}
    for patches in experiment.landscapes.values():
        names = {patch.id for patch in patches}
        running = {patch.id for patch in patches if patch.status == "active"}
        if not (running or names) <= empty:
            empty -= names
    return [name for name in experiment.cultures if name in empty]
