"""Creating, reading, closing and reopening experiments."""

import datetime as dt
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import SupportsIndex

from labdb.errors import Conflict, LabError, unknown
from labdb.experiment.culture import Culture
from labdb.experiment.experiment import Experiment, Version
from labdb.experiment.layout import lay_out, starting_censuses
from labdb.lab.inputs import clean_name, clean_note, clean_reason, clean_text, culture_named, parse_date
from labdb.lab.protocols import protocol_from
from labdb.lab.session import Lab, reading, writing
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
    block_starts: Mapping[str, dt.date | str] | None = None,
) -> Experiment:
    """Lay out the cultures of a protocol, and store week 0.

    `protocol` is a shipped protocol's name or a file; or give its `text`. `start` is the date of week 0,
    today by default, and `block_starts` gives blocks dates other than the protocol's. `seed` fixes all
    that is drawn at random: assignment, withheld cultures, counting order, habitats.

    Example: `labdb.create_experiment(lab, "chaos", "hunt-for-chaos", start="2026-01-05")`
    """
    text, parsed = protocol_from(protocol, text)
    name, seed, first_date = clean_name(name, "experiment's name"), checked_seed(seed), parse_date(start)
    cultures = _with_block_starts(lay_out(parsed, seed), first_date, block_starts or {})
    draft = Experiment(name, (Version(1, 0, text, parsed),), cultures, seed, first_date)
    with lab.database.write() as connection:
        transaction = experiments.create(connection, draft, lab.user)
        size = amount(len(cultures), "cultures")
        trail.note(transaction, "created", f"{size} under the protocol {parsed.name}, with seed {seed}")
        censuses.append_many(transaction, starting_censuses(transaction.experiment))
    return transaction.experiment


def _with_block_starts(
    cultures: dict[str, Culture], start: dt.date, dates: Mapping[str, dt.date | str]
) -> dict[str, Culture]:
    blocks = list(dict.fromkeys(culture.block for culture in cultures.values() if culture.block))
    for given, date in dates.items():
        block = clean_name(given, "block")
        if block not in blocks:
            raise unknown("block", block, blocks, otherwise="This protocol has no blocks.")
        offset = (parse_date(date) - start).days
        if offset < 0:
            raise LabError(
                f"Block {block} cannot start before the experiment does, on {start}. Start that earlier."
            )
        for name, culture in cultures.items():
            if culture.block == block:
                cultures[name] = replace(culture, day_offset=offset)
    return cultures


def list_experiments(lab: Lab) -> list[Experiment]:
    """The design of every experiment in the lab, oldest first, closed ones too.

    Example: `[experiment.name for experiment in labdb.list_experiments(lab)]`
    """
    with lab.database.read() as connection:
        transactions = experiments.open_all(connection, lab.user, lab.database.memory)
        return [transaction.experiment for transaction in transactions]


def get_experiment(lab: Lab, experiment: str) -> Experiment:
    """The design of the experiment with this name: its cultures, protocol versions and dates.

    Example: `labdb.get_experiment(lab, "chaos").cultures["7"].treatment`
    """
    with reading(lab, experiment) as transaction:
        return transaction.experiment


def close_experiment(lab: Lab, experiment: str, reason: str = "") -> Experiment:
    """Refuse all changes from now on. It can still be read, fitted and reported. `reason` goes in the trail.

    Example: `labdb.close_experiment(lab, "chaos", "published")`
    """
    with writing(lab, experiment) as transaction:
        if left := censuses.unconfirmed(transaction):
            first = f"culture {left[0].culture} at {when(left[0].day)}"
            raise Conflict(f"The instruction for {first} is not confirmed. Confirm or void it, then close.")
        reason = clean_text(reason, "reason")
        trail.note(transaction, "closed", "the experiment takes no more changes", reason)
        return experiments.set_closed(transaction, True).experiment


def reopen_experiment(lab: Lab, experiment: str, reason: str) -> Experiment:
    """Let a closed experiment take changes again. The `reason` is required, and goes in the trail.

    Example: `labdb.reopen_experiment(lab, "chaos", "a sheet turned up")`
    """
    with writing(lab, experiment, even_if_closed=True) as transaction:
        if not transaction.experiment.closed:
            raise Conflict(f"{experiment} is open already.")
        reason = clean_reason(reason, "Reopening")
        trail.note(transaction, "reopened", "the experiment takes changes again", reason)
        return experiments.set_closed(transaction, False).experiment


def add_note(lab: Lab, experiment: str, note: str, culture: str | None = None) -> None:
    """Put a `note` in the trail, about the experiment or about one `culture`.

    Example: `labdb.add_note(lab, "chaos", "lid cracked; changed it", culture="7")`
    """
    with writing(lab, experiment) as transaction:
        name = None if culture is None else culture_named(transaction.experiment, culture)
        note = clean_note(clean_text(note, "note", required=True))
        trail.note(transaction, "note", note, culture=name)
