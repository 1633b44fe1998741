"""Scripts hand the API whatever their tables hold."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

import labdb
from tests.builders import protocol_text

ROW = pd.Series({"L": 4, "P": 200, "A": 103})


@pytest.fixture
def lab(lab):
    text = protocol_text(replicates=12)
    labdb.create_experiment(lab, "x", text=text, seed=np.int64(7), start=np.datetime64("2026-01-05"))
    return lab


def test_a_numpy_seed_and_date_are_stored_as_plain_ones(lab):
    experiment = labdb.get_experiment(lab, "x")
    assert (experiment.seed, experiment.start) == (7, dt.date(2026, 1, 5))


def test_a_row_of_floats_with_empty_cells_is_entered(lab):
    counts = {"L": np.float32(4), "P": pd.NA, "A": 103.0, "dead": np.nan}
    details = {"week": np.float64(2), "date": pd.Timestamp("2026-01-19"), "note": np.nan, "counted_by": pd.NA}
    census = labdb.add_census(lab, "x", np.float64(2), counts, **details).census
    assert census.counted == {"L": 4, "P": None, "A": 103, "dead": None}
    assert (census.culture, census.note, census.counted_by) == ("2", "", "tech")


def test_counts_and_adjustments_may_be_series(lab):
    labdb.add_census(lab, "x", 1, ROW, week=2)
    labdb.recount_census(lab, "x", 1, ROW + 1, week=2)
    labdb.confirm_census(lab, "x", 1, adjust=pd.Series({"A": -2}), week=2, reason="sampled")
    census = labdb.correct_census(lab, "x", 1, ROW + 2, week=2, reason="misread").census
    assert census.returned == {"L": 6, "P": 202, "A": 103}


@pytest.mark.parametrize("cultures", ["12", 12, [12, "12"], np.array([12]), pd.Series([12.0])])
def test_cultures_may_be_one_name_or_any_collection(lab, cultures):
    assert labdb.get_series(lab, "x", cultures).culture.tolist() == ["12"]


def test_a_culture_may_be_given_by_its_number(lab):
    labdb.mark_culture(lab, "x", 3, "lost", "dropped")
    labdb.add_note(lab, "x", "glass swept up", 3)
    assert [each.action for each in labdb.get_history(lab, "x", 3)] == ["started", "marked", "note"]


@pytest.mark.parametrize("week", [pd.NA, np.nan, "2"])
def test_a_week_that_is_no_number_is_refused(lab, week):
    with pytest.raises(labdb.LabError, match="must be a number"):
        labdb.add_census(lab, "x", "1", ROW, week=week)
