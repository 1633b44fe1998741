"""labdb fit, fits, compare and forecast, and the use cases behind them."""

from pathlib import Path

import numpy as np
import pytest

from labdb.lab.analysis.fitting import compare, fit, fit_sections, get_fit, latest_fit
from labdb.lab.analysis.forecasting import forecast
from labdb.lab.analysis.simulation import rehearse, store_rehearsal
from labdb.lab.session import open_lab, writing
from labdb.report.document import Caution, Table, Verbatim
from labdb.report.style import Plot
from labdb.store.fits import add_fit, latest_sets
from tests.builders import protocol_text

TEXT = protocol_text(replicates=3, extra='parameters = "cos-1995"')


def with_cultures(lab, censuses=12, name="x"):
    store_rehearsal(lab, rehearse(text=TEXT, seed=4, censuses=censuses), name)


@pytest.fixture
def run(cli):
    with open_lab() as lab:
        with_cultures(lab)
    return cli


def test_the_real_controls_are_imported_and_fitted_with_no_further_options(cli, real_file):
    cli("import", real_file("desharnais-1980-controls.csv"), "--experiment", "d")
    first, second = cli.json("fit", "d"), cli.json("fit", "d", "--noise", "log", "--method", "ml")
    assert first["parameters"]["b"]["estimate"] == pytest.approx(7.89828, rel=1e-4)
    assert (first["transitions"], first["parameters"]["b"]["low"], first["warnings"]) == (72, None, [])
    assert second["loglik"] == pytest.approx(-64.5097, abs=1e-4)


def test_on_the_nagy_pilot_the_warning_names_c_el(cli, real_file):
    cli("import", real_file("nagy-lab-pilot.xlsx"), "--experiment", "n", "--unit", "census")
    result = cli.json("fit", "n")
    assert result["parameters"]["c_el"]["estimate"] == 0
    assert any("c_el" in each and "bound" in each for each in result["warnings"])


def test_a_stored_fit_is_shown_again_as_it_was_made(run):
    made = run.json("fit", "x", "--ci", "bootstrap", "--refits", 50, "--seed", 9, "--exclude", "2:6")
    assert run.json("fits", "x") == [made]
    assert (made["made_by"], made["bootstrap"]["seed"], made["simulated"]) == ("tech", 9, True)
    assert made["left_out"]["excluded"] == 2
    assert "Excluded on request: culture 2 at week 6." in made["warnings"]
    shown = run("fits", "x", 1, "--checks").stdout
    assert all(words in shown for words in ("x (simulated): fit 1", "seed 9", "Shapiro-Wilk", "no change"))


def test_entries_and_corrections_outdate_a_fit_of_those_cultures_only(run):
    run("fit", "x", "--no-checks")
    run("fit", "x", "--no-checks", "--culture", "3")
    run("census", "add", "x", "1", "--week", 26, "L=50", "P=40", "A=100")
    run("census", "correct", "x", "2", "--week", 4, "L=77", "--reason", "recount")
    first, second = run.json("fits", "x")
    assert "1 census was entered and 1 census was changed" in first["outdated"]
    assert second["outdated"] is None
    assert "outdated" in run("fits", "x").stdout


def test_a_pending_census_is_fitted_and_confirming_it_outdates_nothing(run):
    run("census", "add", "x", "1", "--week", 26, "L=50", "P=40", "A=100")
    assert run.json("fit", "x", "--no-checks")["transitions"] == 37
    run("census", "done", "x", "1", "--week", 26)
    assert run.json("fits", "x")[0]["outdated"] is None


def test_too_little_data_is_refused_and_nothing_is_stored(cli):
    cli("experiment", "create", "new", "--protocol", "hunt-for-chaos")
    assert "Too little data" in cli.refused("fit", "new")
    assert cli.json("fits", "new") == []


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (("fit", "x", "--exclude", "six"), "CULTURE:WEEK"),
        (("fit", "x", "--exclude", "1:5"), "off the schedule"),
        (("fit", "x", "--model", "freemani"), "needs counts of L1 and L2"),
        (("fits", "x", 4), "no stored fit"),
        (("compare", "x", "--fit", 1, "--noise", "log"), "by itself"),
        (("compare", "x", "--fix", "q=1"), "q"),
        (("forecast", "x", "--censuses", 0), "from 1"),
        (("forecast", "x", "--culture", "9"), "no culture"),
    ],
)
def test_bad_input_gets_one_plain_message(run, args, message):
    assert message in run.refused(*args)


def test_a_closed_experiment_can_be_fitted_and_no_store_keeps_nothing(run):
    run("experiment", "close", "x")
    assert run.json("fit", "x", "--no-checks", "--no-store")["fit"] is None
    assert run.json("fit", "x", "--no-checks")["fit"] == 1


def test_stored_fits_are_ranked_as_fresh_ones_are(run):
    for noise in ("log", "raw"):
        run("fit", "x", "--method", "ml", "--noise", noise, "--no-dead", "--no-checks")
    stored, fresh = (
        run.json("compare", "x", "--fit", 1, "--fit", 2),
        run.json("compare", "x", "--noise", "log", "--noise", "raw"),
    )
    assert [each["aic"] for each in stored["ranking"]] == pytest.approx(
        [each["aic"] for each in fresh["ranking"]]
    )
    assert "The best is lpa with log noise" in run("compare", "x").stdout


def test_a_forecast_goes_by_the_protocol_until_there_is_a_fit(run):
    before = run.json("forecast", "x", "--censuses", 2)
    assert [(each["culture"], each["week"]) for each in before["censuses"]][:3] == [
        ("1", 26),
        ("1", 28),
        ("2", 26),
    ]
    assert "cos-1995" in before["basis"]
    assert "no fit yet" in before["warnings"][0]
    run("fit", "x", "--no-checks")
    assert "from fit 1" in run("forecast", "x").stdout


