"""The distribution that an experiment's counts settle to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from labdb.advice import Message, WayOut
from labdb.analysis.persistence.stationary import Settled, StationaryResult, predicted_gamma, settled
from labdb.analysis.stability.series import StageSeries
from labdb.errors import LabError
from labdb.experiment.record import Record
from labdb.experiment.schedule import day_of
from labdb.lab.census.series import load_record
from labdb.lab.notebook import Displayable
from labdb.lab.session import Lab
from labdb.models.base import Array
from labdb.protocol.counts import stage_named
from labdb.report.document import Section
from labdb.report.sections.stationary import stationary_section
from labdb.words import amount, listing, some_of

_ADULTS = "A"
# A correlation with time beyond this shows counts that have not settled.
_MAX_TREND = 0.5
# The report leaves out a treatment with fewer counts, and an experiment with more treatments, than these.
_MIN_REPORTED_COUNTS, _MAX_REPORTED_TREATMENTS = 50, 12


@dataclass(frozen=True, repr=False)
class Stationary(Displayable, StationaryResult):
    """The gamma, lognormal and normal distributions, fitted to each treatment's counts."""

    def headline(self) -> str:
        """What was fitted, and to what."""
        simulated = " (simulated)" if self.simulated else ""
        return (
            f"{self.label} of {self.experiment}{simulated}, in {amount(len(self.treatments), 'treatments')}"
        )

    def sections(self) -> list[Section]:
        """The result in words, a table and a figure."""
        return [stationary_section(self)]


def stationary(
    lab: Lab,
    experiment: str,
    *,
    stage: str | None = None,
    cultures: Sequence[str] | None = None,
    from_week: float | None = None,
    values: Mapping[str, float] | None = None,
) -> Stationary:
    """Fit the stationary gamma distribution, and its rivals, to each treatment's counts.

    `stage` is the only one, or the adults, by default. `cultures` narrows the experiment, and `from_week`
    leaves out the approach to equilibrium. With `values` for b, c, mu and sigma, the gamma that
    dN = N (b exp(-c N) - mu) dt + sigma N dW predicts is shown too. Nothing is stored.

    Example: `labdb.stationary(lab, "controls", from_week=12).to_frame()`
    """
    record = load_record(lab, experiment, cultures)
    protocol = record.experiment.protocol
    stages = [*protocol.stage_names]
    if stage is None and len(stages) > 1 and _ADULTS not in stages:
        raise LabError(f"These cultures have {listing(stages)}.", WayOut("Say which", stage=...))
    stage = stage_named(stage, stages) if stage else _usual_stage(record)
    from_day = 0 if from_week is None else day_of(protocol, {"week": from_week})
    return _fitted(record, stage, from_day, _counts_by_treatment(record, stage, from_day), values)


def stationary_sections(lab: Lab, experiment: str) -> list[Section]:
    """For the report: the second half of the treatments that are left alone, if they have settled."""
    record = load_record(lab, experiment)
    if record.experiment.landscapes:
        # The patches of a line are not replicates: each holds what has spread so far.
        return []
    protocol, stage = record.experiment.protocol, _usual_stage(record)
    last_day = max((series[-1].day for series in record.series.values() if series), default=0)
    from_day = protocol.day_of(protocol.census_of(last_day // 2))
    ample = {
        name: series
        for name, series in _counts_by_treatment(record, stage, from_day).items()
        if not record.experiment.treatment_named(name, last_day).rules
        and sum(int((counts > 0).sum()) for counts in series) >= _MIN_REPORTED_COUNTS
    }
    if not 0 < len(ample) <= _MAX_REPORTED_TREATMENTS:
        return []
    result = _fitted(record, stage, from_day, ample, None)
    return [] if all(map(_unsettled, result.treatments)) else result.sections()


def _usual_stage(record: Record) -> str:
    stages = record.experiment.protocol.stage_names
    return _ADULTS if _ADULTS in stages else stages[-1]


def _counts_by_treatment(record: Record, stage: str, from_day: int) -> dict[str, list[Array]]:
    groups: dict[str, list[Array]] = {}
    for name, censuses in record.series.items():
        culture = record.experiment.cultures[name]
        running = [census for census in censuses if culture.runs_on(census.day)]
        groups.setdefault(culture.treatment, []).append(StageSeries.of(running, stage, from_day).counts)
    order = list(record.experiment.protocol.crossed)
    return dict(sorted(groups.items(), key=lambda group: order.index(group[0])))


def _fitted(
    record: Record,
    stage: str,
    from_day: int,
    groups: Mapping[str, list[Array]],
    values: Mapping[str, float] | None,
) -> Stationary:
    experiment, predicted = record.experiment, predicted_gamma(values) if values else None
    fitted, refusals = [], []
    for name, series in groups.items():
        try:
            fitted.append(settled(name, series))
        except LabError as error:
            refusals.append(error.message)
    if not fitted:
        raise LabError(refusals[0] if refusals else f"{experiment.name} has no counts yet.")
    warnings: list[str] = [*refusals[:3]]
    if len(refusals) > 3:
        warnings.append(f"{amount(len(refusals) - 3, 'more treatments')} could not be fitted either.")
    if zeros := sum(group.zeros for group in fitted):
        warnings.append(f"Left out, since a gamma cannot be zero: {amount(zeros, 'counts')} of no animals.")
    if drifting := [group.treatment for group in fitted if _unsettled(group)]:
        warnings.append(
            Message(
                f"The counts of {some_of(drifting, 4)} rise or fall with time, so they have not settled.",
                WayOut("Start later", "stationary", experiment=experiment.name, from_week=...),
            )
        )
    label = experiment.protocol.label[stage]
    return Stationary(
        experiment.name, experiment.simulated, stage, label, from_day, fitted, predicted, warnings
    )


def _unsettled(group: Settled) -> bool:
    return abs(group.trend) > _MAX_TREND
