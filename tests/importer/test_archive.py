"""A workbook in the layout of the Beetle Team's archive, filled from the LPA equations."""

from math import exp

import pytest

from labdb.errors import LabError
from labdb.lab.analysis.fitting import fit
from labdb.lab.census.series import load_record
from labdb.lab.importing.import_file import import_file
from tests.importer.sheets import xlsx

TRUTH = {"b": 10.45, "c_el": 0.01731, "c_ea": 0.0131, "c_pa": 0.0047, "mu_l": 0.2, "mu_a": 0.1}
STAGES = ["L-stage", "P-stage", "A-stage"]


def run(start, *, grams=(20,), add_at=None, **imposed):
    """Rows of week, grams and counts."""
    p, (larvae, pupae, adults), rows = TRUTH | imposed, start, []
    for census in range(16):
        medium = grams[census % len(grams)]
        rows.append([2 * census, medium, larvae, pupae, adults])
        if 2 * census == add_at:
            adults += 100
            rows.append([2 * census, medium, larvae, pupae, adults])
        volume = medium / 20
        larvae, pupae, adults = (
            round(p["b"] * adults * exp(-(p["c_el"] * larvae + p["c_ea"] * adults) / volume)),
            round((1 - p["mu_l"]) * larvae),
            round(pupae * exp(-p["c_pa"] * adults / volume) + (1 - p["mu_a"]) * adults),
        )
    return rows


def rows(lead, **options):
    starts = enumerate([(250, 5, 100), (70, 36, 64)], 1)
    keep = "grams" in options
    return [
        [*lead(n), row[0], *row[1 if keep else 2 :]] for n, start in starts for row in run(start, **options)
    ]


@pytest.fixture(scope="module")
def archive():
    return xlsx(
        {
            "Read Me": [],
            "Data Set 1": [
                ["Treatment", "Replicate", "Week", *STAGES],
                *rows(lambda n: ["Control", n]),
                *rows(lambda n: ["Adults added", n], add_at=10),
            ],
            "Data Set 2": [
                ["Treatment", "Strain", "Replicate", "Week", *STAGES],
                *(row for t in (1, 2) for s in ("RR", "SS") for row in rows(lambda n: [t, s, n], add_at=12)),  # noqa: B023
            ],
            "Data Set 3": [
                ["Treatment", "Replicate", "mua", "cpa", "Week", *STAGES],
                *rows(lambda n: [1, n, None, None]),
                *rows(lambda n: [2, n, 0.96, 0.35], mu_a=0.96, c_pa=0.35),
                *rows(lambda n: [3, n, 0.96, 0], mu_a=0.96, c_pa=0),
            ],
            "Data Set 4": [
                ["Treatment", "Replicate", "Week", "Habitat", *STAGES],
                *rows(lambda n: ["Constant", n], grams=(20,)),
                *rows(lambda n: ["Periodic", n], grams=(32, 8)),
            ],
        }
    )


def test_the_archive_needs_its_sheet_named(lab, archive):
    with pytest.raises(LabError, match="sheet='Data Set 1'"):
        import_file(lab, "x", archive)


@pytest.mark.parametrize(("sheet", "cultures"), [(1, 4), (2, 8), (3, 6), (4, 4)])
def test_each_data_set_fits_to_the_values_that_made_it(lab, archive, sheet, cultures):
    summary = import_file(lab, "x", archive, sheet=f"Data Set {sheet}")
    assert (len(summary.cultures), summary.censuses) == (cultures, cultures * 16)
    result = fit(lab, "x", checks=False, store=False)
    assert result.transitions == cultures * 15
    # Only the rounding to whole animals parts the two.
    assert result.values() == pytest.approx(TRUTH, rel=0.03)
    assert import_file(lab, "x", archive, sheet=f"Data Set {sheet}").unchanged == summary.censuses


def test_a_week_listed_twice_is_one_census_with_its_adjustment(lab, archive):
    import_file(lab, "x", archive, sheet="Data Set 1")
    census = load_record(lab, "x").series["Adults added/1"][5]
    assert (census.week, census.adjustment) == (10, {"A": 100})
    assert census.counted["A"] == census.imposed["A"] == census.returned["A"] - 100


def test_rates_that_start_late_become_rules_with_a_window(lab):
    import_file(lab, "x", b"id,week,mua,L,P,A\n1,0,,1,1,9\n1,2,,1,1,9\n1,4,0.5,1,1,5\n1,6,0.5,1,1,3\n")
    record = load_record(lab, "x")
    assert [each.rates for each in record.series["1"]] == [{}, {}, {"mu_a": 0.5}, {"mu_a": 0.5}]
    assert [record.experiment.treatment("1").rates_at(n) for n in (1, 9)] == [{}, {"mu_a": 0.5}]
