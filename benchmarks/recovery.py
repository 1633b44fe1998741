"""Bias, and the coverage of 95% intervals, in simulated hunt-for-chaos experiments.

By default: 200 experiments, with profile intervals. --bootstrap adds bootstrap intervals, which take longer.
"""

import argparse

import numpy as np

from labdb.analysis.fitting.options import FitOptions
from labdb.analysis.fitting.run import fit_record
from labdb.models.sets import get_parameter_set
from tests.builders import simulated_record

TRUTH = get_parameter_set("chaos-2001-cls").values
TARGET = (92, 98)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--experiments", type=int, default=200)
    parser.add_argument("--bootstrap", type=int, default=0, metavar="REFITS")
    asked = parser.parse_args()
    kinds = [(method, "profile") for method in ("cls", "ml")] + [("cls", "bootstrap")] * bool(asked.bootstrap)
    results: dict[tuple[str, str], list[list[list[float]]]] = {kind: [] for kind in kinds}
    troubled = 0
    for seed in range(asked.experiments):
        record = simulated_record("hunt-for-chaos", seed)
        for method, ci in kinds:
            options = FitOptions(
                method=method, ci=ci, refits=asked.bootstrap or 2000, seed=seed, checks=False
            )
            fit = fit_record(record, options)
            troubled += not fit.converged or bool(fit.bootstrap and fit.bootstrap.failed)
            found = (fit.parameters[name] for name in TRUTH)
            results[method, ci].append([[each.estimate, each.low, each.high] for each in found])

    truth = np.array(list(TRUTH.values()))
    error = 100 * np.sqrt(0.95 * 0.05 / asked.experiments)
    print(f"{asked.experiments} experiments; chance moves a coverage by {error:.1f} points (1 sd).")
    print(f"Fits that did not converge or had failed refits: {troubled}")
    for (method, ci), rows in results.items():
        # A missing end becomes NaN, and counts as a miss.
        estimates, low, high = np.array(rows, dtype=float).transpose(2, 0, 1)
        bias, spread = 100 * (estimates.mean(axis=0) / truth - 1), 100 * estimates.std(axis=0) / truth
        covered = 100 * ((low <= truth) & (truth <= high)).mean(axis=0)
        print(f"\n{method} on the sqrt scale, {ci} intervals (target {TARGET[0]} to {TARGET[1]}%)")
        for name, off, sd, share in zip(TRUTH, bias, spread, covered, strict=True):
            verdict = "met" if TARGET[0] <= round(share, 6) <= TARGET[1] else "MISSED"
            print(f"  {name:5} bias {off:+6.2f}%   sd {sd:5.2f}%   coverage {share:5.1f}%   {verdict}")


if __name__ == "__main__":
    main()
