"""Changing an experiment's protocol from a coming census on."""

from dataclasses import replace
from pathlib import Path
from typing import Unpack

from labdb.errors import Conflict
from labdb.experiment.amendment import Amendment, last_counted_day, plan_amendment
from labdb.experiment.experiment import Experiment, Version
from labdb.experiment.layout import starting_censuses
from labdb.experiment.schedule import When, day_of
from labdb.lab.inputs import clean_reason
from labdb.lab.protocols import protocol_from
from labdb.lab.session import Lab, reading, writing
from labdb.protocol.resolved import Protocol
from labdb.store import censuses, experiments, trail
from labdb.store.transaction import ExperimentTransaction
from labdb.words import amount, when


def preview_amendment(
    lab: Lab,
    experiment: str,
    protocol: str | Path | None = None,
    *,
    text: str | None = None,
    **start: Unpack[When],
) -> Amendment:
    """What `amend_experiment` would change with the same arguments. Nothing is stored.

    Example: `labdb.preview_amendment(lab, "chaos", "longer.toml", week=42).changes`
    """
    text, parsed = protocol_from(protocol, text)
    with reading(lab, experiment) as transaction:
        return _planned(transaction, _next_version(transaction, day_of(parsed, start), text, parsed))


def amend_experiment(
    lab: Lab,
    experiment: str,
    protocol: str | Path | None = None,
    *,
    reason: str,
    text: str | None = None,
    **start: Unpack[When],
) -> Experiment:
    """Put a new version of the protocol in force from a `week`, `day` or `census` not yet counted.

    `protocol` is a shipped protocol's name or a file; or give its `text`. Earlier instructions stand.
    A new treatment, or more replicates, are set up at that census. An amendment that was to begin then
    or later is replaced. The `reason` goes in the trail and the report.

    Example: `labdb.amend_experiment(lab, "chaos", "longer.toml", week=42, reason="funded again")`
    """
    reason = clean_reason(reason, "An amendment")
    text, parsed = protocol_from(protocol, text)
    with writing(lab, experiment) as transaction:
        version = replace(_next_version(transaction, day_of(parsed, start), text, parsed), reason=reason)
        amendment = _planned(transaction, version)
        detail = f"protocol version {version.number}, from {when(version.from_day)}"
        detail += "".join(f", in place of version {number}" for number in amendment.replaces)
        if amendment.new_cultures:
            detail += f", with {amount(len(amendment.new_cultures), 'new cultures')}"
        return _store(transaction, version, amendment, detail).experiment


def pending_amendment(lab: Lab, experiment: str) -> Version | None:
    """The last amendment if no census has been made under it, so that it can still be withdrawn."""
    with reading(lab, experiment) as transaction:
        return _pending(transaction)


def withdraw_amendment(lab: Lab, experiment: str, reason: str) -> Experiment:
    """Take back the last amendment, if no census has been made under it, and any cultures that it added.

    Nothing is erased: the former protocol is stored again as a new version, with the `reason`.

    Example: `labdb.withdraw_amendment(lab, "chaos", "meant for another experiment")`
    """
    reason = clean_reason(reason, "Withdrawing an amendment")
    with writing(lab, experiment) as transaction:
        standing, pending = transaction.experiment.standing_versions, _pending(transaction)
        if len(standing) == 1:
            raise Conflict(f"{transaction.experiment.name} has no amendment to withdraw.")
        if pending is None:
            raise Conflict(
                f"Version {standing[-1].number} began at {when(standing[-1].from_day)}, and what it "
                "prescribed stands. Amend the experiment again instead."
            )
        former = standing[-2]
        version = replace(
            _next_version(transaction, pending.from_day, former.text, former.protocol), reason=reason
        )
        detail = (
            f"version {pending.number} withdrawn; version {version.number} repeats version {former.number}"
        )
        return _store(transaction, version, _planned(transaction, version), detail).experiment


def restate_starts(transaction: ExperimentTransaction, reason: str) -> None:
    """Bring the date and medium of starts that nothing has followed yet into line with the design."""
    latest = censuses.latest(transaction)
    untouched = [name for name, census in latest.items() if census.action == "started"]
    for start in starting_censuses(transaction.experiment, untouched):
        stored = latest[start.culture]
        if (stored.date, stored.medium_g) != (start.date, start.medium_g):
            censuses.append(transaction, start, "started", reason)


def _pending(transaction: ExperimentTransaction) -> Version | None:
    last = transaction.experiment.standing_versions[-1]
    return last if last.from_day > last_counted_day(censuses.latest(transaction)) else None


def _next_version(transaction: ExperimentTransaction, day: int, text: str, protocol: Protocol) -> Version:
    return Version(transaction.experiment.versions[-1].number + 1, day, text, protocol)


def _planned(transaction: ExperimentTransaction, version: Version) -> Amendment:
    counted_day = last_counted_day(censuses.latest(transaction))
    return plan_amendment(transaction.experiment, version, counted_day, transaction.culture_ids)


def _store(
    transaction: ExperimentTransaction, version: Version, amendment: Amendment, detail: str
) -> ExperimentTransaction:
    if amendment.dropped_cultures:
        for start in censuses.current(transaction, amendment.dropped_cultures):
            censuses.append(transaction, replace(start, status="void"), "voided", version.reason)
        transaction = experiments.withdraw_cultures(transaction, amendment.dropped_cultures)
    transaction = experiments.add_version(transaction, version)
    transaction = experiments.add_cultures(transaction, amendment.new_cultures)
    trail.note(transaction, "amended", detail, version.reason, day=version.from_day)
    new = [culture.id for culture in amendment.new_cultures]
    censuses.append_many(transaction, starting_censuses(transaction.experiment, new))
    restate_starts(transaction, version.reason)
    return transaction
