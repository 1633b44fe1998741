"""How often "the data agree with it" is said of series from the predicted attractor, and from others.

Series are made under each of several conditions, and judged against the prediction for each. Then fits
to simulated hunt-for-chaos experiments show how often a verdict, a period or an interval is wrong.
"""

import argparse
from collections import Counter
from dataclasses import replace

import numpy as np

from benchmarks.timing import verdict
from labdb.analysis.fitting.options import FitOptions
from labdb.analysis.fitting.run import fit_record
from labdb.analysis.orbits.agreement import agreement
from labdb.analysis.orbits.regime import Regime, regime_of_treatment
from labdb.analysis.orbits.rivals import nearest_rivals
from labdb.analysis.orbits.runs import Run
from labdb.analysis.orbits.study import predictions
from labdb.analysis.orbits.summary import FOR_REPORT, summarise
from labdb.dynamics.noisy import Noisy
from labdb.lab.analysis.regimes import with_fit
from labdb.models.catalogue import get_model
from labdb.models.noise import Noise, diagonal
from labdb.models.sets import get_parameter_set
from tests.builders import simulated_record

CHAOS, LPA = get_parameter_set("chaos-2001-cls"), get_model("lpa")


def ricker(r, variance=0.01):
    return Regime(
        get_model("ricker"), {"r": r, "K": 500}, "", Noise("log", diagonal(variance)), start=np.array([300.0])
    )


def beetles(c_pa=0.35, **changes):
    rates = {"mu_a": 0.96, "c_pa": c_pa}
    return Regime(
        LPA,
        {**CHAOS.values, **rates, **changes},
        "",
        CHAOS.noise,
        rates=rates,
        start=np.array([250.0, 5, 100]),
    )


FAMILIES = {
    "LPA, by the imposed c_pa": {f"c_pa {c_pa}": beetles(c_pa) for c_pa in (0, 0.05, 0.1, 0.35, 1)},
    "LPA, by b": {f"b {b}": beetles(b=b) for b in (2.5, 5, 10.45, 20)},
    "Ricker": {f"r {r}": ricker(r) for r in (1, 1.8, 2.2, 2.6, 3)},
    "Ricker, close and noisy": {f"r {r}": ricker(r, 0.06) for r in (1.5, 1.8, 2.1, 2.4, 2.8)},
}


def runs_under(regime, cultures, censuses, rng):
    noisy = Noisy(regime.model, regime.noise, regime.rates, seed=rng.integers(1, 2**32))
    states = [np.tile(regime.start[:, None], cultures)]
    for _ in range(censuses):
        states.append(noisy.advance(states[-1], regime.values, lattice=True))
    days, media, nudged = np.arange(censuses + 1), np.full(censuses + 1, 20.0), np.zeros(censuses + 1, bool)
    return [Run(str(index), days, own, media, nudged) for index, own in enumerate(np.array(states).T)]


def trial(regimes, series, cultures=3, censuses=40):
    """By the predicted and the true condition, how often each verdict is given."""
    summaries, rng, found = summarise(list(regimes.values()), FOR_REPORT), np.random.default_rng(1), {}
    outcomes = {name: summary.outcome for name, summary in zip(regimes, summaries, strict=True)}
    for predicted, summary, rivals in zip(regimes, summaries, nearest_rivals(summaries), strict=True):
        for true, regime in regimes.items():
            if true == predicted or outcomes[true] != outcomes[predicted]:
                count = series if true == predicted else max(series // 4, 1)
                made = (runs_under(regime, cultures, censuses, rng) for _ in range(count))
                found[predicted, true] = Counter(agreement(summary, runs, rivals).agrees for runs in made)
    return found


def show_family(name, found):
    own, other = Counter(), Counter()
    for (predicted, true), verdicts in found.items():
        (own if predicted == true else other).update(verdicts)
    for what, verdicts in (("predicted", own), ("others", other)):
        shares = (100 * verdicts[key] / verdicts.total() for key in (True, None, False))
        print(
            f"{name}, {verdicts.total()} series from the {what}:",
            "agree {:.0f}%, cannot tell {:.0f}%, not {:.0f}%".format(*shares),
        )
    shares = {pair: 100 * verdicts[True] / verdicts.total() for pair, verdicts in found.items()}
    verdict(
        "  the least agreement with its own, %",
        min(share for (a, b), share in shares.items() if a == b),
        at_least=80,
    )
    verdict("  agreement with others, %", 100 * other[True] / other.total(), at_most=10)


def after_fits(experiments):
    """Each treatment of each fitted experiment, against the dynamics of the values that made it."""
    tally, truths = Counter(), {}
    for seed in range(experiments):
        record = simulated_record(seed=seed)
        fit, names = fit_record(record, FitOptions()), list(record.experiment.protocol.crossed)
        if not truths:
            true = [replace(regime_of_treatment(record, name, LPA, CHAOS, ""), noise=None) for name in names]
            truths = dict(zip(names, summarise(true), strict=True))
        regimes = [
            with_fit(
                regime_of_treatment(record, name, LPA, fit.sets[name if name in fit.sets else ""], ""), fit
            )
            for name in names
        ]
        for prediction in predictions(record, regimes, FOR_REPORT):
            truth, found = truths[prediction.name].attractor, prediction.portrait.plausible
            slack = 2 * truth.error + 1e-3
            tally.update(
                {
                    "the exponent's interval holds the truth": found.low - slack
                    <= truth.exponent
                    <= found.high + slack,
                    "a kind is claimed outright": found.verdict is not None,
                    "a wrong kind is claimed outright": found.verdict not in (None, truth.kind),
                    "a period is named": found.period is not None,
                    "a wrong period is named": found.period not in (None, truth.period),
                    "the data agree": prediction.agreement.agrees is True,
                    "the data do not agree": prediction.agreement.agrees is False,
                    "the data agree with a wrong kind": bool(prediction.agreement.agrees)
                    and prediction.portrait.outcome[0] != truth.kind,
                }
            )
    print(f"After a fit, of {experiments * len(truths)} treatments:")
    for what, count in tally.items():
        print(f"  {what}: {100 * count / experiments / len(truths):.1f}%")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=60, help="from each predicted attractor")
    parser.add_argument("--fits", type=int, default=40)
    options = parser.parse_args()
    for cultures in (3, 1):
        for name, regimes in FAMILIES.items():
            show_family(f"{name}, {cultures} × 40 censuses", trial(regimes, options.series, cultures))
    after_fits(options.fits)


if __name__ == "__main__":
    main()
