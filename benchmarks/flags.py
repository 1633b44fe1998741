"""How often the checks catch a slip and name it, and how often they cry wolf.

Slips are put, one at a time, into seeded simulations of hunt-for-chaos, and judged as at the bench:
about half of the other bottles are counted, and a bottle taken by mistake is not yet. The baseline is
a plain χ² test of L and P on the square-root scale, with the true parameters and Σ; it is not marked
down for slips in A, which it does not see. False flags are also counted in every treatment of every
shipped protocol.
"""

import argparse
import datetime as dt
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import count, pairwise
from random import Random

import numpy as np
from scipy.stats import chi2

from benchmarks.timing import verdict
from labdb.analysis.fitting.options import FitOptions
from labdb.analysis.fitting.run import fit_record
from labdb.analysis.flags.record_scan import RecordReview
from labdb.experiment.lifecycle import confirmed, prescribed
from labdb.experiment.record import Record
from labdb.lab.analysis.fitting import fitted_sets
from labdb.lab.census.flag_context import checker_for
from labdb.models.lpa import MODEL
from labdb.models.sets import get_parameter_set
from labdb.protocol.load import parse_protocol, read_protocol_text, shipped_protocols
from tests.builders import simulated_record

TARGETS = {"swap": 98, "digit-added": 99, "digit-dropped": 98, "other-bottle": 93}
# A lab refits now and then; each fit judges the censuses up to the next.
REFITS = (4, 8, 16, 28, 40)
TRUTH = get_parameter_set("chaos-2001-cls")
BASELINE_LIMIT = chi2.isf(0.015, 2)
TODAY = dt.date(2000, 1, 1)


def baseline(before, census):
    """Whether the plain joint check flags a census."""
    state = [before.returned[stage] for stage in "LPA"]
    error = np.sqrt([census.counted["L"], census.counted["P"]]) - np.sqrt(
        MODEL.predict(state, TRUTH.values)[:2]
    )
    sigma = TRUTH.noise.covariance(bool(census.rates))[:2, :2]
    return error @ np.linalg.solve(sigma, error) > BASELINE_LIMIT


def slipped(kind, record, culture, number, rng):
    """The counts as typed and the bottle that they came from, or None where that slip cannot be made."""
    counts = dict(record.series[culture][number].counted)
    if kind == "swap":
        return (
            (counts | {"L": counts["P"], "P": counts["L"]}, None)
            if abs(counts["L"] - counts["P"]) >= 20
            else None
        )
    if kind == "other-bottle":
        other = rng.choice(list(record.series))
        theirs = record.series[other][number].counted
        return (theirs, other) if max(abs(theirs[each] - counts[each]) for each in "LP") >= 30 else None
    stage = rng.choice("LPA")
    text = str(counts[stage])
    if len(text) < (2 if kind == "digit-added" else 3):
        return None
    if kind == "digit-added":
        at = rng.randrange(len(text) + 1)
        text = text[:at] + str(rng.randrange(at == 0, 10)) + text[at:]
    else:
        at = rng.randrange(len(text))
        text = text[:at] + text[at + 1 :]
    return counts | {stage: int(text)}, None


def try_slip(kind, record, checker, numbers, rng):
    """Put one slip in, carry out its instruction, and count the next census rightly."""
    while True:
        culture, number = rng.choice(list(record.series)), rng.choice(numbers)
        if made := slipped(kind, record, culture, number, rng):
            break
    (counts, source), own, first = made, record.series[culture], max(number - 2, 0)
    before, day = own[number - 1], own[number].day
    wrong = prescribed(record.experiment, culture, day, counts, {(culture, before.day): before})
    wrong = confirmed(wrong, wrong.instruction.adjust)
    series = {
        name: each[first : number + (name != source and rng.random() < 0.5)]
        for name, each in record.series.items()
    }
    series[culture] = [*own[first:number], wrong, *own[number + 1 : number + 2]]
    review = RecordReview(checker, Record(record.experiment, series), TODAY)
    row = review.survey.place[culture, day]
    flags = review.count_flags(row)
    outcome = {"caught": bool(flags)}
    if any(counts[stage] != own[number].counted[stage] for stage in "LP"):
        outcome["baseline"] = baseline(before, wrong)
    if flags:
        outcome |= {"named": any(flag.cause == kind for flag in flags), "twice": len(flags) > 1}
        if number + 1 < len(own):
            outcome["next"] = bool(review.count_flags(row + 1))
    return culture, outcome


def clean_outcomes(record, checker, numbers):
    flags = defaultdict(list)
    for flag in RecordReview(checker, record, TODAY).all_flags():
        flags[flag.culture, flag.day].append(flag)
    for culture, series in record.series.items():
        for number in numbers:
            own = flags[culture, series[number].day]
            outcome = {
                kind: any(f.kind == kind for f in own) for kind in ("forecast", "balance", "repeat", "drift")
            }
            outcome["alert"] = any(flag.level == "alert" for flag in own)
            yield culture, outcome | {"baseline": baseline(series[number - 1], series[number])}


