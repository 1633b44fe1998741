"""Rehearsing a protocol: a simulated experiment, and the work that the real one will be."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from labdb.errors import LabError
from labdb.experiment import simulation as simulator
from labdb.experiment.experiment import Experiment
from labdb.experiment.record import Record
from labdb.experiment.workload import Workload, workload
from labdb.lab.analysis.model_choice import choose_model
from labdb.lab.experiments import checked_seed
from labdb.lab.inputs import clean_name, parse_date
from labdb.lab.notebook import Displayable
from labdb.lab.protocols import protocol_from
from labdb.lab.session import Lab
from labdb.protocol.fields import MAX_DAYS
from labdb.serialise import JsonObject
from labdb.store import censuses, experiments, trail
from labdb.words import amount

if TYPE_CHECKING:
    import pandas as pd

    from labdb.report.document import Cell, Section


@dataclass(frozen=True, repr=False)
class Rehearsal(Displayable):
    """A simulated experiment that is not yet stored. `method` and `notes` say how it was made."""

    simulation: simulator.Simulation
    stages: tuple[str, ...]
    lattice: bool
    method: str
    notes: list[str]

    @property
    def record(self) -> Record:
        """The experiment with its censuses."""
        return self.simulation.record

    @property
    def workload(self) -> Workload:
        """The counting, stock and medium that it took."""
        return workload(self.record)

    def rows(self) -> tuple[list[str], list[list["Cell"]]]:
        """Columns, and a row for each census: counted, then returned, which is unrounded off the lattice."""
        experiment = self.record.experiment
        counted, rows = experiment.protocol.count_names, []
        for name, series in self.record.series.items():
            for census, exact in zip(series, self.simulation.exact[name].tolist(), strict=True):
                returned = map(census.returned.get, self.stages) if self.lattice else exact
                place = name, experiment.cultures[name].treatment, census.week
                rows.append([*place, *map(census.counted.get, counted), *returned, census.medium_g, "true"])
        names = [f"returned_{stage}" for stage in self.stages]
        return ["culture", "treatment", "week", *counted, *names, "medium_g", "simulated"], rows

    def table(self) -> "pd.DataFrame":
        """`rows` as a DataFrame."""
        import pandas as pd

        columns, rows = self.rows()
        return pd.DataFrame(rows, columns=columns).convert_dtypes().assign(simulated=True)

    def to_frame(self, name: str | None = None) -> "pd.DataFrame":
        """A row for each census, or else the table called `name`."""
        return self.table() if name is None else super().to_frame(name)

    def to_json(self) -> JsonObject:
        """How it was made, and its workload."""
        how = {"seed": self.record.experiment.seed, "method": self.method, "warnings": self.notes}
        return {"simulated": True, **how, "workload": self.workload.to_json()}

    def headline(self) -> str:
        design = self.record.experiment
        longest = max(map(len, self.record.series.values())) - 1
        return f"{design.title}, {amount(len(design.cultures), 'cultures')}, {amount(longest, 'censuses')}"

    def sections(self) -> Sequence["Section"]:
        from labdb.report.sections.rehearsal import rehearsal_section

        return [rehearsal_section(self.record, self.stages, self.method, self.notes)]


def simulate(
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
    """Run a protocol through the real engine, with a model in place of the animals. Also called `rehearse`.

    Args:
        protocol: A shipped protocol's name, or a file. Or give its `text`.
        seed: Fixes all that is random; by default one is drawn.
        model, parameters, values: A model, a published set and single values, in place of the protocol's.
        stage: The stage for a one-count model.
        noise, variances: A noise model or "none", and its size by stage; by default the set's own.
        lattice: Whole animals, or real numbers.
        censuses: Stop after so many.
        start: The date of week 0; by default the last census falls today.

    Example: `labdb.simulate("chaos-control", seed=1, censuses=40).plot()`
    """
    text, design = protocol_from(protocol, text)
    choice = choose_model(
        design,
        model=model,
        parameters=parameters,
        values=values,
        stage=stage,
        noise=noise,
        variances=variances,
    )
    if censuses is not None and not 1 <= censuses <= (design.last_census or censuses):
        most = f" to the protocol's {design.last_census}" if design.last_census else " up"
        raise LabError(f"The number of censuses must be from 1{most}.")
    seed = checked_seed(seed)
    days = design.day_of(censuses or design.last_census or 0)
    if days > MAX_DAYS:
        raise LabError("That is over 100 years. Simulate fewer censuses.")
    days += max((block.start_day for block in design.blocks), default=0)
    began = parse_date(start) if start else dt.date.today() - dt.timedelta(days=days)
    draft = simulator.draft_experiment(text, seed, start=began)
    run = simulator.simulate(draft, choice.model, choice.sets, seed=seed, censuses=censuses, lattice=lattice)
    method = f"{choice.method}; {'on' if lattice else 'off'} the lattice; seed {seed}"
    return Rehearsal(run, choice.stages, lattice, method, choice.notes)


rehearse = simulate


def store_rehearsal(lab: Lab, rehearsal: Rehearsal, name: str) -> Experiment:
    """Keep a simulation as an experiment, marked simulated wherever it appears.

    Args:
        lab: The lab to keep it in.
        rehearsal: What `simulate` returned.
        name: The new experiment's name.

    Example: `labdb.store_rehearsal(lab, labdb.simulate("jillson", seed=1), "trial")`
    """
    draft = replace(rehearsal.record.experiment, name=clean_name(name, "experiment's name"))
    with lab.database.write() as connection:
        transaction = experiments.create(connection, draft, lab.user)
        trail.note(transaction, "simulated", " ".join([f"by {rehearsal.method}.", *rehearsal.notes]))
        censuses.append_many(transaction, rehearsal.record.censuses())
    return transaction.experiment
