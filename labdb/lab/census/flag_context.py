"""What the checks need from the store: the basis of their forecasts, and the censuses round one."""

import datetime as dt
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from labdb.analysis.flags.balance import limits_of
from labdb.analysis.flags.baseline import Baseline, Seal
from labdb.analysis.flags.forecasting import Forecaster
from labdb.analysis.flags.raise_flags import Review
from labdb.analysis.flags.repeats import first_twin
from labdb.analysis.flags.residuals import Checker, Survey
from labdb.errors import LabError
from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.experiment.lifecycle import Known
from labdb.lab.parameter_source import basis_for
from labdb.models.base import Model
from labdb.models.catalogue import get_model
from labdb.protocol.resolved import Protocol
from labdb.store import censuses, matches
from labdb.store.fits import FittedSets, latest_sets
from labdb.store.transaction import ExperimentTransaction


class Standards(NamedTuple):
    """Counts are held to the `checker` of the latest fit, and drift is judged against the `baselines`."""

    checker: Checker
    baselines: list[Baseline]


def standards_in(transaction: ExperimentTransaction) -> Standards:
    """Those of a stored experiment."""
    fitted = latest_sets(transaction)
    if fitted is None:
        return standards_for(transaction.experiment, None)
    from labdb.store.seals import read_seals

    sealed = [(seal, latest_sets(transaction, seal.fit)) for seal in read_seals(transaction)]
    return standards_for(transaction.experiment, fitted, sealed)


def standards_for(
    experiment: Experiment, fitted: FittedSets | None, sealed: Sequence[tuple[Seal, FittedSets | None]] = ()
) -> Standards:
    """The first baseline is the protocol's parameters, and each sealed fit takes over from the one before."""
    checker = checker_for(experiment, fitted)
    given = checker if fitted is None else _checker(experiment, None, _with_fitted_noise(fitted))
    seals = [*(seal for seal, _ in sealed), None]
    baselines = [Baseline(given, None, seals[0])]
    for (seal, sets), until in zip(sealed, seals[1:], strict=True):
        baselines.append(Baseline(_checker(experiment, sets, _as_sealed(sets, seal)), seal, until))
    return Standards(checker, baselines)


# From a protocol and the name of a treatment to its forecaster. It may refuse.
_Source = Callable[[Protocol, str], Forecaster]


def checker_for(experiment: Experiment, fitted: FittedSets | None) -> Checker:
    """Under a fit, or else the protocol's parameters. It never refuses."""
    return _checker(experiment, fitted, lambda protocol, treatment: _forecaster(protocol, treatment, fitted))


