import csv
from pathlib import Path

import pytest

from tests.builders import protocol_text

CHAOS = ("--parameters", "chaos-2001-cls", "--set", "mu_a=0.96", "--set", "c_pa=0.35")
TWO_TREATMENTS = """
parameters = "ss-1997"
[[treatments]]
name = "control"
[[treatments]]
name = "=half"
rules = [{ rule = "adult-mortality", mu_a = 0.5 }]
"""


@pytest.fixture
def strain(cli):
    """A simulated experiment 'x', with cultures 1 and 2 as controls and 3 and 4 at mu_a 0.5."""
    Path("x.toml").write_text(protocol_text(extra=TWO_TREATMENTS), encoding="utf-8")
    cli("simulate", "x.toml", "--seed", 1, "--experiment", "x")
    return cli


def rows(name):
    with Path(name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_a_published_set_needs_no_database(cli):
    Path("lab.db").unlink()
    shown = cli.json("dynamics", "show", "--parameters", "cos-1995")
    assert (shown["attractor"]["kind"], shown["attractor"]["period"], shown["coexisting"]) == ("cycle", 2, [])
    assert shown["equilibrium"] == pytest.approx({"L": 123.5, "P": 60.2, "A": 96.9}, abs=0.06)
    assert shown["r0"] == pytest.approx(11.6772 * (1 - 0.5129) / 0.1108)
    assert len(shown["lyapunov"]) == 3 and 0 > shown["lyapunov"][0] >= shown["lyapunov"][2]
    assert not Path("lab.db").exists()


def test_the_text_says_what_is_borrowed(cli):
    text = " ".join(cli("dynamics", "show", "--parameters", "chaos-2001-cls").stdout.split())
    assert "c_pa 0.0047 (borrowed from chaos-1997)" in text
    assert "From L 250, P 5, A 100: a stable equilibrium" in text


def test_the_start_chooses_between_coexisting_attractors(cli):
    both = ("dynamics", "show", "--parameters", "chaos-1997", "--set", "mu_a=0.96", "--set", "c_pa=0.5")
    shown = cli.json(*both, "--start", "L=188", "--start", "P=2", "--start", "A=5")
    assert (shown["attractor"]["period"], [each["kind"] for each in shown["coexisting"]]) == (3, ["chaos"])


@pytest.mark.parametrize(
    ("arguments", "kind"),
    [
        ("--model ricker --set r=1 --set K=64", "equilibrium"),
        ("--model logistic --set r=3.5 --set K=100", "extinction"),
        ("--parameters cos-1995 --set mu_l=1", "extinction"),
        ("--parameters cos-1995 --set c_el=0 --set c_ea=0 --set c_pa=0", None),
    ],
)
def test_superstable_singular_and_unbounded_cases_make_valid_json(cli, arguments, kind):
    assert cli.json("dynamics", "show", *arguments.split())["attractor"]["kind"] == kind


def test_a_labs_own_model_has_dynamics(cli):
    source = """
from labdb.models.base import Model, Parameter
MODEL = Model("mine", ("A",), (Parameter("g", typical=2),), lambda x, p: [p["g"] * x[0] / (1 + x[0] / 50)])
"""
    Path("mine.py").write_text(source, encoding="utf-8")
    shown = cli.json("dynamics", "show", "--model", "mine.py", "--set", "g=3")
    assert shown["equilibrium"] == pytest.approx({"A": 100})
    assert shown["equilibria"][0]["eigenvalues"][0]["real"] == pytest.approx(1 / 3)


def test_an_experiment_gives_each_treatment_under_its_own_rates(strain):
    shown = strain.json("dynamics", "show", "x")
    assert [(each["treatments"], each["attractor"]["period"], each["data"]["agree"]) for each in shown] == [
        (["control"], 1, True),
        (["=half"], 2, None),
    ]
    # Two noisy cultures, close to the bifurcation.
    assert shown[1]["data"]["why_not"].startswith("these data cannot tell it from a stable equilibrium")
    assert all(each["simulated"] for each in shown)
    assert "x (simulated), =half" in strain("dynamics", "show", "x", "--treatment", "=half").stdout


def test_a_bootstrap_carries_over_to_the_exponent_and_the_map(strain):
    fit = strain.json("fit", "x", "--noise", "log", "--ci", "bootstrap", "--seed", 1, "--refits", 100)
    shown = strain.json("dynamics", "show", "x", "--treatment", "=half")
    assert (shown["origin"], shown["values"]["mu_a"]) == ("fit 1", 0.5)
    assert shown["values"]["b"] == fit["parameters"]["b"]["estimate"]
    interval = shown["bootstrap"]["lyapunov"]
    assert interval["low"] < shown["lyapunov"][0] < interval["high"]
    assert sum(shown["bootstrap"]["kinds"].values()) == pytest.approx(1)
    assert "bootstrap refits" in strain("dynamics", "show", "x").stdout

    axes = ("--x", "b=2:20", "--y", "c_el=0.005:0.02", "--points", 4, "--output", "map.svg")
    across = [corner[0] for corner in strain.json("dynamics", "map", "x", *axes)["region"]]
    assert min(across) < shown["values"]["b"] < max(across)
    assert "confidence region" in Path("map.svg").read_text(encoding="utf-8")


def test_a_scan_marks_the_treatments_and_writes_a_figure_and_a_table(strain):
    scan = strain.json("dynamics", "scan", "x", "--points", 11, "--output", "s.png", "--output", "s.csv")
    assert scan["parameter"] == "mu_a"
    assert [mark["value"] for mark in scan["marks"]] == [0.00362, 0.5]
    assert Path("s.png").read_bytes().startswith(b"\x89PNG")
    middle = rows("s.csv")[5]
    assert [middle[key] for key in ("mu_a", "kind", "period", "simulated")] == ["0.5", "cycle", "2", "TRUE"]
    assert list(middle)[-3:] == ["from_other_starts", "simulated", "lyapunov_se"]


def test_cycles_of_a_period_and_of_the_lattice(cli):
    assert "2 cycles of period 11 found" in cli("dynamics", "cycles", *CHAOS, "--period", 11).stdout
    text = cli("dynamics", "cycles", *CHAOS, "--lattice", "--output", "c.csv", "--output", "c.svg").stdout
    assert "1 of period 3, 7 of period 6 and 1 of period 8" in text
    assert len(rows("c.csv")) == 3 + 7 * 6 + 8
    cli("dynamics", "cycles", *CHAOS, code=2)


def test_observed_series_give_a_row_for_each_census(strain):
    strain("dynamics", "observed", "x", "--output", "all.csv")
    table = rows("all.csv")
    assert len(table) == 4 * 21
    assert {row["treatment"] for row in table} == {"control", "'=half"}
    (shown,) = strain.json("dynamics", "observed", "x", "--culture", 3, "--output", "one.svg")
    assert ([each["culture"] for each in shown["cultures"]], list(shown["cycles"])) == (
        ["3"],
        ["stable 2-cycle"],
    )
    assert "Simulated data" in Path("one.svg").read_text(encoding="utf-8")


def test_a_chaotic_treatment_shows_lattice_episodes_and_suggests_a_box(cli):
    cli("simulate", "chaos-control", "--seed", 3, "--experiment", "x")
    text = " ".join(
        cli("dynamics", "observed", "x", "--treatment", "unperturbed", "--period", 11).stdout.split()
    )
    assert "lattice 6-cycle, phase" in text
    assert "saddle 11-cycle 2" in text
    assert "A box rule with max = { L =" in text


def test_the_real_control_cultures_shift_phase(cli, real_file):
    cli("import", real_file("desharnais-1980-controls.csv"), "--experiment", "real")
    (shown,) = cli.json("dynamics", "observed", "real", "--parameters", "cos-1995")
    assert any(event["kind"] == "phase shift" for each in shown["cultures"] for event in each["events"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("show", "Say whose dynamics"),
        ("show --parameters cos-1995 --set cpa=1", "Did you mean 'c_pa'"),
        ("show --parameters cos-1995 --set mu_a=2", "out of range"),
        ("show --parameters cos-1995 --set b=nan", "out of range"),
        ("show --parameters cos-1995 --start L=-1", "from 0 up"),
        ("show --parameters cos-1995 --model ricker", "not for ricker"),
        ("show --parameters cos-1995 --treatment a", "needs its experiment"),
        ("show --model ricker --set r=2", "needs a value for K"),
        ("show --model blowfly --set P=8 --set N0=600 --set delta=0.2 --set D=300", "limit is 64"),
        ("scan --parameters cos-1995 --over b=1-5", "not a range"),
        ("scan --parameters cos-1995 --output a.svg --output a.txt", "must end in"),
        ("scan --parameters cos-1995 --output a.svg --output nowhere/a.csv", "no folder"),
        ("map --parameters cos-1995 --x b --y b", "two different parameters"),
        ("cycles --parameters cos-1995 --period 0", "from 1 to 64"),
    ],
)
def test_bad_input_is_refused_with_nothing_written(cli, arguments, message):
    assert message in cli.refused("dynamics", *arguments.split())
    assert not Path("a.svg").exists()


def test_an_experiments_refusals_name_the_way_out(strain):
    assert "Choose one (--treatment" in strain.refused("dynamics", "cycles", "x", "--period", 2)
    assert "Did you mean 'control'" in strain.refused("dynamics", "show", "x", "--treatment", "contol")
    assert "one treatment" in strain.refused("dynamics", "observed", "x", "--output", "a.svg")
    Path("bare.toml").write_text(protocol_text(), encoding="utf-8")
    strain("experiment", "create", "bare", "--protocol", "bare.toml")
    assert "labdb fit" in strain.refused("dynamics", "show", "bare")
