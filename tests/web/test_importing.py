import pytest

from labdb.lab.census.series import load_record

expect = pytest.importorskip("playwright.sync_api", reason="the browser tests need playwright").expect


@pytest.mark.browser
def test_a_question_is_answered_by_a_button_beside_the_first_rows(lab, tab):
    page = tab("Ana")
    page.goto("/import?experiment=flies")
    data = b"Jar,Time,Adults,<b>Lid</b>\na,0,20,x\na,2,9999,y\na,4,31,x\n"
    page.get_by_label("File").set_input_files({"name": "a.csv", "mimeType": "text/csv", "buffer": data})
    page.get_by_role("button", name="Preview").click()
    expect(page.locator(".role")).to_have_text(["in doubt", "count of A"])
    expect(page.locator(".first-rows th").last).to_have_text("<b>Lid</b>")

    page.get_by_role("button", name="They are weeks").click()
    expect(page.locator(".role")).to_have_text(["culture", "time (week)", "count of A", "ignored"])
    page.get_by_role("button", name="If it stands for a missing count").click()
    expect(page.locator("dl.summary")).to_contain_text("A 51 (1 missing)")
    page.get_by_role("button", name="Import it").click()
    expect(page.get_by_role("heading", name="flies")).to_be_visible()
    assert [census.counted["A"] for census in load_record(lab, "flies").censuses()] == [20, None, 31]


def test_the_api_takes_the_options_by_either_name_and_refuses_others(client):
    files = {"file": ("a.csv", b"Jar,Week,x,y\na,0,5,6\n")}

    def send(**fields):
        return client.post(
            "/api/import", data={"experiment": "x", "dry_run": "1"} | fields, files=files
        ).json()

    assert send()["ways_out"][1]["arguments"] == {"stages": {"A": "y"}}
    assert send(stage="A=y")["totals"] == send(stages="A=y")["totals"] == {"A": 6}
    assert "no option 'dryrun'" in send(dryrun="1")["error"]
