"""Every measure of stability for one culture, and what must be said of those that fail."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar
from zlib import crc32

import numpy as np

from labdb.advice import Message, WayOut
from labdb.analysis.stability.autocorrelation import Rhythm, rhythm
from labdb.analysis.stability.constancy import Constancy, constancy
from labdb.analysis.stability.eigenvalue import LocalStability
from labdb.analysis.stability.random_walk import is_regulated
from labdb.analysis.stability.series import StageSeries
from labdb.analysis.stability.surface import CRITERIA, LAGS, THETAS, Surface, response_surface
from labdb.analysis.stability.transfer import (
    BOTTLES,
    MAX_BOTTLES,
    Transfer,
    Yields,
    transfer_from_series,
    transfer_from_yields,
)
from labdb.errors import LabError, unknown
from labdb.serialise import JsonObject, plain
from labdb.words import amount, listing, some_of

T = TypeVar("T")

METHODS = {
    "response_surface": "response surface",
    "serial_transfer": "serial-transfer model",
    "rhythm": "autocorrelation or spectrum",
}


@dataclass(frozen=True)
class StabilityOptions:
    """`yields` holds single-generation tests by culture; one without any is fitted from its series."""

    from_day: int = 0
    criterion: str = "v2"
    lags: Sequence[int] = LAGS
    thetas: Sequence[float] = THETAS
    bottles: int = BOTTLES
    yields: Mapping[str, Yields] = field(default_factory=dict, repr=False)
    block: str | None = None
    refits: int = 1000
    seed: int = 0

    def __post_init__(self) -> None:
        if self.criterion not in CRITERIA:
            raise unknown("criterion", self.criterion, CRITERIA)
        if not all(1 <= count <= MAX_BOTTLES for count in (*self.lags, self.bottles)):
            raise LabError(f"The lags, and the bottles of a serial transfer, go from 1 to {MAX_BOTTLES}.")
        if not all(-5 <= theta <= 5 for theta in self.thetas):
            raise LabError("theta goes from -5 to 5.")
        if not 100 <= self.refits <= 20_000:
            raise LabError("The bootstrap takes from 100 to 20000 refits.")


@dataclass(frozen=True)
class CultureStability:
    """A method that the series cannot bear is None, and `why_not` names the cause."""

    culture: str
    treatment: str
    series: StageSeries
    constancy: Constancy
    response_surface: Surface | None
    serial_transfer: Transfer | None
    rhythm: Rhythm | None
    why_not: Mapping[str, str]

    @property
    def unregulated(self) -> bool:
        """Whether a method would have called it stable, but for its likeness to a random walk."""
        return any(fit.stability.unregulated for fit in (self.response_surface, self.serial_transfer) if fit)

    def to_json(self) -> JsonObject:
        """As plain values, with its constancy's beside them."""
        return {
            "culture": self.culture,
            "treatment": self.treatment,
            "step_days": self.series.step_days,
            **plain(self.constancy),
            **{key: plain(getattr(self, key)) for key in METHODS},
            "why_not": dict(self.why_not),
        }


