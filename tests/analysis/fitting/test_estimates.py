"""What a fit finds, and what it admits."""

import numpy as np
import pytest
from scipy import optimize

from labdb.analysis.fitting import estimation, solver
from labdb.errors import LabError
from labdb.models.base import Model, Parameter
from labdb.models.catalogue import get_model
from labdb.models.sets import get_parameter_set
from tests.analysis.fitting.records import (
    TRUTH,
    VARIANCES,
    estimates,
    fitted,
    lpa_series,
    lpa_step,
    pairs,
    record_of,
    warned,
)
from tests.builders import BOTH_RATES, protocol_text, simulated_record


def by_scipy(x, y, forward=np.sqrt):
    def errors(p):
        return np.nan_to_num(forward(y) - forward(lpa_step(x, *p))).ravel()

    start = list(TRUTH.values())
    best = optimize.least_squares(errors, start, bounds=(0, [np.inf] * 4 + [1, 1]), x_scale=start, ftol=1e-14)
    return dict(zip(TRUTH, best.x, strict=True))


def near(fit, truth, errors=4):
    return all(abs(fit.parameters[n].estimate - v) < errors * fit.parameters[n].se for n, v in truth.items())


@pytest.mark.parametrize(("noise", "forward"), [("sqrt", np.sqrt), ("log", np.log), ("raw", np.array)])
def test_least_squares_agrees_with_scipy(noise, forward):
    series = lpa_series()
    assert estimates(fitted(series, noise=noise)) == pytest.approx(
        by_scipy(*pairs(series), forward), rel=1e-4
    )


def test_the_start_is_found_for_counts_far_from_the_typical_ones():
    series = lpa_series()
    large = fitted({name: [[200 * n for n in row] for row in rows] for name, rows in series.items()})
    scaled = {
        name: value / 200 if name[0] == "c" else value for name, value in by_scipy(*pairs(series)).items()
    }
    assert estimates(large) == pytest.approx(scaled, rel=1e-4)


def test_a_missing_count_costs_only_the_equations_that_need_it():
    series = lpa_series()
    series["2"][5][1] = None
    fit = fitted(series)
    assert estimates(fit) == pytest.approx(by_scipy(*pairs(series)), rel=1e-4)
    assert (fit.transitions, fit.partial) == (52, 2)
    assert warned(fit, "2 transitions with a missing count")


def test_a_zero_costs_its_transitions_on_the_log_scale_and_sqrt_is_suggested():
    series = lpa_series()
    series["1"][4][0] = 0
    fit = fitted(series, noise="log")
    assert (fit.transitions, fit.left_out) == (52, {"zero": 2})
    assert warned(fit, "2 transitions", "zero", "--noise sqrt")
    assert fitted(series).transitions == 54


def test_an_extinct_culture_changes_neither_the_estimates_nor_sigma():
    series = lpa_series()
    alone, both = fitted(series, method="ml"), fitted(series | {"9": [[0, 0, 0]] * 30}, method="ml")
    assert (both.transitions, both.cultures, both.left_out) == (54, ["1", "2", "3"], {"empty": 29})
    assert estimates(both) == pytest.approx(estimates(alone), rel=1e-5)
    assert np.array(both.sigma.control) == pytest.approx(np.array(alone.sigma.control), rel=1e-4)


@pytest.mark.parametrize("method", ["cls", "ml"])
def test_the_hunt_for_chaos_gives_back_its_values_and_both_sigmas(method):
    fit = fitted(simulated_record(), method=method)
    truth = get_parameter_set("chaos-2001-cls").values
    assert near(fit, truth)
    assert estimates(fit) == pytest.approx(dict(truth), rel=0.1)
    assert np.diagonal(fit.sigma.control) == pytest.approx([1.621, 0.7375, 0.01212], rel=0.35)
    assert np.diagonal(fit.sets[""].noise.manipulated) == pytest.approx([2.332, 0.2374, 0], rel=0.2)


