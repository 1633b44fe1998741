"""What was done to the bottles, where that differed from the instruction, and what was corrected."""

from collections.abc import Sequence

from labdb.experiment.census import Census
from labdb.experiment.record import Record
from labdb.experiment.trail import AuditEntry
from labdb.experiment.weighing import done_as_prescribed
from labdb.protocol.counts import in_symbols
from labdb.report.document import Caution, Cell, Part, Section, Table
from labdb.report.sections.design import members
from labdb.words import amount, number, some_of, week_of, when

_CHANGES = {
    *("corrected", "recounted", "chosen", "undone", "voided", "moved away", "moved here", "missed"),
    *("amended", "marked", "suspected", "cleared", "replaced", "shifted", "reopened", "note"),
}


def manipulations_section(record: Record) -> Section:
    """The animals added and taken out, in all and at each census."""
    experiment, totals = record.experiment, list[list[Cell]]()
    for treatment, cultures in members(experiment).items():
        done = [census.adjustment for name in cultures for census in record.series[name] if census.adjustment]
        for stage in experiment.protocol.stage_names:
            if changes := [adjustment[stage] for adjustment in done if stage in adjustment]:
                taken, added = -sum(min(n, 0) for n in changes), sum(max(n, 0) for n in changes)
                totals.append([treatment, experiment.protocol.label[stage], len(changes), taken, added])
    if not totals:
        return Section("Manipulations", ["No animals are recorded as added to or taken from any culture."])
    rows: list[list[Cell]] = [
        [census.culture, census.week, census.counts_in_symbols(), _done(census), in_symbols(census.returned)]
        for census in sorted(record.censuses(), key=lambda census: -census.day)
        if census.adjustment
    ]
    caption = "Animals moved, in all. The report's CSV files list each manipulation."
    columns = ["culture", "week", "counted", "done", "returned"]
    return Section(
        "Manipulations",
        [
            Table(
                "manipulation-totals", caption, ["treatment", "stage", "times", "taken out", "added"], totals
            ),
            Table("manipulations", "Manipulations, the latest first.", columns, rows, most=0),
        ],
    )


def deviations_section(record: Record, history: Sequence[AuditEntry]) -> Section:
    """Where the hands did not follow the instruction, what was corrected, and what that had to assume."""
    reasons = {(line.culture, line.day): line.reason for line in history if line.revision and line.reason}
    deviations: list[list[Cell]] = [
        [census.culture, census.week, *_told_and_done(census), reasons.get((census.culture, census.day))]
        for census in record.censuses()
        if _departed(census)
    ]
    changes = [_change(line) for line in history if line.action in _CHANGES]
    parts: list[Part] = []
    findings = []
    if deviations:
        columns = ["culture", "week", "prescribed", "done", "reason"]
        parts.append(
            Table("deviations", "Where the hands did not follow the instruction.", columns, deviations)
        )
        findings.append(f"{amount(len(deviations), 'censuses')} departed from the instruction.")
    if assumed := [
        census for census in record.censuses() if any(kept.assumed for kept in census.kept.values())
    ]:
        places = some_of(f"culture {census.culture} at {when(census.day)}" for census in assumed)
        parts.append(
            Caution(
                "A count was corrected after its manipulation, and nobody said what really went back: "
                f"{places}. The number taken out or added is assumed to have been right."
            )
        )
    if changes:
        columns = ["date", "by", "culture", "week", "what", "reason"]
        parts.append(
            Table("corrections", "Corrections and other changes. Old values are kept.", columns, changes)
        )
    nothing = "Nothing departed from its instruction, and nothing was corrected."
    return Section("Deviations and corrections", parts or [nothing], findings)


def _departed(census: Census) -> bool:
    if census.status != "done" or census.instruction is None:
        return False
    return _other_medium(census) or not done_as_prescribed(census)


def _other_medium(census: Census) -> bool:
    return census.instruction is not None and census.instruction.medium_g not in (None, census.medium_g)


def _told_and_done(census: Census) -> tuple[str, str]:
    told = "nothing could be" if census.prescribed is None else in_symbols(census.prescribed, signed=True)
    if not (census.instruction and _other_medium(census)):
        return told, _done(census)
    due, given = (
        f"{number(grams or 0)} g of medium" for grams in (census.instruction.medium_g, census.medium_g)
    )
    return f"{told}; {due}", f"{_done(census)}; {given}"


def _done(census: Census) -> str:
    weighed = "".join(f" ({number(grams, 6)} g of {stage})" for stage, grams in census.taken_g.items())
    return in_symbols(census.adjustment, signed=True) + weighed


def _change(line: AuditEntry) -> list[Cell]:
    date, week = f"{line.at.astimezone():%Y-%m-%d}", None if line.day is None else week_of(line.day)
    return [date, line.user, line.culture, week, f"{line.action}: {line.detail}", line.reason or None]
