"""From a design to a report, with no terminal: in Chromium and Firefox, on SQLite and PostgreSQL."""

import datetime as dt

import pytest

from labdb.lab.census.entry import get_census
from labdb.lab.experiments import get_experiment
from tests.databases import needs_server
from tests.web.browsers import AtChromium, AtFirefox, firefox

pytestmark = pytest.mark.browser


@pytest.fixture
def ana(request, url, tmp_path):
    if request.param == "chromium":
        yield AtChromium(url, request.getfixturevalue("tab")())
    else:
        (tmp_path / "profile").mkdir()
        with firefox(tmp_path / "profile") as driver:
            yield AtFirefox(url, driver)


@pytest.mark.parametrize(
    ("ana", "backend"),
    [
        ("chromium", "sqlite"),
        ("firefox", "sqlite"),
        pytest.param("chromium", "postgresql", marks=needs_server),
        pytest.param("firefox", "postgresql", marks=needs_server),
    ],
    indirect=["ana"],
)
def test_a_scientist_designs_counts_amends_and_reads_the_report(lab, ana):
    ana.open("/experiments/new")
    ana.fill("Name", "Ana")
    ana.press("Continue")
    ana.press("jillson")
    ana.press("Change it and try it out")

    ana.fill("Replicates", "none")
    ana.sees("will not do")
    ana.fill("Replicates", 2)
    ana.sees("2 cultures in 1 treatment")
    ana.choose("The rule to add", "cull")
    ana.press("Add a rule")
    ana.fill("stage", "A", within="cull")
    ana.fill("share", "0,25", within="cull")
    # A quarter of the 30 founders is 7.5, which rounds up.
    ana.sees("Remove 8 adults.")
    ana.fill("Name of the experiment", "culled")
    ana.fill("Week 0", dt.date.today() - dt.timedelta(days=14))
    ana.press("Create the experiment")
    ana.sees("2 due today")

    ana.press("Today")
    ana.press("Start counting")
    for culture, adults in (("1", 28), ("2", 24)):
        ana.sees(f"{int(culture) - 1} of 2 done today")
        for label, count in (("Larvae", 2), ("Pupae", 40), ("Adults", adults), ("Dead", 2)):
            ana.fill(label, count)
        ana.press("Save the counts")
        ana.sees(f"Remove {adults // 4} adults.")
        ana.press("Done")

    ana.press("Experiments")
    ana.press("culled")
    ana.sees("Counted and confirmed: 2 cultures, week 2")
    ana.press("Make changes")
    ana.press("Amend the protocol")
    ana.fill("share", "0.5", within="cull")
    ana.fill("Why amend it?", "too crowded")
    ana.press("Preview the amendment")
    ana.sees("What changes from week 4")
    assert len(get_experiment(lab, "culled").versions) == 1
    ana.press("Store the amendment")
    ana.sees("not begun")

    ana.press("culled")
    ana.press("Read the report")
    ana.sees("too crowded")

    design = get_experiment(lab, "culled")
    assert design.due_date("1", 14) == dt.date.today()
    assert [version.from_day for version in design.versions] == [0, 28]
    assert "# Jillson also let the amount of flour alternate." in design.versions[1].text
    assert get_census(lab, "culled", "2", week=2).census.returned["A"] == 18
