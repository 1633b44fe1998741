"""Rehearsing a protocol: a simulated experiment, and the work that the real one will be."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from labdb.errors import LabError
from labdb.experiment.experiment import Experiment
from labdb.experiment.record import Record
from labdb.experiment.simulation import Simulation, draft_experiment, simulate
from labdb.experiment.workload import Workload, workload
from labdb.lab.experiments import checked_seed
from labdb.lab.inputs import clean_name, parse_date
from labdb.lab.protocols import protocol_from
from labdb.lab.session import Lab
from labdb.models.base import Model
from labdb.models.catalogue import get_model
from labdb.models.noise import POISSON_BINOMIAL, SCALES, Noise, diagonal, rescaled
from labdb.models.sets import ParameterSet, get_parameter_set, own_set
from labdb.protocol.counts import DEAD
from labdb.protocol.resolved import Protocol, Treatment
from labdb.store import censuses, experiments, trail
from labdb.words import listing

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Rehearsal:
    """A simulated experiment that is not yet stored. `method` and `notes` say how it was made."""

    simulation: Simulation
    stages: tuple[str, ...]
    lattice: bool
    method: str
    notes: list[str]

    @property
    def record(self) -> Record:
        return self.simulation.record

    @property
    def workload(self) -> Workload:
        return workload(self.record)

    def rows(self) -> tuple[list[str], list[list[Any]]]:
        """Columns, and a row for each census: counted, then returned, which is unrounded off the lattice."""
        experiment = self.record.experiment
        counted = [*experiment.protocol.stage_names, DEAD]
        rows = [
            [
                name,
                experiment.cultures[name].treatment,
                census.week,
                *map(census.counted.get, counted),
                *(map(int, exact) if self.lattice else exact),
                census.medium_g,
                "true",
            ]
            for name, series in self.record.series.items()
            for census, exact in zip(series, self.simulation.exact[name].tolist(), strict=True)
        ]
        returned = [f"returned_{stage}" for stage in self.stages]
        return ["culture", "treatment", "week", *counted, *returned, "medium_g", "simulated"], rows

    def table(self) -> "pd.DataFrame":
        """`rows` as a DataFrame."""
        import pandas as pd

        columns, rows = self.rows()
        return pd.DataFrame(rows, columns=columns).convert_dtypes().assign(simulated=True)


def rehearse(
    protocol: str | Path | None = None,
    *,
    text: str | None = None,
    seed: int | None = None,
    model: str | None = None,
    parameters: str | None = None,
    values: Mapping[str, float] | None = None,
    stage: str | None = None,
    noise: str | None = None,
    variances: Mapping[str, float] | None = None,
    lattice: bool = True,
    censuses: int | None = None,
    start: dt.date | str | None = None,
) -> Rehearsal:
    """Run a protocol through the real engine, with a model in place of the animals.

    `model`, `parameters` (a published set) and `values` stand in for the protocol's own. `noise` is a
    noise model or "none", and `variances` gives its size by stage; by default it is the set's own.
    `censuses` stops the run early. Without a `start`, the last census simulated falls today.
    """
    text, design = protocol_from(protocol, text)
    published = get_parameter_set(parameters) if parameters else None
    name = model or (published.model if published else design.model)
    if name is None:
        raise LabError(
            f"{design.name} names no model. Give one with its values: --model ricker --set r=2 --set K=60, "
            "or --parameters and a published set."
        )
    if published and published.model != name:
        raise LabError(f"{published.name} is a set for the {published.model} model, not for {name}.")
    if censuses is not None and not 1 <= censuses <= (design.last_census or censuses):
        raise LabError(f"The number of censuses must be from 1 to the protocol's {design.last_census}.")

    bound = design.bound(get_model(name), values, stage)
    sets = {
        key: _with_noise(
            _values(design, treatment, bound, published, values or {}), bound, noise, variances or {}
        )
        for key, treatment in design.crossed.items()
    }
    first = next(iter(sets.values()))
    bound, seed = bound.at_interval(design.interval_days, first.values), checked_seed(seed)
    days = (censuses or design.last_census or 0) * design.interval_days
    began = parse_date(start) if start else dt.date.today() - dt.timedelta(days=days)
    simulation = simulate(
        draft_experiment(text, seed, start=began), bound, sets, seed=seed, censuses=censuses, lattice=lattice
    )

    sources = listing(dict.fromkeys(each.name for each in sets.values()))
    changed = "".join(f", {key} = {value:g}" for key, value in (values or {}).items())
    scatter, place = first.noise.kind if first.noise else "no", "on" if lattice else "off"
    method = f"the {name} model with {sources}{changed}; {scatter} noise; {place} the lattice; seed {seed}"
    notes = [
        f"The noise is borrowed from {each.borrowed['noise']}."
        for each in sets.values()
        if "noise" in each.borrowed
    ]
    notes += filter(None, [bound.interval_warning(first.values)])
    if unknown := [each for each in design.stage_names if each not in bound.stages]:
        notes.append(f"The model lacks {listing(design.label[each] for each in unknown)}: they stay missing.")
    return Rehearsal(simulation, bound.stages, lattice, method, list(dict.fromkeys(notes)))


def _values(
    design: Protocol,
    treatment: Treatment,
    model: Model,
    published: ParameterSet | None,
    given: Mapping[str, float],
) -> ParameterSet:
    base = published or (design.parameter_set(treatment) if design.model == model.name else None)
    if base is None:
        try:
            return own_set(model, given)
        except LabError as error:
            raise LabError(
                f"{error} Give values with --set NAME=VALUE, or a set with --parameters."
            ) from None
    model.check(given, complete=False)
    return replace(base, values={**base.values, **given})


def _with_noise(
    values: ParameterSet, model: Model, kind: str | None, variances: Mapping[str, float]
) -> ParameterSet:
    own = values.noise
    if not variances and kind in (None, own and own.kind):
        return values
    values = replace(
        values, borrowed={key: lender for key, lender in values.borrowed.items() if key != "noise"}
    )
    if kind in ("none", POISSON_BINOMIAL):
        if variances:
            raise LabError(f"Variances go with {listing(SCALES, 'or')} noise, not with {kind}.")
        return replace(values, noise=None if kind == "none" else Noise(POISSON_BINOMIAL))
    kind = Noise(kind or (own.kind if own else "sqrt")).kind
    if not variances:
        if own is None or own.kind == POISSON_BINOMIAL:
            raise LabError(f"Give the size of the {kind} noise, as in --variance {model.stages[0]}=0.1.")
        lender = f"{values.name}'s {own.kind} noise, matched at 100 animals"
        typical = [100] * len(model.stages)
        return replace(
            values, noise=rescaled(own, kind, typical), borrowed={**values.borrowed, "noise": lender}
        )
    if variances.keys() - set(model.stages) or not all(0 <= each < 1e12 for each in variances.values()):
        raise LabError(f"Give variances of 0 or more, for the stages {listing(model.stages)}.")
    return replace(values, noise=Noise(kind, diagonal(*(variances.get(each, 0.0) for each in model.stages))))


def store_rehearsal(lab: Lab, rehearsal: Rehearsal, name: str) -> Experiment:
    """Keep a rehearsal as an experiment, marked simulated wherever it appears."""
    draft = replace(rehearsal.record.experiment, name=clean_name(name, "experiment's name"))
    with lab.database.write() as connection:
        transaction = experiments.create(connection, draft, lab.user)
        trail.note(transaction, "simulated", " ".join([f"by {rehearsal.method}.", *rehearsal.notes]))
        censuses.append_many(transaction, rehearsal.record.censuses())
    return transaction.experiment
