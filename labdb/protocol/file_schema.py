"""The tables of a protocol file, as they are written. `resolved` turns them into one explicit form."""

from collections import Counter
from decimal import Decimal
from functools import cache
from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import Field, TypeAdapter, model_validator

from labdb.errors import unknown
from labdb.protocol.bench_tables import Block, Counting, PlannedMeasurement
from labdb.protocol.chores import PlannedTask
from labdb.protocol.fields import (
    NOT_EMPTY,
    Amount,
    Day,
    Deferred,
    Grams,
    Name,
    Positive,
    Share,
    Table,
    Value,
    Whole,
    deferred,
    key,
    refusal,
    required_key,
)
from labdb.protocol.rules import RULES
from labdb.protocol.rules.base import Rule


def _rule(data: Any) -> Rule:
    """Pick the rule's class by name, so that only the rules in use are ever loaded."""
    name = data.get("rule") if isinstance(data, dict) else None
    if not isinstance(name, str):
        raise refusal('A rule is a table with its name, as in { rule = "adult-mortality", mu_a = 0.5 }.')
    if name not in RULES:
        raise refusal(unknown("rule", name, RULES), "rule")
    return RULES[name].model_validate(data)


@cache
def _values_adapter() -> TypeAdapter[dict[str, float]]:
    return TypeAdapter(dict[Name, Value])


def _parameters(data: Any) -> str | dict[str, float]:
    return data if isinstance(data, str) else _values_adapter().validate_python(data)


def _level(data: Any) -> "Level":
    return Level.model_validate({"name": str(data)} if isinstance(data, str | int) else data)


Rules = list[Annotated[Rule, Deferred(_rule, "any rule")]]
Parameters = Annotated[str | dict[str, float], Deferred(_parameters, "parameters")]


class OwnNoise(Table):
    """The noise that goes with a table of parameter values."""

    kind: Literal["log", "sqrt", "raw", "poisson-binomial", "model"] = required_key(
        "The scale on which the noise is Gaussian, or a distribution of whole animals."
    )
    variances: dict[Name, Amount] = key("The noise's variance on that scale, by stage.", {})


class StandIn(Table):
    """A one-count model that stands in for the animals in a simulation. Fits and flags never use it."""

    parameters: Name = required_key("The name of a parameter set, which gives the model too.")
    split: Annotated[dict[Name, Share], NOT_EMPTY] = required_key(
        "The share of the model's next count that falls in each stage. The shares add up to 1."
    )
    survival: dict[Name, Share] = key("The share of a stage that is still alive at the next census.", {})


class Settings(Table):
    """What a protocol sets for all cultures, and a factor's level or a treatment may set for its own."""

    replicates: Positive | None = key("Cultures in each treatment, in each block; 1 by default.")
    withhold: Whole | None = key("Cultures of each treatment left out of fits, at random.")
    start: dict[Name, Whole] | None = key("Animals of each stage at week 0.")
    start_in: Annotated[list[Positive], NOT_EMPTY] | None = key(
        "The positions on a ring or line that get the start; the others start empty. On a line, the first."
    )
    medium_g: Grams | None = key("Grams of medium, where no habitat rule sets them.")
    parameters: Parameters | None = key("A published set's name, or a table of values.")
    stand_in: Annotated[StandIn, deferred(StandIn)] | None = key(
        "What to simulate with, where no model has these stages."
    )
    rules: Rules = key("What is done to the animals at a census, after the count.", [])
    tasks: list[Annotated[PlannedTask, deferred(PlannedTask)]] = key("Work between censuses.", [])


class Level(Settings):
    """A treatment, or one level of a crossed factor."""

    name: Name = required_key("The name of the treatment or level.")
    description: str = key("What it is for.", "")
    factors: dict[Name, str] = key("Labels to group cultures by.", {})


