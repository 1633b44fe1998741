"""Further counts of a tray that is counted already, and the counting error that they show."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from math import hypot, sqrt
from typing import Literal, Protocol

from labdb.experiment.estimates import EstimatedCount
from labdb.experiment.measurements import Measurement
from labdb.protocol.counts import Counts
from labdb.serialise import Serialisable

Repeated = Literal["tray", "sheet"]

# Two counts of a tray agree if they are within this many animals, or this share of their mean.
AGREED_ANIMALS, AGREED_SHARE = 2, 0.05
# Below this mean, one animal is so large a share that a tray says little about relative error.
MIN_MEAN = 10


@dataclass(frozen=True, slots=True)
class RepeatCount:
    """A count that is kept beside the one in use.

    It is `of` the same tray, or a second typing of the same paper sheet. It is `settled` once a person
    has seen both and chosen.
    """

    counts: Counts
    counted_by: str = ""
    of: Repeated = "tray"
    estimates: dict[str, EstimatedCount] = field(default_factory=dict)
    settled: bool = False
    measurements: dict[str, Measurement] = field(default_factory=dict)


class Counted(Protocol):
    """What this module reads of a census."""

    @property
    def entered(self) -> Counts: ...
    @property
    def estimates(self) -> dict[str, EstimatedCount]: ...
    @property
    def measurements(self) -> dict[str, Measurement]: ...
    @property
    def repeats(self) -> tuple[RepeatCount, ...]: ...


@dataclass(frozen=True)
class CountingError(Serialisable):
    """The standard deviation of one count of a stage as a share of the count, with its 95% interval."""

    stage: str
    trays: int
    cv: float
    low: float
    high: float


def counts_of_tray(census: Counted, stage: str) -> list[float]:
    """Every count of one stage on the tray, unrounded, the one in use first."""
    trays = [(repeat.counts, repeat.estimates) for repeat in census.repeats if repeat.of == "tray"]
    values = []
    for counts, estimates in [(census.entered, census.estimates), *trays]:
        if (count := counts.get(stage)) is not None:
            values.append(estimates[stage].value if stage in estimates else count)
    return values


def disagreements(census: Counted, repeat: RepeatCount) -> list[str]:
    """The stages in which a repeat is further from the count in use than careful work explains.

    Two typings of a sheet must be the same. Two estimates may also differ by three standard errors.
    """
    if repeat.of == "sheet":
        typings: list[tuple[Mapping[str, object], Mapping[str, object]]]
        typings = [(census.entered, repeat.counts), (census.measurements, repeat.measurements)]
        names = [name for first, second in typings for name in second if first.get(name) != second[name]]
        names += [name for name in repeat.counts if census.estimates.get(name) != repeat.estimates.get(name)]
        return list(dict.fromkeys(names))
    stages = []
    for stage, second in repeat.counts.items():
        first = census.entered.get(stage)
        if first is None or second is None:
            continue
        estimates = (census.estimates.get(stage), repeat.estimates.get(stage))
        error = hypot(*(estimate.se or 0 for estimate in estimates if estimate))
        if abs(first - second) > max(AGREED_ANIMALS, AGREED_SHARE * (first + second) / 2, 3 * error):
            stages.append(stage)
    return stages


def counting_errors(censuses: Iterable[Counted], stages: Sequence[str]) -> list[CountingError]:
    """For each stage with repeat counts, their spread about each tray's mean, pooled over the trays.

    The interval takes the relative errors as normal, with the same spread on every tray.
    """
    repeated, errors = [census for census in censuses if census.repeats], []
    for stage in stages:
        trays = [counts_of_tray(census, stage) for census in repeated]
        trays = [counts for counts in trays if len(counts) > 1 and sum(counts) >= MIN_MEAN * len(counts)]
        if trays:
            errors.append(_pooled(stage, trays))
    return errors


def _pooled(stage: str, trays: list[list[float]]) -> CountingError:
    from scipy.special import chdtri

    squares, degrees = 0.0, 0
    for counts in trays:
        mean = sum(counts) / len(counts)
        squares += sum((count / mean - 1) ** 2 for count in counts)
        degrees += len(counts) - 1
    low, high = (sqrt(squares / chdtri(degrees, tail)) for tail in (0.025, 0.975))
    return CountingError(stage, len(trays), sqrt(squares / degrees), low, high)
