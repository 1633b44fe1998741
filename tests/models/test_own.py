"""Loading and checking a lab's own model."""

import os
import sys
from math import exp

import numpy as np
import pytest

from labdb.errors import LabError
from labdb.models.catalogue import get_model
from labdb.models.own import forget_model_files, offer_model_file
from labdb.protocol.load import parse_protocol

STEP = 'return [x[0] * np.exp(p["r"] * (1 - x[0] / p["K"]))]'


def source(step=STEP, name="mine", extra="", top=""):
    return f"""import math
import numpy as np
from labdb import Flow, Model, Parameter
{top}
def step(x, p):
    {step}
MODEL = Model("{name}", ["A"], [Parameter("r"), Parameter("K", typical=100)], step, {extra})
"""


@pytest.fixture
def offer(tmp_path):
    def offered(text, file="mine.py"):
        path = tmp_path / file
        path.write_text(text, encoding="utf-8")
        offer_model_file(path)
        return path

    yield offered
    forget_model_files()


@pytest.fixture
def install(tmp_path, monkeypatch):
    def installed(text, line="mine = lab_models:MODEL"):
        (tmp_path / "lab_models.py").write_text(text)
        info = tmp_path / "lab_models-1.0.dist-info"
        info.mkdir()
        (info / "METADATA").write_text("Name: lab-models\nVersion: 1.0\n")
        (info / "entry_points.txt").write_text(f"[labdb.models]\n{line}\n")
        monkeypatch.syspath_prepend(tmp_path)
        monkeypatch.setattr("labdb.models.own._installed", {})

    yield installed
    sys.modules.pop("lab_models", None)


@pytest.mark.parametrize(
    "step",
    [
        STEP,
        'return x[0] * np.exp(p["r"] * (1 - x[0] / p["K"]))',
        'return [x[0] * math.exp(p["r"] * (1 - x[0] / p["K"])) if x[0] > 0 else 0]',
        'return [x[0] * np.exp(p["r"] * (1 - np.sum(x) / p["K"]))]',
        'return [x[0] * np.exp(float(p["r"]) * (1 - x[0] / p["K"]))]',
        'x *= np.exp(p.pop("r") * (1 - x / p["K"])); return x',
    ],
)
def test_a_step_works_on_arrays_however_it_was_written(offer, step):
    offer(source(step))
    model, ricker = get_model("mine"), get_model("ricker")
    x, values = np.array([[[5.0, 50, 200]]]), {"r": np.array([[1.0], [2.5]]), "K": 80}
    assert model.predict(x, values) == pytest.approx(ricker.predict(x, values))
    assert model.jacobian(x, values) == pytest.approx(ricker.jacobian(x, values), rel=1e-6)
    names = ["r", "K"]
    assert model.sensitivity(x, values, names) == pytest.approx(
        ricker.sensitivity(x, values, names), rel=1e-5
    )
    assert x.tolist() == [[[5, 50, 200]]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("def step(:\n", "line 1: SyntaxError"),
        ("\nimport no_such_package\n", "line 2: ModuleNotFoundError"),
        ("raise SystemExit(3)", "SystemExit"),
        ("x = 1", "must set MODEL"),
        (source('return [x[0] * p["q"]]'), "line 6: KeyError: 'q'"),
        (source("return [x[0], x[0]]"), "gave 2 values, and must give 1"),
        (source("x[0] + 1"), "must return a list"),
        (source("return [np.log(-x[0])]"), "finite and not negative"),
        (source("return [-x[0]]"), "finite and not negative"),
        (source(name="ricker"), "named ricker already"),
        (source(name="a/b"), "one word"),
        (source().replace('Parameter("r")', '"r"'), "Give the parameters as a list"),
        (source().replace('Parameter("r")', 'Parameter("K")'), "K is listed twice"),
        (source().replace('Parameter("r")', 'Parameter("r", high=0.5)'), "Set typical between"),
        (source().replace('["A"]', '"LA"'), "list of names"),
        (source().replace('["A"]', '["dead"]'), "cannot be named 'dead'"),
        (source(extra='flows=[Flow("A", "L", ("r",))]'), "a flow names L"),
        (source(extra='deaths=("A", "mu")'), "deaths must name"),
        (source(extra='delay="r"'), "has a setting"),
        (source(extra="start=(1, 2)"), "one count for each"),
        (source(extra="by_state=lambda x, p: [[7]]"), "by_state is not the derivative"),
        (source(extra='by_parameter=lambda x, p: {"r": [0]}'), "by_parameter is not the derivative"),
    ],
)
def test_a_faulty_file_is_explained_when_its_model_is_needed(offer, text, message):
    offer(text)
    assert get_model("lpa").name == "lpa"
    with pytest.raises(LabError, match=r"mine\.py") as refusal:
        get_model("mine")
    assert message in str(refusal.value)


