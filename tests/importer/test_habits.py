"""Ways of keeping a sheet that a careless reader would take for something else."""

import datetime as dt

import pytest

from labdb.errors import LabError
from tests.importer.sheets import counts, offers, read, xlsx

HEADER = "Bottle,Week,Adults\n"


@pytest.mark.parametrize(
    "header",
    [
        "Bottle,Sampling week,larvae_obs,pupae_obs,adults_obs",
        "Bottle,Week of experiment,Larvae (L-stage),Pupae (P-stage),Adults (A-stage)",
        "Bottle,Weeks after setup,Larvae per bottle,Pupae/callows,Adults in bottle",
        "Bottle,Week,Feeding larvae,Non-feeding larvae + pupae + callows,Mature adults",
    ],
)
def test_a_wordy_header_loses_no_stage(header):
    assert counts(f"{header}\na,2,4,5,6\n") == {("a", 2): {"L": 4, "P": 5, "A": 6}}


def test_a_measurement_of_a_stage_is_no_count_of_it():
    assert counts("Bottle,Week,Pupa mass,Adults\na,2,3,6\n") == {("a", 2): {"A": 6}}


def test_bare_numbers_take_their_unit_from_the_name_that_spans_them():
    assert counts(",Week,\nBottle,0,2\na,5,6\n") == {("a", 0): {"A": 5}, ("a", 2): {"A": 6}}


def test_a_ditto_mark_is_not_a_culture():
    found = counts(HEADER + 'a,0,1\n"""",2,2\nb,0,3\n〃,4,4\n')
    assert list(found) == [("a", 0), ("a", 2), ("b", 0), ("b", 4)]


def test_one_short_run_is_filled_unless_it_goes_back_in_time():
    assert ("a", 2) in counts(HEADER + "a,0,1\n,2,2\nb,0,3\nc,0,4\n")
    with pytest.raises(LabError, match="its culture is empty"):
        read(HEADER + "a,2,1\n,0,2\nb,0,3\nc,0,4\n")


def test_a_subtotal_is_not_a_culture():
    assert list(counts(HEADER + "a,0,1\na,2,2\na Total,,3\nTOTAL (all),,3\n")) == [("a", 0), ("a", 2)]
    assert list(counts("Bottle,wk 0,wk 2\na,1,2\nControl total,1,2\n")) == [("a", 0), ("a", 2)]
    assert list(counts(HEADER + "cull total,0,1\n")) == [("cull total", 0)]


@pytest.mark.parametrize(
    "text",
    [
        "Jar,Year,Month,Day,Adults\na,2021,4,3,5\n",
        "Jar,Day,Month,Year,Adults\na,3,April,2021,5\n",
        "Jar,Date,Adults\na,20210403,5\n",
    ],
)
def test_a_date_may_be_in_three_columns_or_eight_digits(text):
    assert counts(text) == {("a", dt.date(2021, 4, 3).toordinal()): {"A": 5}}


def test_the_day_of_the_month_gives_way_to_the_week():
    assert counts("Jar,Month,Day,Week,Adults\na,4,3,2,5\n") == {("a", 2): {"A": 5}}


def test_a_culture_with_a_sheet_of_its_own_is_named_after_it():
    book = xlsx({"Jar 1": [["Week", "Adults"], [0, 5]], "Jar 2": [["Week", "Adults"], [0, 6]]})
    assert counts(book, sheet="jar 2") == {("Jar 2", 0): {"A": 6}}


@pytest.mark.parametrize("row", ["Sum,0,6", "All,0,6", "Mean,0,3"])
def test_a_sum_of_each_census_is_told_from_a_culture_by_its_arithmetic(row):
    rows = HEADER + "a,0,1\nb,0,5\n"
    assert list(counts(rows + row)) == [("a", 0), ("b", 0)]
    assert len(counts(f"{rows}{row}0")) == 3


@pytest.mark.parametrize(
    "text",
    [
        "Week 0\nBottle,Larvae,Adults\na,1,2\n\nWeek 2\nBottle,Larvae,Adults\na,3,4\n",
        "Bottle,Larvae,Adults\nWeek 0\na,1,2\nwk 2\na,3,4\n",
    ],
)
def test_stacked_census_sheets_take_their_times_from_their_headings(text):
    assert counts(text) == {("a", 0): {"L": 1, "A": 2}, ("a", 2): {"L": 3, "A": 4}}


def test_filial_generations_are_censuses():
    expected = {("a", 0): {"A": 5}, ("a", 1): {"A": 6}}
    assert counts("pop,gen,N\na,F0,5\na,F1,6\n") == expected
    assert counts("pop,F0,F1\na,5,6\n", unit="census") == expected


def test_beetles_beside_larvae_are_not_dropped_unasked():
    assert offers("Jar,Week,Larvae,Beetles\na,0,1,2\n") == [
        {"stages": {"A": "Beetles"}},
        {"ignore": ["Beetles"]},
    ]
