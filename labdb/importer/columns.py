"""What each column of a table is for."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from labdb.errors import LabError
from labdb.importer import header_synonyms
from labdb.importer.cells import is_missing, number_in
from labdb.importer.hints import option
from labdb.importer.table import Table
from labdb.words import listing, some_of


@dataclass
class Columns:
    """What each column is for.

    `counts` gives each column of counts its source, and `stages` each stage the sources that add up to
    it. A source is a column's name or, where the stage varies by row or by column, that stage's own
    word. `roles` holds the words for the summary; a column without one is still free.
    """

    table: Table
    roles: dict[int, str] = field(default_factory=dict)
    time: int | None = None
    unit: str = ""
    moments: dict[int, header_synonyms.Moment] = field(default_factory=dict)
    stage: int | None = None
    counts: dict[int, str] = field(default_factory=dict)
    stages: dict[str, list[str]] = field(default_factory=dict)
    culture: list[int] = field(default_factory=list)
    # date, counted_by, medium, phase, simulated and the rates.
    extra: dict[str, int] = field(default_factory=dict)
    notes: list[int] = field(default_factory=list)

    @property
    def layout(self) -> str:
        if self.moments:
            return "a census a column"
        return "a census a row" if self.stage is None else "a stage a row"

    def free(self, *roles: str | None) -> list[int]:
        """The columns not yet named; given `roles`, those whose header suggests one of them."""
        headers = enumerate(self.table.headers)
        return [
            i
            for i, text in headers
            if i not in self.roles and (not roles or header_synonyms.role_of(text) in roles)
        ]

    def take(self, column: int, role: str) -> int:
        if column in self.roles:
            raise LabError(f"The column '{self.table.name(column)}' is given two roles. Give it one.")
        self.roles[column] = role
        return column

    def values(self, column: int) -> set[str]:
        return {text for text in set(self.table.columns[column]) if not is_missing(text)}

    def is_numeric(self, column: int) -> bool:
        values = self.values(column)
        return 2 * sum(
            number_in(text, ".") is not None or number_in(text) is not None for text in values
        ) > len(values)

    def either(self, what: str, flag: str, columns: Iterable[int], prefix: str = "") -> LabError:
        choices = listing([option(flag, prefix + self.table.name(i)) for i in columns][:12], "or")
        return LabError(f"{self.table.place}: more than one column could be {what}. Choose with {choices}.")

    def lacking(self, what: str, advice: str) -> LabError:
        headers = some_of(filter(None, self.table.headers), 20)
        return LabError(
            f"{self.table.place}: no column was recognised as {what}. {advice} The columns are {headers}."
        )