def test_a_stage_with_few_counts_is_taken_as_independent_so_sigma_cannot_collapse():
    fit = fitted(simulated_record(censuses=1), method="ml")
    assert fit.converged
    assert fit.sigma.control[2][:2] == (0, 0)
    assert warned(fit, "share one Σ")


def test_freemani_gives_back_its_values_with_emigration_and_medium_as_covariates():
    fit = fitted(simulated_record("freemani"))
    truth = get_parameter_set("freemani-2011").natural
    assert near(fit, truth)
    assert {name: estimates(fit)[name] for name in truth} == pytest.approx(dict(truth), rel=0.15)
    assert (fit.transitions, fit.left_out) == (320, {"withheld": 160})


def test_poisson_binomial_counts_give_back_their_values():
    values = ", ".join(f"{name} = {value}" for name, value in TRUTH.items())
    text = protocol_text(extra=f'parameters = {{ {values} }}\nnoise = {{ kind = "poisson-binomial" }}')
    fit = fitted(simulated_record(text=text), noise="poisson-binomial", use_dead=False)
    assert near(fit, TRUTH)
    assert fit.options.method == "ml"
    assert not warned(fit, "times as much")


def test_a_model_with_only_a_step_function_is_fitted():
    own = Model(
        "own",
        ("A",),
        (Parameter("r"), Parameter("K")),
        lambda x, p: [x[0] * np.exp(p["r"] * (1 - x[0] / p["K"]))],
    )
    rng, counts = np.random.default_rng(2), [300]
    for _ in range(40):
        counts.append(round(counts[-1] * np.exp(2.3 * (1 - counts[-1] / 900) + rng.normal(0, 0.1))))
    fit = fitted(record_of({"1": [[n] for n in counts]}, ["A"]), own, noise="log")
    # On logarithms Ricker's model is a straight line.
    slope, r = np.polyfit(counts[:-1], np.diff(np.log(counts)), 1)
    assert estimates(fit) == pytest.approx({"r": r, "K": -r / slope}, rel=1e-5)


def test_a_delayed_model_reads_earlier_censuses_and_its_delay_is_a_setting():
    truth, counts = {"P": 3.0, "N0": 600.0, "delta": 0.15}, [400, 900, 2000, 1500]
    model = get_model("blowfly").at_interval(2, {"D": 5.2})
    for _ in range(60):
        counts.append(round(model.predict(counts[:-5:-1], truth)[0]))
    fit = fitted(record_of({"1": [[n] for n in counts]}, ["A"], 2), get_model("blowfly"), fix={"D": 5.2})
    assert estimates(fit) == pytest.approx(truth | {"D": 5.2}, rel=5e-3)
    assert fit.left_out == {"delay": 3}


def test_mortality_comes_from_the_dead_where_they_were_counted():
    series = {name: [[*row, 7] for row in rows] for name, rows in lpa_series().items()}
    share = 7 * 54 / pairs(series)[0][2].sum()
    fit = fitted(series)
    assert (fit.parameters["mu_a"].estimate, fit.parameters["mu_a"].status) == (
        pytest.approx(share),
        "from the dead",
    )
    assert estimates(fit) == pytest.approx(estimates(fitted(lpa_series(), fix={"mu_a": share})), rel=1e-5)
    assert estimates(fitted(series, use_dead=False)) == pytest.approx(by_scipy(*pairs(series)), rel=1e-4)


def test_separate_parameters_are_those_of_separate_fits():
    series = lpa_series(2)
    fit = fitted(series, by="culture")
    for name in series:
        own = {key: fit.parameters[f"{key}[{name}]"].estimate for key in TRUTH}
        assert own == pytest.approx(by_scipy(*pairs({name: series[name]})), rel=1e-3)
    assert fit.values() == pytest.approx(by_scipy(*pairs(series)), rel=1e-4)


