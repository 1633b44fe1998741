"""Checking a lab for damage."""

from dataclasses import dataclass, field
from typing import Any

from labdb.errors import LabError, NotFound, Unavailable
from labdb.experiment.audit import Audit, Problem
from labdb.lab.session import Lab, reading
from labdb.store import censuses, experiments, trail, verify


@dataclass
class Check:
    """What was looked at, and what is wrong with it. `replayed` counts the instructions worked out again."""

    database: str
    experiments: int = 0
    revisions: int = 0
    replayed: int = 0
    problems: list[Problem] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        return not self.problems

    def to_json(self) -> dict[str, Any]:
        return {"ok": self.ok, **vars(self), "problems": [each.to_json() for each in self.problems]}


def check_lab(lab: Lab, experiment: str | None = None) -> Check:
    """Verify the database, keys and triggers; then the trail and instructions of one or all experiments.

    It changes nothing, and others may work meanwhile.
    """
    with lab.database.read() as connection:
        check = Check(lab.database.name, problems=list(verify.structure(connection)))
        if any(problem.kind == "integrity" for problem in check.problems):
            return check
        names = experiments.names(connection) if experiment is None else [experiment]
    # A design kept in memory would hide a change to the stored one.
    lab.database.memory.clear()
    for name in names:
        try:
            _check_experiment(lab, name, check)
        except (NotFound, Unavailable):
            raise
        except (LabError, ValueError, TypeError, LookupError, AttributeError) as error:
            check.problems.append(Problem("integrity", f"Its record cannot be read ({error}).", name))
    return check


def _check_experiment(lab: Lab, name: str, check: Check) -> None:
    check.experiments += 1
    with reading(lab, name) as transaction:
        check.problems += verify.altered(transaction)
        revisions, listed_open = censuses.history(transaction), verify.listed_open(transaction)
        audit = Audit(transaction.experiment, trail.happenings(transaction))
    check.problems += audit.problems(revisions, listed_open)
    check.revisions += len(revisions)
    check.replayed += audit.replayed
