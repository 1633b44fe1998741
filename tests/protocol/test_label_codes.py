"""The garbled codes are written out by hand from the keyboards' layouts."""

import pytest

from labdb.protocol.label_codes import Scan, holds_code, label_code, match_scan, read_code

LAB = {"lazy-moth_2": ["17", "Aw"], "chaos": ["7"], "Käfer": ["a/b"]}


@pytest.mark.parametrize(
    ("typed", "bottle", "cause"),
    [
        ("labdb/lazy-moth_2/17", ("lazy-moth_2", "17"), ""),
        ("LABDB/LAZY-MOTH_2/aW", ("lazy-moth_2", "Aw"), "Caps Lock"),
        ("LABDB/LAZY-MOTH_2/AW", ("lazy-moth_2", "Aw"), "Caps Lock"),
        ("labdb-layzßmoth?2-17", ("lazy-moth_2", "17"), "German keyboard"),
        ("LABDB-CHAOS-/", ("chaos", "7"), "German keyboard layout, where the scanner types for a US one and"),
        ("lqbdb!lqwy),oth°é!&è", ("lazy-moth_2", "17"), "French keyboard"),
        ("LQBDB§CHQOS§7", ("chaos", "7"), "Caps Lock"),
        ("LQBDB!CHQOS!È", ("chaos", "7"), "Caps Lock"),
        ("labdb&layz/moth?2&17", ("lazy-moth_2", "17"), "types for a German one"),
        ("labdb-K%C3%A4fer-a%2Fb", ("Käfer", "a/b"), "German keyboard"),
    ],
)
def test_a_garbled_scan_is_read_and_its_cause_named(typed, bottle, cause):
    scan = match_scan(typed, LAB)
    assert (scan.experiment, scan.culture) == bottle
    assert cause in scan.garbled_by and bool(cause) == bool(scan.garbled_by)
    assert holds_code(f"recounted {typed}")


def test_a_code_comes_back_whatever_its_names_hold():
    assert read_code(label_code("Käfer 1", "a/b")) == ("Käfer 1", "a/b")
    assert match_scan("11labdb/chaos/7", LAB) == Scan("chaos", "7")


def test_a_clean_scan_is_never_taken_for_a_bottle_that_is_merely_like_it():
    assert match_scan("labdb/Chaos/7", LAB) is None
    assert match_scan("LABDB/X/AB", {"x": ["Ab", "aB"]}) is None


@pytest.mark.parametrize("text", ["", "113", "labdb was slow", "see labdb/docs", "labdb-demo is the folder"])
def test_ordinary_text_holds_no_code(text):
    assert not holds_code(text) and read_code(text) is None