def test_the_four_figures_are_written(run):
    run("fit", "x", "--ci", "profile", "--withhold", "3", "--model", "ricker", "--stage", "A")
    paths = run.json("fits", "x", "--figures", "figures", "--format", "svg")["figures"]
    assert [Path(each).stem for each in paths] == ["fit-observed", "fit-residuals", "fit-qq", "fit-profiles"]
    assert all(b"Simulated data" in Path(each).read_bytes() for each in paths)


def test_the_methods_give_the_equations_the_assumptions_and_every_choice(run):
    options = "--ci bootstrap --refits 40 --seed 7 --fix mu_l=0.5 --exclude 1:4 --withhold 3 --from-week 2"
    run("fit", "x", "--no-dead", "--no-checks", "--by", "culture", "--separate", "b", *options.split())
    with open_lab() as lab:
        page = get_fit(lab, "x")._repr_html_()
        (equations,) = (part.text for part in fit_sections(lab, "x")[0].parts if isinstance(part, Verbatim))
    assert "P' = (1 - mu_l) L" in equations
    for words in (
        *("from week 2", "Withheld on request: 3", "culture 1 at week 4", "The dead were not used", "seed 7"),
        *("each culture has its own b", "Counts are taken as exact", "Gaussian on the square roots"),
    ):
        assert words in page


def test_a_fit_keeps_the_data_that_it_saw(lab):
    with_cultures(lab)
    made = fit(lab, "x", ci="profile", cultures="1")
    again = get_fit(lab, "x", made.number)
    assert again == made
    assert again.data.to_json() == made.data.to_json()
    assert forecast(lab, "x", censuses=2, paths=40).table().shape[0] == 3 * 2 * 3


def test_the_report_has_nothing_before_any_fit_and_then_the_fit_with_its_warnings(lab):
    with_cultures(lab)
    assert latest_fit(lab, "x") is None
    assert fit_sections(lab, "x") == []
    made = fit(lab, "x", withhold=["2"], ci="profile")
    parts = [part for section in fit_sections(lab, "x") for part in section.parts]
    assert [part.text for part in parts if isinstance(part, Caution)] == made.warnings != []
    names = {part.name for part in parts if isinstance(part, Table | Plot)}
    assert {"fit-estimates", "fit-checks", "fit-withheld", "fit-leave-one-out", "fit-qq"} <= names


def test_the_error_of_the_nagy_mortality_is_that_between_its_bottles(cli, real_file):
    cli("import", real_file("nagy-lab-pilot.xlsx"), "--experiment", "n", "--unit", "census")
    assert cli.json("fit", "n", "--no-checks")["parameters"]["mu_a"]["se"] == pytest.approx(0.0085, rel=0.05)


def test_the_table_is_within_80_columns_and_has_only_the_digits_that_its_errors_support(run):
    lines = run("fit", "x", "--ci", "profile", "--no-checks").stdout.splitlines()
    rows = [line for line in lines if line.startswith(("parameter", "b ", "c_", "mu_"))]
    assert len(rows) == 13 and max(map(len, rows)) <= 80
    estimate, error = rows[1].split()[1:3]
    assert len(error.replace(".", "").lstrip("0")) == 2
    assert len(estimate.partition(".")[2]) == len(error.partition(".")[2])


def test_a_fit_of_some_weeks_is_not_outdated_by_later_ones_and_keeps_its_ways_out(run):
    made = run.json("fit", "x", "--to-week", 20, "--counting-error", "5%", "--noise", "log", "--no-checks")
    run("census", "add", "x", "1", "--week", 26, "L=50", "P=40", "A=100")
    assert run.json("fits", "x") == [made]
    assert (made["transitions"], made["counting_error"]["cv"], made["method"]) == (30, 0.05, "ml")
    assert "Give a share" in run.refused("fit", "x", "--counting-error", "some")
    assert "must come after" in run.refused("fit", "x", "--from-week", 20, "--to-week", 4)


def test_a_stored_warning_keeps_its_way_out(lab):
    with_cultures(lab)
    fit(lab, "x", stage="A", model="ricker", fix={"r": 0}, checks=False)
    (warning,) = (warning for warning in get_fit(lab, "x").warnings if warning.cause == "not-identifiable")
    assert warning.ways_out[0].arguments == {"fix": {"K": ...}}


def test_a_blowfly_fit_of_the_first_release_keeps_its_equations(lab):
    with_cultures(lab)
    made = fit(lab, "x", model="blowfly@1", stage="A", checks=False, store=False)
    options, result, data = made.stored()
    del result["edition"]
    with writing(lab, "x") as transaction:
        add_fit(transaction, "blowfly", "A", made.sets, options, result, data)
        assert latest_sets(transaction).model == "blowfly@1"
    old, values = get_fit(lab, "x"), {"P": 2, "N0": 100, "delta": 0.1}
    steady = 50 * np.exp(-1.4) + (1 - np.exp(-1.4)) * 20 * 80 * np.exp(-0.8)
    assert (old.model, old.bound_model().predict([50, 80], values)) == ("blowfly", pytest.approx([steady]))
    assert fit(lab, "x", model="blowfly", stage="A", checks=False).bound_model().edition == 2


def test_fits_and_comparisons_show_themselves_in_a_notebook(lab):
    with_cultures(lab)
    made, ranked = fit(lab, "x", checks=False), compare(lab, "x", noises=["log", "raw"])
    assert len(repr(made)) < 200 and "simulated" in repr(made) and "simulated" in repr(ranked)
    assert made.to_frame().set_index("parameter")["estimate"].to_dict() == made.values()
    assert ranked.to_frame()["noise"].tolist() == ["log", "raw"]
