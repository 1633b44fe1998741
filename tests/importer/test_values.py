"""Dialects, codes, estimates and repeats; and how their faults are told."""

import io
import struct
import zipfile

import pytest

from labdb.importer.source.unseen import unseen_in
from tests.importer.sheets import counts, ods, offers, read, refusal, remarks, xls, xlsx

HEAD = "Jar,Week,Adults"
THREE = {("a", 0): {"A": 5}, ("a", 2): {"A": 6}, ("a", 4): {"A": 7}}
DIALECTS = {
    "two ditto marks in notes": f'{HEAD},Note\na,0,5,"\na,2,6,"\na,4,7,\n',
    "one ditto mark": f'{HEAD},Note\na,0,5,damp\na,2,6,"\na,4,7,\n',
    "ditto marks as names": 'Diet,Jar,Week,Adults\nx,a,0,5\n",",2,6\n",",4,7\n',
    "an inch closes a quote": f'{HEAD},Note\na,0,5,"damp\na,2,6,\na,4,7,lid 2" wide\n',
    "a real note of two lines": f'{HEAD},Note\na,0,5,"damp,\nsmells"\na,2,6,\na,4,7,\n',
    "backslashes": f'{HEAD},Note\na,0,5,"said \\"old\\", moved"\na,2,6,"C:\\"\na,4,7,\n',
    "spaces": "Jar Week Adults\na 0 5\na  2 6\na 4  7\n",
    "lined up": "Jar   Week   Live adults\na     0      5\na     2      6\na     4      7\n",
    "R's write.table": '"Jar" "Week" "Adults"\n"1" "a" 0 5\n"2" "a" 2 6\n"4" "a" 4 7\n',
    "R's row names": "Jar\tWeek\tAdults\n1\ta\t0\t5\n2\ta\t2\t6\n3\ta\t4\t7\n",
}


@pytest.mark.parametrize("text", DIALECTS.values(), ids=DIALECTS)
def test_every_row_is_read_in_every_dialect(text):
    assert counts(text) == THREE


def test_notes_keep_their_quotes():
    assert [row.note for row in read(DIALECTS["backslashes"]).rows] == ['said "old", moved', "C:\\", ""]


def test_a_lacking_last_header_is_not_taken_for_row_names():
    assert refusal(f"{HEAD}\n1,2,20,x\n2,2,31,y\n3,2,24,z\n").cause == "shifted"


def test_between_spaces_a_short_row_cannot_be_placed():
    assert "fewer cells" in str(refusal("Jar Week Larvae Adults\na 0 1 5\na 2 6\na 4 1 7\n"))


def test_a_ditto_mark_is_never_a_count():
    assert refusal('Jar,Week,Moths\na,0,5\na,2,"\na,4,7\na,6,9\n').cause == "count"


def test_codes_for_missing_counts_are_offered_together_and_keep_their_censuses():
    text = f"{HEAD}\na,0,5\na,2,-99\na,4,lost\n"
    assert offers(text) == [{"missing": ["-99", "lost"]}]
    assert [row.missed for row in read(text, missing=["-99", "lost"]).rows] == [False, True, True]
    assert offers(f"{HEAD}\na,0,-3\n") == []


def test_a_run_of_nines_far_above_the_rest_is_pointed_out():
    (remark,) = read(f"{HEAD}\na,0,40\na,2,9999\n").table.remarks
    assert remark.ways_out[0].arguments == {"missing": ["9999"]}
    assert remarks(f"{HEAD}\na,0,800\na,2,999\n") == ""


@pytest.mark.parametrize(
    "text",
    [
        "Jar,Day,well,sick\nc,0,10,\nc,7,24,\np,0,10,0\np,7,18,3\nc,14,,\n",
        "Jar,Day,Stage,N\nc,0,well,10\nc,7,well,24\np,0,well,10\np,0,sick,0\np,7,well,18\np,7,sick,3\n",
    ],
)
def test_a_part_that_is_left_empty_as_a_habit_does_not_lose_its_culture(text):
    stages = {"A": "well+sick"}
    assert offers(text, stages=stages) == [{"empty_as_zero": ["sick"]}]
    found = counts(text, stages=stages, empty_as_zero=["sick"])
    assert [own["A"] for own in found.values()] == [10, 24, 10, 21]


