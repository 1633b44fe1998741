"""The coming censuses: many possible futures of each culture, under the protocol's rules."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from labdb.analysis.transitions import model_rates
from labdb.dynamics.conditions import values_under
from labdb.errors import LabError
from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.experiment.record import Record
from labdb.models.base import Array, Model
from labdb.models.noise import draw
from labdb.models.sets import ParameterSet
from labdb.protocol.counts import Counts
from labdb.protocol.fields import MAX_CENSUSES
from labdb.protocol.resolved import Treatment
from labdb.protocol.tray import CannotPrescribe, Previous, Ring, Tray
from labdb.words import listing, some_of, week_of, when

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class ForecastParameters:
    """What a treatment's futures rest on. `draws` are other values that its parameters might have."""

    model: Model
    values: ParameterSet
    draws: Mapping[str, Array] = field(default_factory=dict)


@dataclass(frozen=True)
class Band:
    """The median, and the limits of the middle 95%."""

    low: int
    median: int
    high: int


@dataclass(frozen=True)
class Outlook:
    """The stages after the imposed rates; and the chance that no animal is returned to the bottle."""

    culture: str
    treatment: str
    day: int
    stages: dict[str, Band]
    extinction: float

    @property
    def week(self) -> int | float:
        return week_of(self.day)


@dataclass(frozen=True)
class Forecast:
    experiment: str
    simulated: bool
    basis: str
    paths: int
    seed: int
    censuses: list[Outlook]
    warnings: list[str]

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"censuses": [asdict(each) | {"week": each.week} for each in self.censuses]}

    def table(self) -> "pd.DataFrame":
        """One row for each stage of each coming census."""
        import pandas as pd

        return pd.DataFrame(
            {"culture": each.culture, "treatment": each.treatment, "week": each.week, "day": each.day}
            | {"stage": stage, **asdict(band), "extinction": each.extinction, "simulated": self.simulated}
            for each in self.censuses
            for stage, band in each.stages.items()
        )


def outlooks(
    record: Record,
    footings: Mapping[str, ForecastParameters],
    cultures: Sequence[str],
    censuses: int,
    paths: int,
    seed: int,
) -> tuple[list[Outlook], list[str]]:
    """The next `censuses` of each culture, and warnings. A ring's vials are run together."""
    experiment, units = record.experiment, dict[tuple[str | None, str], list[str]]()
    for each in experiment.cultures.values():
        if each.status == "active":
            units.setdefault((each.ring, "" if each.ring else each.id), []).append(each.id)
    found: list[Outlook] = []
    skipped = {
        "it is no longer active": [name for name in cultures if experiment.cultures[name].status != "active"]
    }
    warnings = []
    for place, names in enumerate(units.values()):
        if wanted := [name for name in names if name in cultures]:
            footing = footings[experiment.cultures[names[0]].treatment]
            # Its own stream, so that a culture's forecast is the same whichever others are asked for.
            futures = _Futures(record, names, footing, paths, np.random.default_rng([seed, place]))
            try:
                found += [each for each in list(futures.run(censuses)) if each.culture in wanted]
            except LabError as error:
                skipped.setdefault(str(error), []).extend(wanted)
            warnings += futures.warnings
    refusals = [
        f"No forecast for culture{'s' * (len(names) > 1)} {some_of(names)}: {why.rstrip('.')}."
        for why, names in skipped.items()
        if names
    ]
    if not found:
        raise LabError(" ".join(refusals) or "There is no culture to forecast.")
    if (last := experiment.protocol.last_day) is not None and any(each.day > last for each in found):
        warnings.append(
            f"The protocol ends at {when(last)}. Beyond it, rules with no end are taken to go on."
        )
    order = {name: place for place, name in enumerate(cultures)}
    return sorted(found, key=lambda each: order[each.culture]), [*refusals, *dict.fromkeys(warnings)]


def _returned(census: Census | None) -> Counts:
    """An instruction that is still pending is taken as carried out."""
    if census is None:
        return {}
    return (
        census.instruction.returned if census.status == "pending" and census.instruction else census.returned
    )


def _open_ended(experiment: Experiment, culture: str, day: int) -> Treatment:
    treatment, interval = experiment.treatment(culture, day), experiment.protocol.interval_days
    return replace(
        treatment, windows=tuple(rule.censuses(interval, MAX_CENSUSES) for rule in treatment.rules)
    )


