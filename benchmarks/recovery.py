"""Bias, and the coverage of 95% intervals, in simulated hunt-for-chaos experiments.

Many experiments are fitted together, and their profile intervals tried at the truth. --single fits that
many more one at a time through the real engine, with every check, and --bootstrap gives those intervals.
"""

import argparse

import numpy as np

from benchmarks.timing import verdict
from labdb.analysis.fitting.options import FitOptions
from labdb.analysis.fitting.run import fit_record
from tests.analysis.fitting.trials import CHAOS, beetles, fit_beetles, profile_coverage
from tests.builders import simulated_record

TARGET = (93, 97)
AT_ONCE = 250
CLAIMS = ("fails its checks", "cultures differ", "counting error", "the bottles plainly differ")
TRUTH = np.array(list(CHAOS.values()))


def show(title: str, estimates: np.ndarray, covered: np.ndarray) -> None:
    error = 100 * np.sqrt(0.95 * 0.05 / len(estimates))
    print(f"\n{title}: {len(estimates)} experiments; chance moves a coverage by {error:.1f} points")
    bias, spread = 100 * (estimates.mean(axis=0) / TRUTH - 1), 100 * estimates.std(axis=0) / TRUTH
    for name, off, sd, share in zip(CHAOS, bias, spread, 100 * covered, strict=True):
        met = "met" if TARGET[0] <= round(share, 6) <= TARGET[1] else "MISSED"
        print(f"  {name:5} bias {off:+6.2f}%   sd {sd:5.2f}%   coverage {share:5.1f}%   {met}")


def together(experiments: int) -> None:
    record = simulated_record()
    for method in ("cls", "ml"):
        seeds = range(max(experiments // AT_ONCE, 1))
        batches = (fit_beetles(record, *beetles(record, AT_ONCE, seed), method=method) for seed in seeds)
        estimates, covered = zip(
            *((fits.estimate, [*profile_coverage(fits, CHAOS).values()]) for fits in batches), strict=True
        )
        show(f"{method}, profile", np.vstack(estimates), np.mean(covered, axis=0))


def one_at_a_time(experiments: int, refits: int) -> None:
    rows, claims = [], []
    for seed in range(experiments):
        options = FitOptions(ci="bootstrap", refits=refits, seed=seed) if refits else FitOptions()
        fit = fit_record(simulated_record("hunt-for-chaos", seed), options)
        rows.append([[own.estimate, own.low, own.high] for own in map(fit.parameters.get, CHAOS)])
        causes = {warning.cause for warning in fit.warnings}
        claims.append(
            [bool(fit.misfit), fit.sharing.p < 0.05, "counting-error" in causes, "unlike-bottles" in causes]
        )
    if refits:
        # A missing end becomes NaN, and counts as a miss.
        estimates, low, high = np.array(rows, dtype=float).transpose(2, 0, 1)
        show("cls, bootstrap", estimates, ((low <= TRUTH) & (high >= TRUTH)).mean(axis=0))
    print()
    for claim, share in zip(CLAIMS, np.mean(claims, axis=0), strict=True):
        verdict(f"Falsely said, {claim}, %", 100 * share, at_most=7)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--experiments", type=int, default=2000)
    parser.add_argument("--single", type=int, default=0, metavar="EXPERIMENTS")
    parser.add_argument("--bootstrap", type=int, default=0, metavar="REFITS")
    asked = parser.parse_args()
    together(asked.experiments)
    if asked.single:
        one_at_a_time(asked.single, asked.bootstrap)


if __name__ == "__main__":
    main()
