"""Accounts, backups, the calendar, photos and search, through their pages."""

import re

from labdb.lab.maintenance import accounts
from labdb.lab.photos import list_photos
from labdb.lab.session import open_lab
from labdb.protocol.label_codes import label_code
from tests.cameras import from_a_phone, photographed
from tests.web.serving import Page, due_today

PASSWORD = "flour and yeast"


def test_an_admin_manages_accounts_and_tokens_but_cannot_shut_themselves_out(lab, person, client, tmp_path):
    due_today(lab)
    accounts.add_user(lab, "Ada", PASSWORD, "admin")
    ada = person("Ada", PASSWORD)
    page = ada.send(
        ada.open("/admin"), "/admin/user/add", {"name": "Tom", "password": PASSWORD, "role": "viewer"}
    )
    page = ada.send(page, "/admin/user/change", {"role": "scientist"}, nth=1)
    shown = ada.send(page, "/admin/token/add", {"label": "R"}, nth=1)
    as_tom = {"Authorization": f"Bearer {re.search(r'labdb_[-_a-zA-Z0-9]+', shown.text)[0]}"}
    assert client.get("/api/due", headers=as_tom).status_code == 200
    assert client.get("/admin/backup/now", headers=as_tom).status_code == 403
    ada.send(ada.open("/admin"), "/admin/token/revoke")
    assert client.get("/api/due", headers=as_tom).status_code == 401
    for change in ({"role": "scientist"}, {"active": "false", "name": "ADA"}):
        assert "Ask another admin" in ada.send(page, "/admin/user/change", change, status=400).text
    assert [account.role for account in accounts.list_users(lab)] == ["admin", "scientist"]

    assert "The last backup was made" in ada.send(page, "/admin/backup").text
    kept = re.search(r'href="(/admin/backup\?name=[^"]+manual.db)"', ada.open("/admin").response.text)[1]
    for number, address in enumerate((kept, "/admin/backup/now")):
        (tmp_path / f"{number}.db").write_bytes(ada.client.get(address).content)
        with open_lab(tmp_path / f"{number}.db", "tech") as backup:
            assert accounts.list_users(backup) == accounts.list_users(lab)
    assert ada.client.get("/admin/backup", params={"name": "../lab.db"}).status_code == 404


def test_a_lab_without_accounts_has_no_admin(ana):
    assert ana.client.post("/admin/user/add", data={"name": "Ana", "password": PASSWORD}).status_code == 403
    assert "labdb user add NAME --role admin" in ana.open("/admin").text


def test_a_calendar_address_opens_only_the_calendar_until_it_is_replaced(lab, person, client):
    due_today(lab)
    accounts.add_user(lab, "Vi", PASSWORD, "viewer")
    vi = person("Vi", PASSWORD)
    first, second = (
        vi.send(vi.open("/lab"), "/calendar/link").form("/calendar/link")["address"][0] for _ in range(2)
    )
    assert "BEGIN:VEVENT" in client.get(second).text
    assert (client.get(first).status_code, client.get("/calendar.ics").status_code) == (403, 303)
    key = second.partition("key=")[2]
    assert client.get("/api/due", headers={"Authorization": f"Bearer {key}"}).status_code == 401
    accounts.change_user(lab, "Vi", active=False)
    assert client.get(second).status_code == 403


def test_a_photo_is_served_only_as_an_image_and_found_by_its_note_and_a_label_opens_its_bottle(lab, ana):
    due_today(lab)
    fields = {"experiment": "e", "culture": "2", "day": "14", "note": "<b>mould</b>"}
    disguised = {"file": ("a.html", from_a_phone() + b"<script>", "text/html")}
    assert "The photo is kept" in Page(ana.client.post("/photo", data=fields, files=disguised)).text
    (photo,) = list_photos(lab, "e", "2", week=2)
    served = ana.client.get("/photo", params={"id": photo.id})
    assert (served.headers["content-type"], b"<script>" in served.content) == ("image/jpeg", False)
    assert "e, culture 2 week 2 · with a photo" in (found := ana.open("/search", q="Mould").text)
    assert "<b>mould</b>" in found
    assert ana.client.get("/api/search?query=mould").json()["results"][0]["week"] == 2

    label = {"file": ("image.jpg", photographed(label_code("e", "2")))}
    assert "culture=2" in str(ana.client.post("/scan/photo", files=label, follow_redirects=True).url)
