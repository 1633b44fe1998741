"""Placing a file in an experiment: which cultures and which days its rows belong to."""

from collections.abc import Iterable
from dataclasses import replace

from labdb.errors import Conflict, LabError, unknown
from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.importer import header_synonyms
from labdb.importer.design import extended, is_implied, new_experiment, set_days
from labdb.importer.hints import Hints, option
from labdb.importer.reading import Reading
from labdb.store import imports
from labdb.store.transaction import ExperimentTransaction
from labdb.words import listing


def design_for(
    title: str, old: ExperimentTransaction | None, content: Reading, hints: Hints, stored: Iterable[Census]
) -> Experiment:
    """The experiment as it must be to hold the file. It gives the rows their days and their cultures."""
    if old is None and content.design:
        design = replace(content.design, name=title, simulated=content.design.simulated or content.simulated)
    elif old is None:
        design = new_experiment(title, content, hints)
    else:
        design = old.experiment
        if design.closed:
            raise LabError(f"{title} is closed. To change it, run labdb experiment reopen with a reason.")
        if (content.simulated or (content.design and content.design.simulated)) and not design.simulated:
            raise Conflict(
                f"These counts are simulated, and {title} is real. Import them under another name."
            )
        _check_naming(old, content, hints)
    if strange := [stage for stage in content.stages if stage not in design.protocol.stage_names]:
        raise LabError(
            f"{title} counts {listing(design.protocol.stage_names)}, but the file has {listing(strange)}. "
            "Say which column is which with --stage STAGE=COLUMN, or leave one out with --ignore."
        )
    if not is_implied(design):
        _match_cultures(design, content)
    offsets = set_days(design, content, hints, stored)
    if not content.rows or not is_implied(design):
        return design
    if not design.cultures:
        content.problems.check()
    return extended(design, content, offsets)


def _check_naming(transaction: ExperimentTransaction, content: Reading, hints: Hints) -> None:
    """A longer file may need more columns to name a culture; its old rows must not come in twice."""
    earlier = imports.summaries(transaction)
    if hints.culture or not earlier or content.bottles.keys() <= transaction.experiment.cultures.keys():
        return
    before = [column["name"] for column in earlier[-1]["columns"] if column["role"].startswith("culture")]
    now = [content.table.name(i) for i in content.columns.culture]
    passed_over = set(before).intersection(content.table.headers).difference(now)
    if is_implied(transaction.experiment) and (len(before) != len(now) or passed_over):
        if not now:
            raise content.columns.lacking("the culture", "Name it with --culture COLUMN.")
        raise Conflict(
            f"The cultures of {transaction.experiment.name} were "
            f"named by {listing(before) or 'no column'}, but in "
            f"this file it takes {listing(now)}, which would make new ones. Import it as another "
            "experiment, or, if they are new, give "
            f"{' '.join(option('culture', name) for name in now)}."
        )


def _match_cultures(design: Experiment, content: Reading) -> None:
    """A planned experiment has its bottles. A row names one by its id, or by treatment and replicate."""
    columns, cultures = content.columns, design.cultures
    by_replicate = {(each.treatment, str(each.replicate)): each.id for each in cultures.values()}
    labelled = any(
        header_synonyms.role_of(content.table.headers[i]) in ("bottle", "label") for i in columns.culture
    )
    matched: dict[str, str] = {}
    for name, bottle in content.bottles.items():
        own = name if labelled else by_replicate.get((bottle.treatment or "", bottle.replicate), name)
        where = (bottle.line, columns.culture[-1] if columns.culture else None)
        if not columns.culture and len(cultures) > 1:
            raise columns.lacking("the culture", "Name it with --culture COLUMN.")
        if own not in cultures:
            content.problems.add(*where, unknown("culture", own, cultures))
        elif bottle.treatment in design.protocol.crossed and bottle.treatment != cultures[own].treatment:
            message = (
                f"Culture {own} is in {cultures[own].treatment}, not {bottle.treatment}. Check the bottle."
            )
            content.problems.add(*where, message)
        else:
            matched[name] = own
    content.rows = [row for row in content.rows if row.culture in matched]
    for row in content.rows:
        row.culture = matched[row.culture]
    content.bottles = {own: content.bottles[name] for name, own in matched.items()}
