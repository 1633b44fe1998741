"""2,000 bootstrap refits, against the same refits one by one with lmfit; and how time and memory grow.

The data are Desharnais's control cultures, if their file is given or lies beside the checkout; else
simulated cultures of the same size.
"""

import sys
import time
import tracemalloc
from pathlib import Path

import lmfit
import numpy as np

from benchmarks.timing import side_by_side, verdict
from labdb.analysis.fitting.bootstrap import bootstrap, rebuilt
from labdb.analysis.fitting.estimation import Solution
from labdb.analysis.fitting.problem import Sample
from labdb.models.catalogue import get_model
from tests.analysis.fitting.records import lpa_series, read_series, solved
from tests.conftest import SHARED_DATA

REFITS, SEED = 2000, 1
LPA = get_model("lpa")


def ours(solution: Solution, refits: int = REFITS) -> np.ndarray:
    """All of it: rebuilding the series as well as fitting them."""
    return np.array(bootstrap(solution, np.zeros(6, bool), np.zeros(6), refits, SEED).draws)


def errors(parameters: lmfit.Parameters, x: np.ndarray, roots: np.ndarray) -> np.ndarray:
    p, (larvae, pupae, adults) = parameters.valuesdict(), x
    predicted = [
        p["b"] * adults * np.exp(-p["c_el"] * larvae - p["c_ea"] * adults),
        (1 - p["mu_l"]) * larvae,
        pupae * np.exp(-p["c_pa"] * adults) + (1 - p["mu_a"]) * adults,
    ]
    return (roots - np.sqrt(predicted)).ravel()


def theirs(solution: Solution, samples: list[Sample]) -> np.ndarray:
    """From the same start, within the same bounds, on series that are rebuilt already."""
    start = lmfit.Parameters()
    for name, value in zip(LPA.estimated, solution.theta[0], strict=True):
        start.add(name, value, min=0, max=LPA.parameter(name).high)
    found = []
    for sample in samples:
        for row in range(sample.y.shape[1]):
            roots = np.sqrt(sample.y[:, row] * sample.used[:, row])
            result = lmfit.minimize(errors, start, args=(sample.x[:, row], roots))
            found.append([each.value for each in result.params.values()])
    return np.array(found)


def main() -> None:
    path = Path(sys.argv[1]) if len(sys.argv) > 1 else SHARED_DATA / "desharnais-1980-controls.csv"
    print(f"Data: {path.name if path.exists() else 'simulated, 4 cultures of 18 transitions'}")
    solution = solved(read_series(path) if path.exists() else lpa_series(4, 18))
    samples, results = list(rebuilt(solution, REFITS, SEED)), {}
    seconds = side_by_side(
        {
            "labdb": lambda: results.update(labdb=ours(solution)),
            "lmfit": lambda: results.update(lmfit=theirs(solution, samples)),
        },
        rounds=2,
    )
    print(
        f"labdb {seconds['labdb']:.2f} s for {len(results['labdb'])} refits; lmfit {seconds['lmfit']:.2f} s"
    )
    verdict("Times faster than lmfit", seconds["lmfit"] / seconds["labdb"], at_least=5)
    gaps = np.abs(results["labdb"] - results["lmfit"])
    verdict(
        "Largest difference in any refit, % of the estimate", 100 * (gaps / solution.theta).max(), at_most=0.1
    )
    ends = [np.quantile(each, [0.025, 0.975], axis=0) for each in results.values()]
    verdict(
        "Largest difference in an interval's end, %", 100 * np.abs(ends[0] / ends[1] - 1).max(), at_most=0.1
    )

    print("\ntransitions  refits  µs for each transition of each refit  peak MB")
    for cultures, refits in ((4, 500), (16, 500), (64, 500), (64, 2000), (256, 500)):
        large = solved(lpa_series(cultures, 18))
        began = time.process_time()
        ours(large, refits)
        each = 1e6 * (time.process_time() - began) / (18 * cultures * refits)
        tracemalloc.start()
        ours(large, refits)
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        print(f"{18 * cultures:11}  {refits:6}  {each:36.2f}  {peak:7.0f}")


if __name__ == "__main__":
    main()