def study_culture(
    name: str, treatment: str, series: StageSeries, options: StabilityOptions
) -> CultureStability:
    """Try every method on one series."""
    why_not: dict[str, str] = {}

    def tried(key: str, method: Callable[[np.random.Generator], T]) -> T | None:
        # Seeded by name, so that a culture's intervals do not depend on which others were asked for.
        try:
            return method(np.random.default_rng([options.seed, crc32(f"{key} {name}".encode())]))
        except LabError as error:
            why_not[key] = error.message
            return None

    def surface(rng: np.random.Generator) -> Surface:
        return response_surface(
            series,
            rng,
            criterion=options.criterion,
            lags=options.lags,
            thetas=options.thetas,
            draws=options.refits,
        )

    def transfer(rng: np.random.Generator) -> Transfer:
        if name in options.yields:
            return transfer_from_yields(options.yields[name], rng, draws=options.refits)
        return transfer_from_series(series, rng, bottles=options.bottles, draws=options.refits)

    curved, straight = tried("response_surface", surface), tried("serial_transfer", transfer)
    swings = tried("rhythm", lambda _: rhythm(series))
    period = swings.period if swings and swings.cyclic else 0
    if curved:
        # A feedback that drives a cycle is at least a quarter of its period late.
        blind = period > 4 * max(candidate.lags for candidate in curved.candidates)
        curved = replace(curved, stability=_questioned(curved.stability, series, blind))
    if straight and straight.source == "series":
        # A straight line through any bounded series decays, even round an unstable equilibrium.
        blind = bool(period or (curved and curved.stability.modulus.estimate > 1))
        straight = replace(straight, stability=_questioned(straight.stability, series, blind))
    return CultureStability(name, treatment, series, constancy(series), curved, straight, swings, why_not)


def _questioned(found: LocalStability, series: StageSeries, blind: bool) -> LocalStability:
    """Withdraw a verdict of stable that the method would have given had it been false."""
    if found.verdict != "stable":
        return found
    return replace(found, doubted=blind, unregulated=not blind and not is_regulated(series))


def warnings_about(cultures: Sequence[CultureStability]) -> list[str]:
    """What the reader must know, with each cause said once for all the cultures that share it."""

    def named(names: Collection[str]) -> str:
        if len(names) == len(cultures) > 1:
            return f"all {len(names)} cultures"
        return f"{'culture' if len(names) == 1 else 'cultures'} {some_of(names, 6)}"

    causes: dict[tuple[str, ...], list[str]] = {}
    for result in cultures:
        for cause in dict.fromkeys(result.why_not.values()):
            methods = (METHODS[key] for key, reason in result.why_not.items() if reason == cause)
            causes.setdefault((cause, *methods), []).append(result.culture)
    warnings = [
        f"For {named(names)} there is no {listing(methods, 'and no')}: {cause}."
        for (cause, *methods), names in causes.items()
    ]
    warnings += _of_surfaces(cultures, named)
    if wandering := [result.culture for result in cultures if result.unregulated]:
        warnings.append(
            f"The counts of {named(wandering)} cannot be told from a random walk, which has no equilibrium, "
            "so they are not called stable. A longer series may settle it."
        )
    if roots := [result.culture for result in cultures if result.rhythm and result.rhythm.scale == "sqrt"]:
        warnings.append(
            f"Because of zeros, the autocorrelation and spectrum of {named(roots)} use square roots."
        )
    if stand_ins := [result.culture for result in cultures if np.isnan(result.series.grown).any()]:
        warnings.append(
            f"For {named(stand_ins)} some counts are known only as they were returned; "
            "they describe the series, but no growth is fitted to them."
        )
    return warnings


def _of_surfaces(
    cultures: Sequence[CultureStability], named: Callable[[Collection[str]], str]
) -> Iterator[str]:
    surfaces = {result.culture: result.response_surface for result in cultures if result.response_surface}
    if blind := [name for name, surface in surfaces.items() if surface.stability.doubted]:
        yield Message(
            f"For {named(blind)} the cycle is too slow for these lags to show its cause, so the surface "
            "cannot call it stable.",
            WayOut("Try more lags", lags=...),
            WayOut("Or fit a model with a delay", "fit", model="blowfly"),
        )
    if zeros := {name: surface.zeros for name, surface in surfaces.items() if surface.zeros}:
        lost = amount(sum(zeros.values()), "transitions")
        yield f"Zero has no logarithm: the response surface leaves out {lost} of {named(zeros)}."
    if gaps := {name: n for name, surface in surfaces.items() if (n := surface.left_out - surface.zeros)}:
        lost = amount(sum(gaps.values()), "transitions")
        yield (
            f"The response surface leaves out {lost} of {named(gaps)}, "
            "across a missing count or an irregular interval."
        )
