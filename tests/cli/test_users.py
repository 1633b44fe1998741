from labdb.lab.maintenance.accounts import holder_of, log_in
from labdb.lab.session import open_lab


def test_an_account_is_made_and_managed_without_a_terminal(cli):
    assert "--password-stdin" in cli.refused("user", "add", "Ana")
    assert "8 to 1000" in cli("user", "add", "Ana", "--password-stdin", input="short\n", code=1).stderr
    cli("user", "add", "Ana", "--password-stdin", input="farinha e maçã \r\n")
    assert "already" in cli("user", "add", "ANA", "--password-stdin", input="long enough", code=1).stderr
    assert "Did you mean 'scientist'" in cli.refused("user", "role", "Ana", "scientst")
    cli("user", "role", "Ana", "scientist")
    token = cli("user", "token", "Ana", "R").stdout.strip()
    assert cli.json("user", "list") == [{"name": "Ana", "role": "scientist", "active": True, "tokens": ["R"]}]
    with open_lab() as lab:
        assert holder_of(lab, "token", token).role == "scientist"
        assert log_in(lab, "Ana", "farinha e maçã ")
        cli("user", "revoke", "Ana", "R")
        assert holder_of(lab, "token", token) is None
        cli("user", "password", "Ana", "--password-stdin", input="a new password")
        cli("user", "disable", "Ana")
        assert log_in(lab, "Ana", "a new password") is None
        cli("user", "enable", "Ana")
        assert log_in(lab, "Ana", "a new password")
