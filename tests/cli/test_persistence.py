"""The commands extinction and stationary, and their sections of the report."""

from pathlib import Path

import pytest

from labdb.lab.analysis.extinction import extinction_sections
from labdb.lab.analysis.stationary import stationary_sections
from labdb.lab.session import open_lab

BOOK = ["--model", "ricker", "--set", "r=0.5", "--set", "K=60", "--sigma", 0.5, "--threshold", 10]
VIALS = """
name = "vials"
model = "ricker"
stages = ["A"]
parameters = { r = 0.8, K = 60 }
noise = { kind = "log", variances = { A = 0.16 } }
censuses = 30
replicates = 4
start = { A = 30 }
"""


def test_the_books_example_needs_no_database(cli):
    Path("lab.db").unlink()
    risk = cli.json("extinction", *BOOK, "--start", 30)["risks"][0]
    assert risk["capped_probability"] == pytest.approx(0.3776, abs=5e-5)
    assert (
        "With that cap the chance is 38%, and the mean time 213 "
        in cli("extinction", *BOOK, "--start", 30).stdout
    )


def test_a_fit_gives_the_risk_with_an_interval_and_the_report_has_both_sections(cli):
    Path("vials.toml").write_text(VIALS)
    cli("simulate", "vials.toml", "--seed", 1, "--experiment", "v")
    truth = cli.json("extinction", "v", "--threshold", 15)["risks"][0]
    assert (truth["start"], truth["low"]) == (30, None)
    with open_lab() as lab:
        assert extinction_sections(lab, "v") == []

    cli("fit", "v", "--noise", "log", "--no-checks")
    fitted = cli.json("extinction", "v", "--threshold", 15)
    assert fitted["simulated"]
    assert fitted["risks"][0]["low"] < truth["probability"] < fitted["risks"][0]["high"]
    assert cli.json("stationary", "v", "--from-week", 20)["treatments"][0]["used"] == 4 * 21
    with open_lab() as lab:
        sections = [*extinction_sections(lab, "v"), *stationary_sections(lab, "v")]
    assert [section.title for section in sections] == ["Risk of extinction", "Distribution of numbers"]
    assert "within 30 censuses" in sections[0].findings[0]
    assert "at least 20" in cli.refused("stationary", "v", "--from-week", 58)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "--parameters drosophila-lh"),
        (["--parameters", "cos-1995"], "needs L, P and A. A forecast"),
        (["--model", "blowfly"], "needs earlier censuses"),
        (["--model", "ricker", "--set", "r=1"], "needs a value for K"),
        ([*BOOK, "--start", 10], "already at or below"),
        ([*BOOK, "--censuses", 0], "from 1 to"),
        (["--parameters", "drosophila-lh", "--sigma", "nan"], "above 0"),
    ],
)
def test_what_the_chain_cannot_take_is_refused(cli, arguments, message):
    assert message in cli.refused("extinction", *arguments)
