"""Paper for the bench: census sheets and labels."""

import datetime as dt
from collections.abc import Sequence
from typing import Unpack

from labdb.experiment.census import Census
from labdb.experiment.schedule import When
from labdb.lab.census.agenda import agenda_of, days_to_count
from labdb.lab.census.recording import around
from labdb.lab.experiments import get_experiment
from labdb.lab.inputs import cultures_named
from labdb.lab.session import Lab, reading


def sheet_pdf(
    lab: Lab, experiment: str, *, paper: str = "a4", repeat: bool = False, **moment: Unpack[When]
) -> bytes:
    """The census sheet as a PDF, on a4 or letter `paper`.

    Each culture's row is for its own next census, unless a `week`, `day` or `census` is named. `repeat`
    gives a sheet for a second person's count of every tray instead. See also `paper_warnings`.

    Example: `Path("sheet.pdf").write_bytes(labdb.sheet_pdf(lab, "chaos"))`
    """
    from labdb.report.sheet import sheet

    with reading(lab, experiment) as transaction:
        days = days_to_count(transaction, moment)
        known: dict[tuple[str, int], Census] = {}
        for culture, day in days.items():
            known.update(around(transaction, culture, day))
        agenda = agenda_of(transaction, dt.date.today())
    return sheet(agenda, days, known, paper, repeat=repeat)


def labels_pdf(
    lab: Lab, experiment: str, cultures: Sequence[str] | None = None, *, layout: str = "a4", skip: int = 0
) -> bytes:
    """QR labels for all or some `cultures`, as a PDF. See also `paper_warnings`.

    `layout` is a4, letter, L7160, L7651, 5160 or 5163. `skip` is the labels already used on the sheet.

    Example: `Path("labels.pdf").write_bytes(labdb.labels_pdf(lab, "chaos", layout="letter"))`
    """
    from labdb.report.labels import labels

    design = get_experiment(lab, experiment)
    return labels(design, cultures_named(design, cultures) or list(design.cultures), layout, skip)


def paper_warnings(lab: Lab, experiment: str) -> list[str]:
    """Sentences on any names in an experiment that its labels and sheets cannot print as they are written.

    Example: `labdb.paper_warnings(lab, "chaos")`
    """
    from labdb.report.fonts import font_warnings

    design = get_experiment(lab, experiment)
    names = [design.name, *design.protocol.label.values()]
    for culture in design.cultures.values():
        names += [culture.id, culture.treatment, *culture.place_in_words()]
    return font_warnings(names)
