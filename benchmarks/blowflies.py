"""The periods of blowfly fits to Nicholson's three shorter series, against those observed.

Give the path of the data, if they do not lie beside the checkout.
"""

import sys
from pathlib import Path

from benchmarks.timing import verdict
from tests.analysis.fitting.records import fitted
from tests.analysis.fitting.trials import blowfly_period, nicholsons_cage
from tests.conftest import SHARED_DATA


def main() -> None:
    path = Path(sys.argv[1]) if len(sys.argv) > 1 else SHARED_DATA / "nicholson-blowflies.csv"
    if not path.exists():
        print(f"Skipped: there is no {path.name}.")
        return
    gaps = []
    print("cage  observed  fitted  with the delay estimated")
    for cage in "123":
        record, observed = nicholsons_cage(path, cage)
        period, free = blowfly_period(fitted(record)), fitted(record, estimate_delay=True)
        with_delay = f"{blowfly_period(free):.1f} (D = {free.values()['D']:.1f})"
        gaps.append(abs(period - observed))
        print(f"{cage:4}  {observed:8.1f}  {period:6.1f}  {with_delay}")
    verdict("The largest gap, days", max(gaps), at_most=2)


if __name__ == "__main__":
    main()
