"""The steps that entries and corrections share: find the place, store the revision, check it."""

import datetime as dt
import json
from collections.abc import Iterable
from dataclasses import dataclass, replace
from hashlib import blake2b

from labdb.advice import Message, WayOut
from labdb.analysis.flags.flag import Assessment
from labdb.errors import Conflict, LabError, NotFound
from labdb.experiment import exchanges, lifecycle, remarks, renewal
from labdb.experiment.census import Census
from labdb.experiment.exchanges import Known
from labdb.experiment.experiment import Experiment
from labdb.experiment.schedule import When, day_of
from labdb.experiment.typed import TypedCounts
from labdb.lab.census.flags import assess
from labdb.lab.inputs import clean_name, clean_note, clean_text, culture_named, parse_date
from labdb.serialise import JsonObject
from labdb.store import censuses
from labdb.store.transaction import ExperimentTransaction
from labdb.words import amount, when


class AlreadyEntered(Conflict):
    """That census has counts already; `census` is what is stored."""

    def __init__(self, census: Census) -> None:
        source = f"entered by {census.user}"
        if census.action == "started":
            source = "made from the protocol's start"
        ways_out = [WayOut("To change it, correct it with a reason", "correct_census")]
        if census.status != "done":
            ways_out = [
                WayOut("It is not confirmed: confirm it", "confirm_census"),
                WayOut("Or change it", "recount_census"),
            ]
        super().__init__(
            f"Culture {census.culture} already has a census at {when(census.day)}, {source}: "
            f"{census.counts_in_symbols()}.",
            *ways_out,
            cause="already-entered",
        )
        self.census = census


@dataclass(frozen=True, repr=False)
class Entry:
    """A census as stored, what the checks make of it, and other censuses that got an instruction by it."""

    experiment: Experiment
    census: Census
    assessment: Assessment
    released: tuple[Census, ...] = ()

    def __repr__(self) -> str:
        census, flags = self.census, amount(len(self.assessment.flags), "flags")
        told = f" {census.instruction.order}" if census.is_open and census.instruction else ""
        where = f"{self.experiment.title}, culture {census.culture}, {when(census.day)}"
        return f"<Entry {where}: {census.counts_in_symbols()}; {census.status}, {flags}.{told}>"

    @property
    def remarks(self) -> list[Message]:
        """What to tell the person besides the flags: an estimate, a second count, what was assumed."""
        return remarks.remarks_on(self.experiment, self.census)

    @property
    def repeat_wanted(self) -> bool:
        """Whether the protocol's random share drew this tray, and it still lacks its second count."""
        return remarks.repeat_wanted(self.experiment, self.census)

    def to_json(self) -> JsonObject:
        """`adjust` and `returned` are as prescribed until the census is done; null if nothing was."""
        census, instruction = self.census.to_json(), self.census.instruction
        if self.census.status != "done":
            census["adjust"] = self.census.prescribed
            census["returned"] = (
                instruction.returned if instruction and instruction.adjust is not None else None
            )
        return {
            "experiment": self.experiment.name,
            "simulated": self.experiment.simulated,
            **census,
            **self.assessment.to_json(),
            "remarks": self.remarks,
            "repeat_wanted": self.repeat_wanted,
            "released": [other.to_json() for other in self.released],
        }


def place(
    transaction: ExperimentTransaction, culture: str, moment: When, *, stored: bool = False
) -> tuple[str, int]:
    """The culture and day meant. A `stored` census may lie past the end of a protocol since cut short."""
    experiment = transaction.experiment
    return culture_named(experiment, culture), day_of(experiment.protocol, moment, past_the_end=stored)


def find(transaction: ExperimentTransaction, culture: str, moment: When) -> tuple[Census, Known]:
    """A stored census, and those that its instruction depends on."""
    name, day = place(transaction, culture, moment, stored=True)
    known = around(transaction, name, day)
    if (name, day) not in known:
        way_out = WayOut(
            "See those that it has", "load_record", experiment=transaction.experiment.name, cultures=[name]
        )
        raise NotFound(f"Culture {name} has no census at {when(day)}.", way_out)
    return known[name, day], known


