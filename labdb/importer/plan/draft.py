"""A plan in the making, beside the table and the options that it is made from."""

from collections.abc import Iterable
from dataclasses import dataclass, field, fields

from labdb.advice import WayOut
from labdb.errors import LabError
from labdb.importer.cells.numbers import is_error, is_missing, rough_number
from labdb.importer.options import Options
from labdb.importer.plan.plan import Plan
from labdb.importer.refusals import Question
from labdb.importer.table.table import Table
from labdb.importer.vocabulary.roles import hint_of, role_of
from labdb.importer.vocabulary.stages import stage_of
from labdb.words import some_of

_SAMPLED_VALUES = 2_000


@dataclass(kw_only=True)
class Draft(Plan):
    """A rival plan is a copy with a field replaced. Copies share the table, and what is known of it."""

    table: Table
    options: Options
    _distinct: dict[int, tuple[object, set[str]]] = field(default_factory=dict)

    @property
    def only_stage(self) -> str:
        """The stage of counts that name none: the experiment's only one, or else the adults."""
        stages = self.options.expected.stages
        return stages[0] if len(stages) == 1 else "A"

    def finished(self) -> Plan:
        """The plan alone."""
        return Plan(**{part.name: getattr(self, part.name) for part in fields(Plan)})

    def free(self, *roles: str | None) -> list[int]:
        """The columns with no role yet; given `roles`, those whose header proposes one of them."""
        columns = (i for i in range(len(self.table.headers)) if i not in self.roles)
        return [i for i in columns if not roles or self.role(i) in roles]

    def take(self, column: int, role: str) -> int:
        """Give a column its role, and return it."""
        if column in self.roles:
            raise LabError(f"The column '{self.table.name(column)}' is given two roles. Give it one.")
        self.roles[column] = role
        return column

    def role(self, column: int) -> str | None:
        """The role that a column's header proposes."""
        return role_of(self.table.words[column])

    def hint(self, column: int) -> str | None:
        """What a column's header leans towards."""
        word = self.table.words[column]
        return "form" if self.table.headers[column] and not word else hint_of(word)

    def stage(self, column: int) -> tuple[str, int] | None:
        """The stage that a column's header names, and how surely."""
        return stage_of(self.table.words[column], self.options.known)

    def values(self, column: int) -> set[str]:
        """A column's distinct texts, without the marks for missing. The caller must not change it."""
        cells = self.table.columns[column]
        if self._distinct.get(column, (None,))[0] is not cells:
            texts = {text for text in set(cells) if not is_missing(text)}
            self._distinct[column] = cells, texts
        return self._distinct[column][1]

    def is_numeric(self, column: int) -> bool:
        """Whether most of a column's distinct values are numbers."""
        values = self.values(column).difference(self.options.missing)
        texts = [text for text in sorted(values)[:_SAMPLED_VALUES] if not is_error(text)]
        return 2 * sum(rough_number(text.partition("+")[0].strip()) is not None for text in texts) > len(
            texts
        )

    def quoted(self, columns: Iterable[int]) -> str:
        """The columns' names, for a sentence."""
        return some_of(f"'{self.table.name(i)}'" for i in columns)

    def remark(self, text: str) -> None:
        """Tell the user something that does not stop the import."""
        self.table.remarks.append(text)

    def ask(self, doubt: str, *choices: WayOut, columns: Iterable[int] = ()) -> Question:
        """The refusal that offers these plans."""
        return Question(f"{self.table.place}: {doubt}", *choices, columns=columns)

    def lacking(self, what: str, *ways_out: WayOut) -> Question:
        """The refusal when no column can take a role."""
        headers = some_of(filter(None, self.table.headers), 20)
        return self.ask(f"no column was recognised as {what}. The columns are {headers}.", *ways_out)
