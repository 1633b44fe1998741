"""How an import says no: with a question that an option answers, or with a list of bad cells."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from labdb.advice import WayOut
from labdb.errors import Conflict, LabError

MAX_CHOICES = 8


@dataclass(frozen=True)
class FirstRows:
    """The top of a table as the file has it, with each column's role; "?" marks one that is in doubt."""

    headers: list[str]
    roles: list[str]
    rows: list[list[str]]


class ImportRefusal(LabError):
    """A file was refused. The message is short; `problems` has a line for every bad cell."""

    problems: Sequence[str] = ()
    first_rows: FirstRows | None = None


class ImportConflict(ImportRefusal, Conflict):
    """The file differs from what the record holds."""


class Question(ImportRefusal):
    """More than one plan survives, or none. Each way out is the options that give one plan."""

    def __init__(
        self, doubt: str, *choices: WayOut, cause: str = "question", columns: Iterable[int] = ()
    ) -> None:
        unlisted = len(choices) - MAX_CHOICES
        rest = f"There are {unlisted} more such choices." if unlisted > 0 else None
        super().__init__(doubt, *choices[:MAX_CHOICES], rest, cause=cause)
        self.doubt, self.columns = doubt, list(columns)
