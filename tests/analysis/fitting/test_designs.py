"""Fits to what real designs hold: refuges, landscapes, estimates, late dates and doubtful bottles."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pytest

from labdb.analysis.fitting.result import FitResult
from labdb.experiment.estimates import EstimatedCount
from labdb.models.base import Model, Parameter
from labdb.models.catalogue import get_model
from labdb.models.sets import get_parameter_set
from tests.analysis.fitting.records import estimates, fitted, lpa_series, lpa_step, record_of, warned
from tests.builders import protocol_text, simulated_record


def with_cultures(record, change):
    cultures = {
        name: replace(culture, **change(name)) for name, culture in record.experiment.cultures.items()
    }
    return replace(record, experiment=replace(record.experiment, cultures=cultures))


def test_side_vials_are_stepped_apart_from_their_bottle():
    rule = '{ rule = "refuge", stages = ["P"], share = 0.5 }'
    record = simulated_record(text=protocol_text(rule, replicates=6, extra='parameters = "chaos-2001-cls"'))
    fit = fitted(record)
    before = record.series["1"][4]
    vial = np.array([0, before.instruction.aside[0]["P"], 0])
    bottle = np.array([before.returned[stage] for stage in "LPA"]) - vial
    assert fit.predicted[:, 4] == pytest.approx(
        lpa_step(bottle, **fit.values()) + lpa_step(vial, **fit.values())
    )
    truth = get_parameter_set("chaos-2001-cls").values["c_pa"]
    assert fit.parameters["c_pa"].estimate == pytest.approx(truth, abs=4 * fit.parameters["c_pa"].se)
    assert any("refuges (1, 2, 3, 4, 5 and 6)" in sentence for sentence in fit.assumptions)
    assert FitResult.restored(*fit.stored()).data.shares == pytest.approx(fit.data.shares)


def landscapes(lines=12, steps=6):
    """Lines of three patches with Poisson births, whose young then spread over the line by chance."""
    rng, series = np.random.default_rng(1), {}
    for line in range(lines):
        rows = [np.array([20, 0, 0])]
        for _ in range(steps):
            young = rng.poisson(2.5 * rows[-1] * np.exp(-0.004 * rows[-1]))
            rows.append(rng.multinomial(young.sum(), [0.6, 0.3, 0.1]))
        series |= {f"{line}-{patch}": [[int(row[patch - 1])] for row in rows] for patch in (1, 2, 3)}
    record = record_of(series, ["A"])
    return with_cultures(record, lambda name: {"landscape": name.split("-")[0], "patch": int(name[-1])})


@pytest.mark.parametrize("options", [{"noise": "sqrt"}, {"variation": ("none",)}])
def test_the_patches_of_a_landscape_are_stepped_apart_and_their_total_is_fitted(options):
    fit = fitted(landscapes(), get_model("stochastic-ricker"), **options)
    assert "72 transitions of 12 landscapes" in fit.description
    for name, truth in {"R": 2.5, "alpha": 0.004}.items():
        assert fit.parameters[name].estimate == pytest.approx(truth, abs=3 * fit.parameters[name].se)
        assert fit.parameters[name].se < 0.06 * truth


def test_a_landscape_with_a_patch_uncounted_is_left_out_and_one_patch_names_the_whole():
    record = landscapes(3)
    record = replace(record, series=dict(record.series) | {"0-2": record.series["0-2"][:-1]})
    fit = fitted(record, get_model("ricker"), cultures=("0-3", "1-1"))
    assert (fit.transitions, fit.left_out) == (11, {"patch": 1})


def test_gaussian_fits_take_an_estimate_unrounded_and_count_likelihoods_take_it_whole():
    record = record_of({"1": [[n] for n in (20, 41, 77, 120, 171, 198, 230)]}, ["A"])
    series = [
        replace(own, estimates={"A": EstimatedCount(own.returned["A"] + 0.25)}) for own in record.series["1"]
    ]
    record, model = replace(record, series={"1": series}), get_model("stochastic-ricker")
    gaussian, whole = fitted(record, model, noise="sqrt"), fitted(record, model, variation=("none",))
    assert (gaussian.data.x[0, 0], gaussian.data.y[0, 0], whole.data.x[0, 0], whole.data.y[0, 0]) == (
        20.25,
        41.25,
        20,
        41,
    )
    assert any("7 counts" in sentence and "rounded" in sentence for sentence in whole.assumptions)


def test_weeks_can_be_chosen_and_the_rest_is_as_if_it_had_not_been_counted():
    series = lpa_series()
    fit = fitted(series, from_day=84, to_day=196)
    assert estimates(fit) == estimates(fitted({name: rows[6:15] for name, rows in series.items()}))
    assert fit.description.endswith("24 transitions of 3 cultures from week 12 up to week 28")
    assert not warned(fit, "Left out")


def test_real_intervals_that_depart_from_the_plan_are_stated_and_warned_of():
    record, start = record_of(lpa_series()), dt.date(2026, 1, 5)

    def counted(late):
        series = [
            replace(own, date=start + dt.timedelta(own.day + late * (own.number == 5)))
            for own in record.series["1"]
        ]
        return fitted(replace(record, series=dict(record.series) | {"1": series}))

    assert not any("dates" in text for text in (*counted(0).assumptions, *counted(1).warnings))
    assert any(
        "2 of 18 transitions really lasted from 13 to 15 days" in text for text in counted(1).assumptions
    )
    assert warned(counted(5), "from 9 to 19 days", "planned 14")


def test_a_suspect_bottle_is_kept_and_named_and_a_late_starter_is_fitted_from_its_start():
    series = lpa_series()
    series["3"] = [None] * 4 + series["3"][:-4]
    changes = {"1": {}, "2": {"suspect_from": 56}, "3": {"first_day": 56}}
    fit = fitted(with_cultures(record_of(series), changes.get))
    assert (fit.transitions, fit.left_out) == (50, {})
    assert warned(fit, "suspect", "culture 2 from week 8", "--withhold 2")


def test_treatments_that_differ_in_noise_each_get_their_own_for_flags():
    fit = fitted(simulated_record("freemani"))
    quiet, noisy = (np.diagonal(fit.sets[name].noise.manipulated)[:3] for name in ("constant", "white"))
    assert quiet == pytest.approx([0.1325, 0.0357, 0.0820], rel=0.45)
    assert noisy == pytest.approx([0.5308, 0.2571, 0.2526], rel=0.45)


def test_parameters_that_only_act_together_are_named_with_enough_to_fix():
    parameters = tuple(Parameter(name) for name in ("c", "eggs", "hatch", "survival"))
    model = Model(
        "product", ("A",), parameters, lambda x, p: [p["eggs"] * p["hatch"] * p["survival"] * x[0] ** p["c"]]
    )
    record = record_of({name: [row[2:] for row in rows] for name, rows in lpa_series().items()}, ["A"])
    (warning,) = (
        warning for warning in fitted(record, model).warnings if warning.cause == "not-identifiable"
    )
    assert "eggs, hatch and survival are not identifiable" in warning
    to_fix = warning.ways_out[0].arguments["fix"]
    assert len(to_fix) == 2
    assert None not in estimates(fitted(record, model, fix=dict.fromkeys(to_fix, 0.5))).values()
