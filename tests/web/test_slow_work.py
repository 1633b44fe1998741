"""What runs in the worker's processes: fits, downloads and imports."""

import re

from labdb.lab.analysis.simulation import rehearse, store_rehearsal
from labdb.models.catalogue import get_model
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


def test_analyses_have_pages_with_progress_and_routes_with_limits(lab, ana):
    simulated(lab, "e")
    in_a_browser = {"Accept": "text/html"}
    first = ana.client.get("/analysis/forecast?experiment=e&cultures=2&censuses=3", headers=in_a_browser)
    while first.status_code == 202:
        assert "<progress" in first.text
        first = ana.client.get(re.search(r'data-work="([^"]+)"', first.text)[1])
    assert first.headers["content-location"] == "/analysis/forecast?experiment=e&cultures=2&censuses=3"
    assert "Simulated data" in first.text
    assert "data:image/svg+xml" in first.text
    assert "There is no culture '9'" in ana.open("/analysis/forecast", experiment="e", cultures="9").text

    page = ana.send(ana.open("/experiment", experiment="e"), "/fit")
    assert get_model("lpa").parameter("c_el").meaning[1:] in page.text
    assert "was sealed as the prediction by Ana" in ana.send(page, "/fit/seal").text
    for name in ("compare", "prediction", "counting", "stationary", "extinction", "contrasts"):
        assert ana.open(f"/analysis/{name}", experiment="e").response.status_code == 200, name

    def post(route, status=200, **body):
        reply = ana.client.post(f"/api/{route}", json=body)
        assert reply.status_code == status, reply.text
        return reply.json()

    assert len(post("forecast", experiment="e", cultures=["1"], censuses=2, paths=40)["censuses"]) == 2
    assert len(post("simulate", protocol="jillson", censuses=3, seed=1)["censuses"]) == 4 * (1 + 3)
    assert post("dynamics/show", parameters="jillson-1998")["model"] == "lpa"
    assert post("forecast", 400, experiment="e", censuses=1000, paths=100_000)["cause"] == "too-large"
    too_many = {"replicates": [200], "experiments": 5000, "parameter": "b", "width": 0.3}
    assert post("power", 400, protocol="hunt-for-chaos", **too_many)["cause"] == "too-much"
