"""Exponents, shares and states in words, with only the digits that are known."""

from collections.abc import Iterable
from math import floor, log10

from labdb.dynamics.lyapunov import FLOOR
from labdb.models.base import Array, Model
from labdb.words import number, some_of

# An exact exponent is shown to so many places, and no other to more.
_MAX_PLACES = 4


def rounded(value: float | None, places: int = _MAX_PLACES) -> float | None:
    """Rounded, and never to minus zero."""
    return None if value is None else round(value, places) + 0.0


def places_for(error: float | None) -> int:
    """The decimal place of a standard error's first digit. With no error known, only one is trusted."""
    if error is None:
        return 1
    if error < 10**-_MAX_PLACES:
        return _MAX_PLACES
    return max(-floor(log10(float(f"{error:.0e}"))), 0)


def exponent(value: float, places: int) -> str:
    """'-0.045'; for a superstable cycle, '-100 or less'."""
    return f"{FLOOR:g} or less" if value <= FLOOR else f"{value:z.{places}f}"


def with_error(value: float | None, error: float | None) -> str | None:
    """'0.096 ± 0.002'. An exact value stands alone."""
    if value is None:
        return None
    places = places_for(error)
    if not error or value <= FLOOR:
        return exponent(value, places)
    return f"{exponent(value, places)} ± {max(error, 10**-places):.{places}f}"


def interval(low: float | None, high: float | None) -> str | None:
    """'-0.02 to 0.11', to two digits of its width."""
    if low is None or high is None:
        return None
    places = min(places_for((high - low) / 10), 3)
    return f"{exponent(low, places)} to {exponent(high, places)}"


def share(part: float) -> str:
    """A percentage that is never 0% for some, nor 100% for most."""
    if 0 < part <= 0.005:
        return "under 1%"
    return "over 99%" if 0.995 <= part < 1 - 1e-9 else f"{part:.0%}"


def state_in_words(model: Model, state: Array) -> str:
    """'L 123.5, P 60.2, A 96.9'."""
    places = 1 if abs(state).max() >= 10 else 4
    return ", ".join(
        f"{stage} {number(abs(count) if abs(count) < 1e-4 else count, places)}"
        for stage, count in zip(model.stages, state, strict=False)
    )


def grouped(pairs: Iterable[tuple[str, str]], everyone: int = 0) -> list[tuple[str, str]]:
    """Each text once, with the names that it was said of; with none if it was said of `everyone`."""
    names: dict[str, list[str]] = {}
    for text, name in pairs:
        names.setdefault(text, []).append(name)
    return [(text, "" if len(own) == everyone else some_of(own, 4)) for text, own in names.items()]
