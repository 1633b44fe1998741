import datetime as dt
from pathlib import Path

import pytest

from labdb.errors import LabError
from labdb.lab.census.entry import get_census
from labdb.lab.maintenance import accounts
from labdb.lab.session import init_lab
from labdb.web import server
from labdb.web.access import Needs
from labdb.web.app import ROUTERS, create_app
from labdb.web.guards import MAX_BYTES
from labdb.web.throttle import Throttle
from labdb.web.worker import Worker
from tests.builders import protocol_text
from tests.web.serving import COUNTS, client_for, due_today, in_thread

PASSWORD = "flour and yeast"
ADD = {"experiment": "e", "culture": "1", "week": 2, "counts": COUNTS}

# Each line of the files in routes/ pins one route: the least role that may use it, its method and its path.
PINS = [
    line.split()
    for file in (Path(__file__).parent / "routes").glob("*.txt")
    for line in file.read_text().splitlines()
]
LEAST_ROLE = {(method, path): None if role == "anyone" else role for role, method, path in PINS}


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


def test_every_route_declares_its_role(lab, database):
    declared = {
        (method, route.path): next(
            (each.call.role for each in route.dependant.dependencies if isinstance(each.call, Needs)), None
        )
        for router in ROUTERS
        for route in router.routes
        for method in route.methods
    }
    assert declared == LEAST_ROLE
    # Nothing but the static files is served from outside those routers.
    direct = {getattr(route, "path", None) for route in create_app(lab, Worker(database)).routes}
    assert direct <= {None, "/static", *(path for _, path in declared)}


def test_every_route_turns_away_strangers_and_lesser_roles(lab, client):
    tokens = {}
    for role in accounts.ROLES:
        accounts.add_user(lab, role, PASSWORD, role)
        tokens[role] = accounts.add_token(lab, role, "test")
    for (method, path), least in LEAST_ROLE.items():
        if least is None:
            continue
        stranger = client.request(method, path, headers={"Labdb-User": "scientist"})
        assert stranger.status_code == 401 or stranger.headers["location"].startswith("/login?"), path
        assert client.request(method, path, headers=bearer("guess")).status_code == 401, path
        # The least role stands for the higher ones, which spares starting slow work again and again.
        for role in accounts.ROLES[: accounts.ROLES.index(least) + 1]:
            token = tokens[role]
            status = client.request(method, path, headers=bearer(token)).status_code
            assert (status == 403) == (accounts.ROLES.index(role) < accounts.ROLES.index(least)), (path, role)
            assert status not in (401, 500), (path, role)


def test_without_accounts_a_page_asks_for_a_name_and_a_script_just_works(lab, client):
    due_today(lab)
    assert client.get("/bench?experiment=e").headers["location"] == "/login?next=%2Fbench%3Fexperiment%3De"
    assert client.post("/api/census/add", json=ADD).json()["counted_by"] == "tech"
    named = client.post("/api/census/add", json=ADD | {"culture": "2"}, headers={"Labdb-User": "Jo%C3%A3o"})
    assert named.json()["counted_by"] == "João"


def test_without_accounts_nothing_is_served_through_a_proxy(client):
    assert client.get("/api/due", headers={"X-Forwarded-For": "192.0.2.7"}).status_code == 403


def test_the_first_account_closes_a_running_server_and_disabling_it_does_not_open_it(lab, client):
    assert client.get("/api/due").status_code == 200
    accounts.add_user(lab, "Ana", PASSWORD)
    assert client.get("/api/due").status_code == 401
    token = accounts.add_token(lab, "Ana", "R")
    accounts.change_user(lab, "Ana", active=False)
    assert client.get("/api/due").status_code == 401
    assert client.get("/api/due", headers=bearer(token)).status_code == 401


def test_a_login_signs_with_the_accounts_name_and_ends_with_logout_or_a_new_password(lab, person):
    due_today(lab)
    accounts.add_user(lab, "Ana", PASSWORD)
    first, second = person("ana", PASSWORD), person("Ana", PASSWORD)
    first.count("1")
    assert get_census(lab, "e", "1", week=2).census.user == "Ana"
    secret = next(iter(first.client.cookies.values()))
    first.client.post("/logout")
    assert accounts.holder_of(lab, "login", secret) is None
    assert second.client.get("/").status_code == 200
    accounts.change_user(lab, "Ana", password="another one")
    assert second.client.get("/").status_code == 303


def test_two_labs_on_one_host_keep_their_own_logins(lab, url, tmp_path):
    accounts.add_user(lab, "Ana", PASSWORD)
    with init_lab(tmp_path / "other.db", "tech") as other:
        accounts.add_user(other, "Ana", PASSWORD)
        with (
            in_thread(create_app(other, Worker(str(tmp_path / "other.db")))) as second,
            client_for(url) as browser,
        ):
            for address in (url, second):
                browser.post(f"{address}/login", data={"name": "Ana", "password": PASSWORD})
            assert [browser.get(f"{address}/lab").status_code for address in (url, second)] == [200, 200]
            browser.post(f"{second}/logout")
            assert [browser.get(f"{address}/lab").status_code for address in (url, second)] == [200, 303]


def test_a_form_field_may_be_as_large_as_the_request(lab, ana):
    text = protocol_text() + "# padding\n" * 150_000
    for files in (None, {"file": ("", b"")}):
        fields = {"kind": "flour", "note": "new lot", "unused": text}
        assert ana.client.post("/log", data=fields, files=files).status_code == 303


