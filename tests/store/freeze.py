"""Freeze a filled database of the newest revision, which every later labdb must open whole.

Run `python -m tests.store.freeze` with each new migration, and commit the file. Never edit an older one.
"""

import sqlite3
import sys
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from labdb.lab import experiments
from labdb.lab.amendments import amend_experiment
from labdb.lab.analysis.fitting import fit
from labdb.lab.analysis.sealing import seal_fit
from labdb.lab.analysis.simulation import rehearse, store_rehearsal
from labdb.lab.census import corrections, entry
from labdb.lab.census.chores import tick_task
from labdb.lab.census.flags import accept_flag
from labdb.lab.census.open_bottles import hand_over
from labdb.lab.census.repeating import repeat_census
from labdb.lab.cultures import mark_culture, replace_culture
from labdb.lab.events import add_event
from labdb.lab.holidays import shift_schedule
from labdb.lab.importing.import_file import import_file
from labdb.lab.maintenance import accounts
from labdb.lab.photos import add_photo
from labdb.lab.session import init_lab
from labdb.store.tables import HEAD
from tests.builders import BOTH_RATES, protocol_text
from tests.cameras import from_a_phone
from tests.databases import FROZEN

PARAMETERS = 'parameters = "chaos-2001-cls"'


def fill(lab):
    _bench(lab)
    _ring(lab)
    _weighed(lab)
    simulated = rehearse(text=protocol_text(extra=PARAMETERS), seed=1, censuses=10, start="2026-01-05")
    store_rehearsal(lab, simulated, "simulated")
    fit(lab, "simulated", checks=False)
    seal_fit(lab, "simulated", reason="the prediction")
    experiments.close_experiment(lab, "simulated", "rehearsed")
    import_file(lab, "old", b"culture,week,L,P,A\n007,0,70,36,64\n007,2,263,,78\n", name="old.csv")
    add_event(lab, "temperature", "the incubator's door was ajar", value=29.5, date="2026-01-20")
    accounts.add_user(lab, "Zoë", "a password for no real account", "scientist")
    accounts.add_token(lab, "Zoë", "a script")
    accounts.add_user(lab, "keeper", "another password for no account", "admin")


def _bench(lab):
    """Three cultures under both adult rates, with one of everything that can befall a census."""
    text = protocol_text(BOTH_RATES, replicates=3, extra=PARAMETERS)
    experiments.create_experiment(lab, "bench", text=text, start="2026-01-05", seed=1)
    counts, first = {"L": 113, "P": 200, "A": 17, "dead": 1}, {"week": 2, "date": "2026-01-19"}
    entry.add_census(lab, "bench", "1", counts, done=True, note="mites? 'few'; ≤ 3", request="key", **first)
    corrections.correct_census(lab, "bench", "1", {"A": 19}, week=2, reason="misread")
    entry.add_census(lab, "bench", "2", counts | {"P": 2000}, **first)
    accept_flag(lab, "bench", "2", week=2, reason="counted twice")
    entry.confirm_census(lab, "bench", "2", week=2, adjust={"A": -12}, reason="one flew off")
    entry.add_census(lab, "bench", "3", counts, **first)
    corrections.void_census(lab, "bench", "3", "that was bottle 1", week=2)
    entry.miss_census(lab, "bench", "3", "not found", week=2)
    amend_experiment(lab, "bench", text=text.replace("0.96", "0.5"), week=4, reason="new plan")
    entry.add_census(lab, "bench", "2", counts | {"L": None}, week=4, date="2026-02-02")
    corrections.move_census(lab, "bench", "2", "wrong label", week=4, to_culture="1")
    experiments.add_note(lab, "bench", "new flour")


def _ring(lab):
    """A ring of three that loses a vial while the others wait for it."""
    text = protocol_text('{ rule = "migration" }', replicates=3, extra="ring_size = 3")
    experiments.create_experiment(lab, "ring", text=text, start="2026-01-05", seed=1)
    for culture, adults in (("1", 90), ("2", 45)):
        entry.add_census(lab, "ring", culture, {"L": 10, "P": 5, "A": adults}, week=2, date="2026-01-19")
    mark_culture(lab, "ring", "3", "lost", "dropped")
    entry.confirm_census(lab, "ring", "1", week=2)


def _weighed(lab):
    """A weighing with its repeat and a photo, work between censuses, a shift, and a replaced bottle."""
    extra = 'tasks = [{ name = "Add yeast", after_days = [1] }]'
    text = protocol_text(replicates=3, extra=extra)
    experiments.create_experiment(lab, "weighed", text=text, start="2026-01-05", seed=1)
    tick_task(lab, "weighed", "Add yeast", date="2026-01-06")
    counts = {"L": "63/25%", "P": 40, "A": "0.3259g/0.1309g*50"}
    entry.add_census(lab, "weighed", "1", counts, week=2, date="2026-01-19")
    repeat_census(lab, "weighed", "1", counts | {"P": 41}, week=2, counted_by="Zoë")
    add_photo(lab, "weighed", from_a_phone((12, 8)), culture="1", week=2, note="mould")
    hand_over(lab, "weighed", "2", 14, {"L": "120"})
    mark_culture(lab, "weighed", "2", "suspect", "mites")
    mark_culture(lab, "weighed", "3", "lost", "dropped")
    replace_culture(lab, "weighed", "3", "dropped", week=4)
    shift_schedule(lab, "weighed", 2, "a holiday", week=4)


def main():
    target = FROZEN / f"{HEAD}.sql"
    if target.exists():
        sys.exit(f"Revision {HEAD} is frozen already. A change to the schema needs a new migration.")
    with TemporaryDirectory() as folder:
        with init_lab(Path(folder) / "lab.db", "tech") as lab:
            fill(lab)
        with closing(sqlite3.connect(Path(folder) / "lab.db")) as connection:
            target.write_text("\n".join(connection.iterdump()) + "\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main()
