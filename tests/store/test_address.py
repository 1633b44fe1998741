import socket
import sys
import traceback
from pathlib import Path, PurePosixPath, PureWindowsPath

import pytest
from sqlalchemy import make_url

from labdb.errors import LabError, Unavailable
from labdb.lab.session import init_lab, open_lab
from labdb.store.address import file_uri, locate, name_of, without_secrets
from tests.databases import only_postgresql


@pytest.fixture
def dead_port():
    """A port of our own on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


def refusal(where):
    """All that a script would print if it did not catch the refusal."""
    with pytest.raises(LabError) as caught:
        open_lab(where, "tech")
    return "".join(traceback.format_exception(caught.value))


@pytest.mark.parametrize(
    "name", ["a b.db", "50%25.db", "no#1.db", "käfer 甲虫.db", "~lab.db", "why?mode=ro", "a@b.db"]
)
def test_a_file_gets_exactly_the_name_given(tmp_path, monkeypatch, name):
    if "?" in name and sys.platform == "win32":
        pytest.skip("Windows allows no ? in a name")
    monkeypatch.chdir(tmp_path)
    init_lab(name, "tech").close()
    open_lab(name, "tech").close()
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (PureWindowsPath(r"C:\My Lab\lab.db"), "file:///C:/My%20Lab/lab.db?mode=rw"),
        (PureWindowsPath(r"\\nas\beetles\lab.db"), "file:////nas/beetles/lab.db?mode=rw"),
        (PurePosixPath("/data/a?b#c%.db"), "file:///data/a%3Fb%23c%25.db?mode=rw"),
    ],
)
def test_drives_and_shares_are_written_as_sqlite_wants_them(path, uri):
    assert file_uri(path, "rw") == uri


@pytest.mark.parametrize("where", [r"C:\lab\a@b.db", "C:/lab/a@b.db", r"\\nas\beetles\lab.db", "postgres.db"])
def test_a_path_is_not_taken_for_a_mistyped_server(where):
    assert locate(where) == Path(where)


def test_a_sqlite_url_names_a_file():
    assert locate("sqlite:///lab.db") == Path("lab.db")
    assert locate("sqlite:////data/lab.db") == Path("/data/lab.db")


@pytest.mark.parametrize("where", [":memory:", "sqlite://", "sqlite:///:memory:"])
def test_a_lab_cannot_be_kept_in_memory(where):
    with pytest.raises(LabError, match="name of a file"):
        init_lab(where, "tech")


def test_a_folder_is_refused_with_the_file_that_may_be_meant(tmp_path):
    with pytest.raises(LabError, match=r"is a folder.*lab\.db"):
        init_lab(tmp_path, "tech")


def test_opening_never_creates(tmp_path):
    assert "labdb.init_lab" in refusal(tmp_path / "lab.db")
    assert list(tmp_path.iterdir()) == []


def test_a_missing_folder_is_named_as_the_likely_cause(tmp_path):
    with pytest.raises(Unavailable, match="folder exists"):
        init_lab(tmp_path / "no" / "lab.db", "tech")


@pytest.mark.parametrize(
    "where",
    ["postgresql://ann:s3cret@db:5433/lab", "postgres://ann@db:5433/lab?password=s3cret&sslmode=require"],
)
def test_a_servers_name_leaves_out_the_password_that_the_driver_gets(where):
    assert name_of(locate(where)) == "postgresql://ann@db:5433/lab"
    assert locate(where).password == "s3cret"
    assert without_secrets("near 's3cret'", locate(where)) == "near '***'"


@pytest.mark.parametrize(
    "form",
    [
        "postgresql://ann:hunter2@{}/lab",
        "postgresql://ann@{}/lab?password=hunter2",
        "postgresql://ann@{}/lab?sslpassword=hunter2",
        "postgresql://ann@{}/lab?pasword=hunter2",
        "postgresql://ann:a@hunter2@{}/lab",
        "postgresql://ann:a/hunter2@{}/lab",
        "postgresql://{}/lab?password=a@hunter2",
        "postgresql://ann:hunter2",
        "postgresql:/ann:hunter2@{}/lab",
        "ann:hunter2@{}/lab",
        "mysql://ann:hunter2@{}/lab",
        "host={} password=hunter2",
    ],
)
def test_no_refusal_shows_a_password(form, dead_port):
    assert "hunter2" not in refusal(form.format(f"127.0.0.1:{dead_port}"))


def test_an_unreachable_server_gets_a_plain_message(dead_port):
    with pytest.raises(Unavailable, match=r"/lab cannot be reached\. Check the address"):
        open_lab(f"postgresql://ann@127.0.0.1:{dead_port}/lab", "tech")


def test_a_missing_driver_says_how_to_get_it(monkeypatch, dead_port):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    assert "pip install" in refusal(f"postgresql://ann@127.0.0.1:{dead_port}/lab")


@only_postgresql
def test_a_server_that_refuses_says_why_without_the_password(database):
    url = make_url(database)
    for wrong, cause in [
        (url.set(database="no_such_lab"), "is not on that server"),
        (url.set(username="no_such_user", password="hunter2"), "refused the login"),
        (url.set(query={"colour": "red"}), "an option that PostgreSQL does not know"),
    ]:
        shown = refusal(wrong.render_as_string(hide_password=False))
        assert cause in shown
        assert (wrong.password or "hunter2") not in shown
