"""Importing a spreadsheet: all of it, or nothing."""

import datetime as dt
import hashlib
import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from labdb.advice import Message, WayOut
from labdb.errors import LabError, NotFound
from labdb.experiment.experiment import Experiment
from labdb.importer.options import Expected, Options, joined
from labdb.importer.plan.memory import StoredPlan
from labdb.importer.reading import read_censuses
from labdb.importer.source.frames import frame_source
from labdb.importer.source.opening import open_source, read_bytes
from labdb.importer.source.sheets import Source
from labdb.importer.summary import ImportSummary
from labdb.lab.importing.collector import without_collector
from labdb.lab.importing.placing import last_naming
from labdb.lab.importing.storing import expected_by, store_reading
from labdb.lab.inputs import clean_name, clean_text, parse_date
from labdb.lab.session import Lab, reading
from labdb.protocol.counts import DEAD, stage_named
from labdb.store import imports

if TYPE_CHECKING:
    from pandas import DataFrame


def import_file(
    lab: Lab,
    experiment: str,
    file: "str | os.PathLike[str] | bytes | DataFrame",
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
    measurements: Sequence[str] = (),
    side_by_side: bool | None = None,
    initial: Sequence[str] = (),
    final: Sequence[str] = (),
    estimated: bool = False,
    missing: Sequence[str | int] = (),
    empty_as_zero: Sequence[str] = (),
    before_after: bool = False,
    repeat_counts: bool = False,
    merge_names: bool = False,
    interval: int | None = None,
    start: dt.date | str | None = None,
    dates: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    all_problems: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> ImportSummary:
    """Import counts, creating the experiment if it is not there. All of the file is stored, or none.

    Most files need no option. Where one can be read in two ways, the refusal's `ways_out` hold the
    keywords for each. Options are remembered for the experiment's next file of the same shape.

    Args:
        file: A path, a file's bytes, or a pandas DataFrame. `name` is what to call it in the trail.
        counts: Under rules, "counted" runs the engine, and "returned" takes the numbers as manipulated.
        reason: Stores values that differ from the record as corrections; without it they are refused.
        dry_run: Only say what would be stored.
        sheet, culture, time, stage_column, count_column: The sheet, and the columns with those roles.
        unit: Of the time: "week", "day", "census", "date", "hour", "month" or "year".
        stages: Each stage's column, as in {"A": "beetles", "P": "pupae+callows"}.
        factors, ignore, measurements: Columns that are treatments, are left out, or are measured values.
        side_by_side: Whether the columns of counts are cultures.
        initial, final: With a transition a row, the columns of counts at its start and at its end.
        estimated: Keep fractional counts and densities, as estimates.
        missing, empty_as_zero: Codes that mean a missing count; columns in which an empty cell means 0.
        before_after, repeat_counts: What a census that is listed twice means.
        merge_names: Read names such as 01 and 1 as one culture.
        interval, start: The days between censuses, and the date of week 0.
        dates, decimal, encoding: "dmy", "mdy", "swapped" or "unswapped"; "point" or "comma"; a code page.
        all_problems: List every bad cell in a refusal, and not only examples.
        progress: Is called with the steps done and their total.

    Example:
        summary = labdb.import_file(lab, "pilot", "counts.xlsx", dry_run=True)
        print(summary.totals)
    """
    title, reason = clean_name(experiment, "experiment's name"), clean_text(reason, "reason")
    # The file is read before the transaction, so that the bench does not wait for it.
    design, earlier, naming = _known_of(lab, title)
    expected = expected_by(design) if design else Expected()
    options = Options(
        sheet=sheet,
        culture=_listed(culture),
        time=time,
        unit=unit,
        stages=_stages(stages or {}, list(expected.counts)),
        stage_column=stage_column,
        count_column=count_column,
        factors=_listed(factors),
        ignore=_listed(ignore),
        measurements=_listed(measurements),
        side_by_side=side_by_side,
        initial=_listed(initial),
        final=_listed(final),
        before_after=before_after,
        repeat_counts=repeat_counts,
        merge_names=merge_names,
        estimated=estimated,
        missing=_listed(missing),
        empty_as_zero=_listed(empty_as_zero),
        counts=counts,
        interval=interval,
        start=parse_date(start) if start else None,
        dates=dates,
        decimal=decimal,
        encoding=encoding,
        expected=expected,
    )
    if naming and not options.culture:
        options = replace(options, culture=naming, remembered=frozenset({"culture"}))
    try:
        with without_collector():
            source, sha256 = _opened(file, name, options, earlier)
            content = read_censuses(source, options, earlier)
            summary = store_reading(lab, title, source, sha256, content, reason, dry_run, progress)
            options = content.options
            del source, content  # Or the collector would search them all as soon as it runs again.
    except LabError as error:
        error.message = _with_whole_options(_in_full(error) if all_problems else error.message, options)
        error.args = (error.message,)
        raise
    return replace(summary, remarks=[_with_whole_options(remark, options) for remark in summary.remarks])


def _known_of(lab: Lab, title: str) -> tuple[Experiment | None, list[StoredPlan], list[str] | None]:
    """The experiment, if it is there, and the plans of its imports.

    Imports that were stored before plans were have none, and give only the columns that named the cultures.
    """
    with suppress(NotFound), reading(lab, title) as transaction:
        plans = [StoredPlan(**plan) for plan in imports.plans(transaction)]
        return transaction.experiment, plans, None if plans else last_naming(transaction)
    return None, [], None


def _opened(
    file: "str | os.PathLike[str] | bytes | DataFrame",
    name: str | None,
    options: Options,
    earlier: list[StoredPlan],
) -> tuple[Source, str]:
    """The file's sheets, and its SHA-256."""
    if isinstance(file, str | os.PathLike):
        path = Path(file)
        file, name = read_bytes(path), name or path.name
    name = name or ("the file" if isinstance(file, bytes) else "the data frame")
    name = "".join(char if char.isprintable() else "?" for char in name[:200])
    if isinstance(file, bytes):
        usual = next(filter(None, (plan.given.get("encoding") for plan in reversed(earlier))), None)
        source, data = open_source(file, name, options.encoding, usual), file
    elif hasattr(file, "itertuples"):
        source, data = frame_source(file, name)
    else:
        raise LabError(
            f"A {type(file).__name__} cannot be imported. Give a path, bytes or a pandas DataFrame."
        )
    return source, hashlib.sha256(data).hexdigest()


def _listed(items: Sequence[str | int]) -> list[str]:
    """One name is not a list of its letters."""
    return [str(item) for item in ([items] if isinstance(items, str | int) else items)]


def _stages(given: Mapping[str, str], known: list[str]) -> dict[str, str]:
    cleaned = {clean_name(stage, "stage's name"): text for stage, text in given.items()}
    if known:
        return {stage_named(stage, [*known, DEAD]): text for stage, text in cleaned.items()}
    return {DEAD if stage.casefold() == DEAD else stage: text for stage, text in cleaned.items()}


def _in_full(error: LabError) -> Message:
    """A refusal with a line for every bad cell, in place of the examples."""
    problems = getattr(error, "problems", ())
    if not problems:
        return error.message
    lines = [error.message.partition("\n")[0], *(f"  {problem}" for problem in problems)]
    ways_out = [way for way in error.ways_out if "all_problems" not in way.arguments]
    return Message("\n".join(lines), *(part for way in ways_out for part in ("\n", way)), cause=error.cause)


def _with_whole_options(message: str, options: Options) -> Message:
    """A way out that adds to a list carries the whole list, so a front end can simply put it in its place."""
    parts = [
        WayOut(part.text, **joined(options.given(), part.arguments))
        if isinstance(part, WayOut) and part.action is None
        else part
        for part in Message(message).parts
    ]
    return Message(*parts, cause=Message(message).cause)
