"""From values or a fit to dynamics: attractors, scans, cycles, and observed series against them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Unpack

from labdb.analysis.orbits import diagrams, lags
from labdb.analysis.orbits.diagrams import (
    BifurcationDiagram,
    Cycles,
    StabilityMap,
    axis_for,
    telling_parameter,
)
from labdb.analysis.orbits.observed import Observed, observe
from labdb.analysis.orbits.runs import runs_of
from labdb.analysis.orbits.study import Prediction, predictions, study
from labdb.analysis.orbits.summary import DynamicsSummary, portraits
from labdb.dynamics.cycles import find_cycles
from labdb.dynamics.lattice import lattice_cycles
from labdb.dynamics.stepper import start_of
from labdb.errors import LabError
from labdb.lab.analysis.regimes import Subject, setting_of
from labdb.report.document import Section

if TYPE_CHECKING:
    from labdb.lab.session import Lab

Ends = tuple[float, float] | None


def get_dynamics(
    lab: "Lab | None" = None, experiment: str | None = None, **subject: Unpack[Subject]
) -> DynamicsSummary:
    """R0, equilibria, attractors and exponents. A set or a model needs no lab.

    For an experiment the values are the latest fit's, or else the protocol's, under the treatment's
    imposed rates and medium.
    """
    return portraits([setting_of(lab, experiment, subject).one(subject)], thorough=True)[0]


def predict_treatments(lab: "Lab", experiment: str, **subject: Unpack[Subject]) -> list[Prediction]:
    """The dynamics of each treatment that has values, and whether its series agree."""
    setting = setting_of(lab, experiment, subject)
    assert setting.record is not None
    return predictions(setting.record, setting.chosen(subject))


def scan_dynamics(
    lab: "Lab | None" = None,
    experiment: str | None = None,
    *,
    over: str | None = None,
    ends: Ends = None,
    points: int = 401,
    **subject: Unpack[Subject],
) -> BifurcationDiagram:
    """A bifurcation diagram `over` one parameter; by default the rate in which the treatments differ."""
    setting = setting_of(lab, experiment, subject)
    name = over or telling_parameter(setting.chosen({}))
    base = setting.base(subject, [name])
    axis = axis_for(base, setting.regimes, name, ends, points)
    return diagrams.diagram(base, axis, setting.regimes, setting.record)


def map_dynamics(
    lab: "Lab | None" = None,
    experiment: str | None = None,
    *,
    x: str,
    y: str,
    x_ends: Ends = None,
    y_ends: Ends = None,
    points: int = 61,
    **subject: Unpack[Subject],
) -> StabilityMap:
    """The attractor at `points` × `points` values of two parameters, with a fit's confidence region."""
    setting = setting_of(lab, experiment, subject)
    base = setting.base(subject, [x, y])
    across, up = (axis_for(base, setting.regimes, *each, points) for each in ((x, x_ends), (y, y_ends)))
    return diagrams.chart(base, across, up, setting.regimes)


def list_cycles(
    lab: "Lab | None" = None,
    experiment: str | None = None,
    *,
    period: int | None = None,
    **subject: Unpack[Subject],
) -> Cycles:
    """The stable and saddle cycles of a `period`; without one, the cycles of the lattice model."""
    regime = setting_of(lab, experiment, subject).one(subject)
    if period is not None:
        return Cycles(regime, find_cycles(regime.model, regime.values, period), period)
    lattice = lattice_cycles(regime.model, regime.values, start_of(regime.model, regime.start))
    return Cycles(regime, lattice.cycles, None, lattice)


def observe_dynamics(
    lab: "Lab",
    experiment: str,
    cultures: Sequence[str] | None = None,
    *,
    periods: Sequence[int] = (),
    threshold: float = lags.THRESHOLD,
    length: int = lags.SHORTEST_EPISODE,
    **subject: Unpack[Subject],
) -> list[Observed]:
    """Fly-bys, phase shifts, episodes and local exponents of the series, for each treatment.

    An episode is `length` censuses within `threshold` animals of one phase of a cycle. `periods` adds
    the model's cycles of those periods, saddles too, to the cycles looked for.
    """
    setting = setting_of(lab, experiment, subject, cultures)
    record = setting.record
    assert record is not None
    present = {record.experiment.cultures[name].treatment for name in record.series}
    regimes = [
        replace(each, draws={}, noise=None) for each in setting.chosen(subject) if each.name in present
    ]
    if not regimes:
        reasons = (why for name, why in setting.lacking.items() if name in present)
        raise LabError(next(reasons, "None of these cultures is in that treatment. Leave out --treatment."))
    return [
        observe(each, runs_of(record, each.regime), periods, threshold, length) for each in portraits(regimes)
    ]


def dynamics_sections(lab: "Lab", experiment: str) -> list[Section]:
    """The report's predictions with the data on them, and its bifurcation diagram."""
    from labdb.report.sections.dynamics import sections

    setting = setting_of(lab, experiment, {})
    assert setting.record is not None
    return sections(study(setting.record, setting.regimes, setting.lacking))
