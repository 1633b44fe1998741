"""Large experiments, made quickly."""

import datetime as dt

from labdb.lab.analysis.simulation import rehearse, store_rehearsal
from labdb.store.tables.censuses import revisions
from tests.builders import BOTH_RATES, protocol_text
from tests.databases import run_sql

SIMULATED = 10


def simulated(lab, name, cultures, censuses, *, interval=14, start=None):
    """An experiment with no set end, with `censuses` for each culture, week 0 included."""
    extra = f'parameters = "chaos-2001-cls"\ninterval_days = {interval}'
    text = protocol_text(BOTH_RATES, replicates=cultures, extra=extra).replace("weeks = 40", "")
    store_rehearsal(lab, rehearse(text=text, seed=1, censuses=censuses - 1, start=start), name)


def long_experiment(lab, where, name, cultures, censuses, *, interval=14):
    """The lab's first experiment, whose next census is due today. `censuses` is a multiple of ten.

    Ten censuses are simulated, and SQL repeats them: fit for timing the bench, but not for `labdb check`.
    """
    start = dt.date.today() - dt.timedelta(days=censuses * interval)
    simulated(lab, name, cultures, SIMULATED, interval=interval, start=start)
    shifted = {"day": f"day + turn * {SIMULATED * interval}", "number": f"number + turn * {SIMULATED}"}
    columns = [column.name for column in revisions.columns if column.name != "id"]
    turns = censuses // SIMULATED
    run_sql(
        where,
        f"INSERT INTO revisions ({', '.join(columns)}) "
        "WITH RECURSIVE turns (turn) AS "
        f"(SELECT 1 UNION ALL SELECT turn + 1 FROM turns WHERE turn < {turns}) "
        f"SELECT {', '.join(shifted.get(name, name) for name in columns)} "
        f"FROM turns CROSS JOIN revisions WHERE turn < {turns}",
    )
