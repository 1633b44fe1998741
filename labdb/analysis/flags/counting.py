"""Doubts about how a count was made: a second count, the weights behind an estimate, a measurement."""

from collections.abc import Callable, Iterator, Sequence
from math import log, sqrt
from statistics import median

from labdb.advice import Message, WayOut
from labdb.analysis.flags.flag import Flag, flag_on
from labdb.experiment.census import Census
from labdb.experiment.estimates import USUAL_CV, EstimatedCount
from labdb.experiment.experiment import Experiment
from labdb.experiment.remarks import arguments_for, side_by_side
from labdb.experiment.repeats import disagreements
from labdb.words import listing, sentence

# Crowding alone moves a culture's mean weight by a sixth (White et al.), so only a larger change is flagged.
_MIN_WEIGHT_RATIO = 1.35
# With fewer weighings of its own, a culture is also compared with the others at the same census.
_MIN_OWN_WEIGHINGS, _MIN_OTHER_WEIGHINGS = 2, 3


def counting_flags(
    experiment: Experiment, census: Census, before: Sequence[Census], others: Callable[[], Sequence[Census]]
) -> Iterator[Flag]:
    """`before` holds the culture's last censuses; `others` gives other cultures' at the same census."""
    yield from _disagreements(experiment, census)
    for stage, estimate in census.estimates.items():
        yield from _odd_weight(experiment, census, stage, estimate, before, others)
        yield from _not_allowed(experiment, census, stage, estimate)
    yield from _out_of_range(experiment, census)


def _disagreements(experiment: Experiment, census: Census) -> Iterator[Flag]:
    for use, repeat in enumerate(census.repeats, 2):
        if repeat.settled or not (names := disagreements(census, repeat)):
            continue
        two = "counts of this tray" if repeat.of == "tray" else "typings of this sheet"
        place = arguments_for(experiment, census)
        message = Message(
            f"Two {two} disagree on {listing(names)}. {side_by_side(census, repeat)}.",
            WayOut("Keep the one in use", "choose_count", **place, use=1),
            WayOut("Or take the other", "choose_count", **place, use=use),
        )
        evidence = "disagreement", use, sorted(repeat.counts.items())
        yield flag_on(experiment, census, "counting", "check", message, *evidence, cause="disagreement")


def _mean_weights(censuses: Sequence[Census], stage: str) -> list[float]:
    estimates = (census.estimates[stage] for census in censuses if stage in census.estimates)
    return [estimate.mean_g for estimate in estimates if estimate.mean_g]


def _odd_weight(
    experiment: Experiment,
    census: Census,
    stage: str,
    estimate: EstimatedCount,
    before: Sequence[Census],
    others: Callable[[], Sequence[Census]],
) -> Iterator[Flag]:
    if estimate.mean_g is None or estimate.sample is None:
        return
    weights, whose = _mean_weights(before, stage), "this culture's"
    if len(weights) < _MIN_OWN_WEIGHINGS:
        alongside = _mean_weights(others(), stage)
        if len(alongside) >= _MIN_OTHER_WEIGHINGS:
            weights, whose = weights + alongside, "the cultures'"
    if not weights:
        return
    usual = median(weights)
    # Four standard errors of the log ratio of two such samples.
    by_chance = 4 * (estimate.cv or USUAL_CV) * sqrt(2 / estimate.sample)
    if abs(log(estimate.mean_g / usual)) > max(log(_MIN_WEIGHT_RATIO), by_chance):
        label, at_usual = experiment.protocol.label[stage], (estimate.total_g or 0) / usual
        message = (
            f"The {label} that were counted weigh {1000 * estimate.mean_g:.3g} mg each, where {whose} "
            f"usually weigh {1000 * usual:.3g} mg. That would make {at_usual:.0f} of them, not "
            f"{estimate.count}. Count and weigh the sample again."
        )
        evidence = "weight", stage, estimate.readings
        yield flag_on(experiment, census, "counting", "check", message, *evidence, cause="mean-weight")


def _not_allowed(
    experiment: Experiment, census: Census, stage: str, estimate: EstimatedCount
) -> Iterator[Flag]:
    """An estimate where the protocol, if it says how the stage is counted, asks for something else."""
    protocol = experiment.version_on(census.day).protocol
    if stage not in protocol.counting or estimate.method == "given":
        return
    counting, label = protocol.counting_of(stage), protocol.label[stage]
    ways = {"hand": "by hand", "fraction": "in a share", "share": "in a share", "weight": "by weight"}
    if ways[counting.method] != ways[estimate.method]:
        asked = f"has them counted {ways[counting.method]}"
    elif estimate.count <= counting.above:
        asked = f"has up to {counting.above} counted by hand"
    else:
        return
    message = (
        f"The {estimate.count} {label} were estimated {ways[estimate.method]}, but the protocol {asked}."
    )
    yield flag_on(experiment, census, "protocol", "check", message, "method", stage, cause="counting-method")


def _out_of_range(experiment: Experiment, census: Census) -> Iterator[Flag]:
    for planned in experiment.version_on(census.day).protocol.measurements:
        found = census.measurements.get(planned.name)
        if found is None:
            continue
        if planned.min is not None and found.value < planned.min:
            limit = f"below the protocol's least, {float(planned.min):g}"
        elif planned.max is not None and found.value > planned.max:
            limit = f"above the protocol's most, {float(planned.max):g}"
        else:
            continue
        message = (
            f"{sentence(planned.label or planned.name)} is {found}, {limit}. Check the reading and its unit."
        )
        evidence = "measurement", planned.name, found.value
        yield flag_on(experiment, census, "counting", "check", message, *evidence, cause="measurement")
