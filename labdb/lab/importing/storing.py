"""Storing what a file says, in one transaction."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from math import fsum
from operator import attrgetter
from typing import TypeVar

from labdb.advice import Message, WayOut
from labdb.errors import LabError
from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.importer.design.days import is_implied
from labdb.importer.options import Expected
from labdb.importer.plan.memory import StoredPlan
from labdb.importer.reading import Reading, check, first_rows
from labdb.importer.source.sheets import Source
from labdb.importer.summary import ImportSummary
from labdb.importer.vocabulary.roles import RATES
from labdb.lab.census.recording import reissue
from labdb.lab.importing.merging import Merge
from labdb.lab.importing.new_censuses import CultureDay
from labdb.lab.importing.placing import design_for
from labdb.lab.inputs import clean_name, clean_text
from labdb.lab.session import Lab
from labdb.protocol.counts import DEAD
from labdb.protocol.load import MAX_BYTES
from labdb.store import censuses, experiments, imports, trail
from labdb.store.bulk import in_bulk
from labdb.store.transaction import ExperimentTransaction
from labdb.words import amount

T = TypeVar("T")
_STEP = 5_000


def expected_by(experiment: Experiment) -> Expected:
    """What an experiment lays down for the files that it takes."""
    protocol = experiment.protocol
    weighing = {}
    for stage in protocol.stage_names:
        way = protocol.counting_of(stage)
        weighing[stage] = {"cv": float(way.cv)} | ({"step_g": float(way.balance_g)} if way.balance_g else {})
    return Expected(
        counts={name: protocol.label[name] for name in protocol.count_names if name != DEAD},
        stages=protocol.stage_names,
        measurements={own.name: (own.unit, own.label) for own in protocol.measurements},
        weighing=weighing,
        max_count=Expected.max_count if is_implied(experiment) else protocol.max_count,
    )


def store_reading(
    lab: Lab,
    title: str,
    source: Source,
    sha256: str,
    content: Reading,
    reason: str,
    dry_run: bool,
    progress: Callable[[int, int], None] | None,
) -> ImportSummary:
    """Set the rows against the record, and store what is new unless it is a dry run."""
    steps = 2 * len(content.rows)

    def report(done: int) -> None:
        if progress:
            progress(done, steps)

    _check_names(content)
    with (lab.database.read if dry_run else lab.database.write)() as connection:
        old = None
        if title in experiments.names(connection):
            old = experiments.open_experiment(connection, title, lab.user, lab.database.memory)
        stored = censuses.current(old) if old else []
        design = design_for(title, old, content, stored)
        struck_out = _struck_out(old, content) if old else {}
        merge = Merge(
            design, content, stored, struck_out, as_returned=_are_returned(design, content), reason=reason
        )
        merge.run(report)
        check(content)
        summary = _summary(merge, sha256, created=old is None, dry_run=dry_run)
        if (merge.added or merge.corrected) and not dry_run:
            transaction = (
                _redesigned(old, design) if old else experiments.create(connection, design, lab.user)
            )
            plan = StoredPlan.of(content.plan, content.table, source, content.options)
            with in_bulk(connection, "revisions", merge.added):
                _store(transaction, merge, summary, plan, report)
    report(steps)
    return summary


def _check_names(content: Reading) -> None:
    """Names from a file pass the same checks as those that are typed."""
    columns = content.plan.culture
    for name, bottle in content.bottles.items():
        try:
            clean_name(name, f"name {name[:40]!r}")
        except LabError as error:
            content.problems.add(
                bottle.index, columns[0] if len(columns) == 1 else None, error.message, "name"
            )
    if design := content.design:
        texts = [version.text + version.reason for version in design.versions]
        texts += [f"{shift.block} {shift.reason} {shift.user}" for shift in design.shifts]
        for culture in design.cultures.values():
            texts += filter(
                None, [culture.id, culture.ring, culture.block, culture.landscape, culture.replaces]
            )
        for text in texts:
            clean_text(text, "design of the export", longest=MAX_BYTES)


def _struck_out(transaction: ExperimentTransaction, content: Reading) -> dict[CultureDay, list[Census]]:
    """Every revision of those of the file's places that were once voided."""
    voided = imports.voided(transaction)
    places = voided.intersection((row.culture, row.day) for row in content.rows) if voided else ()
    return {place: censuses.history(transaction, *place) for place in places}


