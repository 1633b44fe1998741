"""What runs in the worker's processes: fits, downloads and imports."""

from labdb.lab.analysis.simulation import rehearse, store_rehearsal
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
