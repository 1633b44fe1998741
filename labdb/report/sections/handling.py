"""What was done to the bottles, where that differed from the instruction, and what was corrected."""

from collections.abc import Sequence

from labdb.experiment.record import Record
from labdb.experiment.trail import AuditEntry
from labdb.protocol.counts import in_symbols
from labdb.report.document import Cell, Part, Section, Table
from labdb.report.sections.design import members
from labdb.words import amount, week_of

_CHANGES = {
    *("corrected", "recounted", "voided", "moved away", "moved here", "missed"),
    *("amended", "marked", "reopened", "note"),
}


def manipulations_section(record: Record) -> Section:
    experiment, totals = record.experiment, list[list[Cell]]()
    for treatment, cultures in members(experiment).items():
        done = [each.adjustment for name in cultures for each in record.series[name] if each.adjustment]
        for stage in experiment.protocol.stage_names:
            if changes := [each[stage] for each in done if stage in each]:
                taken, added = -sum(min(n, 0) for n in changes), sum(max(n, 0) for n in changes)
                totals.append([treatment, experiment.protocol.label[stage], len(changes), taken, added])
    if not totals:
        return Section("Manipulations", ["No animals are recorded as added to or taken from any culture."])
    rows: list[list[Cell]] = [
        [
            each.culture,
            each.week,
            in_symbols(each.counted),
            in_symbols(each.adjustment, signed=True),
            in_symbols(each.returned),
        ]
        for each in sorted(record.censuses(), key=lambda census: -census.day)
        if each.adjustment
    ]
    return Section(
        "Manipulations",
        [
            Table(
                "manipulation-totals",
                "Animals moved, in all. labdb report --files lists each manipulation.",
                ["treatment", "stage", "times", "taken out", "added"],
                totals,
            ),
            Table(
                "manipulations",
                "Manipulations, the latest first.",
                ["culture", "week", "counted", "done", "returned"],
                rows,
                most=0,
            ),
        ],
    )


def deviations_section(record: Record, history: Sequence[AuditEntry]) -> Section:
    reasons = {(line.culture, line.day): line.reason for line in history if line.revision and line.reason}
    deviations: list[list[Cell]] = [
        [
            each.culture,
            each.week,
            "nothing could be"
            if each.instruction.adjust is None
            else in_symbols(each.instruction.adjust, signed=True),
            in_symbols(each.adjustment, signed=True),
            reasons.get((each.culture, each.day)),
        ]
        for each in record.censuses()
        if each.status == "done" and each.instruction and each.adjustment != each.instruction.adjust
    ]
    changes: list[list[Cell]] = [
        [
            f"{line.at.astimezone():%Y-%m-%d}",
            line.user,
            line.culture,
            None if line.day is None else week_of(line.day),
            f"{line.action}: {line.detail}",
            line.reason or None,
        ]
        for line in history
        if line.action in _CHANGES
    ]
    parts: list[Part] = []
    if deviations:
        columns = ["culture", "week", "prescribed", "done", "reason"]
        parts.append(
            Table("deviations", "Where the hands did not follow the instruction.", columns, deviations)
        )
    if changes:
        columns = ["date", "by", "culture", "week", "what", "reason"]
        parts.append(
            Table("corrections", "Corrections and other changes. Old values are kept.", columns, changes)
        )
    findings = [f"{amount(len(deviations), 'censuses')} departed from the instruction."] if deviations else []
    nothing = "Nothing departed from its instruction, and nothing was corrected."
    return Section("Deviations and corrections", parts or [nothing], findings)
