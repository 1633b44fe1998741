"""The bench in real Chromium."""

import datetime as dt
import re

import pytest

from labdb.lab.census.entry import add_census, get_census
from labdb.lab.census.series import get_history, load_record
from labdb.lab.maintenance import accounts
from labdb.protocol.label_codes import label_code
from tests.web.serving import COUNTS, FORECASTS, due_today

expect = pytest.importorskip("playwright.sync_api", reason="the browser tests need playwright").expect
pytestmark = pytest.mark.browser
BENCH = "/bench?experiment=e&culture=1&day=14"


def keys(page, *entries):
    """Type each, with Enter after it."""
    for entry in entries:
        page.keyboard.type(str(entry))
        page.keyboard.press("Enter")


def counting(page, culture):
    expect(page.locator("h1")).to_have_text(f"Culture {culture}")
    expect(page.get_by_label("Larvae")).to_be_focused()
    page.wait_for_load_state()


def instructed(page, order):
    expect(page.locator("#order")).to_contain_text(order)
    expect(page.get_by_role("button", name="Done")).to_be_focused()


def actions(lab, culture="1"):
    return [line.action for line in get_history(lab, "e", culture, week=2)]


def test_a_whole_census_day_takes_only_the_keyboard(lab, tab):
    due_today(lab, replicates=3, extra=FORECASTS)
    page = tab()
    page.goto("/")
    expect(page.get_by_role("link", name="Start counting")).to_be_focused()
    keys(page, "")
    expect(page.get_by_label("Name")).to_be_focused()
    page.wait_for_load_state()
    keys(page, "Ana")

    # A clean census: its digits, Enter after each, and one more Enter.
    counting(page, 1)
    keys(page, 4, "100+50+50", 103, 1)
    instructed(page, "Remove 99 adults.")
    keys(page, "")

    # A digit too many: the flag comes first, and the recount changes only that count.
    counting(page, 2)
    keys(page, 5, 1960, 102, 1)
    expect(page.get_by_role("link", name="Recount")).to_be_focused()
    expect(page.locator("#order")).to_have_count(0)
    keys(page, "")
    expect(page.get_by_role("heading", name="Count again")).to_be_visible()
    counting(page, 2)
    keys(page, "", 196, "", "")
    instructed(page, "Remove 98 adults.")
    keys(page, "")

    # Something else was done: 5 adults went back, not 4.
    counting(page, 3)
    keys(page, 2, 205, 101, 2)
    instructed(page, "Remove 97 adults.")
    page.keyboard.press("Tab")
    page.keyboard.press("Tab")
    keys(page, "")
    expect(page.get_by_label("Larvae returned")).to_be_focused()
    keys(page, "", "", 5, "one hid in the flour")

    expect(page.locator("h1")).to_have_text("That is all for today")
    last = [series[-1] for series in load_record(lab, "e").series.values()]
    assert [(each.status, each.user, each.returned) for each in last] == [
        ("done", "Ana", {"L": 4, "P": 200, "A": 4}),
        ("done", "Ana", {"L": 5, "P": 196, "A": 4}),
        ("done", "Ana", {"L": 2, "P": 205, "A": 5}),
    ]
    assert actions(lab, "2") == ["counted", "recounted", "confirmed"]


def test_a_doubled_enter_after_the_last_count_confirms_nothing(lab, tab):
    due_today(lab)
    page = tab("Ana")
    page.goto(BENCH)
    counting(page, 1)
    # The second Enter comes at the worst moment: just as the instruction is shown.
    page.evaluate(
        """document.addEventListener("labdb:shown", () => setTimeout(() => {
            window.focusedAtOnce = document.activeElement.tagName;
        }, 100))"""
    )
    keys(page, *COUNTS.values(), "")
    instructed(page, "Remove 99 adults.")
    assert page.evaluate("window.focusedAtOnce") == "BODY"
    assert actions(lab) == ["counted"]


def test_a_scan_opens_its_bottle_and_never_confirms_or_counts(lab, tab):
    due_today(lab)
    due_today(lab, "../João & co")
    page = tab("Ana")
    page.goto(BENCH)
    counting(page, 1)
    keys(page, 4, f"20{label_code('../João & co', '2')}")
    counting(page, 2)
    expect(page.locator(".bottle")).to_contain_text("../João & co")
    keys(page, *COUNTS.values())
    instructed(page, "Remove 99 adults.")
    keys(page, label_code("e", "1"))
    expect(page.get_by_label("Pupae")).to_have_value("20")
    assert get_census(lab, "../João & co", "2", week=2).census.status == "pending"


def test_typed_counts_survive_scrolling_a_reload_and_the_back_button(lab, tab):
    due_today(lab)
    page = tab("Ana")
    page.goto(BENCH)
    counting(page, 1)
    keys(page, "")
    expect(page.get_by_label("Larvae")).to_have_attribute("aria-invalid", "true")
    keys(page, "50+13")
    page.keyboard.type("200")
    page.get_by_label("Pupae").hover()
    page.mouse.wheel(0, 120)
    page.keyboard.press("ArrowUp")
    page.reload()
    page.get_by_role("link", name="Its record").click()
    expect(page.get_by_role("heading", name="Trail")).to_be_visible()
    page.go_back()
    expect(page.get_by_label("Pupae")).to_have_value("200")
    expect(page.locator("output").first).to_have_text("= 63")
    expect(page.get_by_label("Adults A")).to_be_focused()


