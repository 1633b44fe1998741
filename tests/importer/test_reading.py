import datetime as dt

import pytest

from labdb.errors import LabError
from tests.importer.sheets import counts, offers, read, xlsx

EXPECTED = {
    ("a", 0): {"L": 250, "A": 100},
    ("a", 2): {"L": 1113, "A": 17},
    ("b", 0): {"L": 240, "A": 90},
    ("b", 2): {"L": 0, "A": 4},
}
BODY = "a,0,250,100\na,2,1113,17\nb,0,240,90\nb,2,0,4\n"
PLAIN = f"Bottle,Week,Larvae,Adults\n{BODY}"
WAYS = {
    "plain": PLAIN,
    "case and spaces": f" JAR , wk,l-STAGE ,No. of adults\n{BODY}",
    "title rows": f"Week 12 report\n# Exported: 2024-01-01\n,,,\nLab:,Smith\n{PLAIN}",
    "group names above": f"Details,,Counts,\n{PLAIN}",
    "header merged down": f"Bottle,Week,Counts,\n,,Larvae,Adults\n{BODY}",
    "units below": f"Bottle,Time,Larvae,Adults\n,(weeks),-,-\n{BODY}",
    "empty rows and columns": "\n" + "".join(f",{line},,\n,,,\n" for line in PLAIN.splitlines()),
    "totals and a footnote": f"{PLAIN}Total,,1603,211\n\nCounted by hand\n",
    "statistics": f"{PLAIN}Mean,,400.75,52.75\nSD,,489,49\n",
    "totals with no label": f"{PLAIN},,1603,211\n",
    "header repeated": PLAIN.replace("b,0", "Bottle,Week,Larvae,Adults\nb,0"),
    "culture once": PLAIN.replace("a,2", ",2").replace("b,2", ",2"),
    "culture on its own row": "Bottle,Week,L,A\na\n,0,250,100\n,2,1113,17\nb\n,0,240,90\n,2,0,4\n",
    "headings": "Week,L,A\na\n0,250,100\n2,1113,17\nb\n0,240,90\n2,0,4\n",
    "blocks": "a\nWeek,L,A\n0,250,100\n2,1113,17\n\nb\nWeek,L,A\n0,240,90\n2,0,4\n",
    "week once": "Week,Bottle,L,A\n0,a,250,100\n,b,240,90\n2,a,1113,17\n,b,0,4\n",
    "12.0": PLAIN.replace("250", "250.0").replace("17", "1.7e1").replace("a,2", "a,2.0"),
    "thousands comma": PLAIN.replace("1113", '"1,113"'),
    "thousands point": PLAIN.replace(",", ";").replace("1113", "1.113"),
    "thousands space": PLAIN.replace(",", ";").replace("1113", "1\xa0113,0"),
    "numbered rows": "id,Bottle,Week,L,A\n" + "".join(f"{i},{row}\n" for i, row in enumerate(BODY.split())),
    "a stage a row": (
        "vial,week,stage,n\na,0,Larvae,250\na,0,adult,100\na,2,L,1113\na,2,Adults,17\n"
        "b,0,larva,240\nb,0,A,90\nb,2,larvae,0\nb,2,adults,4\nb,2,total,4\n"
    ),
    "a census a column": "Cage,Stage,wk 0,wk 2\na,L,250,1113\n,A,100,17\nb,L,240,0\n,A,90,4\n",
    "stages in the headers": "id,L_wk0,A_wk0,L_wk2,A_wk2\na,250,100,1113,17\nb,240,90,0,4\n",
    "weeks over stages": ",Week 0,,Week 2,\nBottle,L,A,L,A\na,250,100,1113,17\nb,240,90,0,4\n",
    "stages over weeks": ",Larvae,,Adults,\nBottle,wk0,wk2,wk0,wk2\na,250,1113,100,17\nb,240,0,90,4\n",
    "week over numbers": "Bottle,Stage,Week,\n,,0,2\na,L,250,1113\na,A,100,17\nb,L,240,0\nb,A,90,4\n",
}


@pytest.mark.parametrize("text", WAYS.values(), ids=WAYS)
def test_the_same_counts_are_read_however_they_are_laid_out(text):
    assert counts(text) == EXPECTED
    assert read(text).plan.unit == "week"


def test_merged_cells_are_read_as_they_look():
    rows = [["Bottle", "Week", "Adults", None], [None, None, "live", "dead"], ["a", 0, 9, 0], [None, 2, 7, 2]]

    def merge(sheet):
        for cells in ("A1:A2", "B1:B2", "C1:D1", "A3:A4"):
            sheet.merge_cells(cells)

    assert counts(xlsx({"x": rows}, merge)) == {("a", 0): {"A": 9, "dead": 0}, ("a", 2): {"A": 7, "dead": 2}}


