"""An experiment's treatments: what each is predicted to do, and what its cultures did."""

from collections.abc import Sequence
from dataclasses import dataclass

from labdb.analysis.orbits.agreement import Agreement, agreement
from labdb.analysis.orbits.diagrams import BifurcationDiagram, axis_for, diagram, families, telling_parameter
from labdb.analysis.orbits.observed import exponent_along
from labdb.analysis.orbits.regime import Regime
from labdb.analysis.orbits.rivals import nearest_rivals
from labdb.analysis.orbits.runs import Run, runs_of
from labdb.analysis.orbits.summary import FOR_MANY, Depth, DynamicsSummary, summarise
from labdb.dynamics.classify import BRIEF
from labdb.dynamics.lyapunov import Exponent
from labdb.experiment.record import Record
from labdb.serialise import JsonObject

_POINTS, _MAX_DIAGRAMS = 301, 2


@dataclass(frozen=True, repr=False)
class Prediction:
    """One treatment: the model's `portrait` of it, and the stochastic exponent `along` its series."""

    portrait: DynamicsSummary
    runs: list[Run]
    agreement: Agreement
    along: Exponent | None

    def __repr__(self) -> str:
        verdict = {True: "agree", False: "do not agree", None: "cannot tell"}[self.agreement.agrees]
        return f"<Prediction: {self.name}: {self.portrait.words}; the data {verdict}>"

    @property
    def name(self) -> str:
        """The treatment's."""
        return self.portrait.regime.name

    @property
    def exponent(self) -> float | None:
        """The stochastic exponent along its cultures' series."""
        return self.along.value if self.along else None

    def to_json(self) -> JsonObject:
        """The model's dynamics as plain values, with what the series show under `data`."""
        measured = {
            "stochastic_lyapunov": self.exponent,
            "stochastic_lyapunov_se": self.along and self.along.error,
        }
        return self.portrait.to_json() | {"data": self.agreement.to_json() | measured}


def predictions(record: Record, regimes: Sequence[Regime], depth: Depth = FOR_MANY) -> list[Prediction]:
    """Each regime's dynamics, set against its cultures' series."""
    summaries, results = summarise(regimes, depth), []
    for summary, rivals in zip(summaries, nearest_rivals(summaries), strict=True):
        runs = [run for own in runs_of(record, summary.regime).values() for run in own]
        along, _ = exponent_along(summary.regime, runs)
        results.append(Prediction(summary, runs, agreement(summary, runs, rivals), along))
    return results


def overview_diagrams(record: Record, regimes: Sequence[Regime]) -> list[BifurcationDiagram]:
    """A diagram for the largest family of treatments, and for a second if that has several too."""
    name = telling_parameter(regimes)
    first, *rest = families(regimes, [name])
    drawn = [first, *(family for family in rest if len(family) > 1)][:_MAX_DIAGRAMS]
    return [
        diagram(family[0], axis_for(family[0], family, name, None, _POINTS), regimes, record, BRIEF)
        for family in drawn
    ]
