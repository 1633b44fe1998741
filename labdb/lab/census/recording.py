"""The steps that entries and corrections share: find the place, store the revision, check it."""

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from labdb.analysis.flags.flag import Assessment
from labdb.errors import Conflict, LabError, NotFound
from labdb.experiment import lifecycle
from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.experiment.layout import ring_of
from labdb.experiment.schedule import When, day_of
from labdb.lab.census.flags import assess
from labdb.lab.inputs import clean_name, clean_text, culture_named, parse_date
from labdb.protocol.counts import Counts, Typed, in_symbols, parse_adjustment, parse_counts
from labdb.store import censuses
from labdb.store.transaction import ExperimentTransaction
from labdb.words import when


class AlreadyEntered(Conflict):
    """That census has counts already; `census` is what is stored."""

    def __init__(self, census: Census) -> None:
        source = (
            "made from the protocol's start" if census.action == "started" else f"entered by {census.user}"
        )
        advice = (
            "To change it, correct it with a reason (labdb census correct)"
            if census.status == "done"
            else "It is not confirmed: confirm it (labdb census done), or change it (labdb census recount)"
        )
        super().__init__(
            f"Culture {census.culture} already has a census at {when(census.day)}, {source}: "
            f"{in_symbols(census.counted)}. {advice}."
        )
        self.census = census


@dataclass(frozen=True)
class Entry:
    """A census as stored, what the checks make of it, and other vials that got their instruction by it."""

    experiment: Experiment
    census: Census
    assessment: Assessment
    released: tuple[Census, ...] = ()

    def to_json(self) -> dict[str, Any]:
        """`adjust` and `returned` are as prescribed until the census is done; null if nothing was."""
        census = self.census.to_json()
        if self.census.status != "done":
            instruction = self.census.instruction
            known = instruction is not None and instruction.adjust is not None
            census |= {
                "adjust": census["prescribed"],
                "returned": instruction.returned if instruction and known else None,
            }
        return {
            "experiment": self.experiment.name,
            "simulated": self.experiment.simulated,
            **census,
            **self.assessment.to_json(),
            "released": [each.to_json() for each in self.released],
        }


def place(
    transaction: ExperimentTransaction, culture: str, moment: When, *, stored: bool = False
) -> tuple[str, int]:
    """A census that is `stored` may lie past the end of a protocol that was since cut short."""
    experiment = transaction.experiment
    return culture_named(experiment, culture), day_of(experiment.protocol, moment, past_the_end=stored)


def find(
    transaction: ExperimentTransaction, culture: str, moment: When
) -> tuple[Census, dict[tuple[str, int], Census]]:
    name, day = place(transaction, culture, moment, stored=True)
    known = around(transaction, name, day)
    if (name, day) not in known:
        raise NotFound(f"Culture {name} has no census at {when(day)}. labdb census list shows those it has.")
    return known[name, day], known


def around(transaction: ExperimentTransaction, culture: str, day: int) -> dict[tuple[str, int], Census]:
    """A census with the ones before and after it, in its culture and on its ring."""
    interval = transaction.experiment.protocol.interval_days
    names = {culture, *ring_of(transaction.experiment, culture, day)}
    return {
        (each.culture, each.day): each
        for each in censuses.current(transaction, names, day - interval, day + interval)
    }


def typed_counts(transaction: ExperimentTransaction, day: int, counts: Mapping[str, Typed] | None) -> Counts:
    protocol = transaction.experiment.version_on(day).protocol
    return parse_counts({} if counts is None else counts, protocol.stage_names, protocol.max_count)


def typed_adjustment(
    transaction: ExperimentTransaction, adjust: Mapping[str, Typed] | None
) -> dict[str, int]:
    protocol = transaction.experiment.protocol
    return parse_adjustment({} if adjust is None else adjust, protocol.stage_names, protocol.max_count)


def check_free(transaction: ExperimentTransaction, culture: str, day: int) -> None:
    """Refuse a new census of a culture that has stopped, or whose last instruction is not confirmed."""
    bottle = transaction.experiment.cultures[culture]
    if not bottle.runs_on(day):
        raise LabError(f"Culture {culture} is marked {bottle.status}. If it is not, mark it active first.")
    for earlier in censuses.unconfirmed(transaction, culture):
        if earlier.day < day:
            raise Conflict(
                f"Culture {culture}'s instruction at {when(earlier.day)} is not confirmed. "
                "Confirm it first, or say what was really done (labdb census done)."
            )


def number_of(transaction: ExperimentTransaction, culture: str, day: int) -> int:
    """On a schedule, intervals since the start; in an irregular series, the one after the last."""
    if not transaction.experiment.protocol.irregular:
        return day // transaction.experiment.protocol.interval_days
    return max(
        (each.number + 1 for each in censuses.current(transaction, [culture], last_day=day - 1)), default=0
    )


