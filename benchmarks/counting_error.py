"""Fits to a Ricker with r = 1.8, 5% noise and counting error; and the time of a state-space fit.

Each experiment has 6 bottles of 40 censuses. The warning is tried on fewer experiments, one at a time.
"""

import argparse

from benchmarks.timing import side_by_side, verdict
from labdb.analysis.fitting.options import FitOptions
from labdb.analysis.fitting.run import fit_record
from tests.analysis.fitting.trials import (
    RICKER,
    fit_rickers,
    miscounted_ricker,
    profile_coverage,
    warned_of,
)
from tests.builders import simulated_record


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--experiments", type=int, default=1000)
    experiments = parser.parse_args().experiments
    print("The mean r, and the % covered by its profile")
    print("error  warned of    taken as exact           given       estimated")
    biases, covered = [], []
    for error in (0, 0.02, 0.05, 0.1):
        counts = miscounted_ricker(experiments, 1, error)
        warned = warned_of(counts[:, :, : experiments // 5])[0]
        cells = []
        for allowed in (None, float(error), "estimate"):
            fits = fit_rickers(counts, counting_error=allowed)
            mean, share = fits.estimate[:, 0].mean(), 100 * profile_coverage(fits, {"r": 1.8})["r"]
            cells.append(f"{mean:10.3f} {share:5.1f}")
            if allowed is not None:
                biases.append(100 * abs(mean / RICKER["r"] - 1))
                covered.append(share)
        print(f"{error:5.0%}  {warned:9.1%}  " + "".join(cells))
    verdict("The largest bias of r, %", max(biases), at_most=3)
    verdict("The least coverage of r, %", min(covered), at_least=90)

    false = []
    for between in (0, 0.01, 0.02, 0.05, 0.1):
        echo, unlike = warned_of(miscounted_ricker(experiments // 5, 2, 0, between=between))
        print(
            f"exact counts, K varies {between:.0%}: warned of error {echo:.1%}, of the bottles {unlike:.1%}"
        )
        false.append(100 * echo)
    verdict("The most false warnings of counting error, %", max(false), at_most=7)

    record = simulated_record()
    seconds = side_by_side(
        {
            "default": lambda: fit_record(record),
            "state-space": lambda: fit_record(record, FitOptions(counting_error="estimate")),
        },
        rounds=3,
    )
    verdict(
        "State-space / default fit of hunt-for-chaos", seconds["state-space"] / seconds["default"], at_most=10
    )


if __name__ == "__main__":
    main()