def bases(record, fitted):
    """Each checker, with the censuses that it judges."""
    if not fitted:
        yield checker_for(record.experiment, None), range(1, REFITS[-1] + 1)
        return
    for last, until in pairwise(REFITS):
        so_far = replace(record, series={name: each[: last + 1] for name, each in record.series.items()})
        fit = fit_record(so_far, FitOptions(checks=False))
        yield checker_for(record.experiment, fitted_sets(fit)), range(last + 1, until + 1)


def measure(records, fitted, slips):
    hits, tries, rng = Counter(), Counter(), Random(1)

    def note(record, what, culture, outcome):
        for group in ("all", record.experiment.cultures[culture].treatment):
            for name, happened in outcome.items():
                hits[group, what, name] += bool(happened)
                tries[group, what, name] += 1

    for record in records:
        for checker, numbers in bases(record, fitted):
            for culture, outcome in clean_outcomes(record, checker, numbers):
                note(record, "clean", culture, outcome)
            for kind in TARGETS:
                for _ in range(round(slips * len(numbers) / REFITS[-1])):
                    note(record, kind, *try_slip(kind, record, checker, numbers, rng))
    return hits, tries


def show(hits, tries, treatments):
    def rate(name, *kinds, group="all"):
        keys = [(group, kind, name) for kind in kinds]
        return 100 * sum(hits[key] for key in keys) / max(sum(tries[key] for key in keys), 1)

    typing = list(TARGETS)[:3]
    censuses, slips = tries["all", "clean", "alert"], tries["all", "swap", "caught"]
    print(f"{censuses} clean censuses, {slips} slips of each kind")
    print(
        f"{'%':12}{'forecast':>9}{'alert':>7}" + "".join(f"{kind:>15}" for kind in TARGETS) + f"{'named':>7}"
    )
    for group in (*treatments, "all"):
        caught = "".join(f"{rate('caught', kind, group=group):15.1f}" for kind in TARGETS)
        clean = f"{rate('forecast', 'clean', group=group):9.2f}{rate('alert', 'clean', group=group):7.2f}"
        print(f"{group:12}{clean}{caught}{rate('named', *typing, group=group):7.1f}")
    plain = "".join(f"{rate('baseline', kind):15.1f}" for kind in TARGETS)
    print(f"{'baseline':12}{rate('baseline', 'clean'):9.2f}{'':7}{plain}")
    verdict("clean censuses with a forecast flag, %", rate("forecast", "clean"), at_most=2.5)
    worst = max(rate("forecast", "clean", group=group) for group in treatments)
    verdict("the same in the worst treatment, %", worst, at_most=2.5)
    verdict("clean censuses with an alert of any kind, %", rate("alert", "clean"), at_most=0.3)
    for kind, target in TARGETS.items():
        verdict(f"{kind} caught, %", rate("caught", kind), at_least=target)
    verdict("caught swaps and digit slips rightly named, %", rate("named", *typing), at_least=80)
    print(f"caught bottle slips named as such, %: {rate('named', 'other-bottle'):.1f}")
    print(f"caught slips with two flags, %: {rate('twice', *TARGETS):.2f}")
    print(f"censuses after a caught slip flagged, %: {rate('next', *TARGETS):.2f}")
    for kind in ("balance", "repeat", "drift"):
        print(f"clean censuses with a {kind} flag, %: {rate(kind, 'clean'):.2f}")


def false_flags(protocol, censuses, fitted=False):
    """By treatment, the percentage of clean censuses whose counts are flagged; from so many in each."""
    flagged, counted, seeds = Counter(), Counter(), count(1)
    while min(counted.values(), default=0) < censuses:
        record = simulated_record(protocol, next(seeds))
        fit = fitted_sets(fit_record(record, FitOptions(checks=False))) if fitted else None
        flags = RecordReview(checker_for(record.experiment, fit), record, TODAY).all_flags()
        doubted = {(flag.culture, flag.day, flag.treatment) for flag in flags if flag.about_counts}
        flagged.update(treatment for *_, treatment in doubted)
        for name, series in record.series.items():
            counted[record.experiment.cultures[name].treatment] += len(series) - 1
    return {name: 100 * flagged[name] / total for name, total in counted.items()}


def show_false_flags(censuses):
    print(f"\nClean censuses flagged, %, from {censuses} or more in each treatment")
    for name in shipped_protocols():
        if parse_protocol(read_protocol_text(name)).model:
            for fitted in (False, True) if name == "freemani" else (False,):
                rates = false_flags(name, censuses, fitted)
                what = f"{name}{', fitted' * fitted}: mean {np.mean([*rates.values()]):.2f}, worst treatment"
                verdict(what, max(rates.values()), at_most=2.5)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--experiments", type=int, default=8)
    parser.add_argument("--slips", type=int, default=125, help="of each kind, in each experiment")
    parser.add_argument("--clean", type=int, default=1000, help="censuses in each shipped treatment")
    options = parser.parse_args()
    records = [simulated_record(seed=seed) for seed in range(1, options.experiments + 1)]
    for fitted in (False, True):
        print("\nFitted to the series so far" if fitted else "With the protocol's parameters")
        show(*measure(records, fitted, options.slips), records[0].experiment.protocol.crossed)
    show_false_flags(options.clean)


if __name__ == "__main__":
    main()
