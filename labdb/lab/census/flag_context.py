"""What the checks need from the store: the basis of their forecasts, and the censuses round one."""

import datetime as dt
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from labdb.analysis.flags.balance import limits_of
from labdb.analysis.flags.forecasting import Forecaster
from labdb.analysis.flags.raise_flags import Review
from labdb.analysis.flags.repeats import first_twin
from labdb.analysis.flags.residuals import Checker, Survey
from labdb.errors import LabError
from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.experiment.lifecycle import Known
from labdb.lab.analysis.parameter_source import basis_for
from labdb.models.base import Model
from labdb.models.catalogue import get_model
from labdb.protocol.resolved import Protocol
from labdb.store import censuses, matches
from labdb.store.fits import FittedSets
from labdb.store.transaction import ExperimentTransaction


def checker_for(experiment: Experiment, fitted: FittedSets | None) -> Checker:
    """Under the latest fit, or else the protocol's parameters. It never refuses."""
    made: dict[tuple[int, str], Forecaster | str] = {}

    def forecasters(culture: str, day: int) -> Forecaster | str:
        version = experiment.version_on(day)
        key = (version.number, experiment.cultures[culture].treatment)
        if key not in made:
            made[key] = _forecaster(version.protocol, key[1], fitted)
        return made[key]

    names = [(each.protocol.model, None) for each in reversed(experiment.versions)]
    named = dict.fromkeys([*names, *([(fitted.model, fitted.stage)] if fitted else [])])
    models: list[Model] = []
    for name, stage in named:
        with suppress(LabError):
            models += [experiment.protocol.bound(get_model(name), stage=stage)] if name else []
    limits = next(filter(None, (limits_of(each, experiment.protocol.interval_days) for each in models)), [])
    lags = 0
    if any(model.delay or model.lags for model in models):
        bottles = {each.treatment: each.id for each in experiment.cultures.values()}.values()
        every = (forecasters(name, version.from_day) for name in bottles for version in experiment.versions)
        lags = max((each.model.lags for each in every if isinstance(each, Forecaster)), default=0)
    return Checker(experiment, forecasters, limits, lags)


def _forecaster(protocol: Protocol, treatment: str, fitted: FittedSets | None) -> Forecaster | str:
    try:
        basis = basis_for(protocol, protocol.treatment(treatment), fitted)
    except LabError as why:
        return str(why)
    transitions = fitted.transitions if fitted and basis.fit else {}
    return Forecaster(basis.model, basis.values, basis.origin, transitions)


def review_near(transaction: ExperimentTransaction, checker: Checker, culture: str, day: int) -> Review:
    """A review that holds for one census, from a window whose size does not grow with the record."""
    interval = transaction.experiment.protocol.interval_days
    span = checker.reach * interval
    while True:
        series = censuses.current(transaction, [culture], day - span, day + interval)
        # Gaps and irregular days leave fewer censuses in the span than it could hold.
        if span >= day or sum(each.day < day for each in series) >= checker.reach:
            return Review(Survey(checker, [series]), _InStore(transaction, checker), dt.date.today())
        span *= 4


def survey_of_census(
    transaction: ExperimentTransaction, checker: Checker, names: Sequence[str], day: int
) -> Survey:
    """The forecasts of some cultures at one census, whether they have been counted or not."""
    first = day - (checker.lags + 1) * transaction.experiment.protocol.interval_days
    series: dict[str, list[Census]] = {}
    for census in censuses.current(transaction, names, first, day):
        series.setdefault(census.culture, []).append(census)
    return Survey(checker, series.values(), upcoming=True)


@dataclass
class _InStore:
    transaction: ExperimentTransaction
    checker: Checker
    twins: dict[tuple[str, int], str | None] = field(default_factory=dict)

    def twin(self, census: Census, names: Sequence[str]) -> str | None:
        if (place := (census.culture, census.day)) not in self.twins:
            alike = matches.maybe_alike(self.transaction, census, names)
            others = censuses.current(self.transaction, alike, census.day, census.day) if alike else []
            stages = self.transaction.experiment.protocol.stage_names
            order = matches.entry_order(self.transaction, [census, *others]) if others else None
            self.twins[place] = first_twin(census, others, stages, order) if order else None
        return self.twins[place]

    def censuses(self, census: Census, names: Sequence[str]) -> Known:
        interval = self.transaction.experiment.protocol.interval_days
        found = censuses.current(self.transaction, names, census.day - interval, census.day + interval)
        return {(each.culture, each.day): each for each in found}

    def forecasts(self, census: Census, names: Sequence[str]) -> Survey:
        return survey_of_census(self.transaction, self.checker, names, census.day)
