"""Headers only propose. Each file here has a word or a habit that would mislead a reader who trusted them."""

import datetime as dt
from collections import Counter

import pytest

from tests.importer.random_files import judge, random_file
from tests.importer.sheets import counts, offers, read, refusal, remarks


def rows(text):
    """A table on one line, with a bar between its rows."""
    return text.replace("|", "\n")


def adults(text, **options):
    """Each culture's adults, in order of time."""
    series = {}
    for (culture, _), found in sorted(counts(rows(text), **options).items()):
        series.setdefault(culture, []).append(found.get("A"))
    return series


TWO = {"a": [11, 35, 27], "b": [14, 19, 52]}
BODY = "a,0,11|a,1,35|a,2,27|b,0,14|b,1,19|b,2,52"


def beside(header, *cells):
    """The two cultures with one more column."""
    return f"{header}|" + "|".join(f"{row},{cell}" for row, cell in zip(BODY.split("|"), cells, strict=True))


THE_COUNT = {
    "not the temperature": beside("Vial,Week,Census,Temp", 25, 25, 25, 30, 30, 30),
    "not a constant of the design": beside("Vial,Gen,Offspring,Density", 8, 8, 8, 64, 64, 64),
    "not an unknown constant": beside("Vial,Week,Daphnia,Food", 5, 5, 5, 9, 9, 9),
    "not the row number": beside("Vial,Week,Aphids,Record", 1, 2, 3, 4, 5, 6),
    "not the census number": beside("Vial,Week,Aphids,Census", 1, 2, 3, 1, 2, 3),
    "not the last census's": beside("Vial,Gen,Moths,N0", 20, 11, 35, 20, 14, 19),
    "not the room's": beside("Vial,Week,Moths,Draught", 3, 9, 4, 3, 9, 4),
    "not a fraction": beside("Vial,Week,Moths,Wetness", 0.3, 0.9, 0.4, 0.2, 0.5, 0.7),
    "not the running total": beside("Vial,Week,Moths,Cumulative count", 11, 46, 73, 14, 33, 85),
    "not R's row names": "X,Vial,Week,Moths|"
    + "|".join(f"{n},{row}" for n, row in zip((2, 3, 7, 9, 10, 15), BODY.split("|"), strict=True)),
    "a density": f"Flask,Day,Cells per ml|{BODY}",
    "the only one there is": f"Vial,Week,Harvested|{BODY}",
}


@pytest.mark.parametrize("text", THE_COUNT.values(), ids=THE_COUNT)
def test_the_count_is_the_column_that_behaves_as_one(text):
    assert adults(text) == TWO


def test_a_word_for_the_time_may_head_the_counts():
    text = "Vial,Date,Census|a,2025-05-05,11|a,2025-05-12,35|b,2025-05-05,14|b,2025-05-12,19"
    assert adults(text) == adults(text, stages={"A": "Census"}) == {"a": [11, 35], "b": [14, 19]}


def test_a_stage_that_never_changes_may_be_the_treatment():
    text = beside("Vial,Gen,Offspring,Adults", 8, 8, 8, 64, 64, 64)
    assert offers(rows(text)) == [{"factors": ["Adults"]}, {"stages": {"A": "Adults"}}]
    assert adults(text, factors=["Adults"]) == TWO


def test_a_measurement_is_never_taken_for_the_only_count():
    assert "recognised as a count" in str(refusal(rows(f"Vial,Week,Mass (mg)|{BODY}")))


def test_signs_are_no_vetoes():
    assert adults("Vial,Week,N|a,0,0|a,1,0|a,2,0|b,0,0|b,1,0|b,2,0") == {"a": [0] * 3, "b": [0] * 3}
    assert adults("Vial,Week,N|a,3,9|b,3,7") == {"a": [9], "b": [7]}
    assert adults("Vial,Week,N|a,1,9|b,2,7") == {"a": [9], "b": [7]}
    twice_a_week = "Jar,Day,Weekday,N|a,0,Mon,5|a,3,Thu,6|a,7,Mon,7|a,10,Thu,8"
    assert adults(twice_a_week) == {"a": [5, 6, 7, 8]}


