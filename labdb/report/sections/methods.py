"""The Methods' account of the experiment as it was really run."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median

from labdb.experiment.census import Census
from labdb.experiment.culture import Culture
from labdb.experiment.experiment import Experiment
from labdb.experiment.record import Record
from labdb.experiment.trail import AuditEntry
from labdb.protocol.describe import design_in_words
from labdb.words import amount, in_runs, listing, number, sentence, some_of, when

_MAX_LISTED = 12
_HOW_ESTIMATED = {"weight": "by weighing", "share": "from a counted share", "given": "in the imported file"}


def as_run(record: Record, history: Sequence[AuditEntry]) -> list[str]:
    """Sentences on the censuses that were made: when, how, and where they departed from the plan."""
    experiment = record.experiment
    made = [census for census in record.censuses() if census.action != "started"]
    counted = [census for census in made if census.status != "missed"]
    if not counted:
        return ["No census has been made since the start."]
    dates = [census.date for census in counted if census.date]
    span = f", from {min(dates)} to {max(dates)}" if dates else ""
    verb = "simulated" if experiment.simulated else "recorded"
    return [
        f"As run: {amount(len(counted), 'censuses')} {verb}{span}.",
        *_block_dates(experiment),
        *_intervals(record),
        *_departures(experiment, counted, len(made) - len(counted)),
        *_estimates(counted),
        *_tasks(experiment, history),
    ]


def changes_of_course(experiment: Experiment, history: Sequence[AuditEntry]) -> list[str]:
    """Sentences on amendments, shifts, and the cultures that were added, replaced, stopped or doubted."""
    cultures = list(experiment.cultures.values())
    lines = []
    for former, version in pairwise(experiment.standing_versions):
        lines.append(f"From {when(version.from_day)} the protocol was amended ({version.reason}).")
        # The first sentence gives the size, which is told by the cultures added.
        was, now = (design_in_words(protocol)[1:] for protocol in (former.protocol, version.protocol))
        lines += [f"From then on: {line}" for line in now if line not in was]
        lines += _added(
            [bottle for bottle in cultures if bottle.first_day == version.from_day and not bottle.replaces]
        )
    lines += [f"{sentence(str(shift))} ({shift.reason})." for shift in experiment.shifts]

    reasons = {(entry.action, entry.culture): entry.reason for entry in history if entry.reason}
    stopped, replaced, suspect = [], [], []
    for bottle in cultures:
        if bottle.until_day is not None:
            stopped.append(f"{bottle.id} ({bottle.status}, {when(bottle.until_day)})")
        if bottle.replaces:
            replaced.append(f"{bottle.replaces} by {bottle.id} ({when(bottle.first_day)})")
        if bottle.suspect_from is not None:
            why = reasons.get(("suspected", bottle.id))
            suspect.append(f"{bottle.id} (from {when(bottle.suspect_from)}{f': {why}' if why else ''})")
    for heading, listed in (
        ("Cultures stopped", stopped),
        ("Cultures replaced by newly founded ones", replaced),
        ("Cultures marked suspect, and still counted", suspect),
    ):
        if listed:
            lines.append(f"{heading}: {some_of(listed, _MAX_LISTED)}.")
    return lines


def _added(cultures: Sequence[Culture]) -> Iterator[str]:
    by_treatment: dict[str, list[str]] = {}
    for culture in cultures:
        by_treatment.setdefault(culture.treatment, []).append(culture.id)
    if cultures:
        where = [
            f"culture {some_of(in_runs(names))} in {treatment}" for treatment, names in by_treatment.items()
        ]
        yield f"It added {amount(len(cultures), 'cultures')}, founded then: {'; '.join(where)}."


def _block_dates(experiment: Experiment) -> Iterator[str]:
    if experiment.start and experiment.blocks:
        member = {culture.block: culture.id for culture in experiment.cultures.values()}
        dates = [f"{block} on {experiment.due_date(member[block], 0)}" for block in experiment.blocks]
        yield f"The blocks started: {some_of(dates, _MAX_LISTED)}."


def _intervals(record: Record) -> Iterator[str]:
    """The real days between one count of a culture and its next, where they are not the planned ones."""
    protocol, real, off_plan = record.experiment.protocol, [], []
    for series in record.series.values():
        for earlier, later in pairwise(census for census in series if census.status != "missed"):
            days = later.day - earlier.day
            if earlier.date and later.date:
                days = (later.date - earlier.date).days
            real.append(days)
            if days != protocol.day_after(earlier.day) - earlier.day:
                off_plan.append(days)
    if not off_plan:
        return
    if protocol.irregular:
        yield f"The intervals between counts were {_days(real)}."
        return
    planned = "the plan" if protocol.uneven else f"the planned {amount(protocol.interval_days, 'days')}"
    departed = f"{len(off_plan)} departed from {planned}, lasting {_days(off_plan)}"
    yield f"Of {amount(len(real), 'intervals')} between counts, {departed}."


def _days(lengths: Sequence[int]) -> str:
    if min(lengths) == max(lengths):
        return amount(lengths[0], "days")
    return f"from {min(lengths)} to {max(lengths)} days (median {number(median(lengths))})"


def _departures(experiment: Experiment, counted: Sequence[Census], missed: int) -> Iterator[str]:
    protocol = experiment.protocol
    tallies = Counter({"censuses missed": missed})
    instructed = 0
    for census in counted:
        stages = [stage for stage in protocol.asked_at(census.number) if stage in protocol.stage_names]
        tallies["censuses that lack a stage's count"] += any(
            census.counted.get(stage) is None for stage in stages
        )
        if census.status == "done" and census.instruction:
            instructed += 1
            tallies["handled otherwise than prescribed"] += census.adjustment != census.instruction.adjust
    if found := [f"{what}: {count}" for what, count in tallies.items() if count]:
        yield sentence(f"{'; '.join(found)}.")
    elif instructed and protocol.has_rules:
        yield "Every confirmed manipulation was done as prescribed."


def _estimates(counted: Sequence[Census]) -> Iterator[str]:
    methods = Counter(estimate.method for census in counted for estimate in census.estimates.values())
    if methods:
        how = listing(f"{count} {_HOW_ESTIMATED[method]}" for method, count in methods.most_common())
        yield f"Counts that are estimates: {how}."
    if repeated := sum(any(repeat.of == "tray" for repeat in census.repeats) for census in counted):
        yield f"Trays counted a second time: {repeated}."


def _tasks(experiment: Experiment, history: Sequence[AuditEntry]) -> Iterator[str]:
    if experiment.has_chores and history and not experiment.simulated:
        actions = Counter(entry.action for entry in history)
        skipped = f", and as not done {amount(actions['skipped'], 'times')}" if actions["skipped"] else ""
        yield f"Work between censuses was recorded as done {amount(actions['ticked'], 'times')}{skipped}."
