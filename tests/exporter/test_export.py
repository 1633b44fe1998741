import codecs
import csv
import io
import json
import zipfile
from dataclasses import replace

import openpyxl
import pytest
from sqlalchemy import event

from labdb.errors import Conflict, LabError
from labdb.experiment.culture import Culture
from labdb.experiment.experiment import Experiment, Version
from labdb.experiment.layout import counting_order
from labdb.lab.amendments import amend_experiment
from labdb.lab.analysis.simulation import rehearse, store_rehearsal
from labdb.lab.census.corrections import correct_census
from labdb.lab.census.entry import add_census, confirm_census, miss_census
from labdb.lab.census.repeating import repeat_census
from labdb.lab.census.series import load_record
from labdb.lab.cultures import mark_culture
from labdb.lab.experiments import create_experiment
from labdb.lab.holidays import shift_schedule
from labdb.lab.importing.exporting import FORMATS, blank_workbook, export_data
from labdb.lab.importing.import_file import import_file
from labdb.lab.session import init_lab
from labdb.protocol.load import parse_protocol
from labdb.store import experiments
from tests.builders import BOTH_RATES, IN_BOX, protocol_text

NOTE = '=HYPERLINK("x"), João\'s\nsecond line'


@pytest.fixture
def worked(lab):
    """An experiment with a census of every kind."""
    text = protocol_text(f"{BOTH_RATES}, {IN_BOX}", start="L = 250, P = 12, A = 9", replicates=4)
    create_experiment(lab, "x", text=text, start="2026-01-05", seed=3)
    add_census(
        lab,
        "x",
        "1",
        {"L": 113, "P": 40, "A": 16, "dead": 2},
        week=2,
        done=True,
        note=NOTE,
        counted_by="-Ana",
    )
    add_census(lab, "x", "2", {"L": 90, "A": 17}, week=2, date="2026-01-20")
    confirm_census(lab, "x", "2", week=2, adjust={"A": -11}, reason="two escaped")
    correct_census(lab, "x", "2", {"A": 19}, week=2, reason="misread")
    miss_census(lab, "x", "3", "away", week=2)
    add_census(lab, "x", "3", {"L": 1, "P": 2, "A": 3}, week=4)
    import_file(lab, "x", b"id,week,L,P,A\n4,2,5,6,7\n", counts="returned")
    mark_culture(lab, "x", "4", "lost", "dropped")
    amend_experiment(lab, "x", text=text.replace("0.35", "0.5"), reason="new rate", week=6)
    add_census(lab, "x", "1", {"L": 10, "P": 80, "A": 30}, week=4)
    return lab


def essence(lab, name):
    """All of the record but the trail: who stored each part, and when."""
    record = load_record(lab, name)
    versions = [(each.from_day, each.text) for each in record.experiment.versions]
    censuses = [
        replace(each, revision=1, action="", user="", at=None, reason="") for each in record.censuses()
    ]
    shifts = [replace(shift, user="", at=None) for shift in record.experiment.shifts]
    return record.experiment.to_json() | {"name": None, "shifts": shifts}, versions, censuses


def assert_comes_back(lab, name, format, tmp_path):
    data = export_data(lab, name, format)
    with init_lab(tmp_path / "fresh.db", "other") as fresh:
        import_file(fresh, "y", data)
        assert essence(fresh, "y") == essence(lab, name)
    assert import_file(lab, name, data).lines()[-1].startswith("Nothing changed")


@pytest.mark.parametrize("format", FORMATS)
def test_an_export_imports_back_to_the_same_record(worked, format, tmp_path):
    assert_comes_back(worked, "x", format, tmp_path)


@pytest.mark.parametrize(("protocol", "format"), [("transitions", "csv"), ("freemani", "xlsx")])
def test_a_simulation_comes_back_simulated(lab, protocol, format, tmp_path):
    store_rehearsal(lab, rehearse(protocol, seed=1, censuses=2), "x")
    assert_comes_back(lab, "x", format, tmp_path)


