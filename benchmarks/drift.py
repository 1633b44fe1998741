"""How often a slow fall of b is found, named and dated, and how often a drift is flagged where none is.

Twelve chaotic bottles stand on two shelves. On one, b falls by 20% over ten censuses, beginning anywhere
from the 8th to the 20th. The beetles are simulated here, apart from labdb's simulator; the hands are the
engine's. Each record is judged against the protocol's values, and against a fit sealed at the 15th census
(the fall then begins from the 16th to the 24th). In both a fit to all the counts is the latest.
"""

import argparse
import datetime as dt
from dataclasses import replace

import numpy as np

from benchmarks.timing import verdict
from labdb.analysis.fitting.options import FitOptions
from labdb.analysis.fitting.run import fit_record
from labdb.analysis.flags.baseline import Seal
from labdb.analysis.flags.record_scan import RecordReview
from labdb.experiment.layout import starting_censuses
from labdb.experiment.lifecycle import confirmed, prescribed
from labdb.experiment.record import Record
from labdb.experiment.simulation import draft_experiment
from labdb.lab.analysis.fitting import fitted_sets
from labdb.lab.census.flag_context import standards_for
from tests.builders import simulated_record

PROTOCOL = """
name = "shelves"
model = "lpa"
parameters = "chaos-2001-cls"
weeks = 80
replicates = 6
medium_g = 20
start = { L = 250, P = 5, A = 100 }
rules = [{ rule = "adult-mortality", mu_a = 0.96 }, { rule = "adult-recruitment", c_pa = 0.35 }]
factors = [{ name = "shelf", levels = ["upper", "lower"] }]
"""
RAMP, SEALED_AT, INTERVAL = 10, 15, 14
NOW = dt.datetime(2000, 1, 1, tzinfo=dt.UTC)


def shelves(seed, begins=None, censuses=40, fall=0.2):
    """A record in which b on the lower shelf is first below its value at census `begins`."""
    experiment, rng = draft_experiment(PROTOCOL, seed), np.random.default_rng(seed)
    series = {census.culture: [census] for census in starting_censuses(experiment)}
    for name, own in series.items():
        falls = begins is not None and experiment.cultures[name].treatment == "lower"
        for number in range(1, censuses + 1):
            before = own[-1]
            larvae, pupae, adults = (before.returned[stage] for stage in "LPA")
            b = 10.45 * (1 - fall * np.clip((number - begins + 1) / RAMP, 0, 1)) if falls else 10.45
            expected = np.array([b * adults * np.exp(-0.01731 * larvae - 0.0131 * adults), 0.8 * larvae])
            roots = np.maximum(np.sqrt(expected) + rng.normal(0, np.sqrt([2.332, 0.2374])), 0)
            young = np.where(expected > 0, np.round(roots**2), 0).astype(int).tolist()
            live = round(pupae * np.exp(-0.0047 * adults)) + adults
            counts = {"L": young[0], "P": young[1], "A": live, "dead": 0}
            census = prescribed(experiment, name, number * INTERVAL, counts, {(name, before.day): before})
            own.append(confirmed(census, census.instruction.adjust))
    return Record(experiment, series)


def fit_to(record, last=None):
    so_far = replace(record, series={name: own[: last and last + 1] for name, own in record.series.items()})
    return fitted_sets(fit_record(so_far, FitOptions(checks=False)))


def drift_flags(record, *, refit=True, sealed=False):
    seen = dict.fromkeys(record.series, SEALED_AT * INTERVAL)
    seals = [(Seal(1, "", NOW, "", seen), fit_to(record, SEALED_AT))] if sealed else []
    checker, baselines = standards_for(record.experiment, fit_to(record) if refit else None, seals)
    flags = RecordReview(checker, record, NOW.date(), baselines[-1:]).all_flags()
    return [flag for flag in flags if flag.kind == "drift"]


def outcomes(seed, **how):
    """Whether the fall is found in time; and if so whether b, the shelf and the time are named rightly."""
    begins = 16 + seed % 9 if how.get("sealed") else 8 + seed % 13
    deadline = begins + RAMP - 1 + 5
    flags = drift_flags(shelves(seed, begins, deadline), **how)
    found = next((flag for flag in flags if flag.parameter and flag.day >= begins * INTERVAL), None)
    if found is None:
        return [0, np.nan, np.nan, np.nan]
    dated = abs(found.since_day / INTERVAL - begins) <= 5
    return [1, found.parameter == "b", found.group == "shelf lower", dated]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--experiments", type=int, default=400)
    parser.add_argument("--first-seed", type=int, default=5000, help="far from those used to set the limits")
    options = parser.parse_args()
    count, first = options.experiments, options.first_seed
    drifting, steady = range(first, first + count), range(first + count, first + 2 * count)
    for sealed in (False, True):
        print("Against a sealed fit" if sealed else "Against the protocol's parameters")
        found, *named = 100 * np.nanmean([outcomes(seed, sealed=sealed) for seed in drifting], axis=0)
        verdict("  found within five censuses of the ramp's end, %", found, at_least=85)
        print(
            "  of those, b named {:.0f}%, the shelf {:.0f}%, the start within 5 censuses {:.0f}%".format(
                *named
            )
        )
        false = [bool(drift_flags(shelves(seed), sealed=sealed)) for seed in steady]
        verdict("  experiments with a false drift of any kind, %", 100 * np.mean(false), at_most=10)
    for protocol in ("hunt-for-chaos", "freemani"):
        false = [bool(drift_flags(simulated_record(protocol, seed))) for seed in drifting[::4]]
        verdict(f"{protocol}: experiments with a false drift, %", 100 * np.mean(false), at_most=10)


if __name__ == "__main__":
    main()
