"""A Lyapunov scan of 1,000 values of c_pa: labdb against pynamicalsys, warm, at equal orbit length.

Run as `python -m benchmarks.lyapunov`, with the benchmarks extra installed. Both compute the largest
exponent alone, which is pynamicalsys's quickest way, from a compiled map with its exact Jacobian.
"""

import argparse
import tracemalloc

import numpy as np
from numba import njit
from pynamicalsys import DiscreteDynamicalSystem

from benchmarks.timing import side_by_side, verdict
from labdb.dynamics.lyapunov import largest_exponent
from labdb.dynamics.stepper import Stepper
from labdb.models.catalogue import get_model
from labdb.models.sets import get_parameter_set

MODEL = get_model("lpa")
VALUES = {**get_parameter_set("chaos-2001-cls").values, "mu_a": 0.96}
GRID = np.linspace(0, 1, 1000)
START = np.array(MODEL.start, dtype=float)


@njit
def lpa(x, p):
    b, c_el, c_ea, c_pa, mu_l, mu_a = p
    larvae, pupae, adults = x
    return np.array(
        [
            b * adults * np.exp(-c_el * larvae - c_ea * adults),
            (1 - mu_l) * larvae,
            pupae * np.exp(-c_pa * adults) + (1 - mu_a) * adults,
        ]
    )


@njit
def lpa_jacobian(x, p, *_):
    b, c_el, c_ea, c_pa, mu_l, mu_a = p
    larvae, pupae, adults = x
    eggs, spared = b * np.exp(-c_el * larvae - c_ea * adults), np.exp(-c_pa * adults)
    return np.array(
        [
            [-c_el * adults * eggs, 0.0, eggs * (1 - c_ea * adults)],
            [1 - mu_l, 0.0, 0.0],
            [0.0, spared, 1 - mu_a - c_pa * pupae * spared],
        ]
    )


SYSTEM = DiscreteDynamicalSystem(
    mapping=lpa, jacobian=lpa_jacobian, system_dimension=3, number_of_parameters=6
)


def ours(steps, transient):
    stepper = Stepper(MODEL, {**VALUES, "c_pa": GRID})
    return largest_exponent(stepper, np.tile(START[:, None], len(GRID)), steps, transient)


def theirs(steps, transient):
    sets = ([{**VALUES, "c_pa": c_pa}[name] for name in MODEL.estimated] for c_pa in GRID)
    return np.array(
        [
            SYSTEM.lyapunov(
                START, steps + transient, np.array(each), transient_time=transient, num_exponents=1
            )
            for each in sets
        ]
    )


def peak_memory(steps):
    tracemalloc.start()
    ours(steps, 0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=10_000)
    parser.add_argument("--transient", type=int, default=1000)
    parser.add_argument("--rounds", type=int, default=3)
    given = parser.parse_args()
    results = {}

    def task(scan):
        return lambda: results.update({scan: scan(given.steps, given.transient)})

    seconds = side_by_side({"labdb": task(ours), "pynamicalsys": task(theirs)}, given.rounds)
    print(f"{len(GRID)} values, {given.steps} steps after {given.transient}")
    print(", ".join(f"{name} {each:.2f} s" for name, each in seconds.items()))
    verdict("Times faster than pynamicalsys", seconds["pynamicalsys"] / seconds["labdb"], at_least=10)

    # Rounding parts two chaotic orbits, so their exponents can agree only as two samples do.
    gaps, chaotic = np.abs(results[ours] - results[theirs]), results[theirs] > 0.005
    for name, own in (("chaotic", gaps[chaotic]), ("other", gaps[~chaotic])):
        print(f"Gap at {len(own)} {name} values: median {np.median(own):.5f}, most {own.max():.5f}")
    verdict("Share of exponents within 0.01", float((gaps < 0.01).mean()), at_least=0.99)
    verdict("Peak memory at 20 times the length", peak_memory(20_000) / peak_memory(1000), at_most=1.05)


if __name__ == "__main__":
    main()