THE_CULTURE = {
    "tanks on their own days": "Food,Tank,Day,N|x,a,0,11|x,b,1,14|x,a,7,35|x,b,8,19|x,a,14,27|x,b,15,52",
    "under an unknown word": "Kultur,Day,N|a,0,11|a,7,35|a,14,27|b,1,14|b,8,19|b,15,52",
    "not a row's id": "id,Pot,Week,N|1,a,0,11|2,a,1,35|3,a,2,27|4,b,0,14|5,b,1,19|6,b,2,52",
    "in KoBo's export": "start;v/jar;v/week;n/adults;_id|"
    + "|".join(
        f"2025-05-05T10:0{n}:00;{row.replace(',', ';')};90{n}" for n, row in enumerate(BODY.split("|"))
    ),
    "in ODK's export": "v-jar,v-week,n-adults,meta-instanceID,KEY|"
    + "|".join(f"{row},uuid:{n},uuid:{n}" for n, row in enumerate(BODY.split("|"))),
}


@pytest.mark.parametrize("text", THE_CULTURE.values(), ids=THE_CULTURE)
def test_the_culture_is_the_column_that_gives_series(text):
    assert adults(text) == TWO


def test_bottle_numbers_that_recur_on_other_days_are_other_bottles():
    text = "Treatment,Bottle,Day,N|hot,1,0,5|hot,1,14,6|cold,1,1,7|cold,1,15,8"
    assert adults(text) == {"hot/1": [5, 6], "cold/1": [7, 8]}


def test_a_new_vial_each_generation_is_asked_about():
    text = "Vial,Line,Gen,N|1,a,1,11|2,a,2,35|3,b,1,14|4,b,2,19"
    assert offers(rows(text)) == [{"culture": ["Line"]}, {"culture": ["Vial"]}]


def test_a_full_cross_of_unknown_columns_names_the_cultures_and_a_partial_one_is_confirmed():
    keys = [f"{food},{salt},{rep}" for food in "xy" for salt in "nm" for rep in "12"]

    def table(keys):
        return "food,salt,rep,week,N|" + "|".join(
            f"{key},{week},{7 + week}" for key in keys for week in (0, 1)
        )

    assert len(adults(table(keys))) == 8
    assert offers(rows(table(keys[:5]))) == [{"culture": ["food", "salt", "rep"]}]


def test_a_second_name_for_the_culture_is_no_factor():
    names = [(diet, cage) for diet in "uv" for cage in "12"]
    text = "Code,Diet,Cage,Week,N|" + "|".join(f"{d}{c},{d},{c},{w},9" for d, c in names for w in (0, 2))
    assert [bottle.factors for bottle in read(rows(text)).bottles.values()] == [{"Diet": d} for d, _ in names]


def test_doses_on_a_gradient_stay_a_factor():
    text = "Vial,Salt,Week,N|" + "|".join(f"v{d},{d},{w},{9 + w}" for d in (0, 5, 20) for w in (0, 2))
    assert [bottle.factors["Salt"] for bottle in read(rows(text)).bottles.values()] == ["0", "5", "20"]


@pytest.mark.parametrize(("written", "changed"), [("07", "7"), ("B07", "B7"), ("7", "7.0")])
def test_a_name_that_a_spreadsheet_changed_is_not_another_culture(written, changed):
    text = f"Jar,Week,N|{written},0,5|{written},2,6|{changed},4,7"
    assert offers(rows(text)) == [{"merge_names": True}]
    assert adults(text, merge_names=True) == {written: [5, 6, 7]}


def test_patches_are_grouped_into_their_landscapes():
    places = [(h, n, p) for h in ("0", "0.5") for n in "12" for p in "123"]
    text = "harvest,landscape,patch,gen,count|"
    text += "|".join(f"{h},{n},{p},{gen},{gen * int(p)}" for gen in (0, 1) for h, n, p in places)
    bottle = read(rows(text)).bottles["0.5/2/3"]
    assert (bottle.factors, bottle.landscape, bottle.patch) == ({"harvest": "0.5"}, "0.5/2", 3)


