"""Two generations of a harvested line, at the browser bench and in the report."""

import datetime as dt

import pytest

from labdb.lab.analysis.reporting import report_html
from labdb.lab.census.flags import list_flags
from labdb.lab.census.series import load_record
from labdb.lab.experiments import create_experiment

expect = pytest.importorskip("playwright.sync_api", reason="the browser tests need playwright").expect
pytestmark = pytest.mark.browser

START = dt.datetime(2026, 1, 5, 12)
LINE = """
name = "line"
model = "stochastic-ricker"
parameters = "melbourne-2008"
stages = ["A"]
interval_days = 42
censuses = 2
line_size = 3
replicates = 3
start = { A = 40 }
counting = { A = { method = "weight", above = 50, reference = 50, balance_g = 0.0001 } }
tasks = [{ name = "Discard the adults", after_days = [1] }]
rules = [{ rule = "gates", hours = 24, D = 0.3844 }, { rule = "cull", stage = "A", share = 0.5 }]
"""
# For each patch: a count, or the grams of all and of 50; and the instruction. Halves are rounded up.
GENERATIONS = [
    [(("0.1950", "0.1300"), "Remove 38 adults. Return 37"), (14, "Remove 7 adults."), (0, "Return 0")],
    [(("0.3259", "0.1309"), "take out 0.1623 g"), (31, "Remove 16 adults."), (4, "Remove 2 adults.")],
]


def count_patch(page, patch, count, order):
    expect(page.locator("h1")).to_have_text(f"Culture {patch}")
    expect(page.get_by_text(f"Landscape 1, patch {patch}")).to_be_visible()
    if isinstance(count, int):
        page.locator("[name='count.A']").fill(str(count))
    else:
        page.get_by_label("All, in g").fill(count[0])
        page.get_by_label("Sample, in g").fill(count[1])
    page.get_by_role("button", name="Save the counts").click()
    expect(page.locator("#order")).to_contain_text(order)
    expect(page.get_by_role("button", name="Done")).to_be_focused()
    page.keyboard.press("Enter")


def test_a_technician_runs_two_generations(lab, tab, time_machine):
    create_experiment(lab, "line", text=LINE, start=START.date(), seed=1)
    page = tab("Ana")
    for generation, patches in enumerate(GENERATIONS):
        for day, task in ((1, "Discard the adults"), (41, "Open the gates for 24 hours")):
            time_machine.move_to(START + dt.timedelta(42 * generation + day))
            page.goto("/")
            expect(page.get_by_text(task)).to_be_visible()
            page.get_by_role("button", name="Tick it off").click()
            expect(page.get_by_role("button", name="Tick it off")).to_have_count(0)
        time_machine.shift(dt.timedelta(1))
        page.goto("/")
        page.get_by_role("link", name="Start counting").click()
        for patch, (count, order) in enumerate(patches, 1):
            count_patch(page, patch, count, order)
        expect(page.get_by_text("3 of 3 done today")).to_be_visible()

    series = load_record(lab, "line").series
    assert [[census.returned["A"] for census in series[name]] for name in "123"] == [
        [40, 37, 62],
        [0, 7, 15],
        [0, 0, 2],
    ]
    assert series["1"][2].estimates["A"].value == pytest.approx(50 * 0.3259 / 0.1309)
    assert list_flags(lab, "line") == []
    assert "by weight" in report_html(lab, "line")
