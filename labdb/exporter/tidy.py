"""A tidy table, which every export format shares, and the columns that several tables have."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from labdb.experiment.experiment import Experiment

Kind = Literal["string", "integer", "number", "boolean", "date", "datetime"]


@dataclass(frozen=True)
class Column:
    """`about` explains it, in the workbook and in the data package."""

    name: str
    kind: Kind
    about: str


@dataclass(frozen=True)
class Tidy:
    """The last `optional` fields are there only because this experiment uses them."""

    name: str
    about: str
    fields: list[Column]
    rows: list[Sequence[object]]
    optional: int = 0

    @property
    def columns(self) -> list[str]:
        """The header."""
        return [field.name for field in self.fields]


CULTURE = Column("culture", "string", "The name on the bottle.")
TREATMENT = Column("treatment", "string", "The culture's treatment.")
WHEN = [
    Column("week", "number", "Weeks since the start, by the schedule."),
    Column("day", "integer", "Days since the start, by the schedule."),
]
SIMULATED = Column("simulated", "boolean", "Whether a model made these data, and not animals.")
# Each is an attribute of `Culture`.
PLACES = [
    Column("block", "string", "The block that it started with."),
    Column("landscape", "string", "The line of patches that it belongs to."),
    Column("patch", "integer", "Its place along that line, from 1."),
]


def design_columns(experiment: Experiment) -> tuple[list[Column], dict[str, list[object]]]:
    """The columns that describe a culture, and each culture's values."""
    treatments = experiment.protocol.crossed
    every = (name for treatment in treatments.values() for name in treatment.factors)
    factors = [name for name in dict.fromkeys(every) if name != "treatment"]
    fields = [CULTURE, TREATMENT, Column("replicate", "integer", "Its number within the treatment.")]
    fields += [Column(f"factor_{name}", "string", f"The level of {name}.") for name in factors]
    values: dict[str, list[object]] = {}
    for culture in experiment.cultures.values():
        levels = map(treatments[culture.treatment].factors.get, factors)
        values[culture.id] = [culture.id, culture.treatment, culture.replicate, *levels]
    return fields, values


def in_use(experiment: Experiment, fields: list[Column]) -> list[Column]:
    """Those of these attributes of a culture that any culture has."""
    cultures = experiment.cultures.values()
    return [field for field in fields if any(getattr(culture, field.name) for culture in cultures)]
