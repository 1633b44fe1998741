"""How much numbers vary, whether they die out, and whether neighbours move together."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from labdb.analysis.stability.series import StageSeries
from labdb.models.base import Array


@dataclass(frozen=True)
class Constancy:
    """`extinctions` counts each fall to no animals; `extinct_day` is that of one never made good."""

    censuses: int
    mean: float | None
    cv: float | None
    fluctuation_index: float | None
    extinctions: int
    extinct_day: int | None


@dataclass(frozen=True)
class Synchrony:
    """One ring or landscape, named by `ring`, at the censuses at which all its parts were counted.

    `neighbours` and `all_pairs` are mean correlations of the changes from one census to the next.
    `cv_space` is the mean CV across vials, the book's incoherence; `total` describes their sum.
    """

    ring: str
    treatment: str
    cultures: list[str]
    neighbours: float | None
    all_pairs: float | None
    cv_space: float | None
    total: Constancy
    unit: str = "ring"


def constancy(series: StageSeries) -> Constancy:
    """The fluctuation index is the mean size of a one-step change over the mean count (Dey and Joshi)."""
    counts, empty = series.counts, series.empty
    mean = float(counts.mean()) if counts.size else None
    cv = index = None
    if mean and counts.size > 1:
        cv = float(counts.std(ddof=1) / mean)
        changes = _changes(series, counts)
        index = float(np.abs(changes).mean() / mean) if changes.size else None
    falls = series.days[1:][empty[1:] & ~empty[:-1]]
    gone = int(falls[-1]) if falls.size and empty[-1] else None
    return Constancy(counts.size, mean, cv, index, falls.size, gone)


def synchrony(
    ring: str, treatment: str, cultures: list[str], vials: Sequence[StageSeries], unit: str = "ring"
) -> Synchrony:
    """`vials` are in their order. Only a ring's ends meet. A vial that never changes has no correlation."""
    days = reduce(np.intersect1d, (vial.days for vial in vials))
    places = [np.searchsorted(vial.days, days) for vial in vials]
    counts = np.array([vial.counts[at] for vial, at in zip(vials, places, strict=True)])
    empty = np.all([vial.empty[at] for vial, at in zip(vials, places, strict=True)], axis=0)
    total = StageSeries(days, counts.sum(axis=0), counts.sum(axis=0), empty)

    alive = counts[:, total.counts > 0]
    cv_space = _mean(alive.std(axis=0, ddof=1) / alive.mean(axis=0))
    changes = np.array([_changes(total, row) for row in counts])
    neighbours = all_pairs = None
    if changes.shape[1] >= 3:
        with np.errstate(all="ignore"):
            correlations = np.corrcoef(changes)
        later = np.arange(0 if unit == "ring" else 1, len(vials))
        neighbours = _mean(correlations[later, later - 1])
        all_pairs = _mean(correlations[np.triu_indices(len(vials), 1)])
    return Synchrony(ring, treatment, cultures, neighbours, all_pairs, cv_space, constancy(total), unit)


def _changes(series: StageSeries, counts: Array) -> Array:
    changes = counts - series.earlier(counts, 1) if series.step_days else np.empty(0)
    return np.asarray(changes[np.isfinite(changes)])


def _mean(values: Array) -> float | None:
    known = values[np.isfinite(values)]
    return float(known.mean()) if known.size else None
