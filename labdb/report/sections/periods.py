"""Means and variability by treatment: before, during and after a rule's window, or between amendments."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import inf
from statistics import fmean, stdev

from labdb.experiment.experiment import Experiment
from labdb.experiment.landscapes import landscape_series
from labdb.experiment.periods import rule_periods
from labdb.experiment.record import Record
from labdb.protocol.fields import MAX_CENSUSES
from labdb.report.document import Cell, Section, Table
from labdb.report.sections.design import members
from labdb.words import listing, when

TITLE = "Means and variability"
_MAX_NAMED = 4

# One replicate's values of each stage, by day.
Replicate = Mapping[str, Mapping[int, int]]


@dataclass(frozen=True)
class _Period:
    """`name` is "before", "during" or "after" a rule's window, or else empty."""

    name: str
    first: float
    last: float


@dataclass(frozen=True)
class _Summary:
    """A treatment in one period. By stage, the averages over its replicates of their means and their SDs."""

    treatment: str
    period: _Period
    span: str
    mean: dict[str, float]
    spread: dict[str, float]


def rule_changes(experiment: Experiment, treatment: str) -> list[int]:
    """The days from which amendments changed what is done to a treatment."""
    if len(experiment.standing_versions) == 1:
        return []
    return [period.first_day for period in rule_periods(experiment, treatment)[1:]]


def rule_window(experiment: Experiment, treatment: str) -> tuple[int, int] | None:
    """The first and last day of the treatment's rules that hold for only part of the experiment.

    None if there are none, or if amendments changed its rules: their periods then divide it instead.
    """
    protocol = experiment.protocol
    whole = (1, protocol.last_census or MAX_CENSUSES)
    windows = filter(None, protocol.treatment(treatment).windows)
    spans = {(max(min(window), 1), max(window)) for window in windows} - {whole}
    if not spans or rule_changes(experiment, treatment):
        return None
    firsts, lasts = zip(*spans, strict=True)
    return protocol.day_of(min(firsts)), protocol.day_of(max(lasts))


def periods_section(record: Record) -> Section:
    """A table of each treatment's level and swings, and a sentence on what stands out."""
    experiment = record.experiment
    summaries, stages = list(_summaries(record)), experiment.protocol.stage_names
    if not summaries:
        return Section(TITLE, ["There is nothing to sum up until a census after the start is confirmed."])
    rows = []
    for summary in summaries:
        row: list[Cell] = [summary.treatment, ": ".join(filter(None, [summary.period.name, summary.span]))]
        for stage in stages:
            row += [summary.mean.get(stage), summary.spread.get(stage)]
        rows.append(row)
    columns = ["treatment", "period", *(f"{stage} {what}" for stage in stages for what in ("mean", "SD"))]
    state, unit = ("counted", "landscape") if experiment.landscapes else ("returned", "culture")
    caption = (
        f"The mean and the standard deviation over time of what was {state}, taken in each {unit} and then "
        f"averaged over the treatment's {unit}s. The start is left out."
    )
    finding = _under_rules(experiment, summaries) or _levels(experiment, summaries, unit)
    return Section(TITLE, [Table("means", caption, columns, rows)], [finding] if finding else [])


def _summaries(record: Record) -> Iterator[_Summary]:
    replicates, periods = _replicates(record), _periods(record.experiment)
    for treatment, own_periods in periods.items():
        for period in own_periods:
            days, means, spreads = set[int](), {}, {}
            for stage in record.experiment.protocol.stage_names:
                series = []
                for values in replicates.get(treatment, ()):
                    within = {
                        day: count
                        for day, count in values[stage].items()
                        if period.first <= day <= period.last
                    }
                    days.update(within)
                    series.append(list(within.values()))
                if own_means := [fmean(counts) for counts in series if counts]:
                    means[stage] = round(fmean(own_means), 1)
                if own_spreads := [stdev(counts) for counts in series if len(counts) > 1]:
                    spreads[stage] = round(fmean(own_spreads), 1)
            if days:
                yield _Summary(treatment, period, _span(min(days), max(days)), means, spreads)