def find_counted(transaction: ExperimentTransaction, culture: str, moment: When) -> tuple[Census, Known]:
    """As `find`, but refuses a census that was missed."""
    census, known = find(transaction, culture, moment)
    if census.status == "missed":
        raise Conflict(
            f"Culture {census.culture} is marked missed at {when(census.day)}.",
            WayOut("If it was counted, add the counts", "add_census"),
            cause="missed",
        )
    return census, known


def around(transaction: ExperimentTransaction, culture: str, day: int) -> Known:
    """A census, if it is stored, with the rest of its ring and its culture's last counted one."""
    experiment = transaction.experiment
    if experiment.protocol.irregular:
        # Any of the culture's censuses may have taken this one's one-off rules.
        near = censuses.current(transaction, [culture])
    else:
        names = {culture, *exchanges.vials_of(experiment, culture, day)}
        near = censuses.current(transaction, names, experiment.protocol.day_before(day), day)
        if not any(one.culture == culture and one.day < day and one.status != "missed" for one in near):
            near += filter(None, [censuses.last_counted(transaction, culture, day)])
    return {(census.culture, census.day): census for census in near}


def is_resent(
    transaction: ExperimentTransaction, request: str | None, culture: str, day: int, *body: object
) -> bool:
    """Whether this very call was stored before under its `request` key. Refuses a key reused for another."""
    if not request:
        return False
    text = json.dumps([culture, day, *(_comparable(part) for part in body)], sort_keys=True)
    digest = blake2b(text.encode(), digest_size=16).hexdigest()
    first = censuses.claim_request(transaction, request, digest)
    if first is None:
        # Earlier releases kept the key without its body.
        return censuses.has_request(transaction, culture, day, request)
    if first != digest:
        raise Conflict(
            "That request key was used for something else. Nothing was stored: send this with a new key.",
            cause="request-reused",
        )
    return True


def _comparable(part: object) -> object:
    return {str(name): str(value) for name, value in part.items()} if hasattr(part, "items") else str(part)


def check_revision(census: Census, seen: int | None) -> None:
    """Refuse to act on a census that has changed since the person saw it."""
    if seen not in (None, census.revision):
        raise Conflict(
            f"The census of culture {census.culture} at {when(census.day)} was changed by {census.user}, "
            f"and is now at revision {census.revision}.",
            WayOut("Read its instruction again", "get_census"),
            cause="changed",
        )


def check_free(transaction: ExperimentTransaction, culture: str, day: int) -> None:
    """Refuse a new census of a culture that is not running, or whose last instruction is not confirmed."""
    experiment = transaction.experiment
    bottle = experiment.cultures[culture]
    if day < bottle.first_day:
        raise LabError(f"Culture {culture} is not set up until {when(bottle.first_day)}. Check the bottle.")
    if not bottle.runs_on(day):
        way_out = WayOut(
            "If it is not, mark it active first",
            "mark_culture",
            experiment=experiment.name,
            culture=culture,
            status="active",
            note=...,
        )
        raise LabError(f"Culture {culture} is marked {bottle.status}.", way_out, cause="stopped")
    for earlier in censuses.unconfirmed(transaction, culture):
        if earlier.day < day:
            advice = "Confirm it first, or say what was really done"
            raise Conflict(
                f"Culture {culture}'s instruction at {when(earlier.day)} is not confirmed.",
                WayOut(advice, "confirm_census", **remarks.arguments_for(experiment, earlier)),
                cause="unconfirmed",
            )


def number_of(transaction: ExperimentTransaction, culture: str, day: int) -> int:
    """A census's number: its place on the schedule, or in an irregular series the one after the last."""
    protocol = transaction.experiment.protocol
    if not protocol.irregular:
        return protocol.census_of(day)
    earlier = censuses.current(transaction, [culture], last_day=day - 1)
    return max((census.number + 1 for census in earlier), default=0)


