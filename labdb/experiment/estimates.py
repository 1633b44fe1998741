"""Counts that were estimated: from a share of the animals, from their weight, or in another lab's file."""

import re
from dataclasses import dataclass, replace
from decimal import Decimal
from math import sqrt
from typing import Literal

from labdb.errors import LabError
from labdb.protocol.counts import nearest_animal
from labdb.words import number

# How much single animals differ in weight. White et al.'s 29 lone beetles have a CV of 0.118.
USUAL_CV = 0.12

# Compiled only when used, since most censuses need none of them.
_DECIMAL = r"[0-9]{1,9}(?:\.[0-9]{1,9})?|\.[0-9]{1,9}"
_SHARE = rf"([0-9]{{1,9}}(?:\+[0-9]{{1,9}}){{0,50}})/({_DECIMAL})%"
_WEIGHTS = rf"({_DECIMAL})(m?g)/({_DECIMAL})(m?g)[*x×]([0-9]{{1,9}})(outside)?"
_GRAMS = rf"({_DECIMAL})(m?g)"


@dataclass(frozen=True, slots=True)
class EstimatedCount:
    """An unrounded count with its standard error, if known, and the readings that gave it.

    `sample` animals were counted by hand. Either they were a `share` of all, or they weigh `sample_g`
    where all weigh `total_g`. `cv` is how much single animals differ in weight, and `step_g` is the
    balance's last digit. An `outside` sample is not from this culture.
    """

    value: float
    se: float | None = None
    sample: int | None = None
    share: float | None = None
    total_g: float | None = None
    sample_g: float | None = None
    cv: float | None = None
    step_g: float | None = None
    outside: bool = False

    @property
    def count(self) -> int:
        """The whole number that stands in the record and drives the instruction."""
        return nearest_animal(Decimal(str(self.value)))

    @property
    def method(self) -> Literal["share", "weight", "given"]:
        """How it was made; "given" if only its value is known."""
        if self.share is not None:
            return "share"
        return "given" if self.sample_g is None else "weight"

    @property
    def mean_g(self) -> float | None:
        """The mean weight of one animal, if they were weighed."""
        return self.sample_g / self.sample if self.sample_g and self.sample else None

    @property
    def readings(self) -> str:
        """The readings as they are typed: '63/25%', '0.3259g/0.1309g*50'."""
        if self.share is not None:
            return f"{self.sample}/{number(100 * self.share, 9)}%"
        if self.total_g is None or self.sample_g is None:
            return number(self.value, 9)
        typed = f"{self.grams(self.total_g)}g/{self.grams(self.sample_g)}g*{self.sample}"
        return f"{typed} outside" if self.outside else typed

    def grams(self, weight: float) -> str:
        """A weight with at least the digits that the balance shows."""
        places = max(len(number(value, 12).partition(".")[2]) for value in (weight, self.step_g or 1))
        return f"{weight:.{places}f}"

    def describe(self) -> str:
        """'124.5 (standard error 1.6), by weight: all weigh 0.3259 g, and 50 of them 0.1309 g'."""
        value = number(self.value, 3)
        if self.se is not None:
            places = 0 if self.se >= 10 else 1
            value = f"{number(self.value, places)} (standard error {self.se:.{places}f})"
        if self.share is not None:
            return f"{value}, from {self.sample} counted in {number(100 * self.share)}%"
        if self.total_g is None or self.sample_g is None:
            return value
        sample = f"{self.sample} {'from outside' if self.outside else 'of them'}"
        return (
            f"{value}, by weight: all weigh {self.grams(self.total_g)} g, "
            f"and {sample} {self.grams(self.sample_g)} g"
        )


def from_share(sample: int, share: Decimal | float) -> EstimatedCount:
    """The estimate from `sample` animals in a well-mixed share. Clumping makes its error too small."""
    if not 0 < share <= 1:
        raise LabError("The share that was counted must be over 0% and at most 100%.")
    value = float(sample / Decimal(str(share)))
    return EstimatedCount(value, sqrt(sample * (1 - share)) / float(share), sample, float(share))


