"""The coming censuses: many possible futures of each culture, under the protocol's rules."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from labdb.advice import Message, WayOut
from labdb.errors import LabError
from labdb.experiment.batch import Batch, ByStage
from labdb.experiment.census import Census
from labdb.experiment.growth import Growth
from labdb.experiment.record import Record
from labdb.models.base import Array, Model
from labdb.models.sets import ParameterSet
from labdb.protocol.counts import Counts
from labdb.protocol.engine import Handled
from labdb.serialise import Serialisable
from labdb.words import some_of, week_of, when

# The most futures to step at once, which bounds the memory.
_MAX_COLUMNS = 200_000


@dataclass(frozen=True)
class ForecastParameters:
    """What a treatment's futures rest on. `draws` are other values that its parameters might have."""

    model: Model
    values: ParameterSet
    draws: Mapping[str, Array] = field(default_factory=dict)


@dataclass(frozen=True)
class ForecastBand:
    """The median, and the limits of the middle 95%."""

    low: int
    median: int
    high: int


@dataclass(frozen=True)
class ForecastCensus(Serialisable):
    """The stages after the imposed rates; and the chance that no animal is returned to the bottle."""

    json_also: ClassVar = ("week",)

    culture: str
    treatment: str
    day: int
    stages: dict[str, ForecastBand]
    extinction: float

    @property
    def week(self) -> int | float:
        """The elapsed week."""
        return week_of(self.day)


def forecast_censuses(
    record: Record,
    parameters: Mapping[str, ForecastParameters],
    cultures: Sequence[str],
    censuses: int,
    paths: int,
    seed: int,
) -> tuple[list[ForecastCensus], list[str]]:
    """The next `censuses` of each culture, and warnings. A ring or a line is run as a whole."""
    experiment, order = record.experiment, {name: place for place, name in enumerate(cultures)}
    stopped = [name for name in cultures if experiment.cultures[name].status != "active"]
    skipped: dict[str, list[str]] = {"it is no longer active": stopped} if stopped else {}
    found: list[ForecastCensus] = []
    warnings: list[str] = []
    for place, names in enumerate(_active_units(record)):
        if not (wanted := [name for name in names if name in order]):
            continue
        basis = parameters[experiment.cultures[names[0]].treatment]
        # Its own stream, so that a culture's forecast is the same whichever others are asked for.
        rng = np.random.default_rng([seed, place])
        try:
            origin = _origin(record, names, basis.model)
            coming = list(
                _bands(record, origin, _batch(record, [origin], basis, paths, rng), censuses, warnings)
            )
        except LabError as error:
            skipped.setdefault(error.message, []).extend(wanted)
        else:
            found += [census for census in coming if census.culture in order]
    refusals = [_refusal(why, names) for why, names in skipped.items()]
    if not found:
        raise LabError(Message(*refusals) or "There is no culture to forecast.")
    if (last := experiment.protocol.last_day) is not None and any(census.day > last for census in found):
        warnings.append(
            f"The protocol ends at {when(last)}. Beyond it, rules with no end are taken to go on."
        )
    return sorted(found, key=lambda census: order[census.culture]), [*refusals, *dict.fromkeys(warnings)]


