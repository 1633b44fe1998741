import io
import zipfile

import pytest

from labdb.errors import LabError
from labdb.exporter.csv_file import csv_text
from labdb.importer import limits
from labdb.importer.cells.splitting import split_text
from labdb.importer.source import opening
from tests.importer.sheets import counts, ods, offers, read, xls, xlsx

TEXT = "Bottle,Week,Adults\nJoão,0,5\nJoão,2,7\n"
ROWS = [["Bottle", "Week", "Adults"], ["João", 0, 5], ["João", 2, 7.0]]
EXPECTED = {("João", 0): {"A": 5}, ("João", 2): {"A": 7}}


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "cp1252", "mac-roman"]
)
@pytest.mark.parametrize(("separator", "end"), [(",", "\n"), (";", "\r\n"), ("\t", "\r")])
def test_text_is_read_however_it_was_saved(encoding, separator, end):
    assert counts(TEXT.replace(",", separator).replace("\n", end).encode(encoding)) == EXPECTED


def test_accents_stored_apart_are_composed():
    assert counts(TEXT.replace("ã", "a\N{COMBINING TILDE}", 1)) == EXPECTED


def test_a_code_page_that_cannot_be_told_is_asked_for():
    data = TEXT.replace("João", "Пробирка").encode("cp1251")
    with pytest.raises(LabError, match=r"row 2.*encoding="):
        read(data)
    assert list(read(data, encoding="cp1251").bottles) == ["Пробирка"]


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_workbooks_are_read_past_a_sheet_of_notes(write):
    data = write({"Read me": [["Counted by hand"]], "Counts": ROWS})
    assert counts(data) == EXPECTED


def test_two_tables_are_refused_with_the_option_for_each():
    data = xlsx({"Run 1": ROWS, "Run2": [ROWS[0], ["B", 0, 1]]})
    assert offers(data) == [{"sheet": "Run 1"}, {"sheet": "Run2"}]
    assert counts(data, sheet="run2") == {("B", 0): {"A": 1}}


def test_a_sheet_that_only_repeats_rows_is_no_rival():
    assert read(xlsx({"part": ROWS[:2], "all": ROWS})).table.sheet.name == "all"


@pytest.mark.parametrize(("value", "shown"), [("#DIV/0!", "#DIV/0!"), ("=C2+1", "#UNCALCULATED")])
def test_a_cell_in_error_is_not_taken_for_an_empty_one(value, shown):
    with pytest.raises(LabError) as refusal:
        read(xlsx({"Counts": [*ROWS, ["João", 4, value]]}))
    assert f"Row 4, column C (Adults): A = {shown}" in str(refusal.value)
    assert "sheet 'Counts'" in str(refusal.value)


def test_a_stray_cell_in_the_far_corner_is_refused():
    with pytest.raises(LabError, match="stray cell"):
        read(xlsx({"Counts": ROWS}, lambda sheet: sheet.cell(1_048_576, 16_384, "x")))
    with pytest.raises(LabError, match=r"too large|stray cell"):
        read(ods({"Counts": ROWS}, gap=1_000_000))


def test_an_archive_is_judged_by_its_unpacked_size(monkeypatch):
    monkeypatch.setattr(opening, "MAX_UNPACKED_BYTES", 10**6)
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", b" " * (10**6 + 1))
    with pytest.raises(LabError, match="unpacks to more than"):
        read(out.getvalue())


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b"Bottle,Week,Adults\n", "no rows below"),
        (b"Bottle,Week,Adults\n1,0,\n", "no counts below"),
        (b"Dear all,\nthe counts follow.", "No table"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + b"\xff" * 99, "not a spreadsheet"),
        (b"PK\x03\x04 torn", "damaged"),
        (b'Bottle,Week,Adults\n1,0,5\n"1,2,6\n1,4,7\n', "row 3: a quotation mark"),
        (b"a," * limits.MAX_COLUMNS + b"a", "5,000 columns"),
        (b"1\n" * (limits.MAX_ROWS + 1), "2,000,000 rows"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_what_is_not_a_table_is_refused_with_its_cause(data, message):
    with pytest.raises(LabError, match=message):
        read(data)


def test_text_never_becomes_a_formula_and_comes_back_as_typed():
    typed = ["=1+1", "+A1", "-12", "@SUM(A1)", "'=kept", "'tis", "a,b"]
    text = csv_text(["n", "text"], [[-12, each] for each in typed])
    assert text.splitlines()[1:4] == ["-12,'=1+1", "-12,'+A1", "-12,'-12"]
    assert [row[1] for row in split_text(text, "")[0][1:] if any(row)] == typed
