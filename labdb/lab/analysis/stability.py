"""Stability from the counts alone."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from labdb.analysis.stability.culture import Options
from labdb.analysis.stability.study import Stability, study
from labdb.analysis.stability.transfer import BOTTLES
from labdb.errors import LabError
from labdb.experiment.record import Record
from labdb.experiment.schedule import When, any_given, day_of
from labdb.importer.yields import read_yields
from labdb.lab.census.series import load_record
from labdb.lab.experiments import checked_seed
from labdb.lab.importing.examples import DROSOPHILA_CREDIT, DROSOPHILA_TESTS, is_drosophila
from labdb.lab.session import Lab, reading
from labdb.protocol.counts import stage_named
from labdb.report.document import Section
from labdb.report.sections.stability import TITLE, stability_report
from labdb.store import censuses
from labdb.store.fits import latest_sets
from labdb.words import listing

_ADULTS = "A"


def stability(
    lab: Lab,
    experiment: str,
    *,
    stage: str | None = None,
    cultures: Sequence[str] | None = None,
    from_week: float | None = None,
    from_day: int | None = None,
    from_census: int | None = None,
    criterion: str = "v2",
    lags: Sequence[int] | None = None,
    thetas: Sequence[float] | None = None,
    bottles: int = BOTTLES,
    single_generation: str | os.PathLike[str] | None = None,
    block: str | None = None,
    refits: int = 1000,
    seed: int = 0,
) -> Stability:
    """Each culture's equilibrium, eigenvalue, rhythm and constancy, and the comparison of treatments.

    `stage` is the only one, or the adults, by default. `criterion` (v2, cp or press) chooses among the
    response surfaces of the `lags` and `thetas`. The serial-transfer model is fitted to a file of
    `single_generation` tests, or else to the series with `bottles` lags. Nothing is stored.
    """
    record = load_record(lab, experiment, cultures)
    protocol = record.experiment.protocol
    if stage is None and len(protocol.stage_names) > 1 and _ADULTS not in protocol.stage_names:
        raise LabError(f"These cultures have {listing(protocol.stage_names)}. Say which with --stage.")
    start: When = {"week": from_week, "day": from_day, "census": from_census}
    tests = single_generation or (DROSOPHILA_TESTS if is_drosophila(record) else None)
    yields = read_yields(Path(tests)) if tests else {}
    for name in yields if single_generation else ():
        record.experiment.culture(name)
    grid: dict[str, Any] = {
        key: sorted(set(each)) for key, each in (("lags", lags), ("thetas", thetas)) if each
    }
    options = Options(
        from_day=day_of(protocol, start) if any_given(start) else 0,
        criterion=criterion.casefold(),
        bottles=bottles,
        yields=yields,
        block=block,
        refits=refits,
        seed=checked_seed(seed),
        **grid,
    )
    return study(record, stage_named(stage, [*protocol.stage_names]) if stage else _usual(record), options)


def stability_sections(lab: Lab, experiment: str) -> list[Section]:
    """For an experiment with one count, or with neither a model nor a fit; for any other, none."""
    with reading(lab, experiment) as transaction:
        protocol = transaction.experiment.protocol
        if len(protocol.stage_names) > 1 and (protocol.model or latest_sets(transaction)):
            return []
        record = censuses.record(transaction)
    example = is_drosophila(record)
    try:
        result = study(
            record, _usual(record), Options(yields=read_yields(DROSOPHILA_TESTS) if example else {})
        )
    except LabError as why:
        return [Section(TITLE, [str(why)])]
    return stability_report(result, DROSOPHILA_CREDIT if example else "")


def _usual(record: Record) -> str:
    stages = record.experiment.protocol.stage_names
    return _ADULTS if _ADULTS in stages else stages[-1]
