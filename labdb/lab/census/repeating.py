"""Counting a tray twice, choosing between the counts, and the counting error that they show."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Unpack

from labdb.advice import WayOut
from labdb.errors import Conflict, LabError
from labdb.experiment.census import Census
from labdb.experiment.exchanges import Known
from labdb.experiment.repeats import CountingError, RepeatCount, Repeated, counting_errors
from labdb.experiment.schedule import When
from labdb.experiment.typed import TypedAdjustment, TypedCounts, read_typed
from labdb.lab.census.corrections import revised, set_aside, with_settled
from labdb.lab.census.recording import (
    Entry,
    check_revision,
    counter_named,
    entry_of,
    find_counted,
    is_resent,
    save,
)
from labdb.lab.inputs import clean_note, clean_reason
from labdb.lab.notebook import Displayable
from labdb.lab.session import Lab, reading, writing
from labdb.protocol.counts import Typed
from labdb.serialise import Serialisable
from labdb.store import censuses
from labdb.store.transaction import ExperimentTransaction
from labdb.words import when

if TYPE_CHECKING:
    from labdb.report.document import Section

MAX_REPEATS = 9


@dataclass(frozen=True, repr=False)
class CountingErrors(Displayable, Serialisable):
    """An experiment's counting error, for each stage that has repeat counts."""

    experiment: str
    simulated: bool
    stages: list[CountingError]

    def headline(self) -> str:
        """'chaos: L 3.1%, A 1.2%'."""
        errors = ", ".join(f"{error.stage} {error.cv:.1%}" for error in self.stages)
        return f"{self.experiment}{' (simulated)' if self.simulated else ''}: {errors or 'no repeat counts'}"

    def sections(self) -> Sequence["Section"]:
        """The errors in words and as a table."""
        from labdb.report.document import Section
        from labdb.report.sections.counting import error_parts

        title = f"{self.experiment} (simulated)" if self.simulated else self.experiment
        return [Section(f"Counting error in {title}", error_parts(self.stages))]


def repeat_census(
    lab: Lab,
    experiment: str,
    culture: str,
    counts: Mapping[str, Typed],
    *,
    counted_by: str | None = None,
    of: Repeated = "tray",
    request: str | None = None,
    **moment: Unpack[When],
) -> Entry:
    """Keep a second person's blind `counts` of the same tray, for some or all stages, beside the first.

    The first count stays in use until `choose_count` says otherwise, and a disagreement is flagged.
    With `of="sheet"` it is a second typing of the same paper sheet, in which any difference is a slip.

    Example: `labdb.repeat_census(lab, "chaos", "7", {"A": 101}, week=2, counted_by="Ben")`
    """
    with writing(lab, experiment) as transaction:
        census, known = find_counted(transaction, culture, moment)
        if is_resent(transaction, request, census.culture, census.day, "repeat", counts, counted_by, of):
            return entry_of(transaction, census)
        repeat = read_repeat(transaction, census, counts, counted_by, of)
        return add_repeat(transaction, census, repeat, known, request)


def read_repeat(
    transaction: ExperimentTransaction,
    census: Census,
    counts: Mapping[str, Typed],
    counted_by: str | None,
    of: Repeated,
) -> RepeatCount:
    """Check what was typed for a repeat."""
    if of not in ("tray", "sheet"):
        raise LabError(f"A repeat is of the 'tray' or of the 'sheet', not of '{str(of)[:40]}'.")
    typed = read_typed(transaction.experiment.version_on(census.day).protocol, counts)
    made = {stage: count for stage, count in typed.counts.items() if count is not None}
    if not made:
        raise LabError("No count was given. Give those made a second time, as in A=101.")
    counter = counter_named(transaction, counted_by)
    given = typed.counts if of == "sheet" else made
    return RepeatCount(dict(given), counter, of, typed.estimates, measurements=typed.measured)


def add_repeat(
    transaction: ExperimentTransaction,
    census: Census,
    repeat: RepeatCount,
    known: Known,
    request: str | None = None,
) -> Entry:
    """Store a repeat beside a census's counts."""
    if census.action == "started":
        raise LabError("That census was made from the protocol's start, so it has no count to repeat.")
    if len(census.repeats) >= MAX_REPEATS:
        raise LabError(
            f"That census has {MAX_REPEATS} repeats, which is the most. Choose one, or correct it."
        )
    return save(
        transaction, replace(census, repeats=(*census.repeats, repeat)), "repeated", known, "", request
    )


def choose_count(
    lab: Lab,
    experiment: str,
    culture: str,
    use: int,
    *,
    reason: str = "",
    keep: str | Mapping[str, str] | None = None,
    revision: int | None = None,
    request: str | None = None,
    **moment: Unpack[When],
) -> Entry:
    """Say which of a census's counts stands: `use` 1 for the one in use, 2 for its first repeat, and so on.

    All are kept. Before the confirmation, another count brings a new instruction. After it, this is a
    correction: it needs a `reason`, and takes `keep` as `correct_census` does.

    Example: `labdb.choose_count(lab, "chaos", "7", 2, week=2, reason="the first missed a pile")`
    """
    with writing(lab, experiment) as transaction:
        old, known = find_counted(transaction, culture, moment)
        if is_resent(transaction, request, old.culture, old.day, "choose", use, reason, keep, revision):
            return entry_of(transaction, old)
        check_revision(old, revision)
        if not old.repeats:
            way_out = WayOut("Add a second count first", "repeat_census")
            raise Conflict(f"Culture {old.culture} has only one count at {when(old.day)}.", way_out)
        if use not in range(1, len(old.repeats) + 2):
            raise LabError(f"Choose a count from 1, which is in use, to {len(old.repeats) + 1}.")
        new = (
            with_settled(old)
            if use == 1
            else _with_repeat_in_use(transaction, old, int(use) - 2, keep, known)
        )
        if new == old:
            raise Conflict("That count has been chosen already.", cause="no-change")
        if use > 1 and old.status == "done":
            reason = clean_reason(reason, "Changing the counts of a confirmed census")
            return save(transaction, new, "corrected", known, reason, request)
        return save(transaction, new, "chosen", known, clean_note(reason, "reason"), request)


def _with_repeat_in_use(
    transaction: ExperimentTransaction,
    old: Census,
    index: int,
    keep: str | Mapping[str, str] | None,
    known: Known,
) -> Census:
    """The repeat and the counts that it replaces change places."""
    chosen = old.repeats[index]
    typed = TypedCounts(chosen.counts, chosen.estimates, dict(chosen.measurements))
    new = revised(transaction, old, typed, TypedAdjustment({}, {}), keep, known)
    replaced = replace(set_aside(old, [*chosen.counts, *chosen.measurements]), of=chosen.of)
    new = with_settled(replace(new, repeats=(*old.repeats[:index], replaced, *old.repeats[index + 1 :])))
    is_whole = all(stage in chosen.counts for stage, count in old.entered.items() if count is not None)
    return replace(new, counted_by=chosen.counted_by) if is_whole and chosen.of == "tray" else new


def get_counting_error(lab: Lab, experiment: str) -> CountingErrors:
    """How far two counts of one tray differ in an experiment: a coefficient of variation for each stage.

    Example: `labdb.get_counting_error(lab, "chaos").stages[0].cv`
    """
    with reading(lab, experiment) as transaction:
        design, stored = transaction.experiment, censuses.current(transaction)
    return CountingErrors(design.name, design.simulated, counting_errors(stored, design.protocol.count_names))
