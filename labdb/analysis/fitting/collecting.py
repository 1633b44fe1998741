"""From the censuses of a record to the transitions that a fit can take."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from labdb.analysis.fitting.vessels import in_vessels
from labdb.analysis.transitions import (
    Transitions,
    in_any_stage,
    is_fed,
    leave_out,
    model_rates,
    typical_values,
)
from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.experiment.record import Record
from labdb.models.base import Array, Model, whole
from labdb.protocol.counts import DEAD


class Link(NamedTuple):
    """A census, and the earlier ones that a model reads to predict it, the latest first."""

    later: Census
    earlier: list[Census]


# The links that make one transition: a bottle's, or one for each patch of a landscape.
Step = list[Link]


class Window(NamedTuple):
    """The first and the last day that a fit reads."""

    first: float = -np.inf
    last: float = np.inf


WHOLE_RECORD = Window()


def collect(record: Record, model: Model, cultures: Iterable[str]) -> tuple[Transitions, Counter[str]]:
    """All the transitions of some cultures, and how many were left out, by reason."""
    steps, left_out = find_steps(record, model, cultures)
    return without_missing(as_transitions(record.experiment, model, steps), left_out), left_out


def find_steps(
    record: Record,
    model: Model,
    cultures: Iterable[str],
    withheld: Collection[str] = (),
    exclude: Collection[tuple[str, int]] = (),
    window: Window = WHOLE_RECORD,
) -> tuple[list[Step], Counter[str]]:
    """The steps of one interval in some cultures, and how many of those not withheld were left out.

    Animals move between the patches of a landscape before they are counted, so its patches make one step.
    """
    experiment, interval = record.experiment, record.experiment.protocol.interval_days
    steps: dict[tuple[bool, str, int], Step] = {}
    flaws: dict[tuple[bool, str, int], str] = {}
    for name in cultures:
        series, culture = record.series.get(name, []), experiment.cultures[name]
        by_day = {census.day: census for census in series}
        for later in series[1:]:
            days = [later.day - lag * interval for lag in range(model.lags + 2)]
            link = Link(later, [by_day[day] for day in days[1:] if day in by_day])
            key = (bool(culture.landscape), culture.landscape or name, later.day)
            steps.setdefault(key, []).append(link)
            if days[1] < window.first or later.day > window.last:
                flaws[key] = "window"
            elif not culture.runs_on(later.day):
                flaws[key] = "stopped"
            elif exclude and any((name, day) in exclude for day in days):
                flaws[key] = "excluded"
            elif flaw := _flaw(link, days):
                flaws[key] = flaw

    patches = {name: len({patch.patch for patch in line}) for name, line in experiment.landscapes.items()}
    sound: list[Step] = []
    left_out: Counter[str] = Counter()
    for key, step in steps.items():
        is_landscape, name, _ = key
        if is_landscape and (len(step) != patches[name] or not _treated_alike(step)):
            flaws.setdefault(key, "patch")
        if key not in flaws:
            sound.append(step)
        elif step[0].later.culture not in withheld:
            left_out[flaws[key]] += 1
    return sound, left_out


def _flaw(link: Link, days: list[int]) -> str | None:
    later, earlier = link
    if any(census.status == "missed" for census in (later, *earlier)):
        return "missed"
    if not earlier or earlier[0].day != days[1]:
        return "gap"
    if len(earlier) < len(days) - 1:
        return "delay"
    if any(census.status != "done" for census in earlier):
        return "unconfirmed"
    return None


def _treated_alike(step: Step) -> bool:
    conditions = [(later.rates, earlier[0].medium_g) for later, earlier in step]
    return conditions.count(conditions[0]) == len(conditions)


def without_missing(data: Transitions, left_out: Counter[str]) -> Transitions:
    """Leave out the transitions that lack a count for every equation."""
    lacking = in_any_stage(data.noisy & ~data.known) & ~in_any_stage(data.used)
    return leave_out(data, lacking, "missing", left_out)


def as_transitions(
    experiment: Experiment,
    model: Model,
    steps: Sequence[Step],
    withheld: Collection[str] = (),
    *,
    whole_animals: bool = False,
) -> Transitions:
    """The steps as arrays. An estimated count keeps its fraction, unless `whole_animals` are needed."""
    links = [link for step in steps for link in step]
    firsts = [step[0] for step in steps]
    cultures = [experiment.cultures[link.later.culture] for link in firsts]
    # Which step each link belongs to, to add up the patches of a landscape.
    owner = np.repeat(np.arange(len(steps)), [len(step) for step in steps])

    def total(rows: list[list[float | None]], width: int) -> Array:
        cells = np.array(rows, dtype=float).reshape(-1, width)
        sums = np.zeros((len(steps), width))
        np.add.at(sums, owner, whole(cells) if whole_animals else cells)
        return sums.T.copy()

    starts = [_start(model, link) for link in links]
    y = total([_end(experiment, model, link.later) for link in links], len(model.stages))
    dead = experiment.protocol.dead_of(model.deaths[0]) if model.deaths else DEAD
    rates = [_own_rates(experiment, model, link.later) for link in firsts]
    data = Transitions(
        culture=np.array([culture.id for culture in cultures], dtype=str),
        treatment=np.array([culture.treatment for culture in cultures], dtype=str),
        day=np.array([link.later.day for link in firsts], dtype=np.intp),
        withheld=np.array([culture.id in withheld for culture in cultures], dtype=bool),
        x=total(starts, model.size),
        y=y,
        dead=total([[link.later.counted.get(dead)] for link in links], 1)[0],
        medium_g=np.array([link.earlier[0].medium_g or model.medium_g for link in firsts], dtype=float),
        noisy=~np.isnan(y),
        known=~np.isnan(y),
        fed=~np.isnan(y),
        rates={
            name: np.array([imposed.get(name) for imposed in rates], dtype=float)
            for name in sorted({name for imposed in rates for name in imposed})
        },
        shares=_shares(model, steps),
    )
    if any(culture.ring or culture.landscape for culture in cultures):
        data = replace(data, unit=np.array([" ".join(culture.unit) for culture in cultures], dtype=str))
    if any(census.estimates for later, earlier in links for census in (later, *earlier)):
        data = _with_standard_errors(data, model, steps)
    return with_equations(data, model)


def with_equations(data: Transitions, model: Model) -> Transitions:
    """Mark the equations that have noise, have their counts, and have animals to feed them."""
    model = in_vessels(model, data)
    values = data.values(model, typical_values(model))
    # The model itself shows what each equation reads: a missing count spreads as NaN, or changes the result.
    few = np.minimum(data.x, 1)
    with np.errstate(all="ignore"):
        spread, one, two = (model.predict(np.nan_to_num(few, nan=n), values) for n in (np.nan, 1.0, 2.0))
    return replace(
        data,
        noisy=np.array([~data.all_imposed(model.equation_parameters(stage)) for stage in model.stages]),
        known=~np.isnan(data.y) & ~np.isnan(spread) & (one == two),
        fed=is_fed(model, data.state, values),
    )


def foreign_to(experiment: Experiment, model: Model, census: Census) -> tuple[set[str], set[str]]:
    """The rates imposed at a census that the model lacks, and the stages that it predicts as counted."""
    if census.rates.keys() <= {parameter.name for parameter in model.parameters}:
        return set(), set()
    return model_rates(model, experiment.treatment(census.culture, census.day), census.number)


def _own_rates(experiment: Experiment, model: Model, census: Census) -> dict[str, float]:
    own = {parameter.name for parameter in model.parameters} - foreign_to(experiment, model, census)[0]
    return {name: rate for name, rate in census.rates.items() if name in own}


def _start(model: Model, link: Link) -> list[float | None]:
    states = (census.unrounded("returned") for census in link.earlier)
    return [state.get(stage) for state in states for stage in model.stages]


def _end(experiment: Experiment, model: Model, census: Census) -> list[float | None]:
    end = census.unrounded("imposed")
    for stage in foreign_to(experiment, model, census)[1]:
        end[stage] = census.unrounded("counted").get(stage)
    return [end.get(stage) for stage in model.stages]


def _shares(model: Model, steps: Sequence[Step]) -> Array | None:
    """Each vessel's part of the state, if any step's animals lived in more than one."""
    if not any(len(step) > 1 or _side_vials(step[0]) for step in steps):
        return None
    contents = [[vessel for link in step for vessel in _vessels(model, link)] for step in steps]
    counts = np.zeros((max(map(len, contents)), model.size, len(steps)))
    for place, vessels in enumerate(contents):
        counts[: len(vessels), :, place] = np.nan_to_num(vessels)
    counts[0] += counts.sum(axis=0) == 0
    shares: Array = counts / counts.sum(axis=0)
    return shares


def _side_vials(link: Link) -> Sequence[Mapping[str, int]]:
    instruction = link.earlier[0].instruction
    return instruction.aside if instruction else ()


def _vessels(model: Model, link: Link) -> list[Array]:
    """The state of the bottle itself, and of each of its side vials."""
    vials = [np.zeros(model.size) for _ in _side_vials(link)]
    for vial, counts in zip(vials, _side_vials(link), strict=True):
        vial[: len(model.stages)] = [counts.get(stage, 0) for stage in model.stages]
    return [np.maximum(np.array(_start(model, link), dtype=float) - sum(vials), 0), *vials]


def _with_standard_errors(data: Transitions, model: Model, steps: Sequence[Step]) -> Transitions:
    def error(censuses: Iterable[Census], stage: str) -> float:
        estimates = (census.estimates.get(stage) for census in censuses)
        errors = [estimate.se for estimate in estimates if estimate and estimate.se is not None]
        return float(np.linalg.norm(errors)) if errors else np.nan

    y_se = [[error((link.later for link in step), stage) for step in steps] for stage in model.stages]
    x_se = [
        [error((link.earlier[lag] for link in step), stage) for step in steps]
        for lag in range(model.lags + 1)
        for stage in model.stages
    ]
    return replace(data, x_se=np.array(x_se), y_se=np.array(y_se))
