"""How often a known experiment, written in a random layout with misleading columns, is read rightly.

python -m benchmarks.layouts [FILES [FIRST_SEED]]
"""

import sys
from collections import Counter, defaultdict

from benchmarks.timing import verdict
from tests.importer.random_files import judge, random_file

OUTCOMES = ("read", "asked", "refused", "misread")


def main(files: int = 5_000, first_seed: int = 1_000_000) -> None:
    """The seeds are not those of the tests."""
    by_layout: dict[str, Counter[str]] = defaultdict(Counter)
    seeds = defaultdict(list)
    for seed in range(first_seed, first_seed + files):
        layout, truth, text = random_file(seed)
        outcome = judge(truth, text)
        by_layout[layout][outcome] += 1
        seeds[outcome].append(seed)
    total = sum(by_layout.values(), Counter())
    print("Asked: an option that the refusal offers gives the truth. Refused: none does.")
    print(f"{'':24}{'files':>8}", *(f"{outcome:>8}" for outcome in OUTCOMES))
    for layout, outcomes in {**by_layout, "all": total}.items():
        shares = (f"{outcomes[outcome] / outcomes.total():8.1%}" for outcome in OUTCOMES)
        print(f"{layout:24}{outcomes.total():8,}", *shares)
    for outcome in ("refused", "misread"):
        if seeds[outcome]:
            print(f"The first seeds {outcome}:", *seeds[outcome][:20])
    verdict("Files misread", total["misread"], at_most=0)
    verdict("Percent read with no question", 100 * total["read"] / files, at_least=90)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
