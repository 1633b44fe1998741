"""Every page passes axe-core, and fits a phone and a laptop; and the scripts suit the oldest browsers."""

import datetime as dt
import re
from importlib.resources import files

import pytest

from labdb.lab.analysis.fitting import fit
from labdb.lab.analysis.simulation import rehearse, store_rehearsal
from labdb.lab.maintenance.accounts import add_user
from labdb.lab.photos import add_photo
from labdb.web.assets import FOLDER
from tests.builders import protocol_text
from tests.cameras import from_a_phone
from tests.web.serving import COUNTS, FORECASTS, due_today

PASSWORD = "flour and yeast"
BENCH = "/bench?experiment=e&culture={}&day=14"
PAGES = [
    *(BENCH.format(name) for name in "1234"),
    *(
        BENCH.format(1) + "&mine.L=7",
        BENCH.format(1) + "&second=now",
        "/grid?experiment=e&week=2&again=sheet",
    ),
    "/bench?experiment=past&culture=1",
    *("/bench?experiment=e&last=3&last_day=14", "/bench?experiment=e&culture=3", "/grid?experiment=e"),
    *("/culture?experiment=e&culture=2", "/correct?experiment=e&culture=3&day=14"),
    *("/", "/login", "/log", "/search?q=mould", "/lab", "/admin", "/closed", "/import"),
    *("/experiments", "/experiments/new", "/experiment?experiment=e", "/experiment?experiment=past"),
    *("/steer?experiment=e", "/design?experiment=e", "/analysis/forecast?experiment=past"),
]
# Opens every panel but those inside a designer's item, whose fields are all made in one way.
CHECK = """async () => {
  for (const panel of document.querySelectorAll("details:not(.more)")) panel.open = true;
  const rules = { "target-size": { enabled: true } };
  const { violations } = await axe.run({ resultTypes: ["violations"], rules });
  return violations.flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html.slice(0, 120)}`));
}"""
# In place, as the pages follow one another, so that axe is loaded once. Gives any refusal.
VISIT = """async (path) => {
  const { visit } = await import(document.querySelector("script").src);
  await visit(path);
  return document.querySelector("#problem").textContent;
}"""
SIDEWAYS = "document.documentElement.scrollWidth - document.documentElement.clientWidth"

# What Safari 15.4, Chrome 92 or Firefox 91 lacks, and a script or style here might well use.
TOO_NEW = {
    ".js": r"AbortSignal\.|requestSubmit|\(\?<[=!]|findLast|toSorted|toReversed|toSpliced|\.with\(|"
    r"structuredClone|withResolvers|fromAsync|"
    r"Object\.(hasOwn|groupBy)|randomUUID|showPicker|showModal|checkVisibility|\.inert|"
    r"URL\.(canP|p)arse|isWellFormed|\.(union|intersection|difference)\(|static \{|:has\(",
    ".css": r"&|@container|@layer|@scope|color-mix|oklch|subgrid|\d(dvh|svh|cqw)\b|\(width [<>]",
}


@pytest.mark.browser
def test_every_page_passes_axe_and_fits_a_phone_and_a_laptop(lab, ana, tab):
    pytest.importorskip("axe_playwright_python", reason="this test needs axe-playwright-python")
    due_today(lab, replicates=4, extra=FORECASTS)
    ana.count("1")
    ana.count("2", COUNTS | {"P": 2000})
    ana.send(ana.count("3", {"L": 2, "P": 190, "A": 101, "dead": 2}), "/bench/done")
    add_photo(lab, "e", from_a_phone(), culture="2", week=2, note="mould")
    began = dt.date.today() - dt.timedelta(weeks=29)
    store_rehearsal(
        lab, rehearse(text=protocol_text(extra=FORECASTS), seed=1, censuses=12, start=began), "past"
    )
    fit(lab, "past")
    add_user(lab, "Ada", PASSWORD, "admin")

    page, faults = tab(), {}
    page.request.post("/login", form={"name": "Ada", "password": PASSWORD})
    page.goto("/nowhere")
    page.evaluate((files("axe_playwright_python") / "axe.min.js").read_text(encoding="utf-8"))
    for path in ("", *PAGES):
        page.set_viewport_size({"width": 360, "height": 800})
        assert not path or page.evaluate(VISIT, path) == "", path
        page.locator("[data-work]").wait_for(state="detached", timeout=90_000)
        found = page.evaluate(CHECK)
        for width in (360, 800, 1280):
            page.set_viewport_size({"width": width, "height": 800})
            found += [f"scrolls sideways at {width}"] * (page.evaluate(SIDEWAYS) > 0)
        faults |= {path: found} if found else {}
    assert faults == {}


def test_scripts_and_styles_keep_to_the_oldest_browsers():
    checked = [file for file in FOLDER.iterdir() if file.suffix in TOO_NEW]
    assert FOLDER / "pages.js" in checked
    used = [
        (file.name, found[0])
        for file in checked
        for found in re.finditer(TOO_NEW[file.suffix], file.read_text(encoding="utf-8"))
    ]
    assert used == []