def stock_futures(
    record: Record,
    parameters: Mapping[str, ForecastParameters],
    cultures: Sequence[str],
    *,
    censuses: int = 2,
    paths: int = 400,
    seed: int = 0,
) -> dict[tuple[str, int], ByStage]:
    """By culture and day, the animals of each stage that each future takes from stock.

    The record need hold only the last few censuses. A culture that cannot be forecast is left out.
    """
    wanted, rng = set(cultures), np.random.default_rng(seed)
    alike: dict[object, list[_Origin]] = {}
    for names in _active_units(record):
        first = record.experiment.cultures[names[0]]
        if wanted.isdisjoint(names) or first.treatment not in parameters:
            continue
        try:
            origin = _origin(record, names, parameters[first.treatment].model)
        except LabError:
            continue
        # Rings and lines may have lost members, so each is stepped apart.
        kind = first.unit if first.ring or first.landscape else first.treatment
        alike.setdefault((kind, origin.day, *origin.media), []).append(origin)

    futures: dict[tuple[str, int], ByStage] = {}
    at_once = max(_MAX_COLUMNS // paths, 1)
    for origins in alike.values():
        basis = parameters[record.experiment.cultures[origins[0].names[0]].treatment]
        for start in range(0, len(origins), at_once):
            some = origins[start : start + at_once]
            try:
                futures |= _stock(record, some, _batch(record, some, basis, paths, rng), censuses)
            except LabError:
                break
    return {place: stock for place, stock in futures.items() if place[0] in wanted}


@dataclass(frozen=True)
class _Origin:
    """Where the futures of one culture, ring or line start. `state` has a column for each of `names`."""

    names: list[str]
    day: int
    state: Array
    media: list[float | None]
    asides: list[list[dict[str, int]]]


def _active_units(record: Record) -> Iterator[list[str]]:
    for members in record.experiment.units.values():
        if names := [culture.id for culture in members if culture.status == "active"]:
            yield names


def _origin(record: Record, names: list[str], model: Model) -> _Origin:
    """The latest census at which the whole state of every culture is known."""
    protocol = record.experiment.protocol
    by_day = [{census.day: census for census in record.series.get(name, [])} for name in names]
    for day in reversed(by_day[0]):
        days = [protocol.day_before(day, lag) for lag in range(model.lags + 1)]
        states = [[_returned(record, own, earlier, model) for own in by_day] for earlier in days]
        rows = [[counts.get(stage) for counts in state] for state in states for stage in model.stages]
        if not np.isnan(state := np.array(rows, dtype=float)).any():
            latest = [own[day] for own in by_day]
            asides = [census.instruction.aside if census.instruction else [] for census in latest]
            return _Origin(names, day, state, [census.medium_g for census in latest], asides)
    raise LabError("no census has all the counts that the model starts from")


def _returned(record: Record, series: Mapping[int, Census], day: int, model: Model) -> Counts:
    """An instruction that is still pending is taken as carried out. What does not exist yet is none."""
    protocol, census = record.experiment.protocol, series.get(day)
    if census is None:
        return dict.fromkeys(model.stages, 0) if day < 0 and model.starts_empty else {}
    returned = (
        census.instruction.returned if census.status == "pending" and census.instruction else census.returned
    )
    asked = protocol.asked_at(protocol.census_of(day))
    return {stage: 0 if count is None and stage not in asked else count for stage, count in returned.items()}


def _batch(
    record: Record,
    origins: Sequence[_Origin],
    basis: ForecastParameters,
    paths: int,
    rng: np.random.Generator,
) -> Batch:
    """The columns run through the origins' cultures, once for each path."""
    first, protocol = origins[0], record.experiment.protocol
    state = np.concatenate([origin.state for origin in origins], axis=1)
    varied = {name: np.repeat(np.resize(draws, paths), state.shape[1]) for name, draws in basis.draws.items()}
    asides = [aside for origin in origins for aside in origin.asides]
    vials = []
    for vial in range(max(map(len, asides))):
        held = [aside[vial] if vial < len(aside) else {} for aside in asides]
        vials.append(
            {stage: np.tile([own.get(stage, 0) for own in held], paths) for stage in basis.model.stages}
        )
    growth = Growth(basis.model, basis.values, rng, protocol.max_count, varied=varied)
    return Batch(record.experiment, first.names, growth, first.day, np.tile(state, paths), first.media, vials)


def _steps(
    record: Record, names: Sequence[str], batch: Batch, censuses: int, warnings: list[str]
) -> Iterator[tuple[Handled, list[int]]]:
    """Step a batch on. With each census comes the places of the cultures for which it is a coming one."""
    latest = [record.series[name][-1].day for name in names]
    ends = [record.experiment.protocol.day_after(day, censuses) for day in latest]
    while batch.day < max(ends):
        tally = batch.grow()
        handled = batch.handle(tally)
        batch.settle(tally, handled)
        if tally.outgrown.any():
            warnings.append(f"Some futures outgrow max_count, {batch.growth.most}, and are held there.")
        warnings += [f"In some futures {why}; those are left as they are." for why in handled.failures]
        yield handled, [place for place, end in enumerate(ends) if latest[place] < tally.day <= end]


def _bands(
    record: Record, origin: _Origin, batch: Batch, censuses: int, warnings: list[str]
) -> Iterator[ForecastCensus]:
    names, size = origin.names, len(origin.names)
    if later := [name for name in names if record.series[name][-1].day > origin.day]:
        warnings.append(
            f"The forecast for {some_of(later)} starts from {when(origin.day)}, "
            "the last census at which all that was returned is known."
        )
    treatment = record.experiment.cultures[names[0]].treatment
    for handled, places in _steps(record, names, batch, censuses, warnings):
        nothing = np.zeros(batch.state.shape[1], dtype=int)
        imposed = np.array([handled.imposed.get(stage, nothing) for stage in batch.growth.stages])
        by_culture = imposed.reshape(len(imposed), -1, size)
        limits = np.quantile(by_culture, [0.025, 0.5, 0.975], axis=1, method="inverted_cdf").T.tolist()
        extinct = np.mean(batch.state.sum(axis=0).reshape(-1, size) == 0, axis=0).tolist()
        for place in places:
            by_stage = zip(batch.growth.stages, limits[place], strict=True)
            bands = {stage: ForecastBand(*band) for stage, band in by_stage}
            yield ForecastCensus(names[place], treatment, batch.day, bands, extinct[place])


def _stock(
    record: Record, origins: Sequence[_Origin], batch: Batch, censuses: int
) -> dict[tuple[str, int], ByStage]:
    names = [name for origin in origins for name in origin.names]
    last_day, futures = record.experiment.protocol.last_day, {}
    for handled, places in _steps(record, names, batch, censuses, []):
        if last_day is not None and batch.day > last_day:
            break
        for place in places:
            own = {stage: stock[place :: len(names)] for stage, stock in handled.stock.items()}
            futures[names[place], batch.day] = own
    return futures


def _refusal(why: str, names: list[str]) -> Message:
    cultures = f"culture{'s' * (len(names) > 1)} {some_of(names)}"
    reason = why[:1].lower() + why[1:].rstrip(".")
    lacks_value = isinstance(why, Message) and why.cause == "not-estimated"
    way_out = WayOut("Fit again with its value fixed", "fit", fix=...) if lacks_value else None
    return Message(f"No forecast for {cultures}: {reason}.", way_out)
