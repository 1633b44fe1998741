"""The fields for one tray's counts: which a page shows, and reading them back."""

from contextlib import suppress
from typing import Any

from labdb.errors import LabError
from labdb.experiment.estimates import as_typed
from labdb.experiment.experiment import Experiment
from labdb.experiment.typed import read_typed
from labdb.protocol.counts import Counts, parse_counts
from labdb.protocol.resolved import Protocol
from labdb.web.forms import Fields, filled


def about_bottle(design: Experiment, culture: str, day: int) -> dict[str, Any]:
    """What every page of the bench is told about its bottle and census."""
    return {
        "bottle": design.culture(culture),
        "place": {"experiment": design.name, "culture": culture, "day": day},
        **about_census(design, day),
    }


def about_census(design: Experiment, day: int) -> dict[str, Any]:
    """The counts and measurements that are asked for on a day."""
    protocol = design.version_on(day).protocol
    census = protocol.census_of(day)
    return {
        "experiment": design,
        "protocol": protocol,
        "day": day,
        "asked": protocol.asked_at(census),
        "measured": protocol.measurements_at(census),
    }


def typed_counts(form: Fields) -> dict[str, str]:
    """Each count as it would be typed in the terminal, with an estimate's readings joined into one text."""
    counts = form.under("count")
    for stage, by_hand in counts.items():
        sample, percent = form[f"sample.{stage}"].strip(), form[f"percent.{stage}"].strip()
        total_g, sample_g = (
            form[f"{name}.{stage}"].strip().replace(",", ".") for name in ("all_g", "sample_g")
        )
        # The size of a weighed sample, and the share to count, are filled in beforehand.
        by_share = f"percent.{stage}" in form.sent
        if not (sample if by_share else total_g or sample_g):
            continue
        if by_hand:
            raise LabError(f"{stage} has both a count and readings. Clear the one that is not meant.")
        if not (percent if by_share else total_g and sample_g and sample):
            raise LabError(f"A reading of {stage} is missing. Fill in all of its fields.")
        counts[stage] = as_typed(sample=sample, percent=percent, total_g=total_g, sample_g=sample_g)
    return counts


def typed_measurements(form: Fields) -> dict[str, str]:
    """The measurements that were made; a field left empty is one not made."""
    return filled(form.under("measure"))


def readable(design: Experiment, typed: dict[str, str]) -> tuple[dict[str, str], Counts]:
    """Of entries that may be half typed, those that can be read, and the counts that they give."""
    texts: dict[str, str] = {}
    counts: Counts = {}
    for name, text in filled(typed).items():
        with suppress(LabError):
            counts |= read_typed(design.protocol, {name: text}).counts
            texts[name] = text
    return texts, counts


def adjustment_from(protocol: Protocol, counted: Counts, returned: dict[str, str]) -> dict[str, str]:
    """People say how many went back, which has no sign to get wrong; the adjustment follows from it."""
    adjustment = {}
    for stage, back in parse_counts(returned, protocol.stage_names, protocol.max_count).items():
        if back is None:
            raise LabError(f"Say how many {protocol.label[stage]} went back: 0 for none.")
        adjustment[stage] = str(back - (counted.get(stage) or 0))
    return adjustment
