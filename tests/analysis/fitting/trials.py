"""Seeded trials of a fit's claims against a known truth. The benchmarks run them large, and the tests small.

The animals are simulated here, apart from labdb's own models and engine.
"""

import csv
from dataclasses import replace

import numpy as np
from scipy import stats

from labdb.analysis.fitting.many import fit_many
from labdb.analysis.fitting.options import FitOptions
from labdb.experiment.lifecycle import as_returned
from tests.analysis.fitting.records import fitted, lpa_step, record_of
from tests.builders import protocol_text, simulated_record

CHAOS = {"b": 10.45, "c_el": 0.01731, "c_ea": 0.01310, "c_pa": 0.0047, "mu_l": 0.2, "mu_a": 0.007629}
# The standard deviations of the square roots of L, P and A, without and with imposed rates.
NATURAL_SD, IMPOSED_SD = np.sqrt([1.621, 0.7375, 0.01212]), np.sqrt([2.332, 0.2374, 0])
RICKER = {"r": 1.8, "K": 500.0}


def nearest(values):
    return np.floor(values + 0.5 + 1e-9)


def beetles(record, experiments, seed, b=None):
    """States and dead for the design of an LPA record: (stages, censuses, experiments, cultures).

    `b` is the fecundity of each bottle of each experiment. Adult rates are imposed at all censuses or none.
    """
    rng, series = np.random.default_rng(seed), list(record.series.values())
    imposed = np.array([bool(own[1].rates) for own in series])
    values = {
        name: np.array([own[1].rates.get(name, usual) for own in series]) for name, usual in CHAOS.items()
    }
    values["b"] = values["b"] if b is None else b
    sd = np.where(imposed, IMPOSED_SD[:, None], NATURAL_SD[:, None])[:, None]
    states = [np.array([250.0, 5, 100])[:, None, None] * np.ones((experiments, len(series)))]
    dead = [np.zeros((experiments, len(series)))]
    for _ in series[0][1:]:
        _, pupae, adults = states[-1]
        mean = lpa_step(states[-1], **values)
        state = nearest(np.maximum(np.sqrt(mean) + sd * rng.standard_normal(mean.shape), 0) ** 2) * (mean > 0)
        by_rule = nearest(pupae * np.exp(-values["c_pa"] * adults)) + nearest((1 - values["mu_a"]) * adults)
        state[2] = np.where(imposed, by_rule, state[2])
        states.append(state)
        dead.append(rng.binomial(adults.astype(int), CHAOS["mu_a"]))
    return np.stack(states, axis=1), np.array(dead, dtype=float)


def fit_beetles(record, states, dead, **options):
    return fit_many(record, FitOptions(**options), returned=states, imposed=states, dead=dead, start=CHAOS)


def coverage(fits, truth):
    """The share of the experiments whose interval holds the truth, by parameter."""
    columns = {name: fits.labels.index(name) for name in truth}
    return {
        name: float(np.mean((fits.low[:, at] <= truth[name]) & (truth[name] <= fits.high[:, at])))
        for name, at in columns.items()
    }


def profile_coverage(fits, truth):
    """The same for profile intervals, which hold the truth if holding it costs little enough likelihood."""
    best, shares = fits.floored, {}
    for name, value in truth.items():
        at = fits.labels.index(name)
        if best.deaths.counted[:, at].any():
            dead, at_risk = best.deaths.dead[:, at], best.deaths.at_risk[:, at]
            lost = stats.binom.logpmf(dead, at_risk, dead / at_risk) - stats.binom.logpmf(
                dead, at_risk, value
            )
        else:
            column = np.arange(len(fits.labels)) == at
            held = replace(best, theta=np.where(column, value, best.theta), held=best.held | column)
            lost = held.refitted().value - best.value
        shares[name] = float(np.mean(2 * lost / fits.precise.unit[:, at] <= stats.chi2.ppf(0.95, 1)))
    return shares


def two_treatments(bottles, rules="", censuses=20):
    """A design of two treatments, 'one' and 'two', that are handled alike."""
    treatments = 'parameters = "chaos-2001-cls"\n[[treatments]]\nname = "one"\n[[treatments]]\nname = "two"'
    text = protocol_text(rules, replicates=bottles, extra=treatments)
    return simulated_record(text=text, censuses=censuses)