def test_ids_stay_text():
    ids = ["007", "7", "1E3", "NA", "João", "-"]
    assert list(read("id,week,adults\n" + "".join(f"{each},0,1\n" for each in ids)).bottles) == ids


@pytest.mark.parametrize("mark", ["", "NA", "-", "n/a", "#N/A", "?"])
def test_a_missing_count_is_never_zero(mark):
    assert read(f"id,week,L,A\n1,0,{mark},0\n").rows[0].counts == {"L": None, "A": 0}


def test_a_full_word_wins_over_a_letter():
    reading = read("id,week,P,Pupae\n1,0,0.5,12\n1,2,0.5,14\n")
    assert [row.counts for row in reading.rows] == [{"P": 12}, {"P": 14}]
    assert reading.bottles["1"].factors == {"P": "0.5"}


def test_columns_are_added_only_when_asked():
    text = "id,week,pupae,callows\n1,0,10,3\n1,2,20,\n1,4,5,1\n"
    assert counts(text)["1", 0] == {"P": 10}
    assert read(text).table.remarks[0].ways_out[0].arguments == {"stages": {"P": "pupae+callows"}}
    assert list(counts(text, stages={"P": "pupae+callows"}).values()) == [{"P": 13}, {}, {"P": 6}]
    long = "id,week,stage,n\n1,0,pupae,10\n1,0,callows,3\n"
    assert counts(long, stages={"P": "pupae+callows"}) == {("1", 0): {"P": 13}}
    assert counts(long, ignore=["callows"]) == {("1", 0): {"P": 10}}


def test_the_only_count_is_taken_as_adults_and_said_to_be():
    reading = read("year,week,moths\n2020,0,3\n2020,1,4\n", count_column="moths")
    assert reading.plan.stages == ["A"]
    assert "taken as A" in " ".join(reading.table.remarks)
    assert counts("id,day,count\n1,0,3\n", stages={"worms": ""}) == {("1", 0): {"worms": 3}}
    assert counts("generation,population\n0,16\n1,40\n") == {("1", 0): {"A": 16}, ("1", 1): {"A": 40}}


def test_options_name_columns_in_any_language():
    text = "Zählung\nGlas;Woche;Käfer;Eier\nx;1;5;9\nx;3;6;8\n"
    found = counts(text, culture=["glas"], time="Woche", unit="week", stages={"A": "Käfer", "Ei": "column D"})
    assert found == {("x", 1): {"A": 5, "Ei": 9}, ("x", 3): {"A": 6, "Ei": 8}}


def test_a_culture_takes_as_many_columns_as_it_needs():
    rows = [f"{t},RR,{r},{w},5,{w}" for t in ("low", "high") for r in (1, 2) for w in (0, 2)]
    reading = read("\n".join(["Treatment,Strain,Replicate,Week,A,Temp", *rows]))
    assert list(reading.bottles) == ["low/1", "low/2", "high/1", "high/2"]
    assert reading.bottles["high/2"].factors == {"Treatment": "high", "Strain": "RR"}
    assert reading.plan.roles[5] == "ignored"


def test_notes_dates_and_counters_are_kept():
    (row,) = read('id,week,date,A,observer,notes\n1,2,31/1/2024,5,Ana,"mites, few"\n').rows
    assert (row.date, row.counted_by, row.note) == (dt.date(2024, 1, 31), "Ana", "mites, few")


@pytest.mark.parametrize(
    "text", ["2024-01-31", "2024/1/31", "31.01.2024", "31/01/24", "1/31/2024", "31-Jan-24", "January 31 2024"]
)
def test_a_date_with_one_reading_needs_no_option(text):
    assert read(f"id,date,A\n1,{text},5\n").rows[0].time == dt.date(2024, 1, 31).toordinal()


def test_dates_may_head_the_columns():
    days = [dt.date(2024, 1, 3), dt.date(2024, 1, 17)]
    found = counts(xlsx({"x": [[None, *days], ["a", 5, 6], ["b", 5, 8]]}))
    assert found["b", days[1].toordinal()] == {"A": 8}


