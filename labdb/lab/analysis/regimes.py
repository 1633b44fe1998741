"""Whose dynamics are asked for: from a set, a model or an experiment to the values of each treatment."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, TypedDict

from labdb.advice import Message, WayOut
from labdb.analysis.orbits.diagrams import families
from labdb.analysis.orbits.regime import Regime, Spread, regime_of_set, regime_of_treatment
from labdb.errors import LabError
from labdb.experiment.record import Record
from labdb.models.catalogue import get_model
from labdb.models.sets import ParameterSet, get_parameter_set, own_set
from labdb.words import some_of

if TYPE_CHECKING:
    from labdb.analysis.fitting.result import FitResult
    from labdb.lab.session import Lab

_NO_VALUES = Message(
    "There is no fit, and the protocol gives no parameters.",
    WayOut("Fit a model first", "fit"),
    cause="no-values",
)
# So many of a fit's plausible values give a share to within 4 points, two times in three.
_DRAWS = 150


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
class Regimes:
    """A regime for each treatment that has one, or the only regime where there is no experiment."""

    regimes: list[Regime]
    record: Record | None = None
    lacking: dict[str, str] = field(default_factory=dict)

    def chosen(self, subject: Subject) -> list[Regime]:
        """Those of the treatment named, or all."""
        name = subject.get("treatment")
        if name and self.record:
            self.record.experiment.protocol.treatment(name)
        regimes = [regime for regime in self.regimes if not name or name in regime.treatments]
        if not regimes:
            raise LabError(self.lacking.get(name or "") or next(iter(self.lacking.values())))
        return regimes

    def one(self, subject: Subject) -> Regime:
        """The regime of the treatment named. Without a name, all must be alike."""
        first, *rest = families(self.chosen(subject), ())
        if rest:
            names = some_of(regime.name for regime in self.regimes)
            raise LabError(f"The treatments differ: {names}.", WayOut("Choose one", treatment=...))
        return first[0]

    def base(self, subject: Subject, scanned: Sequence[str]) -> Regime:
        """The treatment named, or else one of the most treatments that differ only in what is scanned."""
        return families(self.chosen(subject), scanned)[0][0]


def regimes_of(
    lab: "Lab | None", experiment: str | None, subject: Subject, cultures: Sequence[str] | None = None
) -> Regimes:
    """The regimes of an experiment's treatments, or that of a set or a model by itself."""
    if strange := subject.keys() - Subject.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument '{min(strange)}'")
    given = _given(subject)
    if lab and experiment is not None:
        return _of_experiment(lab, experiment, subject, given, cultures)
    if experiment is not None or subject.get("treatment"):
        raise LabError("A treatment needs its experiment, and an experiment its lab. Give them first.")
    if given is None:
        raise LabError(
            "Say whose dynamics: name an experiment.",
            WayOut("Or give a published set", parameters=...),
            WayOut("Or a model and its values", model=..., values={"NAME": ...}),
        )
    model = get_model(given.model)
    if (stage := subject.get("stage")) and len(model.stages) == 1:
        model = model.counting(stage)
    return Regimes(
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
        raise LabError(
            error.message,
            WayOut("Give them", values={"NAME": ...}),
            WayOut("Or a published set", parameters=...),
        ) from None


def _of_experiment(
    lab: "Lab", experiment: str, subject: Subject, given: ParameterSet | None, cultures: Sequence[str] | None
) -> Regimes:
    # Imported here, so that the dynamics of a published set do not wait for the database's libraries.
    from labdb.lab.census.series import load_record
    from labdb.lab.parameter_source import Basis, basis_for
    from labdb.lab.session import reading
    from labdb.store.fits import latest_sets

    record = load_record(lab, experiment, cultures)
    with reading(lab, experiment) as transaction:
        fitted = None if given else latest_sets(transaction)
    fit = None
    if fitted:
        from labdb.lab.analysis.fitting import get_fit

        fit = get_fit(lab, experiment, fitted.id)
    protocol, found = record.experiment.protocol, Regimes([], record)
    for name, treatment in protocol.crossed.items():
        try:
            if given:
                model = get_model(given.model)
                stage = subject.get("stage") if len(model.stages) == 1 else None
                basis = Basis(protocol.bound(model, given.values, stage), given, given.name)
            else:
                basis = basis_for(protocol, treatment, fitted)
            regime = regime_of_treatment(record, name, basis.model, basis.values, basis.origin)
            if fit and basis.fit:
                regime = with_fit(regime, fit)
            found.regimes.append(regime.changed_by(subject.get("values") or {}, subject.get("start")))
        except LabError as error:
            found.lacking[name] = _NO_VALUES if error.cause == _NO_VALUES.cause else error.message
    return found


def with_fit(regime: Regime, fit: "FitResult") -> Regime:
    """With the fit's uncertainty. Imposed rates are known, so its draws do not move them."""
    (treatment,) = regime.treatments
    values, (names, covariance) = fit.values(treatment), fit.covariance(treatment)
    refits = fit.draws(treatment)
    draws = refits or fit.plausible(treatment, _DRAWS)
    return replace(
        regime,
        origin=fit.whose(treatment),
        draws={
            name: own for name, own in draws.items() if name not in regime.rates and own.min() < own.max()
        },
        bootstrapped=bool(refits),
        misfit=fit.misfit,
        spread=Spread({name: values[name] for name in names}, covariance),
        notes=(*regime.notes, *filter(None, [fit.outdated])),
    )
