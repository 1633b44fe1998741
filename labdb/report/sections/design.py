"""The design, how far the experiment has come, and its methods as it was really run."""

import datetime as dt
from collections import Counter
from collections.abc import Sequence

from labdb.experiment.experiment import Experiment
from labdb.experiment.record import Record
from labdb.protocol import describe
from labdb.report.document import Part, Points, Section, Table
from labdb.words import amount, listing, number, sentence, some_of, when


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


def design_section(record: Record, today: dt.date) -> Section:
    experiment, protocol = record.experiment, record.experiment.protocol
    rows = []
    for name, cultures in members(experiment).items():
        treatment = protocol.treatment(name)
        marked = [f"{each}*" if experiment.cultures[each].withheld else each for each in cultures]
        rules = " ".join(describe.rules_in_words(protocol, treatment)) if protocol.has_rules else None
        rows.append([name, some_of(marked, 16), rules])
    caption = "Treatments and their rules." if protocol.has_rules else "Treatments. None has a rule."
    if any(culture.withheld for culture in experiment.cultures.values()):
        caption += " A star marks a culture withheld from fitting."
    parts: list[Part] = [
        " ".join(_planned(record)),
        " ".join(_as_run(record)),
        Table("design", caption, ["treatment", "cultures", "rules"], rows),
    ]
    if protocol.assumptions:
        parts += ["The protocol assumes what its source does not give:", Points(protocol.assumptions)]
    return Section("Design and methods", parts, _progress(record, today))


def _planned(record: Record) -> list[str]:
    experiment, protocol = record.experiment, record.experiment.protocol
    groups = members(experiment)
    size = f"{amount(len(experiment.cultures), 'cultures')} in {amount(len(groups), 'treatments')}"
    if all(treatment.start is None for treatment in protocol.crossed.values()):
        lines = [f"The series come from {size}."]
    else:
        lines = [f"The experiment has {describe.design_in_words(protocol)[0]}"]
        lines += describe.design_in_words(protocol)[1:]
    starts = {describe.start_in_words(protocol, protocol.treatment(name)) for name in groups}
    if len(starts) == 1 and protocol.treatment(next(iter(groups))).start:
        lines.append(starts.pop().replace("Start with", "Each culture starts with", 1))
    lines.append(describe.schedule_in_words(protocol))
    if protocol.has_rules:
        lines.append(
            "After each count the rules below apply: imposed rates first, worked out from what was returned "
            "at the census before, then perturbations. Numbers are rounded to the nearest animal, halves up."
        )
    return lines + ([f"The protocol follows {protocol.citation}."] if protocol.citation else [])


def _as_run(record: Record) -> list[str]:
    experiment = record.experiment
    made = [census for census in record.censuses() if census.action != "started"]
    counted = [census for census in made if census.status != "missed"]
    if not counted:
        return ["No census has been made since the start."]
    dates = [census.date for census in counted if census.date]
    span = f", from {min(dates)} to {max(dates)}" if dates else ""
    verb = "simulated" if experiment.simulated else "recorded"
    lines = [f"As run: {amount(len(counted), 'censuses')} {verb}{span}."]
    instructed = [each for each in counted if each.status == "done" and each.instruction]
    tallies = {
        "censuses missed": len(made) - len(counted),
        "censuses that lack a stage's count": sum(
            any(each.counted.get(stage) is None for stage in each.imposed) for each in counted
        ),
        "handled otherwise than prescribed": sum(
            each.instruction is not None and each.adjustment != each.instruction.adjust for each in instructed
        ),
    }
    found = [f"{what}: {count}" for what, count in tallies.items() if count]
    if found:
        lines.append(sentence(f"{'; '.join(found)}."))
    elif instructed and experiment.protocol.has_rules:
        lines.append("Every confirmed manipulation was done as prescribed.")
    for version in experiment.versions[1:]:
        lines.append(f"From {when(version.from_day)} the protocol was amended ({version.reason}).")
    stopped = [
        f"{each.id} ({each.status}, {when(each.until_day)})"
        for each in experiment.cultures.values()
        if each.until_day is not None
    ]
    return lines + ([f"Cultures stopped: {some_of(stopped, 12)}."] if stopped else [])


def _progress(record: Record, today: dt.date) -> list[str]:
    experiment, protocol = record.experiment, record.experiment.protocol
    last = {name: series[-1] for name, series in record.series.items() if series}
    made = sum(each.status != "missed" and each.action != "started" for each in record.censuses())
    cultures = amount(len(experiment.cultures), "cultures")
    if not made:
        return [f"{cultures} are set up, and none has been counted yet."]
    latest = max(census.day for census in last.values())
    unit, length = time_unit(experiment)
    reached = f"{unit} {number(latest / length)}"
    end = f" of {number(protocol.last_day / length)}" if protocol.last_day else ""
    state = " The experiment is closed." if experiment.closed else ""
    lines = [f"{amount(made, 'censuses')} of {cultures}, up to {reached}{end}.{state}"]

    waiting = Counter(census.status for census in record.censuses())
    needs = []
    if unconfirmed := waiting["pending"] + waiting["waiting"]:
        needs.append(f"{amount(unconfirmed, 'instructions')} not confirmed")
    overdue = [
        name
        for name, census in last.items()
        if (day := census.day + protocol.interval_days) <= (protocol.last_day or 0)
        and experiment.cultures[name].runs_on(day)
        and (experiment.due_date(name, day) or today) < today
    ]
    if overdue and not (experiment.closed or experiment.simulated):
        needs.append(f"{amount(len(overdue), 'cultures')} overdue")
    if extinct := [name for name, census in last.items() if set(census.returned.values()) == {0}]:
        needs.append(f"{which_cultures(extinct)} died out")
    return lines + ([sentence(f"{listing(needs)}.")] if needs else [])
