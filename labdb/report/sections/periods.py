"""Means and variability by treatment: before, during and after a rule's window."""

from statistics import fmean, stdev

from labdb.protocol.fields import MOST_CENSUSES
from labdb.protocol.record import Experiment, Record
from labdb.report.document import Cell, Section, Table
from labdb.report.sections.design import members
from labdb.words import number, when

TITLE = "Means and variability"


def rule_window(experiment: Experiment, treatment: str) -> tuple[int, int] | None:
    """The first and last day of the treatment's rules that hold for only part of the experiment."""
    protocol = experiment.protocol
    whole = (1, protocol.last_census or MOST_CENSUSES)
    spans = {(max(min(window), 1), max(window)) for window in protocol.treatment(treatment).windows} - {whole}
    if not spans:
        return None
    return min(first for first, _ in spans) * protocol.interval_days, max(
        last for _, last in spans
    ) * protocol.interval_days


def periods_section(record: Record) -> Section:
    experiment, groups = record.experiment, members(record.experiment)
    stages = experiment.protocol.stage_names
    own = {name: rule_window(experiment, name) for name in groups}
    windows = [window for window in own.values() if window]
    # Treatments without a window of their own are the comparison, so they are cut at the same days.
    shared = (min(first for first, _ in windows), max(last for _, last in windows)) if windows else None
    rows: list[list[Cell]] = []
    for name, cultures in groups.items():
        for period, (first, last) in _periods(own[name] or shared).items():
            parts = [
                [each for each in record.series[culture] if first <= each.day <= last] for culture in cultures
            ]
            days = [census.day for part in parts for census in part if census.status == "done"]
            if not days:
                continue
            cells: list[Cell] = [name, _span(period, min(days), max(days))]
            for stage in stages:
                counts = [
                    [n for each in part if (n := each.returned.get(stage)) is not None] for part in parts
                ]
                means, spreads = (
                    [fmean(each) for each in counts if each],
                    [stdev(each) for each in counts if each[1:]],
                )
                cells += [round(fmean(each), 1) if each else None for each in (means, spreads)]
            rows.append(cells)
    if not rows:
        return Section(TITLE, ["There is nothing to sum up until a census after the start is confirmed."])
    columns = ["treatment", "period", *(f"{stage} {what}" for stage in stages for what in ("mean", "SD"))]
    caption = (
        "The mean and the standard deviation over time of what was returned, taken in each culture and then "
        "averaged over the treatment's cultures. The start is left out."
    )
    return Section(TITLE, [Table("means", caption, columns, rows)])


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