AMBIGUOUS = [
    ("id,date,A\n1,01/02/2024,5\n", {"dates": "dmy"}, ("1", dt.date(2024, 2, 1).toordinal()), 5),
    ("id,time,A\n1,3,5\n", {"unit": "week"}, ("1", 3), 5),
    ("id,N0,N1\n1,3,5\n", {"unit": "census"}, ("1", 1), 5),
    ("id,0,7,14\n1,3,4,5\n", {"unit": "day"}, ("1", 14), 5),
    ("id,week,day,A\n1,2,3,5\n", {"time": "week"}, ("1", 2), 5),
    ("jar,vial,week,A\n1,x,0,5\n2,y,0,6\n", {"culture": ["vial"]}, ("y", 0), 6),
    ("id,week,adults,alive\n1,0,5,6\n", {"stages": {"A": "alive"}}, ("1", 0), 6),
    ("id,week,males,females\n1,0,5,6\n", {"stages": {"A": "males+females"}}, ("1", 0), 11),
    ("id,week,x,y\n1,0,5,6\n", {"stages": {"A": "y"}}, ("1", 0), 6),
    ("id,week,stage,x,y\n1,0,adults,5,6\n", {"count_column": "y"}, ("1", 0), 6),
    ("id,week,Larvea,adults\n1,0,5,6\n", {"ignore": ["Larvea"]}, ("1", 0), 6),
    ("id,month,day,A\n1,4,3,5\n", {"time": "day"}, ("1", 3), 5),
    ("id;week;A\n1;0;2.000\n", {"decimal": "comma"}, ("1", 0), 2000),
    ("id,week,A\n1,0,5\n1,0,9\n1,2,6\n", {"before_after": True}, ("1", 0), 5),
    ("id,week,A\nb,0,5\nB,2,6\n", {"culture": ["id"]}, ("B", 2), 6),
    ("id,sex,week,A\n1,f,0,5\n1,m,0,6\n", {"culture": ["id", "sex"]}, ("1/m", 0), 6),
    ("id,week,adults,P\n1,0,5,1\n1,2,6,1\n1,4,7,1\n", {"factors": ["P"]}, ("1", 4), 7),
]


@pytest.mark.parametrize(
    ("text", "options", "place", "adults"), AMBIGUOUS, ids=[e[0][:24] for e in AMBIGUOUS]
)
def test_two_readings_are_refused_with_the_option_that_settles_them(text, options, place, adults):
    assert options in offers(text)
    assert counts(text, **options)[place] == {"A": adults}


def test_a_header_that_only_suggests_a_stage_is_not_taken_for_the_adults():
    assert offers("id,week,larvae seen\n1,0,5\n") == [{"stages": {"L": "larvae seen"}}]


def test_every_bad_cell_is_named_in_one_go():
    text = (
        "Title\n\nid,week,L,A\n1,0,-3,5\n1,two,4,5\n1,4,2.5,lots\n,6,1,1\n1,,1,1\n1,8,1,1,234\n1,10,1,12²\n"
    )
    with pytest.raises(LabError) as refusal:
        read(text)
    starts = [
        "Row 4, column C (L): L = -3 is negative",
        "Row 5, column B (week): 'two' is not a week",
        "Row 6, column C (L): L = 2.5 is not a whole number",
        "Row 6, column D (A): A = lots is not a count",
        "Row 7, column A (id): The row has counts, but its culture is empty",
        "Row 8, column B (week): The row has counts, but its time is empty",
        "Row 9: There are more cells than headers",
        "Row 10, column D (A): A = 12² is not a count",
    ]
    assert str(refusal.value).startswith("Nothing was imported: counts has 8 problems.")
    lines = refusal.value.problems
    assert [line[: len(start)] for line, start in zip(lines, starts, strict=True)] == starts


def test_cultures_side_by_side_are_not_taken_for_stages():
    assert list(read("Week,A,B,C\n0,5,6,7\n2,6,7,8\n").bottles) == ["A", "B", "C"]


def test_alive_counts_the_stage_that_its_row_names():
    assert counts("id,week,stage,alive\n1,0,larvae,5\n") == {("1", 0): {"L": 5}}


def test_a_slip_that_costs_a_factor_is_pointed_out():
    reading = read("id,week,flour,A\n1,0,white,5\n1,2,whte,6\n2,0,whole,5\n2,2,Whole,6\n")
    assert reading.table.remarks == ["'flour' changes within culture 1, so it is not kept as a factor."]


def test_a_first_row_without_numbers_is_not_taken_for_a_header():
    found = counts("date,jar,stage,count\n2024-01-03,a1,larvae,\n2024-01-03,a1,adults,12\n")
    assert found == {("a1", dt.date(2024, 1, 3).toordinal()): {"A": 12}}


def test_levels_that_differ_in_case_stay_apart():
    bottles = read("id,week,genotype,A\n1,0,Aa,5\n2,0,AA,6\n").bottles
    assert [each.factors["genotype"] for each in bottles.values()] == ["Aa", "AA"]


def test_a_misspelt_stage_is_not_made_a_new_one():
    with pytest.raises(LabError, match=r"Row 3.*'larvea' is not a stage"):
        read("id,week,stage,n\n1,0,larvae,5\n1,2,larvea,6\n")
