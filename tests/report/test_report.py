import base64
import csv
import re
from html.parser import HTMLParser
from pathlib import Path

import pypdfium2
import pytest

import labdb
from labdb.lab.analysis.reporting import build_report
from labdb.report.document import Document, Section, Table
from labdb.report.pdf import to_pdf
from labdb.report.sections.periods import periods_section
from labdb.report.style import Plot
from tests.builders import protocol_text

HOSTILE = "<script>alert(1)</script> $x^$ & =1+1"
SHOCK = '{ rule = "perturbation", add = { A = 100 }, from_week = 6, to_week = 8 }'


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_the_main_job_on_real_data(cli, real_file):
    cli("import", real_file("desharnais-1980-controls.csv"), "--experiment", "desharnais")
    assert cli.json("fit", "desharnais")["parameters"]["b"]["estimate"] == pytest.approx(7.89828, rel=1e-3)
    cli("report", "desharnais", "--output", "report.html")
    page = Page(Path("report.html").read_text(encoding="utf-8"))
    assert "76 censuses of 4 cultures, up to week 36" in page.text
    assert "7.898" in page.text
    assert "2-cycle" in page.text
    assert "simulated data" not in page.text.lower()


def findings(lab, name):
    return " ".join(build_report(lab, name).sections[0].parts[0].items)


def test_the_findings_name_the_slips_and_say_when_nothing_is_fitted(lab, real_file):
    labdb.import_file(lab, "x", real_file("desharnais-1980-controls.csv"))
    told = findings(lab, "x")
    assert "Look first at culture B (week 34) and culture C (week 6)." in told
    assert "There is no fit" in told


def test_the_findings_warn_of_a_poor_fit_before_they_give_its_predictions(lab, real_file):
    labdb.import_file(lab, "x", real_file("nagy-lab-pilot.xlsx"), unit="census")
    labdb.fit(lab, "x")
    told = findings(lab, "x")
    assert "explains none of the variation in L" in told
    assert told.index("with care: c_el is on a bound; its residuals fail") < told.index("the model predicts")


def test_sixty_short_series_take_one_figure_and_no_long_table(lab, real_file):
    labdb.import_file(lab, "x", real_file("tribolium-adults-wide.csv"))
    report = build_report(lab, "x")
    (figure,) = (part for part in report.parts() if isinstance(part, Plot) and "series" in part.name)
    assert "W5/Oat/19-Jul" in figure.render().decode()
    tables = {part.name: part for part in report.parts() if isinstance(part, Table)}
    assert max(min(len(each.rows), each.most) for each in tables.values()) == 12
    assert len(tables["stability-constancy"].rows) == 60
    assert min(row[-2] for row in tables["stability-treatments"].rows) == 0
    assert "up to day 133" in report.sections[0].parts[0].items[0]


def test_a_section_with_nothing_to_show_is_left_out(lab):
    labdb.create_experiment(lab, "x", "food-regimes")
    titles = [section.title for section in build_report(lab, "x").sections]
    assert titles == ["Findings", "Design and methods", "To reproduce this"]


@pytest.mark.parametrize("lines", range(30, 44))
def test_a_heading_and_its_opening_stay_on_the_page_of_their_figure(lines):
    figure = Plot("f", "The caption.", lambda figure: None, 2.0, 0.5)
    sections = [Section("First", ["text"] * lines), Section("Second", ["Opening.", figure])]
    pages = pypdfium2.PdfDocument(to_pdf(Document("t", "", False, sections)))
    (page,) = (text for each in pages if "Second" in (text := each.get_textpage().get_text_range()))
    assert "The caption." in page


def test_on_day_one_the_report_says_that_nothing_is_counted(lab):
    labdb.create_experiment(lab, "x", "refuges")
    text = Page(labdb.report_html(lab, "x")).text
    assert "21 cultures are set up, and none has been counted yet." in text
    assert "Predicted dynamics" in text
    assert not re.search(r"\bnan\b|None", text)


