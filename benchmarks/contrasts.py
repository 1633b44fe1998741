"""How often a fit by treatment finds a difference that is not there, and one that is.

Fecundity b varies by 10% between bottles. For power it is 25% lower in the last treatment. Beside
labdb stands a t test (or analysis of variance) of the b that each bottle gives.
"""

import argparse

from benchmarks.timing import verdict
from tests.analysis.fitting.trials import differences_found, two_treatments
from tests.builders import BOTH_RATES, simulated_record

COLUMNS = ("all separate", "b separate", "t test, b only", "t test, all own")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--experiments", type=int, default=1000)
    experiments = parser.parse_args().experiments
    designs = {
        "3 controls a side": (two_treatments(3), experiments),
        "3 chaotic bottles a side": (two_treatments(3, BOTH_RATES), experiments),
        "6 chaotic bottles a side": (two_treatments(6, BOTH_RATES), experiments),
        "hunt-for-chaos, 8 of 3": (simulated_record(), experiments // 2),
    }
    print(f"{'% of experiments':34}" + "".join(f"{name:>17}" for name in COLUMNS))
    worst = 0.0
    for name, (record, count) in designs.items():
        false, power = (
            differences_found(record, count, 1),
            differences_found(record, count // 2, 2, lower=0.25),
        )
        worst = max(worst, *false[:2])
        for kind, shares in (("false", false), ("power", power)):
            print(f"{name:27}{kind:7}" + "".join(f"{100 * share:17.1f}" for share in shares))
    verdict("The most false differences, %", 100 * worst, at_most=7)


if __name__ == "__main__":
    main()