def test_each_treatment_is_handed_the_values_of_its_strain():
    fit = fitted(simulated_record("transitions"), by="strain", separate=("mu_l",))
    assert set(fit.parameters) == {"b", "c_el", "c_ea", "c_pa", "mu_l[RR]", "mu_l[SS]", "mu_a"}
    assert fit.values("SS/control")["mu_l"] == fit.parameters["mu_l[SS]"].estimate
    assert fit.values("RR/mu_a-0.50")["mu_l"] == fit.parameters["mu_l[RR]"].estimate


def test_a_rate_that_was_always_imposed_has_no_estimate():
    fit = fitted(simulated_record(text=protocol_text(BOTH_RATES, extra='parameters = "chaos-2001-cls"')))
    assert fit.parameters["c_pa"].estimate is None
    assert set(fit.values()) == {"b", "c_el", "c_ea", "mu_l"}
    assert warned(fit, "c_pa", "not identifiable")


def test_a_flat_series_cannot_tell_fecundity_from_cannibalism():
    fit = fitted({"1": [[100, 50, 90]] * 15})
    assert estimates(fit) == dict.fromkeys(TRUTH) | {"mu_l": pytest.approx(0.5)}
    assert warned(fit, "b, c_el, c_ea", "not identifiable")


def test_a_nearly_flat_series_says_so_too():
    jitter = np.random.default_rng(1).integers(-2, 3, (25, 3))
    assert warned(fitted({"1": (jitter + np.array([100, 50, 90])).tolist()}), "b", "c_ea", "identified apart")


def test_an_estimate_on_its_bound_is_named():
    fit = fitted(lpa_series(6, c_el=-0.004, c_ea=0.04))
    assert fit.parameters["c_el"].estimate == 0
    assert warned(fit, "c_el", "bound")


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr(estimation, "minimise", lambda *given, **_: solver.minimise(*given, steps=0))
    fit = fitted(lpa_series(), method="ml")
    assert not fit.converged
    assert warned(fit, "did not converge")


def test_the_noise_for_forecasts_is_consistent_for_gaussian_errors():
    assert np.diagonal(fitted(lpa_series(40, 50)).sets[""].noise.control) == pytest.approx(VARIANCES, rel=0.1)


@pytest.mark.parametrize("stage", range(3))
def test_one_wild_count_does_not_widen_the_noise_for_forecasts(stage):
    series = lpa_series(4)
    clean = fitted(series)
    series["2"][7][stage] = 2500
    fit = fitted(series)
    assert fit.sigma.control[stage][stage] > 5 * clean.sigma.control[stage][stage]
    robust = (np.diagonal(each.sets[""].noise.control) for each in (fit, clean))
    assert next(robust) == pytest.approx(next(robust), rel=0.15)
    assert warned(fit, "kept in the fit", "culture 2 at week 14")


def test_many_counts_far_from_the_model_are_not_called_slips():
    fit = fitted(lpa_series(8) | {"odd": lpa_series(1, seed=9, mu_l=0.99)["1"]})
    assert warned(fit, "too many to be slips")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cultures": ("9",)}, "no culture '9'"),
        ({"noise": "sqr"}, "Did you mean 'sqrt'"),
        ({"method": "mle"}, "Did you mean 'ml'"),
        ({"ci": "wald"}, "profile and bootstrap"),
        ({"fix": {"mu_l": 2}}, "out of range"),
        ({"fix": TRUTH}, "nothing to fit"),
        ({"by": "strain"}, "no factor 'strain'"),
        ({"separate": ("b",)}, "by='treatment'"),
        ({"exclude": (("1", 7000),)}, "no census at week 1000"),
        ({"withhold": ("1", "2", "3")}, "Too little data"),
        ({"refits": 3}, "from 40"),
    ],
)
def test_bad_options_are_refused_with_the_way_out(options, message):
    with pytest.raises(LabError, match=message):
        fitted(lpa_series(), **options)


def test_counts_that_suit_no_usual_model_need_one_named():
    with pytest.raises(LabError, match="model="):
        fitted(record_of({"1": [[5]] * 20}, ["N"]))
