"""Creating, amending and closing experiments, and marking their cultures."""

import datetime as dt
import os
from dataclasses import replace
from pathlib import Path
from typing import Any, SupportsIndex, Unpack, get_args

from labdb.errors import Conflict, LabError, unknown
from labdb.experiment.culture import Culture, CultureStatus
from labdb.experiment.experiment import Experiment, Version
from labdb.experiment.layout import lay_out, starting_censuses
from labdb.experiment.schedule import When, any_given, day_of
from labdb.lab.census.recording import issue_waiting
from labdb.lab.inputs import clean_name, clean_reason, clean_text, culture_named, parse_date
from labdb.lab.protocols import protocol_from
from labdb.lab.session import Lab, reading, writing
from labdb.protocol.resolved import Protocol
from labdb.store import censuses, experiments, trail
from labdb.words import amount, when


def checked_seed(seed: int | None) -> int:
    """The seed given, or a new random one."""
    if seed is None:
        return int.from_bytes(os.urandom(3))
    if not (isinstance(seed, SupportsIndex) and 0 <= seed < 2**63):
        raise LabError("A seed is a whole number from 0 up, of at most 18 digits.")
    return int(seed)


def create_experiment(
    lab: Lab,
    name: str,
    protocol: str | Path | None = None,
    *,
    text: str | None = None,
    start: dt.date | str | None = None,
    seed: int | None = None,
) -> Experiment:
    """Lay out the cultures of a shipped protocol, a protocol file or a protocol's `text`, and store week 0.

    `seed` fixes all that is drawn at random: assignment, withheld cultures, counting order, habitats.
    """
    text, parsed = protocol_from(protocol, text)
    seed = checked_seed(seed)
    versions = (Version(1, 0, text, parsed),)
    draft = Experiment(
        clean_name(name, "experiment's name"), versions, lay_out(parsed, seed), seed, parse_date(start)
    )
    with lab.database.write() as connection:
        transaction = experiments.create(connection, draft, lab.user)
        cultures = amount(len(draft.cultures), "cultures")
        trail.note(transaction, "created", f"{cultures} under the protocol {parsed.name}, with seed {seed}")
        censuses.append_many(transaction, starting_censuses(transaction.experiment))
    return transaction.experiment


def list_experiments(lab: Lab) -> list[Experiment]:
    with lab.database.read() as connection:
        return [
            experiments.open_experiment(connection, name, lab.user, lab.database.memory).experiment
            for name in experiments.names(connection)
        ]


def get_experiment(lab: Lab, experiment: str) -> Experiment:
    with reading(lab, experiment) as transaction:
        return transaction.experiment


def amend_experiment(
    lab: Lab,
    experiment: str,
    protocol: str | Path | None = None,
    *,
    reason: str,
    text: str | None = None,
    **start: Unpack[When],
) -> Experiment:
    """Put a new protocol version in force from a census not yet counted. Earlier instructions stand."""
    reason = clean_reason(reason, "An amendment")
    text, parsed = protocol_from(protocol, text)
    with writing(lab, experiment) as transaction:
        old = transaction.experiment.versions[-1]
        if text == old.text:
            raise LabError(f"That is the protocol already in force, as version {old.number}. Edit it first.")
        before, after = _design(old.protocol), _design(parsed)
        if changed := [part for part in before if before[part] != after[part]]:
            raise LabError(
                f"An amendment cannot change the {changed[0]}. Keep that, or start a new experiment."
            )
        day = day_of(parsed, start)
        counted = max((census.day for census in censuses.latest(transaction).values()), default=0)
        if day <= counted or day < old.from_day:
            free = max(counted + parsed.interval_days, old.from_day)
            raise Conflict(
                f"What was prescribed before {when(free)} stands. Amend from {when(free)} or later."
            )
        # A version's rules end with it, so the censuses in between would have none.
        if (end := old.protocol.last_day) and day > end + parsed.interval_days:
            latest = when(end + parsed.interval_days)
            raise LabError(f"Version {old.number} ends at {when(end)}. Amend from {latest} or earlier.")
        transaction = experiments.add_version(transaction, Version(old.number + 1, day, text, parsed, reason))
        trail.note(
            transaction, "amended", f"protocol version {old.number + 1}, from {when(day)}", reason, day=day
        )
    return transaction.experiment


def _design(protocol: Protocol) -> dict[str, Any]:
    """What was fixed when the bottles were set up."""
    treatments = protocol.crossed.values()
    return {
        "stages": protocol.stage_names,
        "interval": (protocol.interval_days, protocol.irregular),
        "treatments' names": set(protocol.crossed),
        "replicates": {each.name: each.replicates for each in treatments},
        "withheld cultures": {each.name: each.withhold for each in treatments},
        "start": {each.name: each.start for each in treatments},
        "rings": protocol.ring_size,
        "counting days": protocol.counting_days,
    }


def close_experiment(lab: Lab, experiment: str, reason: str = "") -> Experiment:
    """Refuse all changes from now on. It can still be read, fitted and reported."""
    with writing(lab, experiment) as transaction:
        if left := censuses.unconfirmed(transaction):
            first = f"culture {left[0].culture} at {when(left[0].day)}"
            raise Conflict(f"The instruction for {first} is not confirmed. Confirm or void it, then close.")
        trail.note(
            transaction, "closed", "the experiment takes no more changes", clean_text(reason, "reason")
        )
        return experiments.set_closed(transaction, True).experiment


def reopen_experiment(lab: Lab, experiment: str, reason: str) -> Experiment:
    with writing(lab, experiment, even_if_closed=True) as transaction:
        if not transaction.experiment.closed:
            raise Conflict(f"{experiment} is open already.")
        trail.note(
            transaction, "reopened", "the experiment takes changes again", clean_reason(reason, "Reopening")
        )
        return experiments.set_closed(transaction, False).experiment


def mark_culture(
    lab: Lab, experiment: str, culture: str, status: str, note: str, **start: Unpack[When]
) -> Culture:
    """Mark a culture lost, contaminated or ended, or active again.

    It stops from the census given, or else after its last one. Nothing already stored is removed.
    """
    if status not in get_args(CultureStatus):
        raise unknown("status", status, get_args(CultureStatus))
    note = clean_reason(note, f"Marking a culture {status}")
    with writing(lab, experiment) as transaction:
        protocol, name = transaction.experiment.protocol, culture_named(transaction.experiment, culture)
        if status == "active":
            day = None
        elif any_given(start):
            day = day_of(protocol, start)
        else:
            last = censuses.latest(transaction).get(name)
            day = last.day + (1 if protocol.irregular else protocol.interval_days) if last else 0
        transaction = experiments.update_culture(
            transaction,
            replace(transaction.experiment.cultures[name], status=status, until_day=day),  # type: ignore[arg-type]
        )
        detail = status if day is None else f"{status} from {when(day)}"
        trail.note(transaction, "marked", detail, note, culture=name, day=day)
        issue_waiting(transaction, censuses.unconfirmed(transaction))
    return transaction.experiment.cultures[name]


def add_note(lab: Lab, experiment: str, note: str, culture: str | None = None) -> None:
    """Put a remark about an experiment, or one of its cultures, in the trail."""
    with writing(lab, experiment) as transaction:
        name = None if culture is None else culture_named(transaction.experiment, culture)
        trail.note(transaction, "note", clean_text(note, "note", required=True), culture=name)
