"""How the counts were made: which are estimates, what repeat counts show, and what else was measured."""

from collections.abc import Sequence
from statistics import fmean, median, stdev

from labdb.experiment.census import Census
from labdb.experiment.estimates import EstimatedCount
from labdb.experiment.record import Record
from labdb.experiment.repeats import MIN_MEAN, CountingError, counting_errors, disagreements
from labdb.report.document import Cell, Part, Section, Table
from labdb.words import amount, listing

_METHODS = {"weight": "by weight", "share": "from a share", "given": "as a fraction in an imported file"}


def counting_sections(record: Record) -> list[Section]:
    """A section on estimates and repeats, and one on measurements; each only if there are any."""
    censuses = [census for census in record.censuses() if census.status != "missed"]
    censuses = [census for census in censuses if census.action != "started"]
    errors = counting_errors(censuses, record.experiment.protocol.count_names)
    parts = [*_estimate_parts(record, censuses), *_repeat_parts(censuses, errors)]
    findings = []
    if estimated := sum(bool(census.estimates) for census in censuses):
        findings.append(f"{estimated} of {amount(len(censuses), 'censuses')} had an estimated count.")
    if errors:
        sizes = listing(
            f"{error.cv:.1%} for {record.experiment.protocol.label[error.stage]}" for error in errors
        )
        findings.append(f"Repeat counts put the error of one count at {sizes}.")
    sections = [Section("Counting", parts, findings)] if parts else []
    if any(census.measurements for census in censuses):
        sections.append(Section("Measurements", _measurement_parts(record, censuses)))
    return sections


def error_parts(errors: Sequence[CountingError]) -> list[Part]:
    """The counting error of each stage, or why it is not known."""
    if not errors:
        return [f"No tray with {MIN_MEAN} or more of a stage was counted twice, so the error is not known."]
    rows: list[list[Cell]] = [
        [error.stage, error.trays, 100 * error.cv, 100 * error.low, 100 * error.high] for error in errors
    ]
    columns = ["stage", "trays", "error %", "95% from", "to"]
    return [
        Table(
            "counting-error",
            "The standard deviation of one count, as a share of it.",
            columns,
            rows,
            places=1,
        ),
        f"Trays with fewer than {MIN_MEAN} of a stage are left out. An error that both counts share, such as "
        "animals lost in the sieve, does not show.",
    ]


def _estimate_parts(record: Record, censuses: Sequence[Census]) -> list[Part]:
    groups: dict[tuple[str, str], list[EstimatedCount]] = {}
    listed: list[list[Cell]] = []
    for census in censuses:
        for stage, estimate in census.estimates.items():
            groups.setdefault((stage, estimate.method), []).append(estimate)
            listed.append(
                [census.culture, census.week, stage, estimate.readings, estimate.value, estimate.se]
            )
    if not groups:
        return []
    rows: list[list[Cell]] = []
    for (stage, method), estimates in groups.items():
        errors = [100 * one.se / one.value for one in estimates if one.se is not None and one.value]
        weights = [1000 * one.mean_g for one in estimates if one.mean_g]
        typical = [round(median(values), 2) if values else None for values in (errors, weights)]
        rows.append([record.experiment.protocol.label[stage], _METHODS[method], len(estimates), *typical])
    caption = "Counts that are estimates, with the median standard error and weight of one animal."
    columns = ["culture", "week", "stage", "readings", "estimate", "standard error"]
    return [
        "An estimate is rounded to a whole number for the instruction and the tables, where ~ marks it.",
        Table("estimate-totals", caption, ["stage", "estimated", "censuses", "error %", "weight, mg"], rows),
        Table("estimates", "Every estimated count.", columns, listed, most=0),
    ]


def _repeat_parts(censuses: Sequence[Census], errors: Sequence[CountingError]) -> list[Part]:
    parts: list[Part] = []
    for of, things in (("tray", "Trays counted"), ("sheet", "Rows of a sheet typed")):
        repeated = [census for census in censuses if any(repeat.of == of for repeat in census.repeats)]
        if not repeated:
            continue
        differing = sum(
            any(disagreements(census, repeat) for repeat in census.repeats if repeat.of == of)
            for census in repeated
        )
        parts.append(f"{things} twice: {len(repeated)} of {len(censuses)}. The two disagreed in {differing}.")
        if of == "tray":
            parts += error_parts(errors)
    return parts


def _measurement_parts(record: Record, censuses: Sequence[Census]) -> list[Part]:
    experiment = record.experiment
    labels = {planned.name: planned.label for planned in experiment.protocol.measurements}
    groups: dict[tuple[str, str, str], list[float]] = {}
    listed: list[list[Cell]] = []
    for census in censuses:
        for name, found in census.measurements.items():
            treatment = experiment.cultures[census.culture].treatment
            groups.setdefault((labels.get(name) or name, found.unit, treatment), []).append(found.value)
            listed.append([census.culture, census.week, name, found.value, found.unit])
    rows: list[list[Cell]] = [
        [
            *group,
            len(values),
            fmean(values),
            stdev(values) if len(values) > 1 else None,
            min(values),
            max(values),
        ]
        for group, values in sorted(groups.items())
    ]
    columns = ["measurement", "unit", "treatment", "readings", "mean", "SD", "least", "most"]
    return [
        Table(
            "measurement-totals", "Readings over all censuses and cultures of each treatment.", columns, rows
        ),
        Table("measurements", "Every reading.", ["culture", "week", "name", "value", "unit"], listed, most=0),
    ]
