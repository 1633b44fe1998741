"""Every measure of stability for every culture of an experiment, and the comparison of its treatments."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, TypeVar
from zlib import crc32

import numpy as np

from labdb.analysis.stability.constancy import Constancy, Synchrony, constancy, synchrony
from labdb.analysis.stability.contrasts import Comparison, Layout, compare_groups, layout
from labdb.analysis.stability.eigenvalue import LocalStability
from labdb.analysis.stability.rhythm import Rhythm, rhythm
from labdb.analysis.stability.series import Series
from labdb.analysis.stability.surface import CRITERIA, LAGS, THETAS, Surface, response_surface
from labdb.analysis.stability.transfer import (
    BOTTLES,
    MOST_BOTTLES,
    Transfer,
    Yields,
    transfer_from_series,
    transfer_from_yields,
)
from labdb.errors import LabError, unknown
from labdb.protocol.record import Experiment, Record
from labdb.words import amount, listing, some_of, when

T = TypeVar("T")

METHODS = {
    "response_surface": "response surface",
    "serial_transfer": "serial-transfer model",
    "rhythm": "autocorrelation or spectrum",
}
MEASURES = {
    "mean": "mean count",
    "cv": "coefficient of variation",
    "fluctuation_index": "fluctuation index",
    "extinctions": "extinctions",
    "modulus": "eigenvalue modulus",
    "synchrony": "synchrony of neighbours",
    "cv_total": "CV of the ring's total",
}
_LEAST_CENSUSES = 3


@dataclass(frozen=True)
class Options:
    """`yields` holds single-generation tests by culture; one without any is fitted from its series."""

    from_day: int = 0
    criterion: str = "v2"
    lags: Sequence[int] = LAGS
    thetas: Sequence[float] = THETAS
    bottles: int = BOTTLES
    yields: Mapping[str, Yields] = field(default_factory=dict)
    block: str | None = None
    refits: int = 1000
    seed: int = 0

    def __post_init__(self) -> None:
        if self.criterion not in CRITERIA:
            raise unknown("criterion", self.criterion, CRITERIA)
        if not all(1 <= count <= MOST_BOTTLES for count in (*self.lags, self.bottles)):
            raise LabError(f"The lags, and the bottles of a serial transfer, go from 1 to {MOST_BOTTLES}.")
        if not all(-5 <= theta <= 5 for theta in self.thetas):
            raise LabError("theta goes from -5 to 5.")
        if not 100 <= self.refits <= 20_000:
            raise LabError("The bootstrap takes from 100 to 20000 refits.")


@dataclass(frozen=True)
class CultureStability:
    """A method that the series cannot bear is None, and `why_not` names the cause."""

    culture: str
    treatment: str
    series: Series
    constancy: Constancy
    response_surface: Surface | None
    serial_transfer: Transfer | None
    rhythm: Rhythm | None
    why_not: Mapping[str, str]

    def to_json(self) -> dict[str, Any]:
        return {
            "culture": self.culture,
            "treatment": self.treatment,
            "step_days": self.series.step_days,
            **asdict(self.constancy),
            **{key: (found := getattr(self, key)) and found.to_json() for key in METHODS},
            "why_not": dict(self.why_not),
        }


@dataclass(frozen=True)
class Stability:
    experiment: Experiment
    stage: str
    options: Options
    cultures: Sequence[CultureStability]
    rings: Sequence[Synchrony]
    layout: Layout
    comparisons: Sequence[Comparison]
    warnings: Sequence[str]

    @property
    def label(self) -> str:
        return self.experiment.protocol.label[self.stage]

    def local(self, method: str) -> dict[str, LocalStability]:
        """By culture, what the response_surface or the serial_transfer found."""
        return {each.culture: fit.stability for each in self.cultures if (fit := getattr(each, method))}

    def to_json(self) -> dict[str, Any]:
        return {
            "experiment": self.experiment.name,
            "simulated": self.experiment.simulated,
            "stage": self.stage,
            **{key: getattr(self.options, key) for key in ("from_day", "criterion", "refits", "seed")},
            "cultures": [each.to_json() for each in self.cultures],
            "rings": [asdict(each) for each in self.rings],
            "unit": self.layout.unit,
            "comparisons": [each.to_json() for each in self.comparisons],
            "warnings": list(self.warnings),
        }


def study(record: Record, stage: str, options: Options) -> Stability:
    """Refuses only if no culture has three counts; what one culture cannot give becomes a warning."""
    experiment = record.experiment
    series = {name: Series.of(each, stage, options.from_day) for name, each in record.series.items()}
    if all(each.days.size < _LEAST_CENSUSES for each in series.values()):
        since = f" from {when(options.from_day)} on" if options.from_day else ""
        raise LabError(
            f"The series are too short: no culture has {_LEAST_CENSUSES} counts of "
            f"{experiment.protocol.label[stage]}{since}. Stability needs more censuses."
        )
    names = [name for name in experiment.cultures if name in series]
    design = layout(experiment, names, options.block)
    cultures = [_culture(name, experiment.cultures[name].treatment, series[name], options) for name in names]
    rings = _rings(experiment, series)
    comparisons = [
        compare_groups(design, measure, values)
        for measure, values in _measures(cultures, rings).items()
        if any(values.values())
    ]
    return Stability(experiment, stage, options, cultures, rings, design, comparisons, _warnings(cultures))


def _culture(name: str, treatment: str, series: Series, options: Options) -> CultureStability:
    why_not: dict[str, str] = {}

    def tried(key: str, method: Callable[[np.random.Generator], T]) -> T | None:
        # Seeded by name, so that a culture's intervals do not depend on which others were asked for.
        try:
            return method(np.random.default_rng([options.seed, crc32(f"{key} {name}".encode())]))
        except LabError as error:
            why_not[key] = str(error)
            return None

    def surface(rng: np.random.Generator) -> Surface:
        return response_surface(
            series,
            rng,
            criterion=options.criterion,
            lags=options.lags,
            thetas=options.thetas,
            draws=options.refits,
        )

    def transfer(rng: np.random.Generator) -> Transfer:
        if name in options.yields:
            return transfer_from_yields(options.yields[name], rng, draws=options.refits)
        return transfer_from_series(series, rng, bottles=options.bottles, draws=options.refits)

    return CultureStability(
        name,
        treatment,
        series,
        constancy(series),
        tried("response_surface", surface),
        tried("serial_transfer", transfer),
        tried("rhythm", lambda _: rhythm(series)),
        why_not,
    )


def _rings(experiment: Experiment, series: Mapping[str, Series]) -> list[Synchrony]:
    """Only whole rings: among some of its vials, neighbours would be made of strangers."""
    members: dict[str, list[str]] = {}
    for culture in experiment.cultures.values():
        if culture.ring:
            members.setdefault(culture.ring, []).append(culture.id)
    return [
        synchrony(ring, experiment.cultures[names[0]].treatment, names, [series[name] for name in names])
        for ring, names in members.items()
        if len(names) > 1 and all(name in series for name in names)
    ]


def _measures(
    cultures: Sequence[CultureStability], rings: Sequence[Synchrony]
) -> dict[str, dict[str, float | None]]:
    """By measure and culture; a ring's value stands under its first vial."""
    counted = [each for each in cultures if each.constancy.censuses >= _LEAST_CENSUSES]
    return {
        **{
            key: {each.culture: getattr(each.constancy, key) for each in counted}
            for key in ("mean", "cv", "fluctuation_index", "extinctions")
        },
        "modulus": {
            each.culture: each.response_surface.stability.modulus.estimate
            for each in counted
            if each.response_surface
        },
        "synchrony": {ring.cultures[0]: ring.neighbours for ring in rings},
        "cv_total": {ring.cultures[0]: ring.total.cv for ring in rings},
    }


