import datetime as dt

from labdb.lab.maintenance import accounts


def test_a_login_lasts_twelve_hours_and_a_token_until_its_account_is_disabled(lab, monkeypatch):
    assert not accounts.has_users(lab)
    accounts.add_user(lab, "Ana", "flour and yeast", "viewer")
    assert accounts.log_in(lab, "Ana", "flour") is accounts.log_in(lab, "Ben", "flour and yeast") is None
    login, token = accounts.log_in(lab, "Ana", "flour and yeast"), accounts.add_token(lab, "Ana", "R")
    now = dt.datetime.now(dt.UTC)
    monkeypatch.setattr(accounts, "_now", lambda: now + dt.timedelta(hours=11.9))
    assert accounts.holder_of(lab, "login", login).role == "viewer"
    monkeypatch.setattr(accounts, "_now", lambda: now + dt.timedelta(hours=12.1))
    assert accounts.holder_of(lab, "login", login) is None
    assert accounts.holder_of(lab, "token", token).name == "Ana"
    assert accounts.change_user(lab, "Ana", active=False).tokens == ()
    assert accounts.has_users(lab)
