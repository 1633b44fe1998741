from pathlib import Path

import pytest

from benchmarks.drift import PROTOCOL, shelves
from labdb.lab.analysis.sealing import seal_sections
from labdb.lab.census.entry import add_census
from labdb.lab.session import open_lab


def enter(record, numbers):
    with open_lab() as lab:
        for number in numbers:
            for name, series in record.series.items():
                add_census(lab, "x", name, series[number].counted, census=number, done=True)


@pytest.fixture
def created(cli):
    Path("x.toml").write_text(PROTOCOL, encoding="utf-8")
    cli("experiment", "create", "x", "--protocol", "x.toml", "--seed", 1)
    return cli


def test_there_must_be_a_fit_to_seal_and_a_seal_to_score(created):
    assert "labdb fit x" in created.refused("seal", "add", "x")
    assert "labdb seal add x" in created.refused("seal", "score", "x")
    assert created.json("seal", "list", "x") == []


def test_later_censuses_are_judged_and_scored_against_the_seal_whatever_is_fitted_since(created):
    cli, record = created, shelves(1, begins=8, censuses=16, fall=0.7)
    enter(record, range(1, 8))
    cli("fit", "x")
    assert "no fit 9" in cli.refused("seal", "add", "x", "--fit", 9)
    seal = cli.json("seal", "add", "x", "--reason", "from week 16")
    assert (seal["fit"], seal["made_by"], set(seal["seen"].values())) == (1, "tech", {98})
    assert "already fit 1" in cli.refused("seal", "add", "x")
    assert "fit sealed" in cli("history", "x").stdout
    assert cli.json("seal", "score", "x")["why_not"] == "No census has been made since."

    enter(record, range(8, 17))
    before = cli.json("seal", "score", "x")
    cli("fit", "x")
    assert cli.json("seal", "score", "x") == before
    assert before["censuses"] == 12 * 9
    bias = {row["treatment"]: row["bias"] for row in before["scores"] if row["stage"] == "L"}
    # Over these nine censuses b on the lower shelf is 35% down, on average.
    assert (bias["upper"], bias["lower"]) == pytest.approx((0, -0.35), abs=0.15)
    (drift,) = (flag for flag in cli.json("flags", "x") if flag["parameter"])
    assert (drift["parameter"], drift["group"]) == ("b", "shelf lower")
    assert "against fit 1, sealed on" in drift["message"]

    cli("seal", "add", "x")
    with open_lab() as lab:
        assert len(seal_sections(lab, "x")) == 2
