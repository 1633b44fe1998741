import datetime as dt
from pathlib import Path

import matplotlib
import pypdfium2
import pytest
import zxingcpp

import labdb
from labdb.lab.census.paper import labels_pdf, paper_warnings, sheet_pdf
from labdb.protocol.label_codes import read_code
from labdb.report import fonts
from labdb.report.labels import LAYOUTS
from tests.builders import BOTH_RATES, IN_BOX, protocol_text

LONG = "Expérience de João & <Żółć> sur la très longue durée"


def text_of(pdf):
    return [" ".join(page.get_textpage().get_text_range().split()) for page in pypdfium2.PdfDocument(pdf)]


def test_the_sheet_works_out_all_that_it_can_and_shows_no_forecast(lab):
    text = protocol_text(
        f"{BOTH_RATES}, {IN_BOX}", start="L = 77, P = 12, A = 9", extra="counting_days = [0, 1]"
    )
    labdb.create_experiment(lab, LONG, text=text, start="2026-01-05")
    monday, tuesday = text_of(sheet_pdf(lab, LONG, paper="letter"))
    assert f"{LONG} · week 2" in monday
    assert "Survivors due 0 + recruits due 1 = 1 adult. If L ≤ 150 return 4 adults, else 1 adult." in monday
    assert "Due Tuesday 2026-01-20" in tuesday
    assert "77" not in monday


def test_a_sheet_printed_too_early_says_so(lab):
    labdb.create_experiment(lab, "x", text=protocol_text(BOTH_RATES))
    (page,) = text_of(sheet_pdf(lab, "x", week=4))
    assert "missed or not confirmed" in page
    assert "mu_a = 0.96" in page


def test_the_sheet_gives_a_vial_its_neighbours_on_the_ring(lab):
    text = protocol_text('{ rule = "migration" }', replicates=4, extra="ring_size = 4")
    labdb.create_experiment(lab, "x", text=text)
    labdb.mark_culture(lab, "x", "4", "lost", "dropped")
    (page,) = text_of(sheet_pdf(lab, "x"))
    assert "1 female out of 41 to 60, 2 females out of 61 to 80 or 3 females out of 81 or more adults" in page
    assert page.index("Neighbours: 3 and 2") < page.index("Neighbours: 2 and 1")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_printed_code_scans_and_every_word_stays_on_its_label(lab, layout):
    labdb.create_experiment(lab, LONG, text=protocol_text(replicates=12))
    sheet, found = LAYOUTS[layout], []
    pdf = labels_pdf(lab, LONG, layout=layout, skip=1)
    for page in pypdfium2.PdfDocument(pdf):
        found += [read_code(code.text) for code in zxingcpp.read_barcodes(page.render(scale=3).to_pil())]
        left = (page.get_width() - sheet.columns * (sheet.width + sheet.gap) + sheet.gap) / 2
        bottom, words = (page.get_height() - sheet.rows * sheet.height) / 2, page.get_textpage()
        for x0, y0, x1, y1 in map(words.get_rect, range(words.count_rects())):
            assert (x0 - left) % (sheet.width + sheet.gap) + x1 - x0 < sheet.width
            assert (y0 - bottom) % sheet.height + y1 - y0 < sheet.height
    assert sorted(found) == sorted((LONG, str(n)) for n in range(1, 13))
    assert "".join(text_of(pdf)).replace(" ", "").count(LONG.replace(" ", "")) == 12


def test_an_unknown_label_sheet_is_refused(lab):
    labdb.create_experiment(lab, "x", "jillson")
    with pytest.raises(labdb.LabError, match="Did you mean 'L7160'"):
        labels_pdf(lab, "x", layout="7160")


def test_each_bottles_row_is_for_its_own_census_and_the_overdue_are_marked(lab):
    rules = '{ rule = "adult-mortality", mu_a = 0.96 }, { rule = "adult-recruitment", c_pa = 0 }'
    labdb.create_experiment(lab, "x", text=protocol_text(rules), start=dt.date.today() - dt.timedelta(28))
    labdb.add_census(lab, "x", "1", {"L": 4, "P": 194, "A": 103, "dead": 1}, week=2, done=True)
    late, due = text_of(sheet_pdf(lab, "x"))
    # 4 survivors and 5 recruits; then none of those 9, and 194 recruits.
    assert "week 2 · overdue" in late and "Week 4 is due already" in late and "Return 9 adults" in late
    assert "x · week 4" in due and "Return 194 adults" in due and "verdue" not in due


def test_the_sheet_has_room_for_all_that_the_protocol_records_and_a_blind_second_count(lab):
    text = """
    name = "p"
    stages = ["F", "M"]
    labels = { F = "females", M = "males" }
    dead_by_stage = ["F", "M"]
    start = { F = 8, M = 8 }
    repeat_share = 1
    counting = { F = { method = "weight", above = 50 }, M = { method = "fraction", share = 0.25 } }
    measurements = [{ name = "mass", unit = "mg" }]
    """
    labdb.create_experiment(lab, "x", text=text)
    first, second = text_of(sheet_pdf(lab, "x"))
    for box in ("all F weigh (g)", "50 F weigh (g)", "Share of M counted", "Dead females", "Dead males"):
        assert box in first and box in second
    assert "Mass (mg)" in first
    assert "second count" in second
    assert text_of(sheet_pdf(lab, "x", repeat=True)) == [second.replace("Page 2", "Page 1")]


def test_letters_that_no_font_has_stay_distinct_and_are_warned_of(lab):
    # These code points are unassigned, so no computer has a font for them.
    labdb.create_experiment(lab, "a\u0378\u0379", text=protocol_text())
    assert "a[U+0378][U+0379]" in text_of(labels_pdf(lab, "a\u0378\u0379"))[0].replace(" ", "")
    (warning,) = paper_warnings(lab, "a\u0378\u0379")
    assert "[U+0378]" in warning
    labdb.create_experiment(lab, LONG, text=protocol_text())
    assert paper_warnings(lab, LONG) == []


def test_a_letter_that_our_font_lacks_is_printed_in_an_installed_one(lab, monkeypatch):
    stix = Path(matplotlib.get_data_path()) / "fonts" / "ttf" / "STIXGeneral.ttf"
    monkeypatch.setattr("matplotlib.font_manager.findSystemFonts", lambda: [str(stix)])
    monkeypatch.setattr(fonts, "_installed", fonts._installed.__wrapped__)
    labdb.create_experiment(lab, "aのb", text=protocol_text())
    assert paper_warnings(lab, "aのb") == []
    assert "aのb" in text_of(labels_pdf(lab, "aのb"))[0].replace(" ", "")
