"""The readings that a technician would take of simulated animals, where a stage is not counted by hand."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from labdb.experiment.estimates import EstimatedCount, from_share, from_weights
from labdb.protocol.arithmetic import Animals, for_each_distinct
from labdb.protocol.bench_tables import Counting
from labdb.protocol.counts import nearest_animal

_USUAL_SHARE, _USUAL_BALANCE_G = Decimal("0.25"), Decimal("0.0001")


@dataclass(frozen=True)
class Readings:
    """One stage of many cultures. `counts` are the estimates where `estimated`, and else the true counts.

    `sample` is the count in the fraction, or the reference's weight in steps of the balance, as `total` is.
    """

    counting: Counting
    counts: Animals
    estimated: Animals
    sample: Animals
    total: Animals = None

    def estimate(self, column: int) -> EstimatedCount | None:
        """One culture's estimate as the bench would store it; None if it was counted by hand."""
        counting = self.counting
        if not self.estimated[column]:
            return None
        if counting.method == "fraction":
            return from_share(int(self.sample[column]), counting.share or _USUAL_SHARE)
        step = counting.balance_g or _USUAL_BALANCE_G
        weights = int(self.total[column]) * step, int(self.sample[column]) * step
        return from_weights(*weights, counting.reference, cv=float(counting.cv), step_g=float(step))


def take_readings(counting: Counting, true: Animals, rng: np.random.Generator | None) -> Readings:
    """Count a fraction of the animals, or weigh them. Without `rng` only the readings' rounding errs."""
    if counting.method == "fraction":
        share, estimated = counting.share or _USUAL_SHARE, true > counting.above
        sample = rng.binomial(true, float(share)) if rng else np.rint(true * float(share)).astype(np.int64)
        (counts,) = for_each_distinct(lambda found: [nearest_animal(found / share)], [sample])
        return Readings(counting, np.where(estimated, counts, true), estimated, sample)

    reference, estimated = counting.reference, true > max(counting.above, counting.reference)
    # In mean weights of one animal: the reference, and all the rest.
    numbers = np.array([np.full(true.shape, reference), np.maximum(true - reference, 0)], dtype=float)
    weights = np.maximum(rng.normal(numbers, float(counting.cv) * np.sqrt(numbers)), 0) if rng else numbers
    steps_each = float(counting.mean_mg / 1000 / (counting.balance_g or _USUAL_BALANCE_G))
    sample, total = np.maximum(np.rint(np.cumsum(weights, axis=0) * steps_each), 1).astype(np.int64)
    counts = (2 * reference * total + sample) // (2 * sample)
    return Readings(counting, np.where(estimated, counts, true), estimated, sample, total)