def counter_named(transaction: ExperimentTransaction, counted_by: str | None) -> str:
    """Who counted: the person named, or else the user."""
    return clean_name(clean_text(counted_by, "counter's name") or transaction.user, "counter's name")


def enter(
    transaction: ExperimentTransaction,
    culture: str,
    day: int,
    typed: TypedCounts,
    date: dt.date | str | None,
    counted_by: str | None,
    *,
    note: str = "",
    done: bool = False,
    request: str | None = None,
) -> Entry:
    """Store new counts with their instruction, in a place that is empty or marked missed."""
    if all(count is None for count in typed.counts.values()):
        raise LabError("No count was given. Give at least one, or mark the census missed.")
    known = around(transaction, culture, day)
    if (stored := known.get((culture, day))) and stored.status != "missed":
        raise AlreadyEntered(stored)
    check_free(transaction, culture, day)
    counted = Census(
        culture,
        number_of(transaction, culture, day),
        day,
        "pending",
        typed.counts,
        {},
        {},
        date=parse_date(date),
        counted_by=counter_named(transaction, counted_by),
        note=clean_note(note),
    )
    census = lifecycle.instructed(transaction.experiment, typed.details_onto(counted), known)
    if done and census.prescribed is not None:
        census = lifecycle.carried_out(census)
    return save(transaction, census, "counted", known, request=request)


def save(
    transaction: ExperimentTransaction,
    census: Census,
    action: str,
    known: Known,
    reason: str = "",
    request: str | None = None,
) -> Entry:
    """Store a revision, and bring up to date the instructions that depend on it."""
    stored = censuses.append(transaction, census, action, reason, request)
    mates = [one for one in known.values() if one.day == census.day and one.culture != census.culture]
    later = [one for one in censuses.unconfirmed(transaction, census.culture) if one.day > census.day]
    return entry_of(transaction, stored, issue_waiting(transaction, [*mates, *later]))


def reissue(transaction: ExperimentTransaction) -> list[Census]:
    """Bring every unconfirmed census up to date, after a change to the design or an import."""
    return issue_waiting(transaction, censuses.unconfirmed(transaction, of_stopped=True))


def issue_waiting(transaction: ExperimentTransaction, candidates: Iterable[Census]) -> list[Census]:
    """Renew the instructions of unconfirmed censuses where need be, and return those with work to do."""
    experiment, issued = transaction.experiment, []
    for old in candidates:
        if not renewal.may_be_renewed(experiment, old):
            continue
        if new := renewal.renewed(experiment, old, around(transaction, old.culture, old.day)):
            issued.append(censuses.append(transaction, new, "prescribed"))
    return [census for census in issued if experiment.cultures[census.culture].runs_on(census.day)]


def recounted(transaction: ExperimentTransaction, old: Census, typed: TypedCounts, known: Known) -> Census:
    """An unconfirmed census with other counts for the stages typed, and the instruction for them."""
    new = replace(typed.details_onto(old), counted=old.counted | typed.counts)
    if renewal.upsets_ring(transaction.experiment, old, new.counted, known):
        raise Conflict(
            "That would change moves that other vials on the ring have made already. "
            f"Confirm what you do to this vial first, then correct its counts to {new.counts_in_symbols()}.",
            cause="moves-begun",
        )
    # A census that has no instruction loses nothing if it still lacks a count.
    lenient = old.status == "pending" and old.prescribed is None
    return lifecycle.instructed(transaction.experiment, new, known, lenient=lenient)


def entry_of(transaction: ExperimentTransaction, census: Census, released: Iterable[Census] = ()) -> Entry:
    """A stored census with its flags and forecast."""
    return Entry(transaction.experiment, census, assess(transaction, census), tuple(released))
