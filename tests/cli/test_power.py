"""labdb power."""

from pathlib import Path

from tests.analysis.power_cases import two_foods

SMALL = ["--replicates", "3,6", "--censuses", 8, "--experiments", 20, "--seed", 1]


def test_it_gives_a_table_and_a_figure_without_a_database(cli):
    Path("lab.db").unlink()
    Path("foods.toml").write_text(two_foods())
    shown = cli(
        "power", "foods.toml", "--difference", "-50%", *SMALL, "--output", "p.svg", "--output", "p.csv"
    )
    assert "finding that r is 50% lower in other than in usual" in shown.stdout
    assert "The cheapest design that reaches 80% is" in shown.stdout
    assert Path("p.csv").read_text(encoding="utf-8-sig").splitlines()[0].endswith("simulated")
    assert Path("p.svg").stat().st_size > 5000
    assert "not a share" in cli.refused("power", "foods.toml", "--difference", "much")
    assert "not a list of numbers" in cli.refused("power", "foods.toml", "--replicates", "3-6")


def test_a_pilot_is_named_by_its_experiment(cli):
    Path("foods.toml").write_text(two_foods())
    cli("simulate", "foods.toml", "--seed", 1, "--experiment", "pilot")
    assert "no stored fit" in cli.refused("power", "foods.toml", "--pilot", "pilot")
    fitted = cli.json("fit", "pilot", "--noise", "log", "--no-checks")["parameters"]["K"]["estimate"]
    result = cli.json("power", "foods.toml", "--pilot", "pilot", "--parameter", "K", *SMALL)
    assert (result["question"]["kind"], result["question"]["value"]) == ("interval", fitted)
    assert [design["replicates"] for design in result["designs"]] == [3, 6]
