"""Importing a spreadsheet: all of it, or nothing."""

import datetime as dt
import gc
import hashlib
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from labdb.errors import LabError, NotFound
from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.importer import header_synonyms
from labdb.importer.design import is_implied
from labdb.importer.hints import Hints
from labdb.importer.reading import Reading, read_censuses
from labdb.importer.source import open_source, read_bytes
from labdb.importer.summary import ImportSummary
from labdb.lab.census.recording import issue_waiting
from labdb.lab.importing.merging import Merge
from labdb.lab.importing.placing import design_for
from labdb.lab.inputs import clean_name, clean_text, parse_date
from labdb.lab.session import Lab, reading
from labdb.protocol.counts import DEAD, stage_named
from labdb.protocol.load import MAX_BYTES
from labdb.store import censuses, experiments, imports, trail
from labdb.store.transaction import ExperimentTransaction
from labdb.words import amount

Progress = Callable[[int, int], None]
_LARGEST_COUNT = 10**12


@contextmanager
def _without_collector() -> Iterator[None]:
    """The rows hold no cycles, and searching them for some again and again takes a quarter of the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_without_collector()
def import_file(
    lab: Lab,
    experiment: str,
    file: str | os.PathLike[str] | bytes,
    *,
    name: str | None = None,
    counts: str | None = None,
    reason: str = "",
    dry_run: bool = False,
    sheet: str | None = None,
    culture: Sequence[str] = (),
    time: str | None = None,
    unit: str | None = None,
    stages: Mapping[str, str] | None = None,
    stage_column: str | None = None,
    count_column: str | None = None,
    factors: Sequence[str] = (),
    ignore: Sequence[str] = (),
    interval: int | None = None,
    start: dt.date | str | None = None,
    dates: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    before_after: bool = False,
    progress: Progress | None = None,
) -> ImportSummary:
    """Import a path, or bytes with their `name`, creating the experiment if it is not there.

    An experiment with rules needs `counts`: "counted" runs the engine, and "returned" takes the numbers
    as already manipulated. A value that differs from the record is refused, or with a `reason`
    corrected. The other options are those of `labdb import`, and override what the headers suggest.
    """
    title, reason = clean_name(experiment, "experiment's name"), clean_text(reason, "reason")
    if counts not in (None, "counted", "returned"):
        raise LabError(f"--counts is counted or returned, not '{counts}'.")
    data = file if isinstance(file, bytes) else read_bytes(Path(file))
    given = name or ("the file" if isinstance(file, bytes) else Path(file).name)
    source = open_source(data, "".join(c if c.isprintable() else "?" for c in given[:200]), encoding)

    # The file is read before the transaction, so that the bench does not wait for it.
    found = None
    with suppress(NotFound), reading(lab, title) as transaction:
        found = transaction.experiment
    known = {stage: found.protocol.label[stage] for stage in found.protocol.stage_names} if found else {}
    hints = Hints(
        sheet=sheet,
        culture=_listed(culture),
        time=time,
        unit=unit,
        stages=_stages(stages or {}, known),
        stage_column=stage_column,
        count_column=count_column,
        factors=_listed(factors),
        ignore=_listed(ignore),
        interval=interval,
        start=parse_date(start) if start else None,
        dates=dates,
        decimal=decimal,
        before_after=before_after,
        known=known,
    )
    most = found.protocol.max_count if found and not is_implied(found) else _LARGEST_COUNT
    content = read_censuses(source, hints, most)
    _check_texts(content)

    report = partial(_report, progress, 2 * len(content.rows))
    with (lab.database.read if dry_run else lab.database.write)() as connection:
        old = None
        if title in experiments.names(connection):
            old = experiments.open_experiment(connection, title, lab.user, lab.database.memory)
        stored, voided = (censuses.current(old), imports.voided(old)) if old else ([], {})
        design = design_for(title, old, content, hints, stored)
        merge = Merge(
            design, content, stored, voided, as_returned=_are_returned(design, content, counts), reason=reason
        )
        merge.run(report)
        content.problems.check()
        summary = _summary(merge, hashlib.sha256(data).hexdigest(), created=old is None, dry_run=dry_run)
        if merge.revisions and not dry_run:
            transaction = (
                _redesigned(old, design) if old else experiments.create(connection, design, lab.user)
            )
            _store(transaction, merge, summary, report)
    return summary


def _listed(columns: Sequence[str]) -> list[str]:
    return [columns] if isinstance(columns, str) else list(columns)


def _stages(given: Mapping[str, str], known: Mapping[str, str]) -> dict[str, str]:
    cleaned = {clean_name(stage, "stage's name"): text for stage, text in given.items()}
    if known:
        return {stage_named(stage, [*known, DEAD]): text for stage, text in cleaned.items()}
    return {DEAD if stage.casefold() == DEAD else stage: text for stage, text in cleaned.items()}


def _report(progress: Progress | None, total: int, done: int) -> None:
    if progress:
        progress(done, total)


def _check_texts(content: Reading) -> None:
    """Names and notes from a file pass the same checks as those that are typed."""
    columns, table = content.columns, content.table
    for i, role in columns.roles.items():
        if "culture" in role or role == "counted by":
            content.problems.parsed(i, lambda text: text and clean_name(text, f"name {text[:40]!r}"))
        elif role in ("note", "factor", "as exported") and table.headers[i] != "working":
            content.problems.parsed(i, lambda text: clean_text(text, f"text {text[:40]!r}"))
    if design := content.design:
        for text in (
            *(each.text + each.reason for each in design.versions),
            *design.cultures,
            *(each.ring for each in design.cultures.values()),
        ):
            clean_text(text, "design of the export", longest=MAX_BYTES)
    for name, bottle in content.bottles.items() if len(columns.culture) > 1 else ():
        try:
            clean_name(name, f"name {name[:40]!r}")
        except LabError as error:
            content.problems.add(bottle.line, None, error)


def _are_returned(design: Experiment, content: Reading, counts: str | None) -> bool:
    if not design.protocol.has_rules:
        return counts == "returned"
    if (
        counts is None
        and is_implied(design)
        and any(rate in content.columns.extra for rate in header_synonyms.RATES)
    ):
        content.table.remarks.append(
            "The counts are taken as already manipulated to the file's rates; if not, give --counts counted."
        )
    elif counts is None and not all(row.exact for row in content.rows):
        raise LabError(
            f"{design.name} has rules, so say what the numbers are: --counts counted if they are as found on "
            "the tray, or --counts returned if they are already manipulated, as published series are."
        )
    return counts != "counted"


def _summary(merge: Merge, sha256: str, *, created: bool, dry_run: bool) -> ImportSummary:
    content, design = merge.reading, merge.experiment
    table, values, days = content.table, content.counts, [row.day for row in content.rows]
    return ImportSummary(
        experiment=design.name,
        simulated=design.simulated,
        file=table.file,
        sha256=sha256,
        sheet=table.sheet.name,
        header_row=table.header_line,
        layout=content.columns.layout,
        columns=[(table.name(i), role) for i, role in sorted(content.columns.roles.items())],
        cultures=list(content.bottles),
        treatments=list(dict.fromkeys(design.cultures[name].treatment for name in content.bottles)),
        censuses=len(days),
        first_day=min(days),
        last_day=max(days),
        interval_days=design.protocol.interval_days,
        totals={stage: sum(filter(None, counts)) for stage, counts in values.items()},
        missing={stage: counts.count(None) for stage, counts in values.items()},
        remarks=table.remarks,
        created=created,
        added=len(merge.revisions) - merge.corrected,
        corrected=merge.corrected,
        unchanged=merge.unchanged,
        dry_run=dry_run,
    )


def _redesigned(transaction: ExperimentTransaction, design: Experiment) -> ExperimentTransaction:
    for version in design.versions[len(transaction.experiment.versions) :]:
        transaction = experiments.add_version(transaction, version)
    new = [each for each in design.cultures.values() if each.id not in transaction.culture_ids]
    return experiments.add_cultures(transaction, new) if new else transaction


def _store(
    transaction: ExperimentTransaction, merge: Merge, summary: ImportSummary, report: Callable[[int], None]
) -> None:
    def revisions() -> Iterator[Census]:
        for start in range(0, len(merge.revisions), 5_000):
            report(summary.censuses + start)
            yield from merge.revisions[start : start + 5_000]

    corrected = f" and {summary.corrected} corrected" if summary.corrected else ""
    detail = (
        f"{amount(summary.added, 'censuses')} added{corrected} from {summary.file} (SHA-256 {summary.sha256})"
    )
    trail.note(transaction, "imported", detail, merge.reason)
    imports.add_import(transaction, summary.file, summary.sha256, summary.to_json())
    censuses.append_many(transaction, revisions())
    if not summary.created:
        issue_waiting(transaction, censuses.unconfirmed(transaction))
    report(2 * summary.censuses)
