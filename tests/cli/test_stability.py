"""labdb stability and the Drosophila example, as their users meet them."""

from pathlib import Path

import pytest

from labdb.errors import Conflict
from labdb.lab.analysis.reporting import build_report
from labdb.lab.analysis.simulation import rehearse, store_rehearsal
from labdb.lab.analysis.stability import stability_sections
from labdb.lab.census.series import get_history
from labdb.lab.importing.examples import DROSOPHILA_TESTS, load_drosophila
from labdb.lab.session import open_lab
from labdb.report.style import Plot

FAST = ("--refits", 100)
WAVY = [40, 75, 52, 68, 47, 80, 44, 71, 58, 62, 49, 77, 45, 66, 60, 55, 73, 48]


@pytest.fixture
def flies(cli):
    with open_lab() as lab:
        load_drosophila(lab, "flies")
    return cli


def imported(cli, counts, days=None):
    rows = (f"v,{day},{count}\n" for day, count in zip(days or range(0, 999, 7), counts, strict=False))
    Path("x.csv").write_text("Vial,Day,Adults\n" + "".join(rows))
    cli("import", "x.csv", "--experiment", "x")


def test_the_example_has_the_books_means_and_roots(flies):
    found = flies.json("stability", "flies", "--from-week", 6)
    assert not found["simulated"]
    assert {each["culture"]: round(each["mean"]) for each in found["cultures"]} == {"8": 912, "14": 1033}
    assert [round(each["serial_transfer"]["modulus"]["estimate"], 2) for each in found["cultures"]] == [
        0.83,
        0.9,
    ]
    assert (
        "-0.60" in flies("stability", "flies", "--culture", 8, "--lags", 3, "--theta", 0, "--details").stdout
    )


def test_the_example_carries_its_credit_and_overwrites_nothing(lab):
    load_drosophila(lab, "flies")
    assert "Mueller and Joshi" in get_history(lab, "flies")[-1].detail
    assert any(
        "Table 3.2A" in part for part in stability_sections(lab, "flies")[0].parts if isinstance(part, str)
    )
    with pytest.raises(Conflict, match="another name"):
        load_drosophila(lab, "flies")


def test_a_cultures_intervals_repeat_whichever_others_are_asked_for(flies):
    alone = flies.json("stability", "flies", "--culture", 14, *FAST)["cultures"][0]
    assert alone == flies.json("stability", "flies", *FAST)["cultures"][1]
    assert alone != flies.json("stability", "flies", "--seed", 1, *FAST)["cultures"][1]


def test_figures_and_tables_are_saved(flies):
    flies("stability", "flies", "--files", "out", *FAST)
    names = {path.name for path in Path("out").iterdir()}
    assert {"stability-eigenvalues.png", "stability-rhythm.svg", "stability-candidates.csv"} <= names
    assert len(Path("out/stability-candidates.csv").read_text(encoding="utf-8").splitlines()) == 1 + 2 * 30


def test_a_labs_own_single_generation_tests_give_the_slopes(cli):
    imported(cli, WAVY)
    assert cli.json("stability", "x", *FAST)["cultures"][0]["serial_transfer"]["source"] == "series"
    Path("t.csv").write_text("Vial;Density;Alive;New\nv;10;4;30\nv;10;6;34\nv;20;9;28\nv;20;11;32\n")
    fit = cli.json("stability", "x", "--single-generation", "t.csv", *FAST)["cultures"][0]["serial_transfer"]
    assert fit["slopes"] == pytest.approx([0.5, -0.2])
    assert fit["equilibrium"]["estimate"] == pytest.approx(34 / 0.7)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Vial,Alive,New\nv,1,2\n", "not a table of single-generation tests"),
        ("Vial,Density,Alive\nv,10,x\n", "row 2: Alive = x is not a count"),
        ("Vial,Density,Alive\nv,10,3\nv,10,\n", "row 3: Each test needs"),
        (DROSOPHILA_TESTS.read_text(), "no culture '8'"),
    ],
    ids=["layout", "text", "gap", "culture"],
)
def test_a_bad_file_of_tests_is_refused_with_its_place(cli, text, message):
    imported(cli, WAVY)
    Path("t.csv").write_text(text)
    assert message in cli.refused("stability", "x", "--single-generation", "t.csv")


