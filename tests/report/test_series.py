import datetime as dt

import pandas as pd
import pytest

import labdb
from labdb.experiment.landscapes import LandscapeCensus
from labdb.experiment.workload import counting_hours
from labdb.lab.analysis.reporting import build_report
from labdb.report.document import Table
from labdb.report.html import to_html
from labdb.report.sections.design import design_section
from labdb.report.sections.periods import periods_section
from labdb.report.sections.series import series_section
from labdb.report.small_multiples import AxisScale
from labdb.report.style import Plot
from tests.builders import protocol_text

LINE = 'name = "l"\nstages = ["A"]\ncensuses = 4\nreplicates = 6\nline_size = 3\nstart = { A = 20 }'


def named(section, kind):
    return {part.name: part for part in section.parts if isinstance(part, kind)}


@pytest.mark.parametrize(
    ("counts", "total", "furthest"),
    [((9, 0, 2, 0), 11, 3), ((0, 0), 0, 0), ((None, 4, 0), None, 2), ((5, 1, None), None, None)],
)
def test_a_patch_that_was_not_counted_is_not_empty(counts, total, furthest):
    census = LandscapeCensus("1", "t", 1, 14, counts, False)
    assert (census.total, census.furthest) == (total, furthest)


def test_landscapes_are_reported_whole(lab):
    labdb.create_experiment(lab, "x", text=LINE)
    for culture, adults in zip("123456", (30, 0, 4, 0, 0, 0), strict=True):
        labdb.add_census(lab, "x", culture, {"A": adults}, census=1, done=True)
    record = labdb.load_record(lab, "x")
    section = series_section(record, {}, set())
    assert section.findings == ["At generation 1 the furthest occupied patch averaged 1.5."]
    (row,) = named(section, Table)["spread"].rows
    assert row == ["control", 1, 2, 1.5, pytest.approx(3 / 2**0.5), 17, pytest.approx(34 / 2**0.5), 1]
    cells = [text.get_text() for text in named(section, Plot)["patches-1"].figure().texts]
    assert {"20", "15"} <= set(cells)
    assert periods_section(record).findings == ["On average a landscape held 17 adults."]
    assert design_section(record, dt.date.today()).findings[-1] == "1 landscape died out."
    assert labdb.get_agenda(lab, "x").extinct == ["4", "5", "6"]


def test_estimates_are_marked_and_measurements_drawn(lab):
    labdb.create_experiment(
        lab, "x", text=protocol_text(extra='measurements = [{ name = "mass", unit = "mg" }]')
    )
    labdb.add_census(lab, "x", "1", {"L": 5, "P": 190, "A": "63/25%", "mass": "2.6"}, week=2, done=True)
    record = labdb.load_record(lab, "x")
    section = series_section(record, {}, set())
    plots, table = named(section, Plot), named(section, Table)["counts"]
    assert "marks an estimate" in section.parts[0]
    assert "^" in {line.get_marker() for line in plots["series-1"].figure().axes[0].lines}
    assert plots["measurement-1-1"].caption.startswith("Mass (mg)")
    row = dict(zip(table.columns, table.rows[1], strict=True))
    assert (row["A estimate"], row["A SE"], row["mass (mg)"]) == (252, pytest.approx(27.5, abs=0.01), 2.6)
    assert (
        "Counts that are estimates: 1 from a counted share."
        in design_section(record, dt.date.today()).parts[1]
    )


def test_ticks_are_round_and_no_more_than_asked():
    assert AxisScale.over(0, 448, 3).ticks == [0, 200, 400]
    assert AxisScale.over(-0.1, 2.1, 13).ticks == [0, 1, 2]


def test_hours_add_the_handling_to_the_counting():
    assert counting_hours(12, 2400.0) == 2


def test_real_landscapes_agree_with_a_direct_reading_of_their_file(lab, real_file):
    path = real_file("white-landscapes.csv")
    labdb.import_file(lab, "x", path, estimated=True)
    section = series_section(labdb.load_record(lab, "x"), {}, set())
    last = pd.read_csv(path).dropna(subset="count").query("gen == 6")
    last["reach"] = last["patch"] * (last["count"] >= 0.5)
    landscapes = last.groupby(["hRate", "dTime", "landscape"]).agg({"reach": "max", "count": "sum"})
    expected = landscapes.groupby(["hRate", "dTime"]).mean()
    rows = {row[0]: row for row in named(section, Table)["spread"].rows}
    assert len(rows) == len(expected) == 12
    for (harvest, hours), (reach, total) in expected.iterrows():
        row = rows[f"hRate {harvest:g}/dTime {hours}"]
        # Each of six patches is rounded to a whole animal.
        assert (row[3], row[5]) == (pytest.approx(reach), pytest.approx(total, abs=3))
    assert list(named(section, Plot)) == ["patches-1", "furthest-1", "series-1"]


def test_a_short_spread_gets_no_section_on_equilibria_and_no_patch_dies_out_alone(lab, real_file):
    labdb.import_file(lab, "x", real_file("white-landscapes.csv"), estimated=True)
    report = build_report(lab, "x")
    titles = [section.title for section in report.sections]
    assert "Stability by treatment" in titles
    assert "Stability" not in titles and "Distribution of numbers" not in titles
    assert "cultures died out" not in to_html(report)
