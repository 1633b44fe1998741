"""From values or a fit to dynamics: attractors, scans, cycles, and observed series against them.

Every function here takes the keywords of `Subject`, which say whose dynamics are meant.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Unpack

from labdb.advice import WayOut
from labdb.analysis.orbits import lags
from labdb.analysis.orbits.diagrams import axis_for, diagram, map_of, telling_parameter
from labdb.analysis.orbits.observed import observe
from labdb.analysis.orbits.runs import runs_of
from labdb.analysis.orbits.study import overview_diagrams, predictions
from labdb.analysis.orbits.summary import FOR_FITTED_REPORT, FOR_ONE, FOR_REPORT, summarise
from labdb.dynamics.cycles import find_cycles
from labdb.dynamics.lattice import lattice_cycles
from labdb.dynamics.stepper import start_of
from labdb.errors import LabError
from labdb.lab.analysis.dynamics_results import (
    CycleList,
    Dynamics,
    DynamicsMap,
    DynamicsScan,
    ObservedDynamics,
    Predictions,
)
from labdb.lab.analysis.regimes import Subject, regimes_of
from labdb.report.document import Section
from labdb.report.sections.dynamics import lacking_section, predictions_section
from labdb.report.sections.dynamics_scans import diagram_parts

if TYPE_CHECKING:
    from labdb.lab.session import Lab

Ends = tuple[float, float] | None


def get_dynamics(
    lab: "Lab | None" = None, experiment: str | None = None, **subject: Unpack[Subject]
) -> Dynamics:
    """R0, the equilibria, and the attractors with their Lyapunov exponents and standard errors.

    For an `experiment` the values are the latest fit's, or else the protocol's, under the imposed rates
    and the medium of its `treatment`. A published set (`parameters`) or a `model` needs no lab. `values`
    change some parameters, `start` is where the main orbit starts, and `stage` is the count that a
    one-count model takes.

    Example: `labdb.get_dynamics(parameters="chaos-2001-cls", values={"mu_a": 0.96, "c_pa": 0.35})`
    """
    (summary,) = summarise([regimes_of(lab, experiment, subject).one(subject)], FOR_ONE)
    return Dynamics(**vars(summary))


def predict_treatments(lab: "Lab", experiment: str, **subject: Unpack[Subject]) -> Predictions:
    """A list with the dynamics of each treatment that has values, and whether its series agree.

    The keywords are those of `get_dynamics`.

    Example: `[prediction.agreement.agrees for prediction in labdb.predict_treatments(lab, "chaos")]`
    """
    found = regimes_of(lab, experiment, subject)
    assert found.record is not None
    return Predictions(predictions(found.record, found.chosen(subject)))


def scan_dynamics(
    lab: "Lab | None" = None,
    experiment: str | None = None,
    *,
    over: str | None = None,
    ends: Ends = None,
    points: int = 401,
    **subject: Unpack[Subject],
) -> DynamicsScan:
    """A bifurcation diagram `over` one parameter; by default the rate in which the treatments differ.

    It has `points` values between the two `ends`. The other keywords are those of `get_dynamics`.

    Example: `labdb.scan_dynamics(lab, "chaos", over="c_pa", ends=(0, 1)).plot()`
    """
    found = regimes_of(lab, experiment, subject)
    name = over or telling_parameter(found.chosen({}))
    base = found.base(subject, [name])
    axis = axis_for(base, found.regimes, name, ends, points)
    return DynamicsScan(**vars(diagram(base, axis, found.regimes, found.record)))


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
) -> DynamicsMap:
    """The attractor at `points` × `points` values of the parameters `x` and `y`, with a fit's 95% region.

    `x_ends` and `y_ends` are their ranges. The other keywords are those of `get_dynamics`.

    Example: `labdb.map_dynamics(parameters="ss-1997", x="mu_a", y="c_pa", y_ends=(0, 0.02)).plot()`
    """
    found = regimes_of(lab, experiment, subject)
    base = found.base(subject, [x, y])
    across, up = (
        axis_for(base, found.regimes, x, x_ends, points),
        axis_for(base, found.regimes, y, y_ends, points),
    )
    return DynamicsMap(**vars(map_of(base, across, up, found.regimes)))


def list_cycles(
    lab: "Lab | None" = None,
    experiment: str | None = None,
    *,
    period: int | None = None,
    **subject: Unpack[Subject],
) -> CycleList:
    """The stable and saddle cycles of a `period`; without one, the cycles of the model in whole animals.

    The other keywords are those of `get_dynamics`.

    Example: `labdb.list_cycles(lab, "chaos", treatment="c_pa-0.35", period=11).to_frame()`
    """
    regime = regimes_of(lab, experiment, subject).one(subject)
    if period is not None:
        return CycleList(regime, find_cycles(regime.model, regime.values, period), period)
    lattice = lattice_cycles(regime.model, regime.values, start_of(regime.model, regime.start))
    return CycleList(regime, lattice.cycles, None, lattice)


def observe_dynamics(
    lab: "Lab",
    experiment: str,
    cultures: Sequence[str] | None = None,
    *,
    periods: Sequence[int] = (),
    threshold: float = lags.THRESHOLD,
    length: int = lags.SHORTEST_EPISODE,
    **subject: Unpack[Subject],
) -> ObservedDynamics:
    """A list with each treatment's fly-bys, phase shifts, episodes and local exponents.

    `cultures` chooses some series. An episode is `length` censuses within `threshold` animals of one phase
    of a cycle. `periods` adds the model's cycles of those periods, saddles too, to the cycles looked for.
    The other keywords are those of `get_dynamics`.

    Example: `labdb.observe_dynamics(lab, "chaos", treatment="c_pa-0.35", periods=[11]).plot()`
    """
    found = regimes_of(lab, experiment, subject, cultures)
    record = found.record
    assert record is not None
    present = {record.experiment.cultures[name].treatment for name in record.series}
    regimes = [replace(regime, noise=None) for regime in found.chosen(subject) if regime.name in present]
    if not regimes:
        if reasons := [why for name, why in found.lacking.items() if name in present]:
            raise LabError(reasons[0])
        raise LabError("None of these cultures is in that treatment.", WayOut("Leave the treatment out"))
    return ObservedDynamics(
        observe(summary, runs_of(record, summary.regime), periods, threshold, length)
        for summary in summarise(regimes)
    )


def dynamics_sections(lab: "Lab", experiment: str) -> list[Section]:
    """The report's predictions with the data on them, and its bifurcation diagrams."""
    found = regimes_of(lab, experiment, {})
    assert found.record is not None
    if not found.regimes:
        return [lacking_section(found.lacking)]
    depth = FOR_FITTED_REPORT if all(regime.draws for regime in found.regimes) else FOR_REPORT
    predicted = predictions_section(predictions(found.record, found.regimes, depth), found.lacking)
    diagrams = enumerate(overview_diagrams(found.record, found.regimes), 1)
    parts = [part for number, drawn in diagrams for part in diagram_parts(drawn, number)]
    return [predicted, Section("Bifurcation diagram", parts)]
