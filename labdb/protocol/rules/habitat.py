"""Set the medium for the next interval."""

from decimal import Decimal
from functools import lru_cache
from math import erf, sqrt
from random import Random
from typing import Annotated, ClassVar, Literal, Self

from pydantic import model_validator

from labdb.protocol.fields import MAX_CENSUSES, NOT_EMPTY, Grams, Whole, key, refusal
from labdb.protocol.rules.base import Labels, Phase, Rule
from labdb.protocol.tray import Tray
from labdb.words import listing, number

_AUTOCORRELATION = {"red": 0.7, "white": 0.0, "blue": -0.7}


@lru_cache(maxsize=64)
def _noise(colour: str, seed: int) -> list[float]:
    """An AR(1) series spread evenly over 0 to 1.

    Only `Random.random` is promised to repeat in every Python, so the normals are sums of its draws.
    """
    rng, rho = Random(f"habitat {colour} {seed}"), _AUTOCORRELATION[colour]
    series: list[float] = []
    for _ in range(MAX_CENSUSES + 1):
        shock = (rng.random() + rng.random() + rng.random() - 1.5) * 2
        series.append(rho * series[-1] + sqrt(1 - rho**2) * shock if series else shock)
    return [(1 + erf(value / sqrt(2))) / 2 for value in series]


class Habitat(Rule):
    """Constant `grams`, a `repeat`ing list of grams, or red, white or blue `noise` between limits.

    A list starts at census 0. Noise is drawn from `seed`, or else from the experiment's seed, and is
    the same in all cultures of the treatment.
    """

    phase: ClassVar[Phase] = Phase.HOUSEKEEPING
    sets_medium: ClassVar[bool] = True

    rule: Literal["habitat"]
    grams: Grams | None = key("A constant amount of medium.")
    repeat: Annotated[list[Grams], NOT_EMPTY] | None = key("Grams to give in turn, from census 0.")
    noise: Literal["red", "white", "blue"] | None = key("Vary the medium slowly, at random or quickly.")
    min_g: Grams | None = key("The least medium under noise.")
    max_g: Grams | None = key("The most medium under noise.")
    seed: Whole | None = key("The noise's own seed, in place of the experiment's.")

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        self.at_most_one("grams", "repeat", "noise")
        if not self.given("grams", "repeat", "noise"):
            raise refusal("A habitat needs grams, repeat or noise.")
        if self.noise and not (self.min_g and self.max_g and self.min_g < self.max_g):
            raise refusal("Noise needs its limits: min_g, and a larger max_g.", "noise")
        if not self.noise and (extra := self.given("min_g", "max_g", "seed")):
            raise refusal(f"{extra[0]} goes with noise only.", extra[0])
        return self

    def describe(self, labels: Labels) -> str:
        if self.min_g and self.max_g:
            return f"give {number(self.min_g)} to {number(self.max_g)} g of medium, as {self.noise} noise"
        if self.repeat:
            return f"give {listing(map(number, self.repeat))} g of medium in turn"
        return f"give {self.grams} g of medium"

    def medium(self, census: int, seed: int) -> Decimal | None:
        if self.noise and self.min_g and self.max_g:
            share = _noise(self.noise, seed if self.seed is None else self.seed)[census % (MAX_CENSUSES + 1)]
            grams = round(self.min_g + (self.max_g - self.min_g) * Decimal(share), 1)
            return min(max(grams, self.min_g), self.max_g)
        return self.repeat[census % len(self.repeat)] if self.repeat else self.grams

    def apply(self, tray: Tray) -> None:
        """The engine asks `medium`, since the medium is known even where nothing can be prescribed."""

    def plan(self, tray: Tray) -> str:
        return ""
