"""The tables of a protocol file, as they are written. `schema` resolves them to one explicit form."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PlainValidator, TypeAdapter

from labdb.errors import unknown
from labdb.protocol.fields import Amount, Grams, Name, Positive, Table, Value, Whole, refusal
from labdb.protocol.rules import RULES
from labdb.protocol.rules.base import Rule


def _rule(data: Any) -> Rule:
    """Pick the rule's class by name, so that only the rules in use are ever built."""
    name = data.get("rule") if isinstance(data, dict) else None
    if not isinstance(name, str):
        raise refusal('A rule is a table with its name, as in { rule = "adult-mortality", mu_a = 0.5 }.')
    if name not in RULES:
        raise refusal(unknown("rule", name, RULES), "rule")
    return RULES[name].model_validate(data)


def _parameters(data: Any) -> str | dict[str, float]:
    return data if isinstance(data, str) else TypeAdapter(dict[Name, Value]).validate_python(data)


def _level(data: Any) -> Any:
    return {"name": str(data)} if isinstance(data, str | int) else data


Rules = list[Annotated[Rule, PlainValidator(_rule)]]
Parameters = Annotated[
    str | dict[str, float], PlainValidator(_parameters, json_schema_input_type=str | dict[str, float])
]


class Settings(Table):
    """What a protocol sets for all cultures, and a factor's level or a treatment may set for its own."""

    replicates: Positive | None = Field(default=None, description="Cultures in each treatment; 1 by default.")
    withhold: Whole | None = Field(
        default=None, description="Cultures of each treatment left out of fits, at random."
    )
    start: dict[Name, Whole] | None = Field(default=None, description="Animals of each stage at week 0.")
    medium_g: Grams | None = Field(
        default=None, description="Grams of medium, where no habitat rule sets them."
    )
    parameters: Parameters | None = Field(
        default=None, description="A published set's name, or a table of values."
    )
    rules: Rules = Field(default_factory=list)


class Level(Settings):
    """A treatment, or one level of a crossed factor."""

    name: Name
    description: str = ""
    factors: dict[Name, str] = Field(default_factory=dict, description="Labels to group cultures by.")


class Factor(Table):
    """Every level is crossed with the other factors and with the treatments."""

    name: Name
    levels: list[Annotated[Level, BeforeValidator(_level, json_schema_input_type=Level | str | int)]] = Field(
        min_length=1
    )


class OwnNoise(Table):
    """The noise that goes with a table of parameter values."""

    kind: Literal["log", "sqrt", "raw", "poisson-binomial"]
    variances: dict[Name, Amount] = Field(default_factory=dict)


class ProtocolFile(Settings):
    """A labdb protocol: the design of an experiment, and the rules that its cultures live under."""

    name: Name
    title: str = ""
    description: str = ""
    citation: str = ""
    assumptions: list[str] = Field(default_factory=list, description="Values that the source does not give.")
    model: Name | None = Field(default=None, description="Gives the stages, unless it is a lab's own model.")
    stages: Annotated[list[Name], Field(min_length=1, max_length=50)] | None = None
    labels: dict[Name, Name] = Field(default_factory=dict, description="Each stage's name, in the plural.")
    noise: OwnNoise | None = None
    count_dead: bool | None = Field(default=None, description="Whether the bench asks for dead adults.")
    max_count: Positive = Field(default=99_999, description="A larger count is refused as absurd.")
    interval_days: Positive = 14
    weeks: Amount | None = Field(
        default=None, description="The length; or give days or censuses, or leave it open."
    )
    days: Whole | None = None
    censuses: Whole | None = None
    irregular: bool = Field(default=False, description="Allow a census on any day, as in old series.")
    randomise: bool = Field(default=True, description="Assign treatments to bottle numbers at random.")
    shuffle_order: bool = Field(
        default=False, description="Count the bottles in a new random order each census."
    )
    counting_days: list[Whole] = Field(
        default_factory=lambda: [0],
        min_length=1,
        description="Split the cultures over these days after the first.",
    )
    ring_size: Positive | None = Field(
        default=None, description="Join each treatment's cultures in rings of this many."
    )
    factors: list[Factor] = Field(default_factory=list)
    treatments: list[Level] = Field(default_factory=list)