def test_a_token_expires_can_be_revoked_and_is_not_stored(lab, database, monkeypatch):
    accounts.add_user(lab, "Ana", PASSWORD)
    brief, lasting = accounts.add_token(lab, "Ana", "brief", days=1), accounts.add_token(lab, "Ana", "R")
    assert accounts.holder_of(lab, "token", brief).name == "Ana"
    assert accounts.holder_of(lab, "login", brief) is None
    monkeypatch.setattr(accounts, "_now", lambda: dt.datetime.now(dt.UTC) + dt.timedelta(hours=25))
    assert accounts.holder_of(lab, "token", brief) is None
    assert accounts.holder_of(lab, "token", lasting).name == "Ana"
    stored = lab.database.path.read_bytes()
    assert b"$argon2id$" in stored
    assert not any(secret.encode() in stored for secret in (PASSWORD, lasting))
    accounts.revoke_token(lab, "Ana", "R")
    assert accounts.holder_of(lab, "token", lasting) is None


def test_guessing_is_slowed_even_when_the_guess_is_right(lab, database):
    accounts.add_user(lab, "Ana", PASSWORD)
    app = create_app(lab, Worker(database))
    app.state.throttle = Throttle(clock=lambda: 0)
    with in_thread(app) as url, client_for(url) as client:
        tries = [
            client.post("/login", data={"name": "Ana", "password": each}) for each in [*"abcde", PASSWORD]
        ]
    assert [each.status_code for each in tries] == [400] * 5 + [429]


def test_the_wait_doubles_and_one_address_cannot_try_many_names():
    now = [0]
    throttle, waits = Throttle(clock=lambda: now[0]), []
    for _ in range(13):
        waits.append(throttle.wait("Ana", "here"))
        now[0] += waits[-1]
        assert not waits[-1] or throttle.wait("Ana", "here") == 0
    assert waits == [0, 0, 0, 0, 0, 5, 10, 20, 40, 80, 160, 300, 300]
    assert [throttle.wait(f"name {n}", "there") for n in range(21)] == [0] * 20 + [5]


def test_a_login_leads_only_to_this_site_and_its_cookie_is_guarded(lab, client):
    accounts.add_user(lab, "Ana", PASSWORD)
    for given, reached in [("//example.org", "/"), ("/\\example.org", "/"), ("/bench?a=1", "/bench?a=1")]:
        reply = client.post(
            "/login",
            data={"name": "Ana", "password": PASSWORD, "next": given},
            headers={"X-Forwarded-Proto": "https"},
        )
        assert reply.headers["location"] == reached
    assert {"HttpOnly", "Secure", "SameSite=lax"} <= set(reply.headers["set-cookie"].split("; "))


def test_only_known_host_names_are_answered(lab, database):
    app = create_app(lab, Worker(database), hosts=server.known_hosts("127.0.0.1", ["Lab.example.org"]))
    hosts = {"localhost:8000": 200, "[::1]:8000": 200, "lab.example.org": 200}
    hosts |= dict.fromkeys(
        ["example.org", "localhost.example.org", "localhost@example.org", "192.0.2.7", "["], 400
    )
    with in_thread(app) as url, client_for(url) as client:
        assert {host: client.get("/", headers={"Host": host}).status_code for host in hosts} == hosts


def test_a_write_from_another_site_is_refused(lab, client, url):
    due_today(lab)
    foreign = [{"Origin": origin} for origin in ("http://example.org", "null", "http://127.0.0.1:1")]
    for headers in [*foreign, {"Sec-Fetch-Site": "cross-site"}, {"Sec-Fetch-Site": "same-site"}]:
        assert client.post("/api/census/add", json=ADD, headers=headers).status_code == 403
        assert client.post("/login", data={"name": "Eve"}, headers=headers).status_code == 403
    own = {"Origin": url, "Sec-Fetch-Site": "same-origin"}
    assert client.post("/api/census/add", json=ADD, headers=own).json()["revision"] == 1


def test_a_large_request_is_refused_whether_or_not_it_declares_its_size(client):
    large, kind = b" " * (MAX_BYTES + 1), {"Content-Type": "application/json"}
    assert client.post("/api/census/add", content=large, headers=kind).status_code == 413
    assert client.post("/api/census/add", content=iter([large]), headers=kind).status_code == 413


def test_every_kind_of_reply_has_the_content_security_policy(client):
    for path in ("/", "/nowhere", "/docs", "/api/due", "/static/main.js"):
        policy = client.get(path).headers["content-security-policy"]
        assert "default-src 'none'" in policy
        assert "unsafe" not in policy
    assert client.get("/docs").status_code == 404


@pytest.mark.parametrize(
    "where", [{"host": "0.0.0.0"}, {"host": "192.0.2.7"}, {"allow_hosts": ["lab.example.org"]}]
)
def test_it_will_not_listen_beyond_loopback_without_accounts(lab, database, monkeypatch, where):
    monkeypatch.setattr(server, "listen", lambda *_: pytest.fail("a port was about to be opened"))
    with pytest.raises(LabError, match="labdb user add"):
        server.serve(database, "tech", **where)


def test_a_port_in_use_gets_a_plain_message(database, url):
    with pytest.raises(LabError, match="Give another --port"):
        server.serve(database, "tech", port=int(url.rpartition(":")[2]))
