"""Checking a lab for damage."""

from dataclasses import dataclass, field

from labdb.errors import LabError, NotFound, Unavailable
from labdb.experiment.audit import Audit, Damage
from labdb.lab.session import Lab, reading
from labdb.serialise import Serialisable
from labdb.store import censuses, experiments, trail, verify
from labdb.words import amount


@dataclass(repr=False)
class Check(Serialisable):
    """What was looked at, and what is wrong with it. `replayed` counts the instructions worked out again.

    `problems` are damage to the record. `warnings` are about what it truly says was done.
    """

    json_also = ("ok",)

    database: str
    experiments: int = 0
    revisions: int = 0
    replayed: int = 0
    problems: list[Damage] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __repr__(self) -> str:
        found = f"{amount(len(self.problems), 'problems')}, {amount(len(self.warnings), 'warnings')}"
        return f"<Check of {amount(self.revisions, 'revisions')}: {found}>"

    @property
    def ok(self) -> bool:
        """Whether the record is undamaged."""
        return not self.problems


def check_lab(lab: Lab, experiment: str | None = None) -> Check:
    """Verify the database, keys and triggers; then the trail and instructions of one or all experiments.

    It changes nothing, and others may work meanwhile. `experiment` names the one to check.

    Example: `labdb.check_lab(lab).ok`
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
            why = error.message if isinstance(error, LabError) else error
            check.problems.append(Damage("integrity", f"Its record cannot be read ({why}).", name))
    return check


def _check_experiment(lab: Lab, name: str, check: Check) -> None:
    check.experiments += 1
    with reading(lab, name) as transaction:
        check.problems += verify.altered(transaction)
        revisions, listed_open = censuses.history(transaction), verify.listed_open(transaction)
        audit = Audit(transaction.experiment, trail.happenings(transaction))
    check.problems += audit.problems(revisions, listed_open)
    check.warnings += audit.unbalanced_rings()
    check.revisions += len(revisions)
    check.replayed += audit.replayed