SIDE_BY_SIDE = {
    "blocks": ",a,,b,|Week,L,A,L,A|0,1,11,2,14|1,1,35,2,19|2,1,27,2,52",
    "blocks with their own times": "a,,,b,|Week,Adults,,Week,Adults|0,11,,0,14|1,35,,1,19|2,27,,2,52",
    "blocks with their own names": "Jar,Week,N,Jar,Week,N|a,0,11,b,0,14|a,1,35,b,1,19|a,2,27,b,2,52",
    "stages above the cultures": ",Larvae,,Adults,|Week,a,b,a,b|0,1,2,11,14|1,1,2,35,19|2,1,2,27,52",
    "labels after the stage": "Week,Larvae_a,Adults_a,Larvae_b,Adults_b|0,1,11,2,14|1,1,35,2,19|2,1,27,2,52",
    "one a column": "Week,a,b,Total|0,11,14,25|1,35,19,54|2,27,52,79",
    "any prefix": "Line,Young_Gen0,Young_Gen1,Young_Gen2|a,11,35,27|b,14,19,52",
    "any suffix": "Jar,wk0.total,wk1.total,wk2.total,wk0.mass,wk1.mass|a,11,35,27,2,3|b,14,19,52,2,4",
    "headers that R made unique": ",a,,b,|Week,L...2,A...3,L...4,A...5|0,1,11,2,14|1,1,35,2,19|2,1,27,2,52",
    "a block that lacks a stage": "Week,L_a,P_a,A_a,L_b,A_b|0,1,1,11,2,14|1,1,1,35,2,19|2,1,1,27,2,52",
    "a word for the time over each block": ",a,b|Date,Census,Census|"
    "2025-05-05,11,14|2025-05-12,35,19|2025-05-19,27,52",
    "the unit in the corner": "Week,0,1,2|a,11,35,27|b,14,19,52",
    "ordinal weeks": "Jar,1st week,2nd week,3rd week|a,11,35,27|b,14,19,52",
    "transfers beside a round": "Jar,Round,Transfer 1,Transfer 2,Transfer 3|a,1,11,35,27|b,2,14,19,52",
    "months across": "Jar,Nov,Dec,Jan|a,11,35,27|b,14,19,52",
    "dates and counts in pairs": "Jar,Day1,N1,Day2,N2,Day3,N3|a,0,11,7,35,14,27|b,0,14,7,19,14,52",
}


@pytest.mark.parametrize("text", SIDE_BY_SIDE.values(), ids=SIDE_BY_SIDE)
def test_counts_may_run_across_the_sheet(text):
    assert adults(text) == TWO


def test_numbered_stages_are_cultures_but_numbered_larvae_are_instars():
    assert counts(rows("Week,L1,A1,L2,A2|0,1,2,3,4")) == {
        ("1", 0): {"L": 1, "A": 2},
        ("2", 0): {"L": 3, "A": 4},
    }
    assert counts(rows("Week,L1,L2,Adults|0,1,2,3")) == {("1", 0): {"L1": 1, "L2": 2, "A": 3}}


def test_columns_name_their_treatments():
    bottles = read(rows("Week,Control 1,Control 2,Cooled 1|0,1,2,3|2,4,5,6")).bottles
    assert [bottle.treatment for bottle in bottles.values()] == ["Control", "Control", "Cooled"]


def test_unknown_columns_may_be_cultures_or_stages_but_are_never_offered_singly():
    assert offers(rows("Week,North,South|0,11,14|1,35,19")) == [{"side_by_side": True}, {"stages": ...}]
    assert adults("Week,Healthy,Infected,Total|0,8,3,11|1,30,5,35") == {"1": [11, 35]}


def test_a_bad_cell_in_a_later_block_is_named_by_its_own_column():
    assert refusal(rows("Week,Rep1,Rep2|0,1,2|1,3,4|2,5,y")).problems[0].startswith("Row 4, column C (Rep2)")


@pytest.mark.parametrize("header", ["Parents,Offspring", "At,Atp1", "N_t,N_t+1", "Initial,Final"])
def test_a_transition_a_row(header):
    assert adults(f"batch,{header}|3.1,2,9|3.1,2,0|3.2,50,71") == {"1": [2, 9], "2": [2, 0], "3": [50, 71]}


def test_a_transition_under_unknown_headers_is_offered():
    text = "Box,x,y|p,2,9|q,50,71"
    assert adults(text, **offers(rows(text))[0]) == {"p": [2, 9], "q": [50, 71]}


@pytest.mark.parametrize(
    "text",
    [
        "Jar,Week,Stage,Alive,Dead|a,2,larvae,30,4|a,2,adults,9,2",
        "Jar,Week,Stage,State,N|a,2,larvae,live,30|a,2,larvae,dead,4|a,2,adults,live,9|a,2,adults,dead,2",
    ],
)
def test_alive_and_dead_stand_beside_a_column_of_stages(text):
    assert counts(rows(text)) == {("a", 2): {"L": 30, "A": 9, "dead": 2, "dead_L": 4}}


def test_hours_are_days_if_they_can_be_and_are_otherwise_numbered():
    assert list(counts(rows("Flask,Hours,N|a,0,5|a,48,6"))) == [("a", 0), ("a", 48)]
    text = rows("Flask,Time (h),N|a,0,5|a,8,6|a,24,7")
    assert "the record's unit is the day" in str(refusal(text))
    assert [time for _, time in counts(text, **offers(text)[0])] == [0, 1, 3]


