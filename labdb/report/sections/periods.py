"""Means and variability by treatment: before, during and after a rule's window."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean, stdev

from labdb.experiment.experiment import Experiment
from labdb.experiment.record import Record
from labdb.protocol.fields import MAX_CENSUSES
from labdb.report.document import Cell, Section, Table
from labdb.report.sections.design import members
from labdb.words import listing, number, when

TITLE = "Means and variability"
_MAX_NAMED = 4


def rule_window(experiment: Experiment, treatment: str) -> tuple[int, int] | None:
    """The first and last day of the treatment's rules that hold for only part of the experiment."""
    protocol = experiment.protocol
    whole = (1, protocol.last_census or MAX_CENSUSES)
    spans = {(max(min(window), 1), max(window)) for window in protocol.treatment(treatment).windows} - {whole}
    if not spans:
        return None
    firsts, lasts = zip(*spans, strict=True)
    return min(firsts) * protocol.interval_days, max(lasts) * protocol.interval_days


@dataclass(frozen=True)
class _Summary:
    """A treatment in one period. By stage, the averages over its cultures of their means and their SDs."""

    treatment: str
    period: str
    span: str
    mean: dict[str, float]
    spread: dict[str, float]


def periods_section(record: Record) -> Section:
    summaries, stages = list(_summaries(record)), record.experiment.protocol.stage_names
    if not summaries:
        return Section(TITLE, ["There is nothing to sum up until a census after the start is confirmed."])
    rows: list[list[Cell]] = [
        [each.treatment, each.span, *(of.get(stage) for stage in stages for of in (each.mean, each.spread))]
        for each in summaries
    ]
    columns = ["treatment", "period", *(f"{stage} {what}" for stage in stages for what in ("mean", "SD"))]
    caption = (
        "The mean and the standard deviation over time of what was returned, taken in each culture and then "
        "averaged over the treatment's cultures. Week 0 is left out."
    )
    finding = _under_rules(record.experiment, summaries) or _levels(record.experiment, summaries)
    return Section(TITLE, [Table("means", caption, columns, rows)], [finding] if finding else [])


def _summaries(record: Record) -> Iterator[_Summary]:
    experiment, groups = record.experiment, members(record.experiment)
    own = {name: rule_window(experiment, name) for name in groups}
    windows = [window for window in own.values() if window]
    # Treatments without a window of their own are the comparison, so they are cut at the same days.
    shared = (min(first for first, _ in windows), max(last for _, last in windows)) if windows else None
    for name, cultures in groups.items():
        for period, (first, last) in _periods(own[name] or shared).items():
            parts = [
                [each for each in record.series[culture] if first <= each.day <= last] for culture in cultures
            ]
            days = [census.day for part in parts for census in part if census.status == "done"]
            if not days:
                continue
            summary = _Summary(name, period, _span(period, min(days), max(days)), {}, {})
            for stage in experiment.protocol.stage_names:
                counts = [
                    [n for each in part if (n := each.returned.get(stage)) is not None] for part in parts
                ]
                if means := [fmean(each) for each in counts if each]:
                    summary.mean[stage] = round(fmean(means), 1)
                if spreads := [stdev(each) for each in counts if each[1:]]:
                    summary.spread[stage] = round(fmean(spreads), 1)
            yield summary


def _under_rules(experiment: Experiment, summaries: Sequence[_Summary]) -> str | None:
    """How the swings of the first stage changed when the rules began, where few enough treatments show it."""
    stage = experiment.protocol.stage_names[0]
    before, during = (
        {
            each.treatment: each.spread[stage]
            for each in summaries
            if each.period == period and stage in each.spread
        }
        for period in ("before", "during")
    )
    changes = [
        f"from {before[name]:.0f} to {during[name]:.0f} in {name}" for name in before if name in during
    ]
    if not 0 < len(changes) <= _MAX_NAMED:
        return None
    what = f"the standard deviation of {experiment.protocol.label[stage]}"
    return f"From before the rules' window to within it, {what} went {listing(changes)}."


def _levels(experiment: Experiment, summaries: Sequence[_Summary]) -> str | None:
    """One treatment's means; or the range of the treatments' in the last stage, in the latest period."""
    label, stage = experiment.protocol.label, experiment.protocol.stage_names[-1]
    latest = [each for each in summaries if each.period == summaries[-1].period and stage in each.mean]
    if not latest:
        return None
    since = f" {latest[0].period} the rules' window" if latest[0].period else ""
    if len(members(experiment)) == 1:
        held = listing(f"{mean:.0f} {label[name]}" for name, mean in latest[0].mean.items())
        return f"On average a culture held {held}{since}."
    low, high = (end(latest, key=lambda each: each.mean[stage]) for end in (min, max))
    if round(low.mean[stage]) == round(high.mean[stage]):
        return None
    return (
        f"The mean number of {label[stage]}{since} runs from {low.mean[stage]:.0f} in {low.treatment} "
        f"to {high.mean[stage]:.0f} in {high.treatment}."
    )


def _periods(window: tuple[int, int] | None) -> dict[str, tuple[float, float]]:
    if window is None:
        return {"": (1, float("inf"))}
    return {"before": (1, window[0] - 1), "during": window, "after": (window[1] + 1, float("inf"))}


def _span(period: str, first: int, last: int) -> str:
    if first == last:
        span = when(first)
    elif first % 7 == last % 7 == 0:
        span = f"weeks {number(first / 7)}–{number(last / 7)}"
    else:
        span = f"days {first}–{last}"
    return f"{period}: {span}" if period else span
