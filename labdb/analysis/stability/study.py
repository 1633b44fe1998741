"""The stability of an experiment: its cultures, its rings or landscapes, and its treatments."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from labdb.analysis.stability.constancy import Synchrony, synchrony
from labdb.analysis.stability.contrasts import GroupComparison, compare_groups
from labdb.analysis.stability.culture import CultureStability, StabilityOptions, study_culture, warnings_about
from labdb.analysis.stability.eigenvalue import LocalStability
from labdb.analysis.stability.layout import Layout, layout
from labdb.analysis.stability.series import StageSeries
from labdb.errors import LabError
from labdb.experiment.experiment import Experiment
from labdb.experiment.record import Record
from labdb.serialise import JsonObject, plain
from labdb.words import when

MEASURES = {
    "mean": "mean count",
    "cv": "coefficient of variation",
    "fluctuation_index": "fluctuation index",
    "extinctions": "extinctions",
    "modulus": "eigenvalue modulus",
    "synchrony": "synchrony of neighbours",
    "cv_total": "CV of the total",
}
_MIN_CENSUSES = 3


@dataclass(frozen=True)
class StabilityStudy:
    """What the counts of one `stage` show of stability."""

    experiment: Experiment
    stage: str
    options: StabilityOptions
    cultures: Sequence[CultureStability]
    rings: Sequence[Synchrony]
    layout: Layout
    comparisons: Sequence[GroupComparison]
    warnings: Sequence[str]

    @property
    def label(self) -> str:
        """The stage's plural name."""
        return self.experiment.protocol.label[self.stage]

    def local(self, method: str) -> dict[str, LocalStability]:
        """By culture, what the response_surface or the serial_transfer found."""
        return {result.culture: fit.stability for result in self.cultures if (fit := getattr(result, method))}

    def to_json(self) -> JsonObject:
        """As plain values."""
        return {
            "experiment": self.experiment.name,
            "simulated": self.experiment.simulated,
            "stage": self.stage,
            **{key: getattr(self.options, key) for key in ("from_day", "criterion", "refits", "seed")},
            "cultures": plain(self.cultures),
            "rings": plain(self.rings),
            "unit": self.layout.unit,
            "comparisons": plain(self.comparisons),
            "warnings": list(self.warnings),
        }


def study(record: Record, stage: str, options: StabilityOptions) -> StabilityStudy:
    """Refuses only if no culture has three counts; what one culture cannot give becomes a warning."""
    experiment = record.experiment
    series = {name: StageSeries.of(own, stage, options.from_day) for name, own in record.series.items()}
    if all(own.days.size < _MIN_CENSUSES for own in series.values()):
        since = f" from {when(options.from_day)} on" if options.from_day else ""
        raise LabError(
            f"The series are too short: no culture has {_MIN_CENSUSES} counts of "
            f"{experiment.protocol.label[stage]}{since}. Stability needs more censuses."
        )
    names = [name for name in experiment.cultures if name in series]
    design = layout(experiment, names, options.block)
    cultures = [
        study_culture(name, experiment.cultures[name].treatment, series[name], options) for name in names
    ]
    rings = _rings(experiment, series)
    comparisons = [
        compare_groups(design, measure, values, floor=-1.0 if measure == "synchrony" else 0.0)
        for measure, values in _measures(cultures, rings).items()
        if any(values.values())
    ]
    warnings = warnings_about(cultures)
    if experiment.landscapes:
        warnings.append(
            "Animals move between patches, so a patch's growth includes their comings and goings."
        )
    return StabilityStudy(experiment, stage, options, cultures, rings, design, comparisons, warnings)


def _rings(experiment: Experiment, series: Mapping[str, StageSeries]) -> list[Synchrony]:
    """Only whole rings and landscapes: among some of their parts, neighbours would be made of strangers."""
    members: dict[tuple[str, str], list[str]] = {}
    for culture in sorted(experiment.cultures.values(), key=lambda culture: culture.patch or 0):
        members.setdefault(culture.unit, []).append(culture.id)
    return [
        synchrony(
            ring, experiment.cultures[names[0]].treatment, names, [series[name] for name in names], unit
        )
        for (unit, ring), names in members.items()
        if len(names) > 1 and all(name in series for name in names)
    ]


def _measures(
    cultures: Sequence[CultureStability], rings: Sequence[Synchrony]
) -> dict[str, dict[str, float | None]]:
    """By measure and culture; a ring's value stands under its first vial."""
    counted = [result for result in cultures if result.constancy.censuses >= _MIN_CENSUSES]
    return {
        **{
            key: {result.culture: getattr(result.constancy, key) for result in counted}
            for key in ("mean", "cv", "fluctuation_index", "extinctions")
        },
        "modulus": {
            result.culture: result.response_surface.stability.modulus.estimate
            for result in counted
            if result.response_surface
        },
        "synchrony": {ring.cultures[0]: ring.neighbours for ring in rings},
        "cv_total": {ring.cultures[0]: ring.total.cv for ring in rings},
    }
