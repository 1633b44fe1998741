"""The catalogue's commands, and every one-count model and a lab's own through the whole product."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest

from labdb.lab.analysis.reporting import build_report
from labdb.lab.session import open_lab
from labdb.models.catalogue import model_names
from labdb.models.own import forget_model_files, offer_model_file
from labdb.models.sets import PARAMETER_SETS

MANUAL = (Path(__file__).resolve().parents[2] / "docs" / "models.md").read_text(encoding="utf-8")
MOTH = {"b": 12, "c": 0.02, "s": 0.6, "mu": 0.7}
# Each model with its true values, its equilibrium by hand, and its attractor.
CASES = {
    "logistic": ({"r": 1.5, "K": 400}, 400, "equilibrium"),
    "hyperbolic": ({"r": 0.8, "K": 400}, 400, "equilibrium"),
    "ricker": ({"r": 2.3, "K": 400}, 400, "cycle"),
    "theta-logistic": ({"r": 0.8, "K": 400, "theta": 2}, 400, "equilibrium"),
    "hassell": ({"lambda": 4, "a": 0.0025, "beta": 2}, 400, "equilibrium"),
    "blowfly": ({"P": 1, "N0": 200, "delta": 0.2}, 200 * 1.6094, "equilibrium"),
    "moth": (MOTH, 2.3308 / 0.02, "equilibrium"),
}


def block(kind):
    return re.search(rf"^```{kind}\n(.*?)^```", MANUAL.partition("## Your own model")[2], re.M | re.S)[1]


@pytest.fixture
def moth(cli):
    Path("moth.py").write_text(block("python"))
    Path("moth.toml").write_text(block("toml"))
    return cli


def test_the_catalogue_needs_no_database(cli):
    Path("lab.db").unlink()
    listed = cli.json("model", "list")
    assert [each["name"] for each in listed] == model_names()
    assert {values["name"] for each in listed for values in each["sets"]} == set(PARAMETER_SETS)
    assert "theta-logistic" in cli("model", "list").stdout
    assert "misprints" in cli("model", "show", "hassell").stdout
    assert "borrowed from chaos-1997" in cli("model", "show", "chaos-2001-cls").stdout
    assert cli.json("model", "show", "drosophila-lh")["values"] == {"r": 2.937, "K": 40.3}
    assert not Path("lab.db").exists()


def test_every_model_and_set_is_shown_with_its_source_and_is_in_the_manual(cli):
    for name in (*model_names(), *PARAMETER_SETS):
        assert "Source: " in cli("model", "show", name).stdout
        assert f"`{name}`" in MANUAL


@pytest.mark.parametrize(("typed", "meant"), [("riker", "ricker"), ("cos1995", "cos-1995")])
def test_a_misspelt_name_gets_the_nearest(cli, typed, meant):
    assert f"Did you mean '{meant}'" in cli.refused("model", "show", typed)


def test_the_manuals_own_model_is_short_and_its_commands_run(moth):
    assert len(block("python").splitlines()) < 40
    for line in block("console").splitlines():
        moth(*shlex.split(line)[1:])
    assert "moth" in Path("moths.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", CASES)
def test_a_model_works_from_protocol_to_bench(moth, monkeypatch, name):
    cli, (values, equilibrium, attractor) = moth, CASES[name]
    monkeypatch.setenv("LABDB_MODEL_FILE", "moth.py")
    stages = ["L", "A"] if name == "moth" else ["A"]

    def table(pairs):
        return "{ " + ", ".join(f"{key} = {value}" for key, value in pairs.items()) + " }"

    Path("p.toml").write_text(
        f'name = "p"\nmodel = "{name}"\nstages = {stages}\nparameters = {table(values)}\n'
        f'noise = {{ kind = "sqrt", variances = {table(dict.fromkeys(stages, 0.05))} }}\n'
        f"interval_days = 7\nreplicates = 4\nstart = {table(dict.fromkeys(stages, 30))}\n"
    )
    cli("simulate", "p.toml", "--seed", 1, "--censuses", 20, "--experiment", "x")

    predicted = cli.json("dynamics", "show", "x")[0]
    assert predicted["equilibrium"]["A"] == pytest.approx(equilibrium, rel=1e-3)
    assert predicted["attractor"]["kind"] == attractor

    for interval in (["--ci", "profile"], ["--ci", "bootstrap", "--refits", 200, "--seed", 1]):
        found = cli.json("fit", "x", "--no-checks", *interval)["parameters"]
        for key, true in values.items():
            low, estimate, high = (found[key][part] for part in ("low", "estimate", "high"))
            assert low < estimate < high < low + true
            assert abs(estimate - true) < high - low

    last = [each for each in cli.json("census", "list", "x") if each["culture"] == "1"][-1]["counted"]
    slip = [f"{stage}={last[stage] * 10}" for stage in stages]
    assert "forecast" in [
        flag["kind"] for flag in cli.json("census", "add", "x", 1, "--week", 21, *slip)["flags"]
    ]

    rival = "ricker" if name == "hyperbolic" else "hyperbolic"
    if name != "moth":
        ranked = cli(
            "compare",
            "x",
            "--model",
            rival,
            "--model",
            name,
            "--noise",
            "sqrt",
            "--culture",
            2,
            "--culture",
            3,
        )
        assert f"The best is {name}" in ranked.stdout
    with open_lab() as lab:
        offer_model_file("moth.py")
        findings = str(build_report(lab, "x").sections[0])
        forget_model_files()
    assert f"{name} model" in findings


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "Cannot read the model file"),
        ("import no_such_package", "line 1: ModuleNotFoundError"),
        (
            block("python").replace("larvae, adults = x", "larvae, adults = x; assert (x[0] < 35).all()"),
            "line 7",
        ),
    ],
    ids=["missing", "faulty on loading", "faulty in use"],
)
def test_counts_are_logged_whatever_is_wrong_with_the_model(moth, text, message):
    moth("experiment", "create", "m", "--protocol", "moth.toml")
    if text:
        Path("bad.py").write_text(text)
    for week, options in ((2, []), (4, ["--model-file", "bad.py"]), (6, ["--model-file", "bad.py"])):
        entry = moth.json(
            "census", "add", "m", 1, "--week", week, f"L={50 * week}", "A=31", "--done", *options
        )
        assert entry["counted"]["L"] == 50 * week
    assert len([each for each in moth.json("census", "list", "m") if each["culture"] == "1"]) == 4
    assert message in moth.refused("simulate", "moth.toml", "--model-file", "bad.py")
    assert "--model-file" in moth.refused("fit", "m")
    moth("flags", "m", "--model-file", "bad.py")


def test_a_file_is_run_only_for_the_command_that_names_it(moth):
    Path("moth.py").write_text(block("python") + "\nprint('hello')\nopen('ran', 'w').close()\n")
    moth("simulate", "moth.toml", "--model", "moth.py", "--seed", 1, "--experiment", "m")
    assert moth.json("fit", "m", "--model", "moth.py", "--no-checks")["transitions"] == 4 * 30
    Path("ran").unlink()
    Path("sly.toml").write_text(block("toml").replace('model = "moth"', 'model = "moth.py"'))
    assert "--model-file" in moth.refused("simulate", "sly.toml")
    assert "--model-file" in moth.refused("dynamics", "show", "m")
    moth("flags", "m")
    assert not Path("ran").exists()


def test_the_list_shows_own_models_and_says_what_is_wrong_with_the_others(moth):
    shown = moth("model", "list", "--model-file", "moth.py", "--model-file", "gone.py").stdout
    assert "b, c, s, mu" in shown
    assert "Cannot read the model file" in shown


def test_a_fresh_file_of_vials_is_fitted_by_ricker_on_logs(cli):
    counts = [16, 120, 70, 131, 52, 140, 66, 118, 90, 101]
    rows = "".join(f"V1,{generation},{count}\n" for generation, count in enumerate(counts))
    Path("v.csv").write_text(f"Vial,Generation,Adults\n{rows}")
    cli("import", "v.csv", "--experiment", "v")
    found = cli.json("fit", "v", "--model", "ricker", "--noise", "log")["parameters"]
    # On logs the Ricker map is the straight line ln(N'/N) = r - (r/K) N.
    slope, r = np.polyfit(counts[:-1], np.diff(np.log(counts)), 1)
    assert (found["r"]["estimate"], found["K"]["estimate"]) == pytest.approx((r, -r / slope), rel=1e-5)


def test_a_one_count_model_takes_the_stage_named_and_a_delay_is_rounded_aloud(cli):
    cli("simulate", "jillson", "--seed", 1, "--experiment", "j")
    larvae, adults = (
        cli.json("fit", "j", "--model", "hyperbolic", "--stage", stage, "--no-checks") for stage in "LA"
    )
    assert larvae["parameters"]["K"] != adults["parameters"]["K"]
    warnings = cli.json("fit", "j", "--model", "blowfly", "--stage", "A", "--fix", "D=20", "--no-checks")[
        "warnings"
    ]
    assert any("20 days is not a whole number of 14-day intervals" in each for each in warnings)


def test_adults_that_level_off_are_not_best_described_by_a_map_that_overshoots(cli, real_file):
    cli("import", real_file("tribolium-adults-wide.csv"), "--experiment", "w")
    models = [word for name in ("logistic", "ricker", "hyperbolic") for word in ("--model", name)]
    assert "The best is hyperbolic" in cli("compare", "w", "--noise", "sqrt", *models).stdout