def _warnings(cultures: Sequence[CultureStability]) -> list[str]:
    def named(names: list[str]) -> str:
        if len(names) == len(cultures) > 1:
            return f"all {len(names)} cultures"
        return f"{'culture' if len(names) == 1 else 'cultures'} {some_of(names, 6)}"

    causes: dict[tuple[str, ...], list[str]] = {}
    for each in cultures:
        for cause in dict.fromkeys(each.why_not.values()):
            methods = (METHODS[key] for key, reason in each.why_not.items() if reason == cause)
            causes.setdefault((cause, *methods), []).append(each.culture)
    warnings = [
        f"For {named(names)} there is no {listing(methods, 'and no')}: {cause}."
        for (cause, *methods), names in causes.items()
    ]
    surfaces = {each.culture: each.response_surface for each in cultures if each.response_surface}
    if zeros := {name: each.zeros for name, each in surfaces.items() if each.zeros}:
        lost = amount(sum(zeros.values()), "transitions")
        warnings.append(
            f"Zero has no logarithm: the response surface leaves out {lost} of {named([*zeros])}."
        )
    if gaps := {name: n for name, each in surfaces.items() if (n := each.left_out - each.zeros)}:
        lost = amount(sum(gaps.values()), "transitions")
        warnings.append(
            f"The response surface leaves out {lost} of {named([*gaps])}, "
            "across a missing count or an irregular interval."
        )
    if roots := [each.culture for each in cultures if each.rhythm and each.rhythm.scale == "sqrt"]:
        warnings.append(
            f"Because of zeros, the autocorrelation and spectrum of {named(roots)} use square roots."
        )
    if stand_ins := [each.culture for each in cultures if np.isnan(each.series.grown).any()]:
        warnings.append(
            f"For {named(stand_ins)} some counts are known only as they were returned; "
            "they describe the series, but no growth is fitted to them."
        )
    return warnings