def from_weights(
    total_g: Decimal | float,
    sample_g: Decimal | float,
    sample: int,
    *,
    cv: float = USUAL_CV,
    step_g: float = 0.0001,
    outside: bool = False,
) -> EstimatedCount:
    """The estimate from the weight of all the animals, and that of `sample` counted ones."""
    if sample_g <= 0 or sample <= 0:
        raise LabError("The counted animals must number at least 1, and weigh more than 0 g.")
    if total_g < sample_g and not outside:
        raise LabError(
            f"All of them cannot weigh less than {sample} of them. Give the weight of all first; "
            "or, if the counted ones are not from this culture, end with the word 'outside'."
        )
    value = float(sample * Decimal(str(total_g)) / Decimal(str(sample_g)))
    readings = EstimatedCount(value, None, sample, None, float(total_g), float(sample_g), cv, step_g, outside)
    return replace(readings, se=sqrt(weighed_variance(readings, value)))


def weighed_variance(readings: EstimatedCount, animals: float) -> float:
    """The variance of an estimate of so many `animals`, made by weight against the sample in `readings`."""
    sample, sample_g = readings.sample or 1, readings.sample_g or 1
    of_animals = animals**2 / sample + (animals if readings.outside else -animals)
    of_balance = (sample**2 + animals**2) / sample_g**2 / 12
    return (readings.cv or 0) ** 2 * max(of_animals, 0) + (readings.step_g or 0) ** 2 * of_balance


def parse_estimate(
    stage: str, typed: object, most: int, *, cv: float = USUAL_CV, step_g: float | None = None
) -> EstimatedCount | None:
    """Read '63/25%' or '0.3259g/0.1309g*50'. None if the text makes no attempt at either.

    Without `step_g`, the balance is taken to show the digits that were typed.
    """
    if not isinstance(typed, str):
        return None
    text = "".join(typed.split()).lower()
    if not (re.search(r"[0-9]", text) and re.search(r"[/%]|[0-9]m?g", text)):
        return None
    shown = f"{stage} = {typed.strip()[:60]}"
    try:
        estimate = _read_readings(text, cv, step_g)
    except LabError as error:
        raise LabError(f"{shown}:", error.message) from None
    if estimate is None:
        raise LabError(
            f"{shown} is not a count or an estimate. Type 63/25% for 63 counted in a quarter, or "
            "0.3259g/0.1309g*50 if all weigh 0.3259 g and 50 of them 0.1309 g."
        )
    if estimate.count > most:
        raise LabError(
            f"{shown} makes {estimate.count}, which is more than a bottle holds ({most}). "
            "Check the readings, or raise the protocol's max_count."
        )
    return estimate


def parse_grams(text: str) -> Decimal | None:
    """'0.165g' or '165 mg' in grams; None if the text is no weight."""
    found = re.fullmatch(_GRAMS, "".join(text.split()).lower())
    return _in_grams(found[1], found[2]) if found else None


def as_typed(*, sample: str, percent: str = "", total_g: str = "", sample_g: str = "") -> str:
    """Join a form's fields for the readings into the text that `parse_estimate` reads."""
    sample, percent, total_g, sample_g = (
        field.strip().removesuffix("%").removesuffix("g") for field in (sample, percent, total_g, sample_g)
    )
    return f"{sample}/{percent}%" if percent else f"{total_g}g/{sample_g}g*{sample}"


def _read_readings(text: str, cv: float, step_g: float | None) -> EstimatedCount | None:
    if found := re.fullmatch(_SHARE, text):
        return from_share(sum(map(int, found[1].split("+"))), Decimal(found[2]) / 100)
    if found := re.fullmatch(_WEIGHTS, text):
        total_g, sample_g = _in_grams(found[1], found[2]), _in_grams(found[3], found[4])
        last_digit = min(int(weight.as_tuple().exponent) for weight in (total_g, sample_g))
        step_g = step_g or float(Decimal(1).scaleb(last_digit))
        return from_weights(total_g, sample_g, int(found[5]), cv=cv, step_g=step_g, outside=bool(found[6]))
    return None


def _in_grams(digits: str, unit: str) -> Decimal:
    return Decimal(digits).scaleb(-3 if unit == "mg" else 0)
