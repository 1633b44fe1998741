import pytest

from labdb.errors import LabError
from labdb.protocol.counts import parse_adjustment, parse_count, parse_counts
from labdb.protocol.label_codes import label_code, read_code


@pytest.mark.parametrize(
    ("typed", "count"),
    [
        ("113", 113),
        (" 50 + 50+13 ", 113),
        ("12.0", 12),
        (0, 0),
        (7.0, 7),
        ("NA", None),
        ("", None),
        (None, None),
    ],
)
def test_counts_as_people_type_them(typed, count):
    assert parse_count("L", typed, 1000) == count


@pytest.mark.parametrize(
    ("typed", "why"),
    [
        ("-3", "negative"),
        (-3, "negative"),
        ("3.5", "whole number"),
        ("1.000", "whole number"),
        ("1,200", "whole number"),
        ("1e3", "not a count"),
        ("5+", "not a count"),
        ("٣", "not a count"),
        (True, "not a count"),
        (float("inf"), "not a count"),
        ("600+600", "more than a bottle holds"),
        (10**5000, "more than a bottle holds"),
    ],
    ids=lambda value: "huge" if value == 10**5000 else None,
)
def test_what_is_no_count_is_refused(typed, why):
    with pytest.raises(LabError, match=why):
        parse_count("L", typed, 1000)


def test_stages_are_known_in_any_case_and_only_once():
    assert parse_counts({"l": "3", "DEAD": 1}, ["L"], 10) == {"L": 3, "dead": 1}
    with pytest.raises(LabError, match="given twice"):
        parse_counts({"l": 3, "L": 4}, ["L"], 10)
    with pytest.raises(LabError, match="Did you mean 'A'"):
        parse_counts({"adults": 3}, ["L", "A"], 10)


def test_adjustments_are_signed_whole_numbers():
    assert parse_adjustment({"A": "−4", "L": "+2"}, ["L", "A"], 10) == {"A": -4, "L": 2}
    with pytest.raises(LabError, match="not an adjustment"):
        parse_adjustment({"A": "1.5"}, ["A"], 10)


def test_a_label_code_is_ascii_and_gives_back_any_name():
    code = label_code("João/2", "a b%")
    assert code == "labdb/Jo%C3%A3o%2F2/a%20b%25"
    assert read_code(code + "\n") == ("João/2", "a b%")
    assert read_code("113") is None