def _are_returned(design: Experiment, content: Reading) -> bool:
    counts = content.options.counts
    if counts or not design.protocol.has_rules:
        return counts == "returned"
    as_counted = WayOut("They are as found on the tray", counts="counted")
    if is_implied(design) and any(rate in content.plan.details for rate in RATES):
        remark = "The counts are taken as already manipulated to the file's rates."
        content.table.remarks.append(
            Message(remark, WayOut("If they are as counted, say so", counts="counted"))
        )
    elif not all(row.exact for row in content.rows):
        raise LabError(
            f"{design.name} has rules, so say what the numbers are.",
            as_counted,
            WayOut("They are already manipulated, as published series are", counts="returned"),
            cause="counts",
        )
    return True


def _summary(merge: Merge, sha256: str, *, created: bool, dry_run: bool) -> ImportSummary:
    content, design = merge.reading, merge.experiment
    table, plan, days = content.table, content.plan, set(map(attrgetter("day"), content.rows))
    estimates = [item for row in content.rows if row.estimates for item in row.estimates.items()]
    totals: dict[str, float] = {stage: sum(filter(None, counts)) for stage, counts in content.counts.items()}
    for stage in {stage for stage, _ in estimates} & totals.keys():
        unrounded = fsum(own.value - own.count for name, own in estimates if name == stage)
        totals[stage] = round(totals[stage] + unrounded, 6)
    return ImportSummary(
        experiment=design.name,
        simulated=design.simulated,
        file=table.file,
        sha256=sha256,
        sheet=table.sheet.name,
        header_row=table.header_line,
        layout=plan.layout,
        columns=[(table.name(i), role) for i, role in sorted(plan.roles.items()) if role != "stacked"],
        cultures=list(content.bottles),
        treatments=list(dict.fromkeys(design.cultures[name].treatment for name in content.bottles)),
        censuses=len(content.rows),
        first_day=min(days),
        last_day=max(days),
        interval_days=design.protocol.interval_days,
        totals=totals,
        missing={stage: counts.count(None) for stage, counts in content.counts.items()},
        remarks=table.remarks,
        created=created,
        added=merge.added,
        corrected=merge.corrected,
        unchanged=merge.unchanged,
        dry_run=dry_run,
        estimated=len(estimates),
        first_rows=first_rows(table, plan),
    )


def _redesigned(transaction: ExperimentTransaction, design: Experiment) -> ExperimentTransaction:
    for version in design.versions[len(transaction.experiment.versions) :]:
        transaction = experiments.add_version(transaction, version)
    new = [culture for culture in design.cultures.values() if culture.id not in transaction.culture_ids]
    return experiments.add_cultures(transaction, new) if new else transaction


def _store(
    transaction: ExperimentTransaction,
    merge: Merge,
    summary: ImportSummary,
    plan: StoredPlan,
    report: Callable[[int], None],
) -> None:
    def with_progress(items: Sequence[T], done: int) -> Iterator[T]:
        def step(start: int) -> Sequence[T]:
            report(done + start)
            return items[start : start + _STEP]

        return chain.from_iterable(map(step, range(0, len(items), _STEP)))

    corrected = f" and {summary.corrected} corrected" if summary.corrected else ""
    detail = (
        f"{amount(summary.added, 'censuses')} added{corrected} from {summary.file} (SHA-256 {summary.sha256})"
    )
    trail.note(transaction, "imported", detail, merge.reason)
    imports.add_import(transaction, summary.file, summary.sha256, summary.to_json(), plan.to_json())
    censuses.append_plain(transaction, with_progress(merge.plain, summary.censuses))
    censuses.append_many(transaction, with_progress(merge.revisions, summary.censuses + len(merge.plain)))
    if not summary.created:
        reissue(transaction)
