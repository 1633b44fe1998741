"""Records made by hand, for fits."""

import csv

import numpy as np

from labdb.analysis.fitting.collecting import collect
from labdb.analysis.fitting.estimation import solve
from labdb.analysis.fitting.options import FitOptions
from labdb.analysis.fitting.problem import Problem
from labdb.analysis.fitting.run import fit_record
from labdb.cli.advice import for_terminal
from labdb.experiment.culture import Culture
from labdb.experiment.experiment import Experiment, Version
from labdb.experiment.lifecycle import as_returned
from labdb.experiment.record import Record
from labdb.models.catalogue import get_model
from labdb.protocol.load import parse_protocol


def record_of(series, stages=("L", "P", "A"), interval=14, extra=""):
    """`series` gives each culture's counts at successive censuses; None in place of a census is a gap."""
    text = f'name = "hand"\nstages = {list(stages)!r}\ninterval_days = {interval}\n{extra}'
    cultures = {name: Culture(name, "control", number) for number, name in enumerate(series, 1)}
    experiment = Experiment("hand", (Version(1, 0, text, parse_protocol(text)),), cultures)
    return Record(
        experiment,
        {
            name: [
                as_returned(
                    experiment, name, number * interval, dict(zip((*stages, "dead"), row, strict=False))
                )
                for number, row in enumerate(rows)
                if row is not None
            ]
            for name, rows in series.items()
        },
    )


def read_series(path):
    """The counts of Desharnais's control cultures, by replicate."""
    series = {}
    with path.open(newline="", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            series.setdefault(row["Replicate"], []).append([int(row[stage]) for stage in "LPA"])
    return series


TRUTH = {"b": 11.0, "c_el": 0.009, "c_ea": 0.011, "c_pa": 0.018, "mu_l": 0.5, "mu_a": 0.11}
VARIANCES = (1.0, 0.5, 0.1)


def lpa_step(x, b, c_el, c_ea, c_pa, mu_l, mu_a):
    """The LPA map, written out apart from the model under test."""
    larvae, pupae, adults = x
    return np.array(
        [
            b * adults * np.exp(-c_el * larvae - c_ea * adults),
            (1 - mu_l) * larvae,
            pupae * np.exp(-c_pa * adults) + (1 - mu_a) * adults,
        ]
    )


def lpa_series(cultures=3, steps=18, seed=1, **changed):
    """Cultures '1', '2' and so on under TRUTH, with independent noise on the square roots."""
    rng, series = np.random.default_rng(seed), {}
    for number in range(1, cultures + 1):
        rows = series[str(number)] = [[70, 36, 64]]
        for _ in range(steps):
            roots = np.sqrt(lpa_step(rows[-1], **TRUTH | changed)) + rng.normal(0, np.sqrt(VARIANCES))
            rows.append([max(round(root**2), 1) for root in roots])
    return series


def pairs(series):
    """The states and the stages that followed, each (stages, transitions)."""
    x = [row[:3] for rows in series.values() for row in rows[:-1]]
    y = [row[:3] for rows in series.values() for row in rows[1:]]
    return np.array(x, float).T, np.array(y, float).T


def fitted(series, model=None, **options):
    record = record_of(series) if isinstance(series, dict) else series
    return fit_record(record, FitOptions(**{"checks": False} | options), model)


def problem_of(series, noise="sqrt", **more):
    record, model = record_of(series) if isinstance(series, dict) else series, get_model("lpa")
    return Problem(model, collect(record, model, record.series)[0], noise, **more)


def solved(series, noise="sqrt"):
    return solve(problem_of(series, noise), FitOptions())


def estimates(fit):
    return {label: each.estimate for label, each in fit.parameters.items()}


def warned(fit, *words):
    return any(all(word in for_terminal(warning) for word in words) for warning in fit.warnings)
