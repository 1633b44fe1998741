"""What runs in the worker's processes: fits, downloads and imports."""

from labdb.lab.analysis.simulation import rehearse, store_rehearsal
from labdb.lab.census.entry import get_census
from labdb.lab.census.series import load_record
from labdb.lab.experiments import list_experiments
from tests.builders import protocol_text
from tests.web.serving import FORECASTS, client_for, in_process

NAME = 'a/"é"\\..'
OWN_MODEL = """
from dataclasses import replace
from labdb.models.catalogue import get_model
MODEL = replace(get_model("lpa"), name="mine")
"""


def simulated(lab, name):
    store_rehearsal(lab, rehearse(text=protocol_text(extra=FORECASTS), seed=1, censuses=12), name)


def test_each_download_is_of_its_kind_and_named_safely(lab, ana):
    simulated(lab, NAME)
    starts = {
        "report.html": b"<!doctype html",
        "sheet.pdf": b"%pdf",
        "labels.pdf": b"%pdf",
        "blank.xlsx": b"pk",
    }
    starts |= {"data.csv": b"", "data.xlsx": b"pk", "package.zip": b"pk"}
    for file, start in starts.items():
        reply = ana.client.get(f"/download/{file}", params={"experiment": NAME}).raise_for_status()
        assert reply.content.lower().startswith(start)
        assert reply.headers["content-disposition"] == (
            f"attachment; filename=\"a-_-..-simulated-{file}\"; filename*=UTF-8''a-%C3%A9-..-simulated-{file}"
        )
    assert "off the schedule" in ana.open("/download/sheet.pdf", experiment=NAME, week=3).text

    page = ana.send(ana.open("/experiment", experiment=NAME), "/fit", {"noise": "log", "method": "ml"})
    assert "maximum likelihood on the log scale" in page.text
    assert "Fit 1, by Ana" in page.text


def test_a_fit_can_use_the_servers_model_file_but_a_request_cannot_name_one(lab, database, tmp_path):
    simulated(lab, "e")
    own, other, ran = tmp_path / "mine.py", tmp_path / "other.py", tmp_path / "ran"
    own.write_text(OWN_MODEL)
    other.write_text(f"open({str(ran)!r}, 'w').close()")
    with in_process(database, 0, "--model-file", own) as (_, url), client_for(url) as client:
        assert client.get("/api/fit?experiment=e").status_code == 404
        assert client.post("/api/fit", json={"experiment": "e", "model": str(other)}).status_code == 404
        fitted = client.post("/api/fit", json={"experiment": "e", "model": "mine"}).json()
        assert (fitted["model"], fitted["transitions"]) == ("mine", 24)
        assert client.get("/api/fit?experiment=e").json()["parameters"] == fitted["parameters"]
    assert not ran.exists()


def test_an_import_is_previewed_without_writing_and_then_stored(lab, tab, client):
    table = b"bottle,time,larvae,adults\n007,0,10,5\n007,2,30,6\n"
    page = tab("Ana")
    page.goto("/import")
    page.get_by_label("File").set_input_files({"name": "old.csv", "mimeType": "text/csv", "buffer": table})
    page.get_by_label("Experiment").fill("old")
    page.get_by_role("button", name="Preview").click()
    assert "Unit of time: week" in page.locator("form .problem:not(:empty)").inner_text()
    page.get_by_text("Options, for when").click()
    page.get_by_label("Unit of time").select_option("week")
    page.get_by_role("button", name="Preview").click()
    assert "larvae" in page.locator("#preview .summary").inner_text()
    assert list_experiments(lab) == []
    page.get_by_role("button", name="Import it").click()
    page.wait_for_url("**/experiment?experiment=old")
    stored = load_record(lab, "old").series["007"]
    assert [(each.week, each.counted["L"], each.user) for each in stored] == [(0, 10, "Ana"), (2, 30, "Ana")]

    longer = {"file": ("old.csv", table + b"007,4,20,7\n")}
    fields = {"experiment": "old", "unit": "week"}
    assert (
        "Did you mean 'dry_run'"
        in client.post("/api/import", data=fields | {"dryrun": "1"}, files=longer).text
    )
    assert client.post("/api/import", data=fields, files=longer).json()["added"] == 1


def test_an_imports_refusal_offers_its_options_as_buttons(lab, tab):
    page = tab("Ana")
    page.goto("/import")
    content = b"Temp C,Rep,Time,Adults\n30,1,0,5\n30,1,2,6\n34,1,0,7\n34,1,2,8\n"
    page.get_by_label("File").set_input_files({"name": "old.csv", "mimeType": "text/csv", "buffer": content})
    page.get_by_label("Experiment").fill("old")
    for name in (
        "Preview",
        "Unit of time: week",
        "Culture columns: Temp C; Culture columns: Rep",
        "Import it",
    ):
        page.get_by_role("button", name=name).click()
    page.get_by_role("heading", name="old", exact=True).wait_for()
    assert get_census(lab, "old", "34/1", week=2).census.counted["A"] == 8