@dataclass
class _Futures:
    """Of one culture or one ring. States are (size, cultures, paths)."""

    record: Record
    names: list[str]
    footing: ForecastParameters
    paths: int
    rng: np.random.Generator
    warnings: list[str] = field(default_factory=list)

    def run(self, censuses: int) -> Iterator[Outlook]:
        experiment, model = self.record.experiment, self.footing.model
        interval = experiment.protocol.interval_days
        start, state = self._start()
        latest = {name: self.record.series[name][-1].day for name in self.names}
        medium = start.medium_g
        for day in range(start.day + interval, max(latest.values()) + censuses * interval + 1, interval):
            treatment, number = _open_ended(experiment, self.names[0], day), day // interval
            foreign, _ = model_rates(model, treatment, number)
            rates = {name: rate for name, rate in treatment.rates_at(number).items() if name not in foreign}
            imposed = self._step(state, rates, medium)
            returned = self._handled(treatment, day, foreign, state, medium, imposed)
            state, medium = model.shift(state, returned), treatment.medium_after(number, experiment.seed)
            limits = np.quantile(imposed, [0.025, 0.5, 0.975], axis=2, method="inverted_cdf").astype(int)
            for place, name in enumerate(self.names):
                if latest[name] < day <= latest[name] + censuses * interval:
                    bands = {s: Band(*limits[:, row, place].tolist()) for row, s in enumerate(model.stages)}
                    yield Outlook(
                        name, treatment.name, day, bands, float(np.mean(state[:, place].sum(axis=0) == 0))
                    )

    def _start(self) -> tuple[Census, Array]:
        """The latest census at which the whole state of every vial is known."""
        model, interval = self.footing.model, self.record.experiment.protocol.interval_days
        by_day = [{each.day: each for each in self.record.series[name]} for name in self.names]
        for census in reversed(self.record.series[self.names[0]]):
            days = [census.day - lag * interval for lag in range(model.lags + 1)]
            counts = [
                [_returned(own.get(day)).get(s) for own in by_day] for day in days for s in model.stages
            ]
            if not np.isnan(state := np.array(counts, dtype=float)).any():
                if later := [
                    name for name, own in zip(self.names, by_day, strict=True) if max(own) > census.day
                ]:
                    self.warnings.append(
                        f"The forecast for {some_of(later)} starts from {when(census.day)}, "
                        "the last census at which all that was returned is known."
                    )
                if census.instruction and census.instruction.aside:
                    self.warnings.append(
                        "Animals in refuges are forecast as if they shared their culture's bottle."
                    )
                return census, np.repeat(state[..., None], self.paths, axis=2)
        raise LabError("no census has all the counts that the model starts from")

    def _step(self, state: Array, rates: dict[str, float], medium_g: float | None) -> Array:
        model, own, draws = self.footing.model, self.footing.values, self.footing.draws
        if lacking := [name for name in model.estimated if name not in own.values and name not in rates]:
            raise LabError(f"the fit could not estimate {listing(lacking)}; fit again with --fix")
        values: dict[str, Any] = dict(values_under(own, model, rates, medium_g))
        values |= {name: np.resize(each, self.paths) for name, each in draws.items() if name not in rates}
        with np.errstate(all="ignore"):
            stages = draw(model, state, values, own.noise, self.rng, manipulated=bool(rates), lattice=True)
            exact = model.predict(state, values, lattice=True)
        for row, stage in enumerate(model.stages):
            if (names := model.equation_parameters(stage)) and names <= rates.keys():
                stages[row] = exact[row]
        most = self.record.experiment.protocol.max_count
        if not (stages <= most).all():
            self.warnings.append(f"Some futures outgrow max_count, {most}, and are held there.")
        return np.clip(np.nan_to_num(stages, nan=most), 0, most)

    def _handled(
        self,
        treatment: Treatment,
        day: int,
        foreign: set[str],
        before: Array,
        medium_g: float | None,
        imposed: Array,
    ) -> Array:
        """What is returned, once the rules that the model has not stood in for are applied to each future."""
        experiment, model = self.record.experiment, self.footing.model
        protocol, stages = experiment.version_on(day).protocol, model.stages
        number = day // protocol.interval_days
        in_force = treatment.rules_at(number)
        rules = [rule for rule in in_force if rule.changes() and rule.rates().keys() <= foreign]
        if not rules:
            return imposed
        rates = {name: rate for rule in in_force for name, rate in rule.rates().items()}
        unknown: Counts = dict.fromkeys(protocol.stage_names)

        def by_vial(rows: list[list[int]]) -> dict[str, Counts]:
            return {
                name: unknown | dict(zip(stages, row, strict=True))
                for name, row in zip(self.names, rows, strict=True)
            }

        returned = []
        futures = (map(by_vial, each[: len(stages)].astype(int).T.tolist()) for each in (before, imposed))
        try:
            for was, now in zip(*futures, strict=True):
                for name, counts in now.items():
                    previous, ring = Previous(was[name], medium_g), Ring(now, name)
                    tray = Tray(protocol, treatment, number, previous, counts, dict(counts), rates, ring)
                    for rule in rules:
                        rule.step(tray)
                    returned.append([tray.counts[stage] for stage in stages])
        except (LabError, CannotPrescribe):
            raise LabError(f"the {model.name} model does not give every count that the rules need") from None
        return np.array(returned, dtype=float).reshape(self.paths, len(self.names), -1).T
