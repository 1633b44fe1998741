"""Paper for the bench: census sheets and labels."""

from collections.abc import Sequence
from typing import Unpack

from labdb.experiment.schedule import When
from labdb.lab.census.agenda import day_to_count
from labdb.lab.experiments import get_experiment
from labdb.lab.inputs import cultures_named
from labdb.lab.session import Lab, reading
from labdb.store import censuses


def sheet_pdf(lab: Lab, experiment: str, *, paper: str = "a4", **moment: Unpack[When]) -> bytes:
    """The sheet for a census, by default the next to be counted, on a4 or letter paper."""
    from labdb.report.sheet import sheet

    with reading(lab, experiment) as transaction:
        design, day = transaction.experiment, day_to_count(transaction, moment)
        before = day - design.protocol.interval_days
        known = {
            (each.culture, each.day): each for each in censuses.current(transaction, None, before, before)
        }
    return sheet(design, day, known, paper)


def labels_pdf(
    lab: Lab, experiment: str, cultures: Sequence[str] | None = None, *, layout: str = "a4", skip: int = 0
) -> bytes:
    """QR labels for all or some cultures. `layout` is a4, letter, L7160, L7651, 5160 or 5163."""
    from labdb.report.labels import labels

    design = get_experiment(lab, experiment)
    return labels(design, cultures_named(design, cultures) or list(design.cultures), layout, skip)
