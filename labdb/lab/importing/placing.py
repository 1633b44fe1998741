"""Placing a file in an experiment: which cultures and which days its rows belong to."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from labdb.advice import Message, WayOut
from labdb.errors import Conflict, LabError, unknown
from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.importer.design.days import is_implied, set_days
from labdb.importer.design.implied import extended, new_experiment
from labdb.importer.plan.names import likeness
from labdb.importer.reading import Reading, check
from labdb.importer.rows.bottles import Bottle
from labdb.importer.vocabulary.roles import folded, role_of
from labdb.store import imports
from labdb.store.transaction import ExperimentTransaction
from labdb.words import listing


def design_for(
    title: str, old: ExperimentTransaction | None, content: Reading, stored: Iterable[Census]
) -> Experiment:
    """The experiment as it must be to hold the file. It gives the rows their days and their cultures."""
    if old is not None:
        design = old.experiment
        _check_open(design, content)
        _check_naming(old, content)
    elif content.design:
        design = replace(content.design, name=title, simulated=content.design.simulated or content.simulated)
    else:
        design = new_experiment(title, content)
    names = design.protocol.count_names
    if strange := [stage for stage in content.counts if stage not in names]:
        raise LabError(
            f"{title} counts {listing(design.protocol.stage_names)}, but the file has {listing(strange)}.",
            WayOut("Say which column is which stage", stages=...),
            WayOut("Or leave a column out", ignore=...),
        )
    if not is_implied(design):
        _match_cultures(design, content)
    elif design.cultures:
        _match_spellings(design, content)
    if not content.rows:
        check(content)
    offsets = set_days(design, content, stored)
    if not content.rows or not is_implied(design):
        return design
    if not design.cultures:
        check(content)
    return extended(design, content, offsets)


def _check_open(design: Experiment, content: Reading) -> None:
    if design.closed:
        way_out = WayOut("Reopen it with a reason", "reopen_experiment", experiment=design.name, reason=...)
        raise LabError(f"{design.name} is closed.", way_out, cause="closed")
    if (content.simulated or (content.design and content.design.simulated)) and not design.simulated:
        raise Conflict(
            f"These counts are simulated, and {design.name} is real. Import them under another name."
        )


def _lacking_culture(content: Reading) -> LabError:
    return LabError(
        f"{content.table.place}: no column was recognised as the culture.",
        WayOut("Name its column", culture=...),
    )


def last_naming(transaction: ExperimentTransaction) -> list[str] | None:
    """The columns that named the cultures in the last import, if there was one."""
    earlier = imports.summaries(transaction)
    if not earlier:
        return None
    return [column["name"] for column in earlier[-1]["columns"] if column["role"].startswith("culture")]


def _check_naming(transaction: ExperimentTransaction, content: Reading) -> None:
    """A longer file may need more columns to name a culture; its old rows must not come in twice."""
    experiment = transaction.experiment
    has_new = not content.bottles.keys() <= experiment.cultures.keys()
    if content.options.is_stated("culture") or not has_new or not is_implied(experiment):
        return
    before = last_naming(transaction)
    if before is None:
        return
    now = content.table.names(content.plan.culture)
    passed_over = set(before).intersection(content.table.headers).difference(now)
    if len(before) != len(now) or passed_over:
        if not now:
            raise _lacking_culture(content)
        raise Conflict(
            f"The cultures of {experiment.name} were named by {listing(before) or 'no column'}, but in this "
            f"file it takes {listing(now)}, which would make new ones. Import it as another experiment.",
            WayOut("Or, if they are all new cultures, say so", culture=now),
        )


def _match_spellings(design: Experiment, content: Reading) -> None:
    """A spreadsheet may have turned last fortnight's 01 into 1."""
    unlisted = {likeness(name): name for name in design.cultures if name not in content.bottles}
    matched = {name: name for name in content.bottles}
    for name, bottle in content.bottles.items():
        own = None if name in design.cultures else unlisted.get(likeness(name))
        if own and content.options.merge_names:
            matched[name] = own
        elif own and not content.options.is_stated("culture"):
            way_out = WayOut("Spell them alike, or read them as one", merge_names=True)
            message = Message(f"{name!r} looks like culture {own!r} of {design.name}.", way_out)
            content.problems.add(bottle.index, next(reversed(content.plan.culture), None), message, "culture")
    _rename(content, matched)


def _match_cultures(design: Experiment, content: Reading) -> None:
    """A planned experiment has its bottles. A row names one by its id, or by its place in the design."""
    columns, cultures = content.plan.culture, design.cultures
    if not columns and len(cultures) > 1:
        raise _lacking_culture(content)
    is_labelled = any(role_of(content.table.words[i]) in ("bottle", "label") for i in columns)
    places = _by_place(design)
    alike = {likeness(name): name for name in cultures} if content.options.merge_names else {}
    matched: dict[str, str] = {}
    for name, bottle in content.bottles.items():
        own = name if is_labelled else next(filter(None, map(places.get, _places(bottle))), name)
        own = own if own in cultures else alike.get(likeness(own), own)
        if own not in cultures:
            message: str = unknown("culture", own, cultures).message
        elif bottle.treatment in design.protocol.crossed and bottle.treatment != cultures[own].treatment:
            message = (
                f"Culture {own} is in {cultures[own].treatment}, not {bottle.treatment}. Check the bottle."
            )
        elif design.blocks and _block(bottle) in design.blocks and _block(bottle) != cultures[own].block:
            message = (
                f"Culture {own} is in block {cultures[own].block}, not {_block(bottle)}. Check the bottle."
            )
        else:
            matched[name] = own
            continue
        content.problems.add(bottle.index, next(reversed(columns), None), message, "culture")
    _rename(content, matched)


def _by_place(design: Experiment) -> dict[tuple[str | None, ...], str]:
    """Each culture's id, by its patch, by its replicate, and by its number within its block."""
    places: dict[tuple[str | None, ...], str] = {}
    in_block: dict[tuple[str, str | None], int] = defaultdict(int)
    for culture in sorted(design.cultures.values(), key=lambda culture: culture.replicate):
        in_block[culture.treatment, culture.block] += 1
        number = str(in_block[culture.treatment, culture.block])
        places["patch", culture.landscape, str(culture.patch)] = culture.id
        places["replicate", culture.treatment, str(culture.replicate)] = culture.id
        places["both", culture.treatment, culture.block, str(culture.replicate)] = culture.id
        places["block", culture.treatment, culture.block, number] = culture.id
    return places


def _places(bottle: Bottle) -> list[tuple[str | None, ...]]:
    """The keys of `_by_place` that a file's bottle may mean, the surest first."""
    if bottle.landscape:
        return [("patch", bottle.landscape, str(bottle.patch))]
    places: list[tuple[str | None, ...]] = []
    if block := _block(bottle):
        places += [(kind, bottle.treatment, block, bottle.replicate) for kind in ("both", "block")]
    return [*places, ("replicate", bottle.treatment, bottle.replicate)]


def _block(bottle: Bottle) -> str | None:
    return next((value for name, value in bottle.factors.items() if folded(name) == "block"), None)


def _rename(content: Reading, names: dict[str, str]) -> None:
    """Give the rows the experiment's own names, and drop those of cultures that have none."""
    if len(names) < len(content.bottles):
        content.rows = [row for row in content.rows if row.culture in names]
    content.renamed = any(name != own for name, own in names.items())
    for row in content.rows if content.renamed else ():
        row.culture = names[row.culture]
    content.bottles = {own: content.bottles[name] for name, own in names.items()}
