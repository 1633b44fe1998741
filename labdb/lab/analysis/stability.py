"""Stability from the counts alone."""

import os
from collections.abc import Sequence
from pathlib import Path

from labdb.advice import WayOut
from labdb.analysis.stability.culture import StabilityOptions
from labdb.analysis.stability.study import StabilityStudy, study
from labdb.analysis.stability.surface import LAGS, THETAS
from labdb.analysis.stability.transfer import BOTTLES
from labdb.errors import LabError
from labdb.experiment.record import Record
from labdb.experiment.schedule import When, any_given, day_of
from labdb.importer.yields import read_yields
from labdb.lab.census.series import load_record
from labdb.lab.experiments import checked_seed
from labdb.lab.importing.examples import DROSOPHILA_CREDIT, DROSOPHILA_TESTS, is_drosophila
from labdb.lab.notebook import Displayable
from labdb.lab.session import Lab, reading
from labdb.protocol.counts import stage_named
from labdb.report.document import Section
from labdb.report.sections.stability import TITLE, stability_report, tallied_verdicts
from labdb.store import censuses
from labdb.store.fits import latest_sets
from labdb.words import amount, listing

_ADULTS = "A"


class Stability(Displayable, StabilityStudy):
    """Each culture's stability, and the comparison of treatments."""

    def headline(self) -> str:
        """The experiment, and how many cultures got each verdict."""
        cultures = amount(len(self.cultures), "cultures")
        return f"{self.experiment.title}, {self.label} in {cultures}. {tallied_verdicts(self)}"

    def sections(self) -> Sequence[Section]:
        """The equilibria, the fluctuations, and the treatments."""
        return stability_report(self)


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

    `stage` is the only one, or the adults, by default; `cultures` chooses some series. `from_week`,
    `from_day` or `from_census` leaves out the counts before it. `criterion` (v2, cp or press) chooses
    among the response surfaces of the `lags` and `thetas`. The serial-transfer model is fitted to a file of
    `single_generation` tests, or else to the series with `bottles` lags. `block` names the factor that is
    the unit of replication. `refits` and `seed` set the bootstrap. Nothing is stored.

    Example: `labdb.stability(lab, "flies", from_week=6).cultures[0].response_surface.stability.verdict`
    """
    record = load_record(lab, experiment, cultures)
    protocol = record.experiment.protocol
    if stage is None and len(protocol.stage_names) > 1 and _ADULTS not in protocol.stage_names:
        raise LabError(
            f"These cultures have {listing(protocol.stage_names)}.", WayOut("Say which", stage=...)
        )
    start: When = {"week": from_week, "day": from_day, "census": from_census}
    tests = single_generation or (DROSOPHILA_TESTS if is_drosophila(record) else None)
    yields = read_yields(Path(tests)) if tests else {}
    for name in yields if single_generation else ():
        record.experiment.culture(name)
    options = StabilityOptions(
        from_day=day_of(protocol, start) if any_given(start) else 0,
        criterion=criterion.casefold(),
        bottles=bottles,
        yields=yields,
        block=block,
        refits=refits,
        seed=checked_seed(seed),
        lags=sorted(set(lags)) if lags else LAGS,
        thetas=sorted(set(thetas)) if thetas else THETAS,
    )
    counted = stage_named(stage, [*protocol.stage_names]) if stage else _usual(record)
    return Stability(**vars(study(record, counted, options)))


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
            record, _usual(record), StabilityOptions(yields=read_yields(DROSOPHILA_TESTS) if example else {})
        )
    except LabError as why:
        return [Section(TITLE, [why.message])]
    equilibria, *others = stability_report(result, DROSOPHILA_CREDIT if example else "")
    if not equilibria.findings:
        equilibria = Section(TITLE, [" ".join(result.warnings)])
    return [equilibria, *others]


def _usual(record: Record) -> str:
    stages = record.experiment.protocol.stage_names
    return _ADULTS if _ADULTS in stages else stages[-1]
