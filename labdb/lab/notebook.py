"""How a result shows itself in a notebook: from the same sections that the report and the terminal use."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from labdb.errors import LabError, unknown

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from labdb.report.document import Section


class Displayable:
    """Gives a result a short `repr`, an HTML view, `plot` and `to_frame`.

    The pure layers cannot draw, so a use case returns a subclass of their result with this mixed in
    first. It supplies `headline` and `sections`; a dataclass must be declared with `repr=False`.
    """

    __slots__ = ()

    def headline(self) -> str:
        """One line that says what this is, and that it is simulated if it is."""
        raise NotImplementedError

    def sections(self) -> Sequence["Section"]:
        """The result in words, tables and figures."""
        raise NotImplementedError

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.headline()}>"

    def _repr_html_(self) -> str:
        from labdb.report.html import to_fragment

        return to_fragment(self.headline(), self.sections())

    def plot(self, name: str | None = None) -> "Figure":
        """Draw the main figure, or the one called `name`, and return it as a Matplotlib figure.

        Example: `result.plot().savefig("figure.png")`
        """
        from labdb.report.style import Plot

        plots = {part.name: part for part in self._parts() if isinstance(part, Plot)}
        return plots[_chosen("figure", name, list(plots))].figure()

    def to_frame(self, name: str | None = None) -> "DataFrame":
        """The main table, or the one called `name`, as a pandas DataFrame with all its rows.

        Example: `result.to_frame().to_csv("table.csv")`
        """
        from pandas import DataFrame

        from labdb.report.document import Table

        tables = {part.name: part for part in self._parts() if isinstance(part, Table)}
        table = tables[_chosen("table", name, list(tables))]
        return DataFrame(list(table.rows), columns=list(table.columns))

    def _parts(self) -> list[object]:
        return [part for section in self.sections() for part in section.parts]


def _chosen(kind: str, name: str | None, names: list[str]) -> str:
    if not names:
        raise LabError(f"This result has no {kind}.")
    if name is not None and name not in names:
        raise unknown(kind, name, names)
    return name or names[0]