def test_the_calendar_does_not_pass_for_elapsed_time():
    assert "New Year" in str(refusal(rows("Jar,Week,N|a,51,5|a,52,6|a,1,7")))
    assert (
        read(rows("Jar,Day,Date,N|a,24,2025-03-24,5|a,31,2025-03-31,6|a,7,2025-04-07,7")).plan.unit == "date"
    )


def test_blocks_counted_in_different_weeks_share_their_generations():
    plan = read(rows("ID,Week,Generation,N|1,30,1,5|2,31,1,8|1,35,2,6|2,36,2,9")).plan
    assert (plan.unit, plan.interval) == ("census", 35)


def test_dates_that_a_spreadsheet_half_swapped_are_refused_unless_they_run_in_order():
    text = rows("Jar,Date,N|a,2025-07-04,5|a,21/04/2025,6|a,2025-05-05,7|a,19/05/2025,8")
    assert offers(text) == offers(text, dates="dmy") == [{"dates": "swapped"}]
    assert read(text, dates="swapped").rows[0].time == dt.date(2025, 4, 7).toordinal()
    assert len(read(text.replace("2025-07-04", "2025-04-07")).rows) == 4


@pytest.mark.parametrize("dates", [("5-May", "19-May"), ("soon", "2025-05-19"), ("#REF!", "#REF!")])
def test_a_fault_in_dates_that_are_not_needed_is_a_remark(dates):
    text = rows(f"Jar,Week,Date,N|a,0,{dates[0]},5|a,2,{dates[1]},6")
    assert adults(text) == {"a": [5, 6]}
    assert "'Date'" in remarks(text)


def test_the_weeks_tell_the_order_of_the_dates_beside_them():
    text = rows("Jar,Week,Date,N|a,0,03/01/2025,5|a,1,03/08/2025,6")
    assert read(text).rows[1].date == dt.date(2025, 3, 8)


def test_a_vague_word_does_not_outweigh_whole_numbers_unasked():
    sizes = beside("Vial,Week,Moths,Size", 1.2, 1.4, 1.9, 1.1, 1.3, 1.5)
    assert offers(rows(sizes))[0] == {"stages": {"A": "Moths"}}
    assert "'Moths' behaves as one too" in remarks(rows(beside("Vial,Week,Moths,Value", 7, 3, 9, 4, 8, 6)))


def test_a_census_listed_twice_does_not_choose_the_count():
    text = rows("Jar,Day,fit,sick|a,0,9,0|a,7,20,1|a,7,50,1|b,0,9,0|b,7,14,3")
    assert {"stages": {"A": "fit"}} in offers(text) and {"stages": {"A": "fit+sick"}} in offers(text)


def test_tanks_that_take_even_turns_are_asked_about():
    places = [(food, f"{food}{day // 7 % 2}", day) for day in range(0, 42, 7) for food in "xy"]
    text = "Treatment,Chamber,Day,N|" + "|".join(f"{food},{own},{day},{day + 5}" for food, own, day in places)
    assert adults(text, **offers(rows(text))[0])["x1"] == [12, 26, 40]


def test_samples_that_take_turns_across_a_holiday_are_asked_about():
    days = [0, 7, 14, 21, 28, 35, 42, 49, 56, 63, 84, 91]
    places = [(food, f"{food}{turn % 2}", day) for turn, day in enumerate(days) for food in "xy"]
    text = "Treatment,Sample,Day,N|" + "|".join(f"{food},{own},{day},{day + 5}" for food, own, day in places)
    assert {"culture": ["Sample"]} in offers(rows(text))
    assert adults(text, culture=["Sample"])["x1"] == [12, 26, 40, 54, 68, 96]


def test_one_row_with_a_time_of_its_own_and_numbered_headers_is_asked_about():
    text = "Week,Census1,Census2,Census3|0,66,135,176"
    as_cultures, as_censuses = offers(rows(text))
    assert list(adults(text, **as_cultures).values()) == [[66], [135], [176]]
    assert list(adults(text, **as_censuses).values()) == [[66, 135, 176]]


def test_rows_for_each_sex_are_added_up_or_kept_apart():
    text = rows("Cage,Week,Sex,Count|a,0,M,5|a,0,F,7|a,2,M,8|a,2,F,1")
    added, apart, _ = offers(text)
    assert adults(text, **added) == {"a": [12, 9]}
    assert counts(text, **apart)["a", 0] == {"F": 7, "M": 5}


