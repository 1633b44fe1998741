"""A file as sheets of text cells."""

from dataclasses import dataclass, field

# Where an export keeps its design: a hidden sheet of the workbook, and a file of the data package.
DESIGN_SHEET, DESIGN_FILE = "labdb design", "design.json"
CENSUS_SHEET, CENSUS_FILE = "Censuses", "censuses.csv"


@dataclass(frozen=True)
class Sheet:
    """A text file has one sheet, with a `separator` and no `name`. `rows[0]` is the row numbered 1."""

    rows: list[list[str]]
    name: str | None = None
    hidden: bool = False
    hidden_rows: list[int] = field(default_factory=list)
    separator: str | None = None


@dataclass(frozen=True)
class Source:
    """`design` is the JSON that one of labdb's own exports carries, and `encoding` that of a text file."""

    name: str
    sheets: list[Sheet]
    design: str | None = None
    remarks: list[str] = field(default_factory=list)
    encoding: str | None = None