def _replicates(record: Record) -> dict[str, list[Replicate]]:
    """By treatment: what was returned to each culture, or counted in each landscape, after its start."""
    experiment, stages = record.experiment, record.experiment.protocol.stage_names
    replicates: dict[str, list[Replicate]] = {}
    by_stage = {stage: landscape_series(record, [stage]) for stage in stages}
    for first, *_ in experiment.units.values() if experiment.landscapes else ():
        if first.landscape:
            totals = {
                stage: {
                    census.day: census.total
                    for census in by_stage[stage][first.landscape]
                    if census.total is not None and census.day > first.first_day
                }
                for stage in stages
            }
            replicates.setdefault(first.treatment, []).append(totals)
    for name, series in record.series.items():
        culture = experiment.cultures[name]
        if not culture.landscape:
            later = [census for census in series if census.day > culture.first_day]
            returned = {
                stage: {
                    census.day: count for census in later if (count := census.returned.get(stage)) is not None
                }
                for stage in stages
            }
            replicates.setdefault(culture.treatment, []).append(returned)
    return replicates


def _periods(experiment: Experiment) -> dict[str, Sequence[_Period]]:
    """Treatments with no window or amendment of their own are the comparison, so they are cut alike."""
    treatments = list(members(experiment))
    if changes := sorted({day for name in treatments for day in rule_changes(experiment, name)}):
        spans = zip([1, *changes], [*(day - 1 for day in changes), inf], strict=True)
        between = tuple(_Period("", first, last) for first, last in spans)
        return dict.fromkeys(treatments, between)
    own = {name: rule_window(experiment, name) for name in treatments}
    windows = list(filter(None, own.values()))
    if not windows:
        return dict.fromkeys(treatments, (_Period("", 1, inf),))
    shared = min(first for first, _ in windows), max(last for _, last in windows)
    periods: dict[str, Sequence[_Period]] = {}
    for name in treatments:
        first, last = own[name] or shared
        periods[name] = [
            _Period("before", 1, first - 1),
            _Period("during", first, last),
            _Period("after", last + 1, inf),
        ]
    return periods


def _under_rules(experiment: Experiment, summaries: Sequence[_Summary]) -> str | None:
    """How the swings of the first stage changed when the rules began, where few enough treatments show it."""
    stage = experiment.protocol.stage_names[0]
    spreads: dict[str, dict[str, float]] = {"before": {}, "during": {}}
    for summary in summaries:
        if summary.period.name in spreads and stage in summary.spread:
            spreads[summary.period.name][summary.treatment] = summary.spread[stage]
    before, during = spreads.values()
    changes = [
        f"from {before[name]:.0f} to {during[name]:.0f} in {name}" for name in before if name in during
    ]
    if not 0 < len(changes) <= _MAX_NAMED:
        return None
    what = f"the standard deviation of {experiment.protocol.label[stage]}"
    return f"From before the rules' window to within it, {what} went {listing(changes)}."


def _levels(experiment: Experiment, summaries: Sequence[_Summary], unit: str) -> str | None:
    """One treatment's means; or the range of the treatments' in the last stage, in the latest period."""
    label, stage, period = (
        experiment.protocol.label,
        experiment.protocol.stage_names[-1],
        summaries[-1].period,
    )
    latest = [
        summary
        for summary in summaries
        if stage in summary.mean
        and (summary.period.name == period.name if period.name else summary.period == period)
    ]
    if not latest:
        return None
    since = ""
    if period.name:
        since = f" {period.name} the rules' window"
    elif (period.first, period.last) != (1, inf):
        since = f" in {latest[0].span}"
    if len(members(experiment)) == 1:
        held = listing(f"{mean:.0f} {label[name]}" for name, mean in latest[0].mean.items())
        return f"On average a {unit} held {held}{since}."
    low, high = (end(latest, key=lambda summary: summary.mean[stage]) for end in (min, max))
    if round(low.mean[stage]) == round(high.mean[stage]):
        return None
    where = " in a landscape" if experiment.landscapes else ""
    return (
        f"The mean number of {label[stage]}{where}{since} runs from {low.mean[stage]:.0f} in {low.treatment} "
        f"to {high.mean[stage]:.0f} in {high.treatment}."
    )


def _span(first: int, last: int) -> str:
    if first == last:
        return when(first)
    if first % 7 == last % 7 == 0:
        return f"weeks {first // 7}–{last // 7}"
    return f"days {first}–{last}"