def test_a_dropped_connection_shows_no_instruction_and_the_resent_counts_record_once(lab, tab):
    due_today(lab)
    page = tab("Ana")
    page.goto(BENCH)
    counting(page, 1)
    lost = page.get_by_text("No answer from the server")

    page.context.set_offline(True)
    keys(page, *COUNTS.values())
    expect(lost).to_be_visible()
    assert actions(lab) == []
    page.context.set_offline(False)

    # This time the counts arrive, and it is the answer that is lost.
    page.route("**/bench/count", lambda route: (route.fetch(max_redirects=0), route.abort()), times=1)
    with page.expect_event("requestfailed"):
        keys(page, "")
    expect(lost).to_be_visible()
    expect(page.locator("#order")).to_have_count(0)
    assert actions(lab) == ["counted"]

    keys(page, "")
    instructed(page, "Remove 99 adults.")
    page.get_by_role("button", name="Done").dblclick()
    counting(page, 2)
    assert actions(lab) == ["counted", "confirmed"]


def test_the_second_person_on_a_bottle_sees_both_counts(lab, tab):
    due_today(lab)
    ana, ben = tab("Ana"), tab("Ben")
    for page in (ana, ben):
        page.goto(BENCH)
        counting(page, 1)
    keys(ana, *COUNTS.values())
    instructed(ana, "Remove 99 adults.")
    keys(ben, 4, 200, 101, 1)
    adults = ben.get_by_role("row", name=re.compile("^Adults"))
    expect(adults).to_have_text(re.compile(r"103\s+101\s+differs"))

    # His counts are still there when he comes back to the bottle.
    ben.goto(BENCH)
    expect(ben.get_by_role("heading", name="Ana has already entered this bottle")).to_be_visible()
    ben.get_by_role("button", name="Use mine").click()
    instructed(ben, "Remove 97 adults.")

    # Her page now holds an instruction that is out of date, and it cannot be confirmed.
    keys(ana, "")
    expect(ana.get_by_text("Ben changed this census")).to_be_visible()
    expect(ana.locator("#order")).to_contain_text("Remove 97 adults.")
    assert actions(lab) == ["counted", "recounted"]


def test_typed_counts_survive_an_expired_login(lab, tab, monkeypatch):
    due_today(lab)
    accounts.add_user(lab, "Ana", "flour and yeast")
    page = tab()
    page.goto(BENCH)
    page.get_by_label("Name").fill("Ana")
    page.get_by_label("Password").fill("flour and yeast")
    keys(page, "")
    counting(page, 1)

    monkeypatch.setattr(accounts, "_now", lambda: dt.datetime.now(dt.UTC) + dt.timedelta(hours=13))
    keys(page, *COUNTS.values())
    page.get_by_label("Name").fill("Ana")
    page.get_by_label("Password").fill("flour and yeast")
    keys(page, "")
    expect(page.get_by_label("Pupae")).to_have_value("200")
    assert actions(lab) == []
    keys(page, "")
    instructed(page, "Remove 99 adults.")


def test_a_correction_needs_a_reason_and_shows_in_the_trail(lab, ana, tab):
    due_today(lab)
    ana.send(ana.count("1"), "/bench/done")
    page = tab("Ben")
    page.goto("/culture?experiment=e&culture=1")
    page.get_by_role("link", name="Correct week 2").click()
    page.wait_for_url("**/correct?*")
    page.get_by_label("Pupae P").fill("210")
    page.get_by_label("Reason").fill(" ")
    keys(page, "")
    expect(page.get_by_text("A correction needs a reason")).to_be_visible()
    keys(page, "misread the sheet")
    expect(page.locator("#trail")).to_contain_text("P 200 → 210 “misread the sheet”")
    assert get_census(lab, "e", "1", week=2).census.returned == {"L": 4, "P": 210, "A": 4}


def paste(cell, text):
    cell.evaluate(
        """(cell, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", text);
            cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
        }""",
        text,
    )


def test_a_pasted_sheet_is_placed_by_its_headings_previewed_and_then_saved(lab, tab):
    due_today(lab, replicates=3)
    page = tab("Ana")
    page.goto("/grid?experiment=e")
    first, third = (page.get_by_label(f"Culture {name}, larvae") for name in "13")
    paste(first, "9\t1\t2\t3\t4\n")
    expect(page.get_by_text("Nothing was pasted. '9' is not a culture")).to_be_visible()
    paste(first, "Bottle\tdead\tAdults\tnotes\tP\tL\r\n2\t2\t101\tdamp\t190\t6\r\n1\t1\t103\t\t200\t4\r\n")
    paste(third, "3\t205\t102\t0\n")
    page.get_by_role("button", name="Preview").click()
    expect(page.locator("#preview")).to_contain_text("6 larvae, 190 pupae, 101 adults, 2 dead adults")
    assert actions(lab) == []

    third.fill("2")
    expect(page.locator("#preview")).to_be_empty()
    page.get_by_role("button", name="Preview").click()
    page.get_by_role("button", name="Save 3 censuses").click()
    page.get_by_label("Culture 2 was done as prescribed").uncheck()
    page.get_by_role("button", name="Confirm the ticked ones").click()
    expect(page.get_by_text("✓ Done")).to_have_count(2)
    last = [series[-1] for series in load_record(lab, "e").series.values()]
    assert [(each.status, each.counted["L"]) for each in last] == [("done", 4), ("pending", 6), ("done", 2)]


def test_on_a_phone_a_sheets_instruction_and_tick_are_in_view(lab, tab):
    due_today(lab)
    add_census(lab, "e", "1", COUNTS, week=2)
    page = tab("Ana", viewport={"width": 360, "height": 800})
    page.goto("/grid?experiment=e&week=2")
    expect(page.get_by_text("Remove 99 adults.")).to_be_in_viewport(ratio=0.99)
    expect(page.get_by_role("checkbox")).to_be_in_viewport()