@pytest.fixture
def eventful(lab):
    """Six censuses of two cultures, with all that can go wrong."""
    text = protocol_text(SHOCK, extra=f'[[treatments]]\nname = "{HOSTILE}"')
    labdb.create_experiment(lab, HOSTILE, text=text, start="2026-01-05")
    for number, adults in enumerate([10, 20, 30, 50, 70, 100], 1):
        for culture, more in (("1", 0), ("2", 10)):
            counts = {"L": 9 + number, "P": 5, "A": adults + more}
            labdb.add_census(lab, HOSTILE, culture, counts, census=number, done=True)
    labdb.confirm_census(lab, HOSTILE, "1", week=12, adjust={"A": -1}, reason=HOSTILE)
    labdb.correct_census(lab, HOSTILE, "2", {"L": 77}, week=2, reason="misread")
    labdb.amend_experiment(lab, HOSTILE, text=text.replace("40", "60"), week=14, reason="funded")
    labdb.miss_census(lab, HOSTILE, "1", "snow", week=14)
    labdb.mark_culture(lab, HOSTILE, "2", "lost", "dropped")
    return lab


def test_the_methods_tell_the_experiment_as_it_was_run_and_text_stays_text(eventful):
    page = Page(labdb.report_html(eventful, HOSTILE))
    for told in (
        "Censuses missed: 1; handled otherwise than prescribed: 1.",
        "From week 14 the protocol was amended (funded).",
        "Cultures stopped: 2 (lost, week 14).",
        "corrected: L 10 → 77",
        HOSTILE,
    ):
        assert told in page.text
    assert "script" not in page.tags
    assert all(link.startswith(("#", "data:image/svg+xml")) for link in page.links)


def test_means_and_variability_before_during_and_after(eventful):
    section = periods_section(labdb.load_record(eventful, HOSTILE))
    (table,) = section.parts
    # Larvae: 10, 11 | 12, 13 in one culture, and 77, 11 | 12, 13 in the other: (0.7 + 46.7) / 2, then 0.7.
    assert "the standard deviation of larvae went from 24 to 1 in" in section.findings[0]
    adults = {row[1]: row[-2:] for row in table.rows}
    # Returned: 10, 20 | 130, 150 | 70, 99 in one culture, and 20, 30 | 140, 160 | 80, 110 in the other.
    assert adults == {
        "before: weeks 2–4": [20, 7.1],
        "during: weeks 6–8": [145, 14.1],
        "after: weeks 10–12": [89.8, 20.9],
    }


def test_the_pdf_and_the_files_hold_the_same_report(eventful, tmp_path):
    labdb.write_report(eventful, HOSTILE, tmp_path / "r.pdf", files=tmp_path / "parts")
    text = " ".join(
        " ".join(page.get_textpage().get_text_range().split())
        for page in pypdfium2.PdfDocument(tmp_path / "r.pdf")
    )
    assert HOSTILE in text
    assert "corrected: L 10 → 77" in text
    assert (tmp_path / "parts" / "series-1.png").read_bytes().startswith(b"\x89PNG")
    assert b"<svg" in (tmp_path / "parts" / "series-1.svg").read_bytes()
    with (tmp_path / "parts" / "counts.csv").open(encoding="utf-8-sig", newline="") as file:
        assert sum(int(row["A"] or 0) for row in csv.DictReader(file)) == 200 + 280 + 340


def test_every_figure_of_simulated_data_says_so(lab):
    labdb.store_rehearsal(lab, labdb.rehearse("jillson", seed=1, censuses=12), "s")
    labdb.fit(lab, "s")
    page = Page(labdb.report_html(lab, "s"))
    figures = [base64.b64decode(link.split(",")[1]) for link in page.links if link.startswith("data:")]
    assert len(figures) >= 5
    assert all(b"Simulated data" in figure for figure in figures)
    assert "no animals were counted" in page.text


def test_a_table_lines_up_its_points_and_drops_empty_columns():
    table = Table(
        "t",
        "",
        ["a", "b", "c", "d"],
        [[1.5, 1 / 3, None, "x"], [2.0, 12345.678901, "", None], [0, 0, 0, 0]],
        2,
    )
    assert [(each.name, each.texts) for each in table.shown()] == [
        ("a", ["1.5", "2.0"]),
        ("b", ["0.3333", "12346"]),
        ("d", ["x", "–"]),
    ]
    assert table.rest.startswith("1 more row:")


def test_a_table_may_round_for_the_page_and_large_numbers_lose_their_places():
    table = Table("t", "", ["a", "b"], [[523.14, -0.001], [85.55, 0.8471]], places=2)
    assert [each.texts for each in table.shown()] == [["523", "86"], ["0.00", "0.85"]]