def differences_found(record, experiments, seed, lower=0.0, between=0.1):
    """How often a difference is found when b is `lower` in the last treatment, and varies `between` bottles.

    By labdb with all parameters separate, and with only b. Then by an analysis of variance (for two
    treatments, a t test) of each bottle's own b: fitted with the rest shared, and with all of its own.
    """
    treatments = np.array([culture.treatment for culture in record.experiment.cultures.values()])
    chance = np.random.default_rng([seed, 1]).standard_normal((experiments, len(treatments)))
    b = CHAOS["b"] * (1 + between * chance) * np.where(treatments == treatments[-1], 1 - lower, 1)
    states, dead = beetles(record, experiments, seed, b)
    every = fit_beetles(record, states, dead, by="treatment")
    only_b = fit_beetles(record, states, dead, by="treatment", separate=("b",))
    found = [every.p, only_b.p]
    for separate in (("b",), ("b", "c_el", "c_ea")):
        own = fit_beetles(record, states, dead, by="culture", separate=separate).estimate[
            :, : len(treatments)
        ]
        found.append(
            stats.f_oneway(*(own[:, treatments == name] for name in sorted(set(treatments))), axis=1).pvalue
        )
    return tuple(float(np.mean(p < 0.05)) for p in found)


def miscounted_ricker(experiments, seed, error, bottles=6, censuses=40, between=0.0):
    """A Ricker with 5% noise, counted with an `error`: (1, censuses, experiments, bottles).

    K varies by the share `between` from bottle to bottle.
    """
    rng = np.random.default_rng(seed)
    level = RICKER["K"] * np.exp(np.random.default_rng([seed, 1]).normal(0, between, (experiments, bottles)))
    true = [level * np.exp(rng.normal(0, 0.083, (experiments, bottles)))]
    for _ in range(censuses):
        growth = RICKER["r"] * (1 - true[-1] / level)
        true.append(true[-1] * np.exp(growth + rng.normal(0, 0.05, true[-1].shape)))
    return nearest(np.array(true) * np.exp(rng.normal(0, error, np.shape(true))))[None]


def ricker_record(counts, experiment=0):
    """One experiment of `miscounted_ricker` as a record."""
    series = {
        str(number): [[int(n)] for n in own] for number, own in enumerate(counts[0, :, experiment].T, 1)
    }
    return record_of(series, ["A"], extra='model = "ricker"')


def warned_of(counts):
    """The shares of plain fits to `miscounted_ricker` that warn of counting error, and of unlike bottles."""
    fits = (fitted(ricker_record(counts, row)) for row in range(counts.shape[2]))
    causes = [{text.cause for text in fit.warnings} for fit in fits]
    return tuple(
        float(np.mean([cause in found for found in causes])) for cause in ("counting-error", "unlike-bottles")
    )


def fit_rickers(counts, **options):
    return fit_many(
        ricker_record(counts), FitOptions(**options), returned=counts, imposed=counts, start=RICKER
    )


def blowfly_period(fit):
    """The days between peaks of a fitted blowfly model, once it has settled."""
    model, values = fit.bound_model(), fit.values()
    states = [np.full(model.size, 1000.0)]
    for _ in range(800):
        states.append(model.advance(states[-1], values))
    orbit = np.array(states)[300:, 0]
    rises = np.flatnonzero((orbit[:-1] < orbit.mean()) & (orbit[1:] >= orbit.mean()))
    return float(np.diff(rises).mean() * model.interval_days)


def nicholsons_cage(path, name):
    """One of Nicholson's series as a record, and the days between its observed peaks."""
    with path.open(newline="") as file:
        lines = (line for line in file if not line.startswith("#"))
        counts = {
            int(row["day"]): int(row["count"])
            for row in csv.DictReader(lines, delimiter=";")
            if row["set"] == name
        }
    record = record_of({name: []}, ["A"], 2, extra='model = "blowfly"\nirregular = true')
    series = [as_returned(record.experiment, name, day, {"A": count}) for day, count in counts.items()]
    return replace(record, series={name: series}), {"1": 38.1, "2": 32.7, "3": 35.3}[name]