@pytest.mark.parametrize("format", FORMATS)
def test_awkward_names_come_back_as_typed(lab, format, tmp_path):
    ids = ["007", "1E3", "NA", "=A1", "'-3", "Total", "a,b", "<r>x</r>"]
    text = "id,day,food,n,m\n" + "".join(f'"{each}",{day},@x,1,2\n' for each in ids for day in (1, 4, 9))
    text = text.replace("'-3", "''-3").replace("Total", "Sum")
    import_file(lab, "x", text.encode(), stages={"week": "n", "by": "m"})
    assert "'-3" in load_record(lab, "x").series
    assert_comes_back(lab, "x", format, tmp_path)


def test_the_csv_is_tidy_and_safe(worked):
    row = list(csv.DictReader(io.StringIO(export_data(worked, "x").decode())))[1]
    assert [row[key] for key in ("culture", "week", "A", "imposed_A", "returned_A", "adjust_A")] == [
        "1",
        "2",
        "16",
        "1",
        "4",
        "-12",
    ]
    assert (row["note"], row["counted_by"]) == (f"'{NOTE}", "'-Ana")


def test_in_the_workbook_text_is_text_and_numbers_are_numbers(worked):
    book = openpyxl.load_workbook(io.BytesIO(export_data(worked, "x", "xlsx")))
    assert book.sheetnames[:6] == ["Censuses", "Cultures", "Protocol", "Flags", "Trail", "About"]
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    header, _, values, *_ = book["Censuses"].values
    row = dict(zip(header, values, strict=True))
    assert (row["culture"], row["adjust_A"], row["note"]) == ("1", -12, NOTE)
    assert "two escaped" in [row[8] for row in book["Trail"].values]


def test_the_data_package_passes_its_validator(worked, tmp_path):
    import frictionless

    with zipfile.ZipFile(io.BytesIO(export_data(worked, "x", "package"))) as archive:
        archive.extractall(tmp_path / "package")
    descriptor = json.loads((tmp_path / "package" / "datapackage.json").read_text())
    report = frictionless.Package(descriptor, basepath=str(tmp_path / "package")).validate()
    assert report.flatten(["type", "note"]) == []
    assert {"censuses", "cultures", "flags", "trail", "protocol-2"} <= {task.name for task in report.tasks}


def test_an_edited_export_corrects_its_own_experiment_but_starts_no_other(worked):
    edited = export_data(worked, "x").replace(b",113,40,16,2,", b",113,40,18,2,")
    with pytest.raises(Conflict, match="A 18, where the record has A 16"):
        import_file(worked, "x", edited)
    with pytest.raises(LabError, match="Make them agree"):
        import_file(worked, "y", edited)
    import_file(worked, "x", edited, reason="misread")
    assert load_record(worked, "x").series["1"][1].returned["A"] == 18 - 12


def test_export_makes_a_fixed_number_of_queries(lab):
    def queries(name, censuses):
        store_rehearsal(
            lab,
            rehearse(
                text=protocol_text(replicates=censuses), parameters="cos-1995", seed=1, censuses=censuses
            ),
            name,
        )
        seen = []
        event.listen(lab.database.engine, "before_cursor_execute", lambda *_: seen.append(1))
        export_data(lab, name, "package")
        return len(seen)

    assert queries("small", 2) == queries("large", 6)


def test_a_blank_workbook_is_filled_in_and_imported(lab):
    text = protocol_text(BOTH_RATES, replicates=5, extra="shuffle_order = true")
    order = counting_order(create_experiment(lab, "x", text=text, seed=1), 14)
    book = openpyxl.load_workbook(io.BytesIO(blank_workbook(lab, "x")))
    assert [row[:2] for row in list(book.active.values)[4:]] == [(name, 2) for name in order]
    for cell, value in zip(book.active[5][2:], [113, 40, 103, 1, "2026-01-19", "Ana", "fine"], strict=True):
        cell.value = value
    book.save(out := io.BytesIO())
    assert import_file(lab, "x", out.getvalue(), counts="counted").added == 1
    census = load_record(lab, "x").series[order[0]][1]
    assert census.counted == {"L": 113, "P": 40, "A": 103, "dead": 1}
    assert (census.adjustment, census.counted_by, census.date.day) == ({"A": -99}, "Ana", 19)


