"""The tables of a protocol that organise the work: blocks, ways of counting and measurements."""

from decimal import Decimal
from typing import Literal, Self

from pydantic import model_validator

from labdb.protocol.fields import (
    Day,
    Grams,
    Name,
    Positive,
    Share,
    Table,
    Value,
    Whole,
    key,
    refusal,
    required_key,
)
from labdb.protocol.window import Window


class Block(Table):
    """One run of the whole design, with every treatment in it."""

    name: Name = required_key("The block's name.")
    start_day: Day = key("Days from the experiment's start to this block's.", 0)


class Counting(Table):
    """How one stage is counted."""

    method: Literal["hand", "fraction", "weight"] = key(
        "One by one, in a well-mixed fraction, or by weight.", "hand"
    )
    above: Whole = key("Up to this number, count by hand all the same.", 0)
    share: Share | None = key("The usual fraction, such as 0.25.")
    reference: Positive = key("How many animals are counted out and weighed as the reference.", 50)
    cv: Share = key("The coefficient of variation of one animal's weight.", Decimal("0.12"))
    balance_g: Grams | None = key("The balance's step in grams; otherwise the last digit that is typed.")
    mean_mg: Grams = key("One animal's weight in mg, for simulations.", Decimal("2.6"))
    from_census: Whole = key("Before this census the stage does not exist, and is not asked for.", 0)

    @model_validator(mode="after")
    def _share_is_a_fraction(self) -> Self:
        if self.share is not None and self.method != "fraction":
            raise refusal('share goes with method = "fraction".', "share")
        if self.share == 0:
            raise refusal("The fraction counted must be above 0.", "share")
        return self


class PlannedMeasurement(Window):
    """A number recorded at a census that is not a count, such as a mass."""

    name: Name = required_key("The short name under which it is typed, such as mass.")
    unit: Name = required_key("Its unit, such as mg.")
    label: str = key("What it is, in words.", "")
    min: Value | None = key("A smaller value is flagged.")
    max: Value | None = key("A larger value is flagged.")

    @model_validator(mode="after")
    def _limits_in_order(self) -> Self:
        if self.min is not None and self.max is not None and self.min > self.max:
            raise refusal("min is above max. Swap them.", "min")
        return self
