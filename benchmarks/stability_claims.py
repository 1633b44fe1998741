"""How often `stability` says "stable" of a random walk, and of series that really are stable.

Counts are whole animals, with Gaussian noise on their logarithms. The surface is chosen as usual.
"""

import argparse

import numpy as np

from benchmarks.timing import verdict
from labdb.analysis.stability.culture import StabilityOptions, study_culture
from labdb.analysis.stability.series import StageSeries

# Growth on the log scale, from the last count and the one before, each over the equilibrium.
GROWTH = {
    "random walk": lambda last, before: 0,
    "Ricker, r = 1": lambda last, before: 1 - last,
    "Ricker, r = 0.4": lambda last, before: 0.4 * (1 - last),
    "delayed Ricker, r = 0.5": lambda last, before: 0.5 * (1 - before),
    "Ricker, r = 2.3 (unstable)": lambda last, before: 2.3 * (1 - last),
}
EQUILIBRIUM, NOISE = 500, 0.1


def series_of(name, censuses, rng):
    counts = [EQUILIBRIUM, EQUILIBRIUM]
    for step in rng.normal(0, NOISE, censuses - 1):
        growth = GROWTH[name](counts[-1] / EQUILIBRIUM, counts[-2] / EQUILIBRIUM)
        counts.append(round(counts[-1] * np.exp(growth + step)))
    counts = np.array(counts[1:], dtype=float)
    return StageSeries(7 * np.arange(censuses), counts, counts, counts == 0)


def called_stable(name, censuses, trials, refits=200):
    """The percentage called stable by the response surface, and by that or the serial-transfer model."""
    rng, options = np.random.default_rng(censuses), StabilityOptions(refits=refits)
    stable = np.zeros((trials, 2), dtype=bool)
    for trial in range(trials):
        found = study_culture(str(trial), "", series_of(name, censuses, rng), options)
        fits = (found.response_surface, found.serial_transfer)
        stable[trial] = [bool(fit and fit.stability.verdict == "stable") for fit in fits]
    return 100 * stable[:, 0].mean(), 100 * stable.any(axis=1).mean()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=500, help="random walks; a fifth as many of the rest")
    trials = parser.parse_args().trials
    for name in GROWTH:
        for censuses in (20, 40):
            walk = name == "random walk"
            surface, either = called_stable(name, censuses, trials if walk else trials // 5)
            print(
                f"{name}, {censuses} censuses: stable by the surface {surface:.1f}%, by either {either:.1f}%"
            )
            if walk:
                verdict("  false claims, %", either, at_most=7)
            elif (name, censuses) == ("Ricker, r = 1", 40):
                verdict("  power, %", surface, at_least=80)


if __name__ == "__main__":
    main()
