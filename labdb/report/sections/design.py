"""The design as it was planned, and how far the experiment has come."""

import datetime as dt
from collections.abc import Sequence

from labdb.experiment.agenda import agenda
from labdb.experiment.experiment import Experiment
from labdb.experiment.overview import overview
from labdb.experiment.periods import rules_by_period
from labdb.experiment.record import Record
from labdb.experiment.trail import AuditEntry
from labdb.protocol import describe
from labdb.report.document import Cell, Part, Points, Section, Table
from labdb.report.sections.methods import as_run, changes_of_course
from labdb.words import amount, in_runs, listing, sentence, some_of


def members(experiment: Experiment) -> dict[str, list[str]]:
    """The cultures of each treatment that has any, in the protocol's order."""
    groups: dict[str, list[str]] = {name: [] for name in experiment.protocol.crossed}
    for culture in experiment.cultures.values():
        groups[culture.treatment].append(culture.id)
    return {name: cultures for name, cultures in groups.items() if cultures}


def time_unit(experiment: Experiment) -> tuple[str, int]:
    """Its name and its days: weeks, unless the censuses fall between them."""
    unit = experiment.protocol.time_unit
    return unit, 7 if unit == "week" else 1


def which_cultures(names: Sequence[str]) -> str:
    """'culture 7', 'cultures 7 and 12': a bare number would be read as a count."""
    return f"{'culture' if len(names) == 1 else 'cultures'} {some_of(names)}"


def design_section(record: Record, today: dt.date, history: Sequence[AuditEntry] = ()) -> Section:
    """The Methods: the plan, what was really done, and each treatment's rules by period.

    `history` supplies the reasons for suspect and replaced cultures, and the tasks ticked off.
    """
    experiment = record.experiment
    paragraphs = [_planned(experiment), as_run(record, history), changes_of_course(experiment, history)]
    parts: list[Part] = [" ".join(sentences) for sentences in paragraphs if sentences]
    parts.append(_treatments(experiment))
    if assumptions := experiment.protocol.assumptions:
        parts += ["The protocol assumes what its source does not give:", Points(assumptions)]
    return Section("Design and methods", parts, _progress(record, today))


def _has_rules(experiment: Experiment) -> bool:
    return any(version.protocol.has_rules for version in experiment.standing_versions)


def _treatments(experiment: Experiment) -> Table:
    with_rules, rows = _has_rules(experiment) or experiment.has_chores, []
    for name, cultures in members(experiment).items():
        bottles = [experiment.cultures[culture] for culture in cultures]
        if experiment.landscapes:
            shown = in_runs(dict.fromkeys(bottle.landscape or bottle.id for bottle in bottles))
        else:
            shown = [f"{bottle.id}*" if bottle.withheld else bottle.id for bottle in bottles]
        row: list[Cell] = [
            name,
            some_of(shown, 16 if bottles[0].id.isdecimal() or not experiment.landscapes else 4),
        ]
        rows.append([*row, " ".join(rules_by_period(experiment, name)) if with_rules else None])
    caption = "Treatments and their rules." if with_rules else "Treatments. No rule is on record."
    if not experiment.landscapes and any(culture.withheld for culture in experiment.cultures.values()):
        caption += " A star marks a culture withheld from fitting."
    return Table(
        "design", caption, ["treatment", "landscapes" if experiment.landscapes else "cultures", "rules"], rows
    )


def _planned(experiment: Experiment) -> list[str]:
    """The design as it began, and the schedule as it now is."""
    first, protocol = experiment.standing_versions[0].protocol, experiment.protocol
    treatments = list(first.crossed.values())
    if all(treatment.start is None for treatment in treatments):
        lines = [
            f"The series come from {_size(experiment)} in {amount(len(members(experiment)), 'treatments')}."
        ]
    else:
        size, *more = describe.design_in_words(first)
        grew = any(culture.first_day for culture in experiment.cultures.values())
        lines = [f"The experiment {'began with' if grew else 'has'} {size}", *more]
    starts = {describe.start_in_words(first, treatment) for treatment in treatments}
    if len(starts) == 1 and treatments[0].start:
        unit = "landscape" if experiment.landscapes else "culture"
        lines.append(starts.pop().replace("Start with", f"Each {unit} starts with", 1))
    lines.append(describe.schedule_in_words(protocol))
    if _has_rules(experiment):
        lines.append(
            "After each count the rules below apply: imposed rates first, worked out from what was returned "
            "at the census before, then perturbations. Numbers are rounded to the nearest animal, halves up."
        )
    if protocol.citation:
        lines.append(f"The protocol follows {protocol.citation}.")
    return lines


def _size(experiment: Experiment) -> str:
    """'24 cultures', or '120 landscapes of 6 patches'."""
    if not experiment.landscapes:
        return amount(len(experiment.cultures), "cultures")
    lengths = sorted({len({patch.patch for patch in patches}) for patches in experiment.landscapes.values()})
    return f"{amount(len(experiment.landscapes), 'landscapes')} of {listing(map(str, lengths), 'or')} patches"


def _progress(record: Record, today: dt.date) -> list[str]:
    experiment = record.experiment
    made = sum(census.status != "missed" and census.action != "started" for census in record.censuses())
    if not made:
        return [f"{_size(experiment)} are set up, and none has been counted yet."]
    latest = {name: series[-1] for name, series in record.series.items() if series}
    unconfirmed = [
        census
        for census in record.censuses()
        if census.is_open and experiment.cultures[census.culture].runs_on(census.day)
    ]
    last_counted = {census.culture: census for census in record.censuses() if census.status != "missed"}
    state = overview(agenda(experiment, latest, unconfirmed, today, before_missed=last_counted.values()))
    reached = state.progress_in_words
    if experiment.landscapes and not state.last_day:
        reached = f"generation {max(census.number for census in latest.values())}"
    closed = " The experiment is closed." if experiment.closed else ""
    lines = [f"{amount(made, 'censuses')} of {_size(experiment)}, up to {reached}.{closed}"]

    needs = []
    if unconfirmed:
        needs.append(f"{amount(len(unconfirmed), 'instructions')} not confirmed")
    # A series with no set end may simply be over.
    if state.overdue and state.last_day and not experiment.simulated:
        needs.append(f"{amount(len(state.overdue), 'cultures')} overdue")
    if state.suspect:
        needs.append(f"{which_cultures(state.suspect)} marked suspect")
    if state.extinct and experiment.landscapes:
        empty = {experiment.cultures[name].unit for name in state.extinct}
        needs.append(f"{amount(len(empty), 'landscapes')} died out")
    elif state.extinct:
        needs.append(f"{which_cultures(state.extinct)} died out")
    return lines + ([sentence(f"{listing(needs)}.")] if needs else [])