def test_a_missing_file_is_named(offer):
    offer("").unlink()
    with pytest.raises(LabError, match=r"Cannot read the model file .*mine\.py"):
        get_model("mine")


def test_a_right_derivative_that_takes_no_arrays_still_serves(offer):
    slope = 'math.exp(p["r"] * (1 - x[0] / p["K"])) * (1 - p["r"] * x[0] / p["K"])'
    offer(source(extra=f"by_state=lambda x, p: [[{slope}]]"))
    slopes = get_model("mine").jacobian([[80.0, 40.0]], {"r": 2, "K": 80})
    assert slopes.ravel() == pytest.approx([-1, 0], abs=1e-6)


def test_a_step_that_fails_later_fails_as_a_refusal_with_its_line(offer):
    offer(source('return [math.log(x[0]) * p["K"]]'))
    with pytest.raises(LabError, match=r"step of the mine model failed in .*mine.py: line 6: ValueError"):
        get_model("mine").predict([0], {"r": 1, "K": 5})


def test_a_scalar_step_overflows_to_infinity_as_numpy_would(offer):
    offer(source('return [math.exp(p["r"] * x[0])]'))
    assert get_model("mine").predict([[1, 1000]], {"r": 1, "K": 5})[0].tolist() == [exp(1), np.inf]


def test_an_own_model_may_have_a_delay(offer):
    text = source("return [x[-1]]", extra='delay="D"').replace('Parameter("r")', 'Parameter("D", setting=6)')
    offer(text)
    assert get_model("mine").at_interval(3).advance([1, 2, 3], {"K": 1}).tolist() == [3, 1, 2]


def test_an_edited_file_is_run_again(offer):
    path = offer(source("return [x[0]]"))
    assert get_model("mine").predict([4], {"r": 1, "K": 1}) == [4]
    path.write_text(source("return [2 * x[0]]"))
    os.utime(path, (1, 1))
    assert get_model("mine").predict([4], {"r": 1, "K": 1}) == [8]


def test_two_files_with_one_name_are_refused_but_a_faulty_neighbour_is_no_harm(offer):
    offer("1 / 0", "broken.py")
    offer(source())
    assert get_model("mine").name == "mine"
    offer(source(), "again.py")
    with pytest.raises(LabError, match=r"Both .*mine\.py and .*again\.py"):
        get_model("mine")


def test_a_name_is_never_taken_for_a_file_or_a_module(tmp_path, monkeypatch):
    (tmp_path / "mine.py").write_text(source(top="open('ran', 'w').close()"))
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    for name in ("mine", "mine.py", "mine:MODEL", str(tmp_path / "mine.py")):
        with pytest.raises(LabError, match="give its file"):
            get_model(name)
    assert not (tmp_path / "ran").exists()


def test_reading_a_protocol_runs_no_model(offer, install, tmp_path):
    text = source(top=f"open({str(tmp_path / 'ran')!r}, 'w').close()")
    offer(text)
    install(text)
    protocol = parse_protocol('name = "x"\nmodel = "mine"\nstages = ["A"]\nparameters = { r = 1, K = 9 }')
    assert protocol.stage_names == ("A",)
    assert get_model("ricker").name == "ricker"
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("line", ["mine = lab_models:MODEL", "mine = lab_models"])
def test_an_entry_point_is_loaded_only_when_it_is_named(install, line):
    install(source(), line)
    with pytest.raises(LabError, match="Did you mean 'mine'"):
        get_model("mien")
    assert "lab_models" not in sys.modules
    assert get_model("mine").predict([50], {"r": 2, "K": 100}) == pytest.approx(50 * exp(1))


@pytest.mark.parametrize(("text", "message"), [("1 / 0", "ZeroDivisionError"), (source(name="b"), "named b")])
def test_a_faulty_entry_point_is_explained(install, text, message):
    install(text)
    with pytest.raises(LabError, match=f"entry point mine = lab_models:MODEL cannot be used.*{message}"):
        get_model("mine")
