"""The demonstration's lab: always a new folder, so that no real database is touched."""

from dataclasses import replace
from itertools import count
from pathlib import Path

from labdb.advice import WayOut
from labdb.errors import LabError
from labdb.experiment.experiment import Experiment
from labdb.experiment.record import Record
from labdb.lab.analysis.simulation import rehearse, store_rehearsal
from labdb.lab.session import Lab
from labdb.protocol.counts import Counts

PROTOCOL, SEED = "hunt-for-chaos", 1997


def new_folder(name: str | Path) -> Path:
    """Make `name`, or if that exists `name-2`, and so on."""
    for number in count(1):
        folder = Path(name if number == 1 else f"{Path(name)}-{number}")
        try:
            folder.mkdir()
        except FileExistsError:
            continue
        except OSError as error:
            raise LabError(
                f"Cannot make the folder {folder}: {error.strerror}.", WayOut("Name another", folder=...)
            ) from None
        break
    return folder


def stage_demo(lab: Lab, name: str) -> tuple[Experiment, dict[str, Counts]]:
    """Store a simulated experiment whose last census is due today, and give the counts that await it."""
    rehearsal = rehearse(PROTOCOL, seed=SEED)
    whole = rehearsal.record
    so_far = Record(whole.experiment, {culture: series[:-1] for culture, series in whole.series.items()})
    experiment = store_rehearsal(
        lab, replace(rehearsal, simulation=replace(rehearsal.simulation, record=so_far)), name
    )
    return experiment, {culture: series[-1].counted for culture, series in whole.series.items()}


def choose_examples(experiment: Experiment, trays: dict[str, Counts]) -> tuple[list[str], str]:
    """Two bottles with a rule and animals in every stage, and the one where a swap of L and P is clearest."""
    with_rules = [culture for culture in trays if experiment.treatment(culture).rules]

    def count(culture: str, stage: str) -> int:
        return trays[culture][stage] or 0

    slip = max(with_rules, key=lambda culture: abs(count(culture, "L") - count(culture, "P")))
    with_rules.remove(slip)
    with_rules.sort(key=lambda culture: min(count(culture, stage) for stage in "LPA"), reverse=True)
    return with_rules[:2], slip
