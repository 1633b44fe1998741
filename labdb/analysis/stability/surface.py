"""The response-surface method (Turchin; Mueller and Joshi, chapter 3).

ln(N_t / N_t-1) is regressed on a constant and on X and X² at each lag, with X = N^θ, or ln N at θ = 0.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from operator import attrgetter

import numpy as np

from labdb.analysis.stability.eigenvalue import LocalStability, leading_roots, local_stability, refitted
from labdb.analysis.stability.series import StageSeries
from labdb.errors import LabError
from labdb.models.base import Array
from labdb.serialise import JsonObject, plain

CRITERIA = {"v2": "V2", "cp": "Cp", "press": "PRESS"}
LAGS = (1, 2, 3)
THETAS = (-1.5, -1.0, -0.5, 0.0, 0.5, 1.0, 1.5, 2.0, 2.5, 3.0)
# An equilibrium further than this factor beyond the counts seen is the polynomial's, not the culture's.
_REACH = 1.5


@dataclass(frozen=True)
class Candidate:
    """One surface and its scores, of which less is better. PRESS is None where it cannot be computed."""

    lags: int
    theta: float
    transitions: int
    rss: float
    v2: float
    cp: float
    press: float | None


@dataclass(frozen=True)
class Surface:
    """The chosen surface. `coefficients` are the constant, then X and X² at each lag; see `powered`."""

    chosen: Candidate
    candidates: Sequence[Candidate] = field(repr=False)
    stability: LocalStability
    zeros: int
    left_out: int
    centre: float
    coefficients: Array = field(repr=False)

    def steady_growth(self, counts: Array) -> Array:
        """ln(N_t / N_t-1) where every lag has the same count."""
        past = np.repeat(counts[:, None] / self.centre, self.chosen.lags, axis=1)
        return np.asarray(_design(past, self.chosen.theta) @ self.coefficients)

    def to_json(self) -> JsonObject:
        """As plain values, with those of its stability beside them."""
        return {
            **{key: getattr(self.chosen, key) for key in ("lags", "theta", "transitions")},
            "left_out": self.left_out,
            "zeros": self.zeros,
            **self.stability.to_json(),
            "candidates": plain(self.candidates),
        }


def powered(ratio: Array, theta: float) -> Array:
    """Box and Cox's form of N^θ, on counts over their centre: the same surface, but well conditioned."""
    return np.log(ratio) if theta == 0 else (ratio**theta - 1) / theta


def response_surface(
    series: StageSeries,
    rng: np.random.Generator,
    *,
    criterion: str = "v2",
    lags: Sequence[int] = LAGS,
    thetas: Sequence[float] = THETAS,
    draws: int = 1000,
) -> Surface:
    """Score every surface that the series can bear, and linearise the best at its equilibrium.

    The surfaces share the bootstrap's draws by their support: intervals from the best alone would
    take no account of its having been chosen, and are too narrow.
    """
    fewest = min(lags)
    series.require(fewest + _least_rows(fewest))
    rows = {count: _Rows.of(series, count) for count in lags}
    usable = [table for count, table in rows.items() if table.growth.size >= _least_rows(count)]
    if not usable:
        if rows[fewest].zeros:
            raise LabError(
                f"zero has no logarithm, which leaves under {_least_rows(fewest)} transitions to fit"
            )
        raise series.too_short(fewest + _least_rows(fewest))
    candidates = _with_cp([candidate for table in usable for candidate in _scored(table, thetas)])
    scored = [candidate for candidate in candidates if getattr(candidate, criterion) is not None]
    if not scored:
        raise LabError("the series is nearly constant: it takes too few different values to fit a curve")
    best = min(scored, key=attrgetter(criterion))
    shares = zip(scored, rng.multinomial(draws, _support(scored, criterion)), strict=True)
    # The best surface comes first with no draws, which gives the estimate; the rest give only their draws.
    drawn = [(best, 0), *((candidate, share) for candidate, share in shares if share)]
    fits, equilibria, slopes = [], [], []
    for candidate, share in drawn:
        table = rows[candidate.lags]
        design = _design(table.past, candidate.theta)
        fits.append(refitted(design, table.growth[:, None], share, rng)[bool(share) :, :, 0])
        ratios, own = _linearised(fits[-1], candidate.theta)
        near = (ratios >= table.past.min() / _REACH) & (ratios <= table.past.max() * _REACH)
        equilibria.append(np.where(near, ratios * table.centre, np.nan))
        slopes.append(own)
    stability = local_stability(np.concatenate(equilibria), np.concatenate([*map(leading_roots, slopes)]))
    table, left_out = rows[best.lags], series.days.size - best.lags - best.transitions
    return Surface(best, candidates, stability, table.zeros, left_out, table.centre, fits[0][0])