def enter(
    transaction: ExperimentTransaction,
    culture: str,
    day: int,
    counted: Counts,
    date: dt.date | str | None,
    counted_by: str | None,
    *,
    note: str = "",
    done: bool = False,
    request: str | None = None,
) -> Entry:
    """Store new counts with their instruction, in a place that is empty or marked missed."""
    if all(count is None for count in counted.values()):
        raise LabError("No count was given. Give at least one, or mark the census missed.")
    known = around(transaction, culture, day)
    if (stored := known.get((culture, day))) and stored.status != "missed":
        raise AlreadyEntered(stored)
    check_free(transaction, culture, day)
    census = replace(
        lifecycle.prescribed(transaction.experiment, culture, day, counted, known),
        number=number_of(transaction, culture, day),
        date=parse_date(date),
        counted_by=clean_name(clean_text(counted_by, "counter's name") or transaction.user, "counter's name"),
        note=clean_text(note, "note"),
    )
    if done and census.instruction and census.instruction.adjust is not None:
        census = lifecycle.confirmed(census, census.instruction.adjust)
    return save(transaction, census, "counted", known, request=request)


def save(
    transaction: ExperimentTransaction,
    census: Census,
    action: str,
    known: dict[tuple[str, int], Census],
    reason: str = "",
    request: str | None = None,
) -> Entry:
    """Store a revision, and give their instructions to the censuses that were waiting for it."""
    stored = censuses.append(transaction, census, action, reason, request)
    others = [each for key, each in known.items() if key != (census.culture, census.day)]
    return entry_of(transaction, stored, issue_waiting(transaction, others))


def reissue(transaction: ExperimentTransaction) -> list[Census]:
    """Bring every unconfirmed census up to date, after a change to the design or an import."""
    return issue_waiting(transaction, censuses.unconfirmed(transaction, of_stopped=True))


def issue_waiting(transaction: ExperimentTransaction, candidates: Iterable[Census]) -> list[Census]:
    """Prescribe for unconfirmed censuses that had no instruction and can now have one.

    An instruction that was given may be half carried out, so it stands. But the moves round a ring
    must agree with one another, so they follow its counts until the first of them is confirmed.
    """
    issued = []
    for old in candidates:
        if old.status not in ("waiting", "pending") or old.instruction is None:
            continue
        given = old.instruction.adjust is not None
        if given and not ring_of(transaction.experiment, old.culture, old.day):
            continue
        known = around(transaction, old.culture, old.day)
        if given and _moves_begun(old, known):
            continue
        new = represcribed(transaction, old, old.counted, known)
        changed = (
            new.instruction and new.instruction.adjust is not None and new.instruction != old.instruction
        )
        if changed or new.status != old.status:
            issued.append(censuses.append(transaction, new, "prescribed"))
    return issued


def represcribed(
    transaction: ExperimentTransaction, old: Census, counted: Counts, known: lifecycle.Known
) -> Census:
    """An unconfirmed census with a fresh instruction, keeping its date, counter and note."""
    new = lifecycle.prescribed(transaction.experiment, old.culture, old.day, counted, known)
    given = old.instruction and old.instruction.adjust
    if (
        given is not None
        and given != (new.instruction and new.instruction.adjust)
        and _moves_begun(old, known)
    ):
        raise Conflict(
            "That would change moves that other vials on the ring have made already. "
            "Confirm what you do to this vial first, then correct its count."
        )
    return replace(new, number=old.number, date=old.date, counted_by=old.counted_by, note=old.note)


def revised(
    transaction: ExperimentTransaction,
    old: Census,
    counts: Counts,
    adjust: Mapping[str, int],
    known: lifecycle.Known,
) -> Census:
    """A done census with other counts, or another adjustment, for the stages named."""
    if not old.as_returned:
        new = lifecycle.corrected(old, old.counted | counts, adjust)
        return new if new.counted == old.counted else lifecycle.reimposed(transaction.experiment, new, known)
    if adjust:
        raise LabError(
            "That census was imported as already manipulated, so it has no adjustment. "
            "Correct the numbers that were returned instead, as in A=4."
        )
    return lifecycle.restated(transaction.experiment, old, counts)


def _moves_begun(census: Census, known: lifecycle.Known) -> bool:
    return any(each.day == census.day and each.status == "done" for each in known.values())


def entry_of(transaction: ExperimentTransaction, census: Census, released: Iterable[Census] = ()) -> Entry:
    return Entry(transaction.experiment, census, assess(transaction, census), tuple(released))
