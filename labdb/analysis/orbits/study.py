"""An experiment's treatments: what each is predicted to do, and what its cultures did."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from labdb.analysis.orbits.agreement import Agreement, agreement
from labdb.analysis.orbits.diagrams import BifurcationDiagram, axis_for, diagram, families, telling_parameter
from labdb.analysis.orbits.observed import exponent_along
from labdb.analysis.orbits.regime import Regime
from labdb.analysis.orbits.runs import Run, runs_of
from labdb.analysis.orbits.summary import DynamicsSummary, portraits
from labdb.experiment.record import Record

_POINTS, _MAX_DIAGRAMS = 401, 2


@dataclass(frozen=True)
class Prediction:
    """One treatment. `exponent` is the stochastic exponent along its cultures' series."""

    portrait: DynamicsSummary
    runs: list[Run]
    agreement: Agreement
    exponent: float | None

    @property
    def name(self) -> str:
        return self.portrait.regime.name

    def to_json(self) -> dict[str, Any]:
        verdict = self.agreement
        features = [asdict(each) | {"agrees": each.agrees} for each in verdict.features]
        data = {"agree": verdict.agrees, "censuses": verdict.censuses, "features": features}
        return self.portrait.to_json() | {"data": data | {"stochastic_lyapunov": self.exponent}}


@dataclass(frozen=True)
class Study:
    """`lacking` says, for each treatment without a prediction, why not."""

    predictions: list[Prediction]
    diagrams: list[BifurcationDiagram]
    lacking: Mapping[str, str]


def predictions(record: Record, regimes: Sequence[Regime], *, thorough: bool = False) -> list[Prediction]:
    results = []
    for portrait in portraits(regimes, thorough=thorough):
        runs = [run for own in runs_of(record, portrait.regime).values() for run in own]
        verdict = agreement(portrait.regime, runs, portrait.attractor.period)
        results.append(Prediction(portrait, runs, verdict, exponent_along(portrait, runs)[0]))
    return results


def study(record: Record, regimes: Sequence[Regime], lacking: Mapping[str, str]) -> Study:
    """A diagram is drawn for the largest family of treatments, and for a second if that has a series too."""
    diagrams = []
    if regimes:
        name = telling_parameter(regimes)
        first, *rest = families(regimes, [name])
        for family in [first, *(each for each in rest if len(each) > 1)][:_MAX_DIAGRAMS]:
            axis = axis_for(family[0], family, name, None, _POINTS)
            diagrams.append(diagram(family[0], axis, regimes, record))
    return Study(predictions(record, regimes), diagrams, lacking)