@pytest.mark.parametrize(
    ("counts", "days", "cause"),
    [
        (WAVY[:5], None, "too short"),
        ([30] * 20, None, "constant"),
        ([9, 30, 0, 4, 0, 12, 0, 7, 22, 0], None, "zero has no logarithm"),
        (WAVY, [n * (n + 9) for n in range(18)], "irregular"),
    ],
)
def test_a_series_without_an_eigenvalue_gets_its_cause_and_its_other_measures(cli, counts, days, cause):
    imported(cli, counts, days)
    culture = cli.json("stability", "x")["cultures"][0]
    assert culture["response_surface"] is None
    assert cause in culture["why_not"]["response_surface"]
    assert culture["mean"] == pytest.approx(sum(counts) / len(counts))
    assert cause in cli("stability", "x").stdout


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--from-week", 16], "too short"),
        (["--criterion", "aic"], "no criterion 'aic'"),
        (["--lags", 0], "from 1 to 12"),
        (["--theta", "nan"], "from -5 to 5"),
        (["--refits", 5], "from 100"),
        (["--seed", -1], "A seed"),
        (["--stage", "L"], "no stage 'L'"),
        (["--block", "shelf"], "no factor 'shelf'"),
    ],
)
def test_bad_options_are_refused(cli, options, message):
    imported(cli, WAVY)
    assert message in cli.refused("stability", "x", *options)


def test_the_metapopulation_shows_its_food_effect_from_first_census_to_report(cli):
    with open_lab() as lab:
        store_rehearsal(lab, rehearse("drosophila-metapopulation", seed=1), "rings")
    found = cli.json("stability", "rings", *FAST)
    assert (found["simulated"], found["unit"], len(found["rings"])) == (True, "block", 16)
    modulus = next(each for each in found["comparisons"] if each["measure"] == "modulus")
    # The true moduli are |1 - r|: 0.58 on HL food and 1.94 on LH.
    assert [each["estimate"] > 1 for each in modulus["groups"]] == [False, False, True, True]
    assert modulus["effects"][0]["df"] == [1, 3]
    assert modulus["effects"][0]["p"] < 0.05
    with open_lab() as lab:
        report = build_report(lab, "rings")
    assert "With the block as the unit of replication, the series differ with food" in str(report.sections[0])
    tests = sum(len(each["effects"]) for each in found["comparisons"])
    assert f"allowing for {tests} tests" in str(report.sections[0])
    figures = [
        part for part in report.parts() if isinstance(part, Plot) and part.name.startswith("stability")
    ]
    assert len(figures) == 4
    assert all(b"<svg" in figure.render() and figure.simulated for figure in figures)


@pytest.mark.parametrize("censuses", [1, 2])
def test_a_young_experiment_has_sections_that_render(lab, censuses):
    made = rehearse("drosophila-metapopulation", parameters="drosophila-lh", seed=1, censuses=censuses)
    sections = stability_sections(lab, store_rehearsal(lab, made, "young").name)
    assert "too short" in str(sections[0].parts)
    for plot in (part for section in sections for part in section.parts if isinstance(part, Plot)):
        assert b"<svg" in plot.render()


def test_beetles_with_a_model_get_no_stability_section_but_may_ask(cli):
    cli("simulate", "jillson", "--seed", 1, "--experiment", "beetles")
    with open_lab() as lab:
        assert stability_sections(lab, "beetles") == []
    larvae = cli.json("stability", "beetles", "--stage", "L", *FAST)
    assert larvae["stage"] == "L"
    assert [round(each["rhythm"]["period_censuses"]) for each in larvae["cultures"]] == [2] * 4


def test_nicholsons_cycles_are_found_and_never_called_stable(cli, real_file):
    cli("import", real_file("nicholson-blowflies.csv"), "--experiment", "n")
    found = cli.json("stability", "n", *FAST)
    assert [each["step_days"] for each in found["cultures"]] == [1, 2, 2, 2]
    for each in found["cultures"]:
        assert each["rhythm"]["cyclic"]
        assert each["rhythm"]["period_days"] == pytest.approx(40, rel=0.2)
        assert each["response_surface"]["verdict"] == each["serial_transfer"]["verdict"] == "uncertain"
    assert "too slow for these lags" in found["warnings"][0]
