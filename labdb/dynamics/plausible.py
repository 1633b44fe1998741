"""How sure a kind of attractor is: its share of the parameter values that a fit finds plausible."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from labdb.dynamics.classify import BRIEF, ESCAPE, KINDS, STANDARD, Fates, settle
from labdb.dynamics.stepper import Stepper, start_of
from labdb.models.base import Array, Model, Values
from labdb.serialise import JsonObject

# A kind of attractor is claimed outright only if this share of the draws give it.
FIRM = 0.9
# A period is named only if this share give it. At a bare majority, one name in three was wrong.
_NAMED = 0.8


@dataclass(frozen=True)
class Refits:
    """What `count` plausible sets of values do.

    `low` to `high` holds the middle 95% of their exponents. `shares` is by kind and period, the largest
    first. The `unsettled` share count as their likeliest kind.
    """

    count: int
    low: float | None
    high: float | None
    shares: dict[tuple[str | None, int | None], float]
    unsettled: float

    @property
    def by_kind(self) -> dict[str | None, float]:
        """The shares with all periods taken together, the largest first."""
        kinds: dict[str | None, float] = {}
        for (kind, _), share in self.shares.items():
            kinds[kind] = kinds.get(kind, 0) + share
        return dict(sorted(kinds.items(), key=lambda item: -item[1]))

    @property
    def verdict(self) -> str | None:
        """The kind that at least FIRM of the draws give; None where the fit cannot tell."""
        kind, share = next(iter(self.by_kind.items()))
        return kind if share >= FIRM - 1e-9 else None

    @property
    def period(self) -> int | None:
        """The period of a cycle on which four draws in five agree, if there is one."""
        (kind, period), share = next(iter(self.shares.items()))
        return period if kind == "cycle" and share >= _NAMED - 1e-9 else None

    def to_json(self) -> JsonObject:
        """The shares and the exponent's interval, as plain values."""
        return {
            "refits": self.count,
            "lyapunov": {"low": self.low, "high": self.high},
            "kinds": {kind or "unbounded": share for kind, share in self.by_kind.items()},
            "attractors": [
                {"kind": kind, "period": period, "share": share}
                for (kind, period), share in self.shares.items()
            ],
            "unsettled": self.unsettled,
            "verdict": self.verdict,
            "period": self.period,
        }


def over_fits(model: Model, values: Values, start: Array | None = None) -> list[Refits]:
    """Judge many fits at once. A value is one number, or an array of shape (fits, draws)."""
    fits, draws = np.broadcast_shapes(*(np.shape(value) for value in values.values()))
    flat = {
        name: np.broadcast_to(value, (fits, draws)).ravel() if np.ndim(value) else value
        for name, value in values.items()
    }
    starts = np.tile(start_of(model, start)[:, None], fits * draws)
    fates = settle(Stepper(model, flat), starts, BRIEF)
    return [tally(fates.take(slice(first, first + draws))) for first in range(0, fits * draws, draws)]


def kind_at(model: Model, values: Values, start: Array | None = None) -> str | None:
    """The kind of attractor that one set of values leads to; None for growth without bound."""
    fates = settle(Stepper(model, values), start_of(model, start)[:, None], STANDARD)
    return KINDS[int(fates.kind[0])]


def tally(fates: Fates) -> Refits:
    """Share out the fates of one fit's draws."""
    count = len(fates.kind)
    exponents = fates.exponent[fates.kind != ESCAPE]
    low, high = np.quantile(exponents, [0.025, 0.975]).tolist() if len(exponents) else (None, None)
    numbers = Counter(zip(fates.kind.tolist(), fates.period.tolist(), strict=True))
    shares = {
        (KINDS[kind], period or None): number / count for (kind, period), number in numbers.most_common()
    }
    return Refits(count, low, high, shares, float(1 - fates.settled.mean()))
