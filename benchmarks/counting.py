"""How often what labdb says of estimates and repeat counts is true, on simulated animals and counters.

python -m benchmarks.counting
"""

import numpy as np

from labdb.analysis.flags.counting import counting_flags
from labdb.experiment.census import Census
from labdb.experiment.estimates import from_share, from_weights
from labdb.experiment.repeats import RepeatCount, counting_errors, disagreements
from labdb.experiment.simulation import draft_experiment

TRIALS = 4_000
MEAN_G, CV = 0.0026, 0.12


def tray(count, **details):
    return Census("1", 1, 14, "pending", {"A": count}, {}, {}, **details)


def weighed(rng, animals, mean_g=MEAN_G, slip=1.0):
    weights = rng.normal(mean_g, CV * mean_g, animals)
    return from_weights(round(weights.sum(), 4), round(weights[:50].sum() * slip, 4), 50)


def estimate_covers(rng, method):
    animals = int(rng.integers(100, 1000))
    found = (
        weighed(rng, animals) if method == "weight" else from_share(int(rng.binomial(animals, 0.25)), 0.25)
    )
    return abs(found.value - animals) < 1.96 * found.se


def counted_twice(rng, error, slip=1.0):
    first, second = (rng.integers(50, 500) * rng.normal([1, slip], error)).round().astype(int).tolist()
    return tray(first, repeats=(RepeatCount({"A": second}),))


def error_covers(rng, trays):
    (found,) = counting_errors([counted_twice(rng, 0.03) for _ in range(trays)], ["A"])
    return found.low < 0.03 < found.high


def counts_disagree(rng, error, slip):
    census = counted_twice(rng, error, slip)
    return bool(disagreements(census, census.repeats[0]))


def weight_is_flagged(rng, experiment, slip):
    """Each generation's mean weight lies between that of crowded cultures and that of sparse ones."""
    slips = [1.0, 1.0, 1.0, slip]
    *before, last = (weighed(rng, 300, rng.uniform(0.00224, 0.00266), factor) for factor in slips)
    earlier = [tray(found.count, estimates={"A": found}) for found in before]
    return any(counting_flags(experiment, tray(last.count, estimates={"A": last}), earlier, list))


def main():
    experiment = draft_experiment('name = "weighed"\nstages = ["A"]', seed=1)
    trials = {
        "A weighed estimate is within 1.96 standard errors": (estimate_covers, "weight"),
        "An estimate from a quarter is within 1.96 standard errors": (estimate_covers, "share"),
        "The counting error's interval covers it, from 5 trays": (error_covers, 5),
        "The counting error's interval covers it, from 30 trays": (error_covers, 30),
        "Two counts with 1% error disagree": (counts_disagree, 0.01, 1.0),
        "Two counts with 3% error disagree": (counts_disagree, 0.03, 1.0),
        "Two counts with 1% error disagree, if one missed a tenth": (counts_disagree, 0.01, 0.9),
        "A sound mean weight is flagged": (weight_is_flagged, experiment, 1.0),
        "A sample of 35 taken for 50 is flagged": (weight_is_flagged, experiment, 0.7),
        "A sample of half the weight is flagged": (weight_is_flagged, experiment, 0.5),
    }
    for what, (trial, *arguments) in trials.items():
        rng = np.random.default_rng(1)
        print(f"{what}: {np.mean([trial(rng, *arguments) for _ in range(TRIALS)]):.1%} of {TRIALS:,}")


if __name__ == "__main__":
    main()
