"""From values or a fit to dynamics: attractors, scans, cycles, and observed series against them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, TypedDict, Unpack

from labdb.analysis.orbits import diagrams, lags
from labdb.analysis.orbits.diagrams import Chart, Cycles, Diagram, axis_for, families, telling_parameter
from labdb.analysis.orbits.observed import Observed, observe
from labdb.analysis.orbits.portrait import Portrait, portraits
from labdb.analysis.orbits.regime import Regime, Spread, regime_of_set, regime_of_treatment
from labdb.analysis.orbits.runs import runs_of
from labdb.analysis.orbits.study import Prediction, predictions, study
from labdb.dynamics.cycles import find_cycles
from labdb.dynamics.lattice import lattice_cycles
from labdb.dynamics.stepper import start_of
from labdb.errors import LabError
from labdb.models.catalogue import get_model
from labdb.models.sets import ParameterSet, get_parameter_set, own_set
from labdb.protocol.record import Record
from labdb.report.document import Section
from labdb.words import some_of

if TYPE_CHECKING:
    from labdb.analysis.fitting.result import Fit
    from labdb.lab.session import Lab

Ends = tuple[float, float] | None
_NO_BASIS = (
    "There are no values to go by. Run labdb fit once there are counts, or give the protocol parameters."
)


class Subject(TypedDict, total=False):
    """Whose dynamics. `parameters` (a published set) or `model` stand alone, or in place of an experiment's.

    `values` change some parameters, and `start` the main orbit's start. `stage` is the count that a
    one-count model takes.
    """

    treatment: str | None
    parameters: str | None
    model: str | None
    values: Mapping[str, float] | None
    start: Mapping[str, float] | None
    stage: str | None


@dataclass
class _Setting:
    """A regime for each treatment that has one, or the only regime where there is no experiment."""

    regimes: list[Regime]
    record: Record | None = None
    lacking: dict[str, str] = field(default_factory=dict)

    def chosen(self, subject: Subject) -> list[Regime]:
        """Those of the treatment named, or all."""
        name = subject.get("treatment")
        if name and self.record:
            self.record.experiment.protocol.treatment(name)
        regimes = [each for each in self.regimes if not name or name in each.treatments]
        if not regimes:
            raise LabError(self.lacking.get(name or "") or next(iter(self.lacking.values())))
        return regimes

    def one(self, subject: Subject) -> Regime:
        first, *rest = families(self.chosen(subject), ())
        if rest:
            names = some_of(each.name for each in self.regimes)
            raise LabError(f"The treatments differ. Choose one with --treatment: {names}.")
        return first[0]

    def base(self, subject: Subject, scanned: Sequence[str]) -> Regime:
        """The treatment named, or else one of the most treatments that differ only in what is scanned."""
        return families(self.chosen(subject), scanned)[0][0]


def get_dynamics(
    lab: "Lab | None" = None, experiment: str | None = None, **subject: Unpack[Subject]
) -> Portrait:
    """R0, equilibria, attractors and exponents. A set or a model needs no lab.

    For an experiment the values are the latest fit's, or else the protocol's, under the treatment's
    imposed rates and medium.
    """
    return portraits([_setting(lab, experiment, subject).one(subject)], thorough=True)[0]


def predict_treatments(lab: "Lab", experiment: str, **subject: Unpack[Subject]) -> list[Prediction]:
    """The dynamics of each treatment that has values, and whether its series agree."""
    setting = _setting(lab, experiment, subject)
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
) -> Diagram:
    """A bifurcation diagram `over` one parameter; by default the rate in which the treatments differ."""
    setting = _setting(lab, experiment, subject)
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
) -> Chart:
    """The attractor at `points` × `points` values of two parameters, with a fit's confidence region."""
    setting = _setting(lab, experiment, subject)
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
    regime = _setting(lab, experiment, subject).one(subject)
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
    setting = _setting(lab, experiment, subject, cultures)
    record = setting.record
    assert record is not None
    present = {record.experiment.cultures[name].treatment for name in cultures or record.experiment.cultures}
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

    setting = _setting(lab, experiment, {})
    assert setting.record is not None
    return sections(study(setting.record, setting.regimes, setting.lacking))


def _setting(
    lab: "Lab | None", experiment: str | None, subject: Subject, cultures: Sequence[str] | None = None
) -> _Setting:
    if strange := subject.keys() - Subject.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument '{min(strange)}'")
    given = _given(subject)
    if lab and experiment is not None:
        return _of_experiment(lab, experiment, subject, given, cultures)
    if experiment is not None or subject.get("treatment"):
        raise LabError("A treatment needs its experiment, and an experiment its lab. Give them first.")
    if given is None:
        raise LabError(
            "Say whose dynamics: an experiment, --parameters SET, or --model NAME with --set values."
        )
    model = get_model(given.model)
    if (stage := subject.get("stage")) and len(model.stages) == 1:
        model = model.counting(stage)
    return _Setting(
        [regime_of_set(model, given).changed_by(subject.get("values") or {}, subject.get("start"))]
    )


def _given(subject: Subject) -> ParameterSet | None:
    """The set named, or the user's own values for a model."""
    name, model = subject.get("parameters"), subject.get("model")
    if name:
        published = get_parameter_set(name)
        if model and model != published.model:
            raise LabError(f"{name} is a set for the {published.model} model, not for {model}.")
        return published
    if not model:
        return None
    found, values = get_model(model), subject.get("values") or {}
    found.check(values, complete=False)
    try:
        return own_set(found, values)
    except LabError as error:
        raise LabError(f"{error} Give values with --set NAME=VALUE, or a set with --parameters.") from None


def _of_experiment(
    lab: "Lab", experiment: str, subject: Subject, given: ParameterSet | None, cultures: Sequence[str] | None
) -> _Setting:
    # Imported here, so that the dynamics of a published set do not wait for the database's libraries.
    from labdb.lab.basis import NO_BASIS, Basis, basis_for
    from labdb.lab.series import load_record
    from labdb.lab.session import reading
    from labdb.store.fits import latest_sets

    record = load_record(lab, experiment, cultures)
    with reading(lab, experiment) as book:
        fitted = None if given else latest_sets(book)
    fit = None
    if fitted:
        from labdb.lab.fitting import get_fit

        fit = get_fit(lab, experiment, fitted.id)
    protocol, setting = record.experiment.protocol, _Setting([], record)
    for name, treatment in protocol.crossed.items():
        try:
            if given:
                model = get_model(given.model)
                stage = subject.get("stage") if len(model.stages) == 1 else None
                basis = Basis(protocol.bound(model, given.values, stage), given, given.name)
            else:
                basis = basis_for(protocol, treatment, fitted)
            regime = regime_of_treatment(record, name, basis.model, basis.values, basis.origin)
            regime = _with_fit(regime, fit) if fit else regime
            setting.regimes.append(regime.changed_by(subject.get("values") or {}, subject.get("start")))
        except LabError as error:
            setting.lacking[name] = _NO_BASIS if str(error) == NO_BASIS else str(error)
    return setting


def _with_fit(regime: Regime, fit: "Fit") -> Regime:
    """Imposed rates are known, so the bootstrap does not move them."""
    (treatment,) = regime.treatments
    values, (names, covariance) = fit.values(treatment), fit.covariance(treatment)
    return replace(
        regime,
        draws={
            name: each
            for name, each in fit.draws(treatment).items()
            if name in names and name not in regime.rates
        },
        spread=Spread({name: values[name] for name in names}, covariance),
        notes=(*regime.notes, *filter(None, [fit.outdated])),
    )