def _forecaster(protocol: Protocol, treatment: str, fitted: FittedSets | None) -> Forecaster:
    basis = basis_for(protocol, protocol.treatment(treatment), fitted)
    if fitted is None or basis.fit is None:
        return Forecaster(basis.model, basis.values, basis.origin)
    # Where treatments have noise of their own, they share the transitions out.
    noises = len({values.noise for name, values in fitted.sets.items() if name}) or 1
    transitions = {group: count // noises for group, count in fitted.transitions.items()}
    return Forecaster(basis.model, basis.values, basis.origin, transitions)


def _as_sealed(fitted: FittedSets | None, seal: Seal) -> _Source:
    return lambda protocol, treatment: _forecaster(protocol, treatment, fitted)._replace(origin=seal.name)


def _with_fitted_noise(fitted: FittedSets) -> _Source:
    """The protocol's parameters. Where it has no noise of its own, a fit's is a better guide than none."""

    def source(protocol: Protocol, treatment: str) -> Forecaster:
        given = _forecaster(protocol, treatment, None)
        if (given.values.noise and "noise" not in given.values.borrowed) or protocol.model != fitted.model:
            return given
        latest = _forecaster(protocol, treatment, fitted)
        return given._replace(
            values=replace(given.values, noise=latest.values.noise), transitions=latest.transitions
        )

    return source


def _checker(experiment: Experiment, fitted: FittedSets | None, source: _Source) -> Checker:
    versions = {version.number: version for version in experiment.versions}

    @cache
    def under(number: int, treatment: str) -> Forecaster | str:
        try:
            return source(versions[number].protocol, treatment)
        except LabError as why:
            return why.message

    def forecasters(culture: str, day: int) -> Forecaster | str:
        return under(experiment.version_on(day).number, experiment.cultures[culture].treatment)

    models, lags = _models(experiment, fitted), 0
    if any(model.delay or model.lags for model in models):
        every = (
            under(number, name) for number, version in versions.items() for name in version.protocol.crossed
        )
        lags = max((found.model.lags for found in every if isinstance(found, Forecaster)), default=0)
    start_empty = any(model.starts_empty for model in models)
    return Checker(experiment, forecasters, limits_of(experiment.protocol, models), lags, start_empty)


def _models(experiment: Experiment, fitted: FittedSets | None) -> list[Model]:
    """Those of the protocol's versions, the latest first, and the fit's; if they are at hand."""
    names: list[tuple[str | None, str | None]] = [
        (own.protocol.model, None) for own in reversed(experiment.versions)
    ]
    if fitted:
        names.append((fitted.model, fitted.stage))
    models = []
    for name, stage in dict.fromkeys(names):
        if name:
            with suppress(LabError):
                models.append(experiment.protocol.bound(get_model(name), stage=stage))
    return models


def review_near(transaction: ExperimentTransaction, standards: Standards, census: Census) -> Review:
    """A review that holds for one census, from a window whose size does not grow with the record."""
    protocol, checker, day = transaction.experiment.protocol, standards.checker, census.day
    baselines = [baseline for baseline in standards.baselines if baseline.covers(census)]
    span = reach = max(own.reach for own in (checker, *(baseline.checker for baseline in baselines)))
    while True:
        first = protocol.day_before(day, span)
        series = censuses.current(transaction, [census.culture], first, protocol.day_after(day))
        # Gaps and irregular days leave fewer censuses in the span than it could hold.
        if first <= 0 or sum(earlier.day < day for earlier in series) >= reach:
            return Review(
                Survey(checker, [series]), _InStore(transaction, checker), dt.date.today(), baselines
            )
        span *= 4


def survey_of_census(
    transaction: ExperimentTransaction, checker: Checker, names: Sequence[str], day: int, earlier: int = 0
) -> Survey:
    """The forecasts of some cultures at one census, counted or not, and at so many `earlier` ones."""
    first = transaction.experiment.protocol.day_before(day, earlier + checker.lags + 1)
    series: dict[str, list[Census]] = {}
    for census in censuses.current(transaction, names, first, day):
        series.setdefault(census.culture, []).append(census)
    return Survey(checker, series.values(), upcoming=True)


class _InStore:
    """A census's surroundings, each read when it is asked for."""

    def __init__(self, transaction: ExperimentTransaction, checker: Checker) -> None:
        self.transaction, self.checker = transaction, checker
        self._twins: dict[tuple[str, int], str | None] = {}

    def twin(self, census: Census, names: Sequence[str]) -> str | None:
        if (place := (census.culture, census.day)) not in self._twins:
            alike = matches.maybe_alike(self.transaction, census, names)
            others = censuses.current(self.transaction, alike, census.day, census.day) if alike else []
            stages = self.transaction.experiment.protocol.stage_names
            order = matches.entry_order(self.transaction, [census, *others]) if others else None
            self._twins[place] = first_twin(census, others, stages, order) if order else None
        return self._twins[place]

    def censuses(self, census: Census, names: Sequence[str]) -> Known:
        protocol = self.transaction.experiment.protocol
        days = protocol.day_before(census.day), protocol.day_after(census.day)
        return {(near.culture, near.day): near for near in censuses.current(self.transaction, names, *days)}

    def forecasts(self, census: Census, names: Sequence[str]) -> Survey:
        return survey_of_census(self.transaction, self.checker, names, census.day)