@pytest.mark.parametrize("mark", ["NA", "-"])
def test_a_part_that_is_always_marked_missing_loses_its_culture_only_if_that_is_confirmed(mark):
    text, stages = f"Jar,Day,M,F\na,0,10,{mark}\na,7,20,{mark}\nb,0,4,5\nb,7,6,7\n", {"A": "M+F"}
    as_zero, as_missing = offers(text, stages=stages)
    assert [own["A"] for own in counts(text, stages=stages, **as_zero).values()] == [10, 20, 9, 13]
    assert [own["A"] for own in counts(text, stages=stages, **as_missing).values()] == [9, 13]


def test_a_point_between_commas_may_part_thousands():
    text = f"{HEAD}\na,0,800\na,2,1.200\n"
    assert counts(text, **offers(text)[1])["a", 2] == {"A": 1200}


def test_codes_are_known_with_their_decimals():
    assert offers(f"{HEAD}\na,0,20\na,2,-999.9\n") == [{"missing": ["-999.9"]}]
    assert "9999 is far above" in remarks(f"{HEAD}\na,0,20.0\na,2,9999.0\n")


def test_a_header_may_be_a_comment():
    assert counts("# jar week adults\n1 0 20\n1 2 22\n") == {("1", 0): {"A": 20}, ("1", 2): {"A": 22}}


def test_a_sum_listed_twice_is_told_by_its_sums():
    text = "Jar,Day,well,sick\na,0,9,0\na,7,20,1\na,7,50,1\n"
    assert "A 21 there and A 51 here" in str(refusal(text, stages={"A": "well+sick"}))


def test_fractions_are_kept_only_as_estimates():
    text = f"{HEAD}\na,0,20\na,2,82.5\n"
    assert offers(text) == [{"estimated": True}]
    plain, weighed = read(text, estimated=True).rows
    assert (plain.estimates, weighed.counts, weighed.estimates["A"].value) == ({}, {"A": 83}, 82.5)


def test_readings_are_estimates_without_being_called_so():
    by_share, by_weight = read(f"{HEAD}\na,0,63/25%\na,2,0.3259g/0.1309g*50\n").rows
    assert (by_share.counts, by_weight.counts) == ({"A": 252}, {"A": 124})
    assert by_weight.estimates["A"].se == pytest.approx(1.63, abs=0.005)


def test_three_decimals_are_not_thousands_if_the_counts_would_leap():
    text = "Jar\tWeek\tAdults\na\t0\t20\na\t2\t64,375\n"
    assert offers(text) == [{"decimal": "comma", "estimated": True}, {"decimal": "point"}]
    assert counts(text.replace("20", "900").replace("64,", "4,"))["a", 2] == {"A": 4375}


@pytest.mark.parametrize(
    "text",
    [
        "Jar,Week,Counter,Adults\na,0,ab,50\na,0,cd,47\na,2,ab,80\n",
        "Jar,Week,Person,Adults\na,0,ab,50\na,0,cd,47\na,2,ab,80\n",
        "Jar,Week,Count1,Count2\na,0,50,47\na,2,80,\n",
    ],
)
def test_two_counts_of_one_census_are_kept_as_repeats(text):
    assert {"repeat_counts": True} in offers(text)
    first, second = read(text, repeat_counts=True).rows
    assert (first.counts, [own.counts for own in first.repeats], second.repeats) == (
        {"A": 50},
        [{"A": 47}],
        (),
    )


def test_a_thousand_problems_are_told_in_twenty_lines_and_can_all_be_had():
    faults = ["a,{},-3", "b,{},2.5", "c,{},lots", "d,w{}x,5", ",{},5", "e,{},#REF!", "f,{},5,5"]
    error = refusal(f"{HEAD}\n" + "\n".join(fault.format(n) for n in range(150) for fault in faults))
    assert len(str(error).splitlines()) + len(error.ways_out) <= 20
    assert "Negative counts: 150. Row 2, column C (Adults): A = -3 is negative" in str(error)
    assert "Likewise row 9 and row 16." in str(error)
    assert len(error.problems) == 1050


def test_a_list_of_choices_says_if_it_is_cut():
    names = [f"x{letter}" * 2 for letter in "abcdefghijk"]
    error = refusal(f"Jar,Week,{','.join(names)}\na,0,{','.join('5' * len(names))}\n")
    assert "5 more such choices" in str(error)


def test_a_question_shows_the_first_rows_with_the_columns_in_doubt():
    shown = refusal("Jar,Week,xx,yy\na,0,5,6\n").first_rows
    assert (shown.roles[1:], shown.rows) == (["time (week)", "?", "?"], [["a", "0", "5", "6"]])


