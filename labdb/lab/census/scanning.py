"""From a scanned label, or a typed name, to its bottle."""

import unicodedata

from labdb.errors import LabError, NotFound
from labdb.lab.experiments import get_experiment, list_experiments
from labdb.lab.session import Lab
from labdb.protocol.label_codes import Scan, holds_code, match_scan, readings
from labdb.words import some_of


def find_bottle(lab: Lab, text: str, experiment: str | None = None) -> Scan:
    """`text` is a label's code, or a culture's name: in `experiment`, or else in the open one that has it."""
    text = unicodedata.normalize("NFC", text.strip())
    if holds_code(text):
        return _scanned(lab, text)
    if experiment:
        return Scan(experiment, get_experiment(lab, experiment).culture(text).id)
    holders = [
        design.name for design in list_experiments(lab) if not design.closed and text in design.cultures
    ]
    if not holders:
        raise NotFound(f"No open experiment has a culture '{text[:200]}'. Scan its label, or pick it.")
    if len(holders) > 1:
        raise LabError(f"{some_of(holders)} each have a culture {text}. Scan its label, or pick it.")
    return Scan(holders[0], text)


def _scanned(lab: Lab, text: str) -> Scan:
    likeliest = next(readings(text), None)
    if likeliest and not likeliest.garbled_by:
        get_experiment(lab, likeliest.experiment).culture(likeliest.culture)
        return likeliest
    if scan := match_scan(text, {design.name: design.cultures for design in list_experiments(lab)}):
        return scan
    cause = likeliest.garbled_by if likeliest else "Caps Lock or the keyboard layout"
    raise NotFound(
        f"The scan '{text[:200]}' was garbled by {cause}, and fits no one bottle. Turn Caps Lock off, "
        "set the scanner to this computer's keyboard layout, or type the culture's name.",
        cause="garbled-scan",
    )
