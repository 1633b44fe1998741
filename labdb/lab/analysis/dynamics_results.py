"""What the dynamics use cases return: the pure results, able to show themselves."""

from collections.abc import Sequence
from dataclasses import replace

from labdb.analysis.orbits.diagrams import BifurcationDiagram, Cycles, StabilityMap
from labdb.analysis.orbits.observed import Observed
from labdb.analysis.orbits.study import Prediction
from labdb.analysis.orbits.summary import DynamicsSummary
from labdb.lab.notebook import Displayable
from labdb.report.document import Section, Table
from labdb.report.sections import dynamics, dynamics_maps, dynamics_model, dynamics_observed, dynamics_scans
from labdb.serialise import JsonObject
from labdb.words import amount


class Dynamics(Displayable, DynamicsSummary):
    """What a model does under one set of conditions. Its main table holds the attractors' states."""

    def headline(self) -> str:
        """The conditions and the attractor."""
        return f"{self.regime.heading}: {dynamics_model.prediction_in_words(self)}"

    def sections(self) -> Sequence[Section]:
        """The attractors, exponents and equilibria."""
        return [_with_data(dynamics_model.summary_section(self), dynamics_model.attractor_table(self))]


class Predictions(Displayable, list[Prediction]):
    """A list with each treatment's prediction, and whether its series bear it out."""

    def headline(self) -> str:
        """The experiment, and how many of its treatments agree."""
        agreeing = sum(prediction.agreement.agrees is True for prediction in self)
        title = self[0].portrait.regime.title
        return f"{title}: {amount(len(self), 'treatments')}; the data agree with the model in {agreeing}"

    def sections(self) -> Sequence[Section]:
        """The predictions, with the counts on them."""
        return [replace(dynamics.predictions_section(self), title=self[0].portrait.regime.title)]

    def to_json(self) -> list[JsonObject]:
        """Each prediction as plain values."""
        return [prediction.to_json() for prediction in self]


class DynamicsScan(Displayable, BifurcationDiagram):
    """A bifurcation diagram. Its main table holds every point."""

    def headline(self) -> str:
        """The conditions and the range."""
        axis = self.scan.axis
        return f"{self.regime.heading}, over {axis.name} from {axis.low:g} to {axis.high:g}"

    def sections(self, stage: str | None = None) -> Sequence[Section]:
        """The diagram of `stage`, or of the first, and the range of each attractor."""
        return [_with_data(dynamics_scans.diagram_section(self, stage), dynamics_scans.diagram_table(self))]


class DynamicsMap(Displayable, StabilityMap):
    """The attractors over two parameters. Its main table holds every point."""

    def headline(self) -> str:
        """The conditions and the two parameters."""
        return f"{self.regime.heading}, over {self.scan.x.name} and {self.scan.y.name}"

    def sections(self) -> Sequence[Section]:
        """The map, and where each attractor is found."""
        return [_with_data(dynamics_maps.map_section(self), dynamics_maps.map_table(self))]


class CycleList(Displayable, Cycles):
    """The cycles of one period, or of the lattice model."""

    def headline(self) -> str:
        """The conditions, and how many cycles were found."""
        which = "on the lattice" if self.lattice else f"of period {self.period}"
        return f"{self.regime.heading}: {amount(len(self.cycles), 'cycles')} {which}"

    def sections(self) -> Sequence[Section]:
        """Each cycle's states."""
        return [dynamics_model.cycles_section(self)]


class ObservedDynamics(Displayable, list[Observed]):
    """A list with each treatment's series read against the model. Its main table holds every census."""

    def headline(self) -> str:
        """The experiment, and how many events were found."""
        tracks = [track for observed in self for track in observed.tracks]
        events = amount(sum(len(track.events) for track in tracks), "events")
        return f"{self[0].portrait.regime.title}: {events} in {amount(len(tracks), 'cultures')}"

    def sections(self) -> Sequence[Section]:
        """One for each treatment."""
        first, *rest = map(dynamics_observed.observed_section, self)
        return [_with_data(first, dynamics_observed.observed_table(self)), *rest]

    def to_json(self) -> list[JsonObject]:
        """Each treatment as plain values."""
        return [observed.to_json() for observed in self]


def _with_data(section: Section, table: Table) -> Section:
    """With a table that is not shown, but is the one that is saved or made a DataFrame."""
    return replace(section, parts=[replace(table, most=0), *section.parts])