LINES = """name = "lines"
stages = ["F", "M"]
dead_by_stage = ["F", "M"]
census_days = [3, 10, 24]
line_size = 2
replicates = 2
start = { F = 8, M = 8 }
blocks = [{ name = "1" }, { name = "2", start_day = 7 }]
counting = { F = { method = "weight" } }
measurements = [{ name = "mass", unit = "mg" }]
"""


@pytest.fixture
def modern(lab):
    """An experiment that uses every column that not all have."""
    create_experiment(lab, "x", text=LINES, start="2026-01-05", seed=3)
    counts = {"F": "0.3259g/0.1309g*50", "M": "63/25%", "dead_F": 2, "dead_M": 0, "mass": "2.6"}
    add_census(lab, "x", "1", counts, day=3, done=True, counted_by="João")
    repeat_census(lab, "x", "1", {"F": 120, "M": 250}, day=3, counted_by="Ana")
    shift_schedule(lab, "x", 2, "holiday", date="2026-01-14")
    return lab


@pytest.mark.parametrize("format", FORMATS)
def test_estimates_repeats_blocks_and_landscapes_come_back(modern, format, tmp_path):
    assert_comes_back(modern, "x", format, tmp_path)


def test_new_columns_come_after_the_old_ones_and_only_where_they_are_used(modern):
    import_file(modern, "old", b"id,week,A\n1,0,5\n")
    assert export_data(modern, "old").decode().splitlines()[0] == (
        "culture,treatment,replicate,census,week,day,date,status,A,dead,imposed_A,returned_A,adjust_A,"
        "prescribed_A,medium_g,counted_by,note,simulated,protocol_version,instruction,working,design"
    )
    row = list(csv.DictReader(io.StringIO(export_data(modern, "x").decode())))[1]
    appended = dict(list(row.items())[list(row).index("design") + 1 :])
    assert (appended["patch"], appended["dead_F"], appended["measured_mass"]) == ("1", "2", "2.6")
    assert (appended["estimate_M"], appended["readings_M"], appended["repeat_1_F"]) == (
        "252.0",
        "63/25%",
        "120",
    )


def test_the_plain_csv_is_for_excel_and_gives_the_counts_back(worked):
    data = export_data(worked, "x", plain=True)
    assert data.startswith(codecs.BOM_UTF8)
    assert b"{" not in data
    row = list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))[1]
    assert (row["A"], row["returned_A"], row["note"]) == ("16", "4", f"'{NOTE}")
    adults = sum(census.counted["A"] or 0 for census in load_record(worked, "x").censuses())
    assert import_file(worked, "y", data, dry_run=True).totals["A"] == adults


def test_control_characters_in_a_stored_protocol_do_not_stop_its_own_export(lab):
    text = 'name = "p"\nstages = ["A"]\nstart = { A = 1 }\n[[treatments]]\nname = "a\\u001b[31m"\n'
    version = Version(1, 0, text, parse_protocol(text))
    with lab.database.write() as connection:
        design = Experiment("x", (version,), {"1": Culture("1", "a\x1b[31m", 1)})
        experiments.create(connection, design, "tech")
    add_census(lab, "x", "1", {"A": 5}, week=2, done=True)
    for format in ("csv", "xlsx"):
        assert import_file(lab, format, export_data(lab, "x", format)).treatments == ["a\x1b[31m"]


def test_a_blank_workbook_takes_readings_and_has_each_bottles_own_day(modern):
    book = openpyxl.load_workbook(io.BytesIO(blank_workbook(modern, "x")))
    rows = {row[0].value: row for row in book.active.iter_rows(min_row=5)}
    assert (rows["1"][1].value, rows["2"][1].value) == (10, 3)
    for cell, value in zip(rows["2"][2:], ["0.3259g/0.1309g*50", 7, 1, 3, 2.4], strict=False):
        cell.value = value
    book.save(out := io.BytesIO())
    import_file(modern, "x", out.getvalue())
    census = load_record(modern, "x").series["2"][1]
    assert census.counted == {"F": 124, "M": 7, "dead_F": 1, "dead_M": 3}
    assert (round(census.estimates["F"].se, 2), census.measurements["mass"].value) == (1.63, 2.4)