@pytest.mark.parametrize(
    "text",
    [
        "Cage,Week,Adults (Ana),Adults (Bo)|a,0,51,47|a,2,80,82",
        "Rep,Week,Analyst,N|a,0,Ana,51|a,0,Bo,47|a,2,Ana,80|a,2,Bo,82",
    ],
)
def test_two_peoples_counts_are_offered_as_repeats(text):
    assert {"repeat_counts": True} in offers(rows(text))
    first = read(rows(text), repeat_counts=True).rows[0]
    assert (first.counts, first.repeats[0].counts, first.counted_by) == ({"A": 51}, {"A": 47}, "Ana")


def test_a_census_is_not_lost_to_the_wording_of_its_header():
    assert "'Weke 2' is nearly" in str(refusal(rows("Jar,Week 0,Week 1,Weke 2|a,11,35,27|b,14,19,52")))
    assert "'Start' gives no time" in remarks(rows("Jar,Start,Week 1,Week 2|a,11,35,27|b,14,19,52"))


def test_a_pair_of_counts_in_a_followed_culture_is_pointed_out():
    assert "only one of 'Nt' and 'Nt1'" in remarks(rows("Vial,Gen,Nt,Nt1|a,0,11,35|a,1,35,27"))


def test_other_words_for_the_time_are_taken_or_offered():
    assert adults(f"Cage,Transfer,N|{BODY}") == adults(f"Cage,Woche,N|{BODY}") == TWO
    assert offers(rows(f"Cage,Zeit,Tiere|{BODY}")) == [{"time": "Zeit"}]


def test_weeks_of_two_years_become_dates():
    text = rows("Cage,Year,Week,N|a,2024,30,5|a,2025,10,6")
    days = [row.time for row in read(text, **offers(text)[0]).rows]
    assert days == [dt.date(2024, 7, 22).toordinal(), dt.date(2025, 3, 3).toordinal()]


@pytest.mark.parametrize(
    "text",
    [
        "Flask,Day,Hour,N|a,0,0,5|a,0,12,6|a,1,12,7",
        "Flask,Date,N|a,2025-03-03 08:00,5|a,2025-03-03 20:05,6|a,2025-03-04 20:00,7",
        "Flask,Date,Time,N|a,2025-03-03,8:00 am,5|a,2025-03-03,8:00 pm,6|a,2025-03-04,8:00 pm,7",
    ],
)
def test_counts_at_several_hours_of_a_day_are_numbered(text):
    assert counts(rows(text), **offers(rows(text))[0]) == {
        ("a", 0): {"A": 5},
        ("a", 1): {"A": 6},
        ("a", 3): {"A": 7},
    }


def test_levels_that_differ_only_in_case_are_pointed_out():
    assert "'Hot' and 'hot' look alike" in remarks(rows("Jar,Treatment,Week,N|a,Hot,0,5|b,hot,0,6"))


@pytest.mark.parametrize("names", [("B1", "B2"), ("01", "02"), ("1", "2")])
def test_cultures_that_take_turns_under_an_unknown_header_are_asked_about(names):
    text = "Week,Adults,Kammer|" + "|".join(
        f"{w},{n},{names[w % 2]}" for w, n in enumerate([9, 4, 7, 2, 8, 5])
    )
    assert list(adults(text, **offers(rows(text))[0]).values()) == [[9, 7, 8], [4, 2, 5]]


def test_a_habit_that_alternates_in_one_culture_is_no_name():
    text = "Week,Adults,Fed|0,9,yes|1,4,no|2,7,yes|3,2,no|4,8,yes|5,5,no"
    assert adults(text) == {"1": [9, 4, 7, 2, 8, 5]}


def test_in_one_census_a_density_that_follows_the_treatment_is_not_the_count():
    text = "Jar,Treatment,Week,Density,Aphids|a,hot,0,10,121|b,hot,0,10,35|c,cold,0,20,300|d,cold,0,20,65"
    assert adults(text) == {"a": [121], "b": [35], "c": [300], "d": [65]}


def test_a_row_of_units_may_stand_under_headers_that_are_not_known_words():
    assert adults("Box,Parents,Offspring|-,-,-|1,4,9|2,4,13|3,8,20") == {
        "1": [4, 9],
        "2": [4, 13],
        "3": [8, 20],
    }


def test_no_random_file_is_misread():
    outcomes = {seed: judge(*random_file(seed)[1:]) for seed in range(200)}
    assert [seed for seed, outcome in outcomes.items() if outcome == "misread"] == []
    assert Counter(outcomes.values())["read"] >= 0.9 * len(outcomes)