def _support(candidates: Sequence[Candidate], criterion: str) -> Array:
    """Akaike weights, with each score put on the scale of AIC."""
    scores = np.array([getattr(candidate, criterion) for candidate in candidates])
    if criterion != "cp":
        count = min(candidate.transitions for candidate in candidates)
        scores = np.log(np.maximum(scores, 1e-300)) * count / (2 if criterion == "v2" else 1)
    weights = np.exp((scores.min() - scores) / 2)
    return np.asarray(weights / weights.sum())


def _least_rows(lags: int) -> int:
    """V2 divides by n - 2p."""
    return 2 * (2 * lags + 1) + 1


@dataclass(frozen=True)
class _Rows:
    """The transitions that a number of lags can use. `past` is over `centre`; `steps` is each one's time."""

    growth: Array
    past: Array
    steps: Array
    centre: float
    zeros: int

    @classmethod
    def of(cls, series: StageSeries, lags: int) -> "_Rows":
        table = np.column_stack([series.grown, series.lagged(lags)])
        known, positive = np.isfinite(table).all(axis=1), (table > 0).all(axis=1)
        after, past = table[positive, 0], table[positive, 1:]
        centre = float(np.exp(np.log(past).mean())) if past.size else 1.0
        steps = series.days[positive] / (series.step_days or 1)
        return cls(np.log(after / past[:, 0]), past / centre, steps, centre, int((known & ~positive).sum()))


def _design(past: Array, theta: float) -> Array:
    x = powered(past, theta)
    return np.column_stack([np.ones(len(x)), np.stack([x, x**2], axis=2).reshape(len(x), -1)])


def _scored(rows: _Rows, thetas: Sequence[float]) -> list[Candidate]:
    designs = np.array([_design(rows.past, theta) for theta in thetas])
    _, count, terms = designs.shape
    lengths = np.linalg.norm(designs, axis=1, keepdims=True)
    basis, sizes, _ = np.linalg.svd(designs / np.maximum(lengths, 1e-9), full_matrices=False)
    residuals = rows.growth - np.einsum("tnp,tp->tn", basis, rows.growth @ basis)
    errors, press = (residuals**2).sum(axis=1).tolist(), _press(basis, residuals, rows)
    return [
        Candidate(rows.past.shape[1], theta, count, rss, (rss / (count - 2 * terms)) ** 2, 0.0, score)
        for theta, rss, score, size in zip(thetas, errors, press, sizes, strict=True)
        if size[-1] > 1e-9 * size[0]
    ]


def _press(basis: Array, residuals: Array, rows: _Rows) -> list[float | None]:
    """Each count is predicted from a fit without it, so without the later rows in which it is a lag too.

    Leaving out the rows S turns their residuals into (I - H_SS)⁻¹ e_S, so nothing is refitted.
    """
    count, lags = rows.past.shape
    later = np.arange(count)[:, None] + np.arange(lags + 1)
    block = np.minimum(later, count - 1)
    inside = (later < count) & (rows.steps[block] - rows.steps[:, None] <= lags + 1e-9)
    parts = basis[:, block] * inside[..., None]
    kept = np.eye(lags + 1) - parts @ parts.swapaxes(2, 3)
    solvable = (np.linalg.det(kept) > 1e-14).all(axis=1)
    kept[~solvable] = np.eye(lags + 1)
    errors = np.linalg.solve(kept, (residuals[:, block] * inside)[..., None])[:, :, 0, 0]
    return [
        float(score) if sound else None
        for score, sound in zip((errors**2).mean(axis=1), solvable, strict=True)
    ]


def _with_cp(candidates: list[Candidate]) -> list[Candidate]:
    """Mallows's Cp as the book has it; the variance is that of the best surface with the most lags."""
    if not candidates:
        return []
    full = min(candidates, key=lambda surface: (-surface.lags, surface.rss))
    variance = max(full.rss / (full.transitions - 2 * full.lags - 1), 1e-30)
    return [
        replace(surface, cp=surface.rss / variance - surface.transitions + 2 * (2 * surface.lags + 2))
        for surface in candidates
    ]


def _linearised(fits: Array, theta: float) -> tuple[Array, Array]:
    """For each fit, the equilibrium over the centre, and dN_t/dN at each lag there.

    With all lags equal the growth is a quadratic in X. Its root at which growth falls is the
    equilibrium; the other is a threshold from which numbers run away.
    """
    constant, linear, square = fits[:, 0], fits[:, 1::2], fits[:, 2::2]
    b, c = linear.sum(axis=1), square.sum(axis=1)
    with np.errstate(all="ignore"):
        x = 2 * constant / (np.sqrt(b**2 - 4 * constant * c) - b)
        power = np.where(1 + theta * x > 0, 1 + theta * x, np.nan)
        ratios = np.exp(x) if theta == 0 else power ** (1 / theta)
        slopes = (linear + 2 * square * x[:, None]) * power[:, None]
    slopes[:, 0] += 1
    return ratios, slopes