class Factor(Table):
    """Every level is crossed with the other factors and with the treatments."""

    name: Name = required_key("The factor's name, such as strain.")
    levels: Annotated[list[Annotated[Level, Deferred(_level, "level or name")]], NOT_EMPTY] = required_key(
        "Each a name, or a table with a name and settings."
    )


class ProtocolFile(Settings):
    """A protocol: the design of an experiment, and the rules that its cultures live under."""

    name: Name = required_key("The protocol's short name.")
    title: str = key("Its title in reports.", "")
    description: str = key("What the experiment asks.", "")
    citation: str = key("Where the design was published.", "")
    assumptions: list[str] = key("Values that the source does not give.", [])

    model: Name | None = key("Gives the stages, unless it is a lab's own model.")
    stages: Annotated[list[Name], Field(min_length=1, max_length=50)] | None = key(
        "What is counted: life stages, sexes, species or colours."
    )
    labels: dict[Name, Name] = key("Each stage's name, in the plural.", {})
    noise: Annotated[OwnNoise, deferred(OwnNoise)] | None = key("The noise for a table of values.")
    count_dead: bool | None = key("Whether the bench asks for dead adults.")
    dead_by_stage: list[Name] = key("Sexes or species whose dead are counted apart, as dead_F for F.", [])
    cohorts: list[Name] = key("Stages that are marked cohorts, whose count can never rise.", [])
    counting: dict[Name, Annotated[Counting, deferred(Counting)]] = key(
        "How each stage is counted, if not by hand.", {}
    )
    repeat_share: Share = key("The share of trays, drawn at random, that a second person counts.", Decimal(0))
    measurements: list[Annotated[PlannedMeasurement, deferred(PlannedMeasurement)]] = key(
        "What is recorded besides counts.", []
    )
    usual_max: dict[Name, Whole] = key("By stage, a count above which the bench asks for a check.", {})
    max_count: Positive = key("A larger count is refused as absurd.", 99_999)

    interval_days: Positive = key("Days between censuses.", 14)
    weeks: Amount | None = key("The length; or give days or censuses, or leave it open.")
    days: Whole | None = key("The length in days.")
    censuses: Whole | None = key("The number of censuses after the start.")
    census_days: Annotated[list[Day], NOT_EMPTY] | None = key(
        "The planned days of the censuses, where they are uneven; in place of a length."
    )
    irregular: bool = key("Allow a census on any day, as in old series.", False)
    after_missed: Literal["no-instruction", "once", "compound"] = key(
        "After a missed census: leave the rates to a person, apply them once from the last returned state, "
        "or compound them over the gap.",
        "no-instruction",
    )

    randomise: bool = key("Assign treatments to bottle numbers at random.", True)
    shuffle_order: bool = key("Count the bottles in a new random order each census.", False)
    counting_days: Annotated[list[Whole], NOT_EMPTY] = key(
        "Split the cultures over these days after the first.", [0]
    )
    blocks: list[Annotated[Block, deferred(Block)]] = key(
        "Runs of the whole design that start on their own days.", []
    )
    ring_size: Positive | None = key("Join each treatment's cultures in rings of this many.")
    line_size: Positive | None = key("Join each treatment's cultures in lines of this many patches.")
    factors: list[Annotated[Factor, deferred(Factor)]] = key("Factors to cross with the treatments.", [])
    treatments: list[Annotated[Level, deferred(Level)]] = key("The treatments; by default one control.", [])

    @model_validator(mode="before")
    @classmethod
    def _usual_interval(cls, data: Any) -> Any:
        """With uneven days, a model's step is the commonest gap unless the file says otherwise."""
        days = data.get("census_days") if isinstance(data, dict) else None
        if not isinstance(days, list) or "interval_days" in data:
            return data
        ordered = sorted({0, *(day for day in days if isinstance(day, int))})
        gaps = Counter(later - earlier for earlier, later in pairwise(ordered))
        return {**data, "interval_days": gaps.most_common(1)[0][0]} if gaps else data