ROWS = [HEAD.split(","), ["a", 0, 5], ["a", 2, 6]]


def by_xlsxwriter(**result):
    import xlsxwriter

    with xlsxwriter.Workbook(out := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(ROWS):
            sheet.write_row(number, 0, row)
        sheet.write_formula(2, 2, "=C2+1", **result)
    return out.getvalue()


def by_xlwt(change):
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet("s", cell_overwrite_ok=True)
    for i, row in enumerate(ROWS):
        for j, value in enumerate(row):
            sheet.write(i, j, value)
    change(sheet, xlwt)
    book.save(out := io.BytesIO())
    return out.getvalue()


def edited(data, member, old, new):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(out, "w") as copy:
        assert old in source.read(member)
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(old, new) if name == member else source.read(name))
    return out.getvalue()


def ods_with(cell):
    six = b'office:value-type="float" office:value="6"><text:p>6</text:p>'
    return edited(ods({"s": ROWS}), "content.xml", six, cell)


FAULTY = {
    "xlsx, a placeholder of 0": (by_xlsxwriter, "#UNCALCULATED"),
    "xlsx, no value": (
        lambda: edited(
            by_xlsxwriter(), "xl/worksheets/sheet1.xml", b"><f>C2+1</f><v>0</v>", b' t="str"><f>C2+1</f>'
        ),
        "#UNCALCULATED",
    ),
    "xls, an error": (lambda: by_xlwt(lambda sheet, _: sheet.row(2).set_cell_error(2, "#REF!")), "#REF!"),
    "xls, a formula": (
        lambda: by_xlwt(lambda sheet, w: sheet.write(2, 2, w.Formula("C2+1"))),
        "#UNCALCULATED",
    ),
    "ods, an error": (
        lambda: ods_with(
            b'table:formula="of:=1/0" office:value-type="float" office:value="0"><text:p>#DIV/0!</text:p>'
        ),
        "#DIV/0!",
    ),
    "ods, a formula": (lambda: ods_with(b'table:formula="of:=[.C2]+1">'), "#UNCALCULATED"),
}


@pytest.mark.parametrize(("make", "shown"), FAULTY.values(), ids=FAULTY)
def test_errors_and_uncalculated_formulas_are_refused_in_every_format(make, shown):
    assert refusal(make()).problems[0].startswith(f"Row 3, column C (Adults): A = {shown}")


def test_a_formula_with_its_result_is_read():
    assert counts(by_xlsxwriter(value=6))["a", 2] == {"A": 6}


def test_a_binary_workbook_shows_its_errors_and_hidden_rows():
    def record(kind, body):
        return bytes([kind] if kind < 128 else [kind % 128 + 128, kind // 128]) + bytes([len(body)]) + body

    def text(word):
        return struct.pack("<I", len(word)) + word.encode("utf-16-le")

    with zipfile.ZipFile(out := io.BytesIO(), "w") as book:
        book.writestr("xl/workbook.bin", record(156, bytes(8) + text("rId1") + text("s")))
        book.writestr("xl/_rels/workbook.bin.rels", '<r><r Id="rId1" Target="worksheets/sheet1.bin"/></r>')
        row = record(0, struct.pack("<IIHBB", 2, 0, 300, 0, 0x10) + bytes(5))
        book.writestr("xl/worksheets/sheet1.bin", row + record(3, struct.pack("<IIB", 1, 0, 7)))
    sheet = unseen_in(out.getvalue(), 100)["s"]
    assert (sheet.marks, sheet.hidden_rows) == ({(2, 1): "#DIV/0!"}, [2])


def test_hidden_rows_are_read_and_mentioned():
    def hide(sheet, _=None):
        (sheet.row(2) if _ else sheet.row_dimensions[3]).hidden = True

    for data in (xlsx({"s": ROWS}, hide), by_xlwt(hide)):
        assert remarks(data) == "Hidden in the sheet, but read: row 3."


def test_an_error_is_refused_in_a_name_and_passed_over_in_an_unneeded_column():
    assert refusal(f"{HEAD}\na,0,5\n#N/A,2,6\n").problems[0].startswith("Row 3, column A (Jar)")
    assert "holds errors" in remarks(f"{HEAD},Growth\na,0,5,#DIV/0!\na,2,6,1.2\n")


def test_names_that_became_dates_are_pointed_out():
    assert "1 name is stored as a date" in remarks(
        xls({"s": [ROWS[0], ["2025-01-02", 0, 5], ["13-1", 0, 6]]})
    )
