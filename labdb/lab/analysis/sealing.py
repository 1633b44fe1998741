"""Sealing a fit as a prediction, and scoring the later censuses against it."""

from collections.abc import Sequence

from labdb.advice import WayOut
from labdb.analysis.flags.baseline import Seal
from labdb.analysis.flags.sealed_score import SealedScore, score
from labdb.errors import Conflict, NotFound
from labdb.lab.census.flag_context import standards_in
from labdb.lab.inputs import clean_reason
from labdb.lab.notebook import Displayable
from labdb.lab.session import Lab, reading, writing
from labdb.report.document import Section
from labdb.report.sections.sealed import sealed_finding, sealed_section
from labdb.store import censuses, trail
from labdb.store.fits import fit_ids
from labdb.store.seals import add_seal, read_seals
from labdb.words import some_of, when


class SealScore(Displayable, SealedScore):
    """How well a sealed fit foretold the censuses that came after it."""

    def headline(self) -> str:
        """The experiment, and the score in a sentence."""
        return f"{self.experiment}{' (simulated)' * self.simulated}. {sealed_finding(self)}"

    def sections(self) -> Sequence[Section]:
        """The score of each treatment and stage."""
        return [sealed_section(self)]


def seal_fit(lab: Lab, experiment: str, fit: int | None = None, *, reason: str = "") -> Seal:
    """Seal a stored `fit`, or the latest, as the prediction for all censuses that are still to be entered.

    Drift is then judged against it, whatever is fitted later, and the report scores it. The seal goes in
    the trail with its date and any `reason`, and cannot be taken back; a later one takes over from it.

    Example: `labdb.seal_fit(lab, "chaos", reason="the prediction for weeks 22 to 80")`
    """
    reason = clean_reason(reason, "A seal") if reason.strip() else ""
    with writing(lab, experiment) as transaction:
        numbers, seals = fit_ids(transaction), read_seals(transaction)
        if not numbers:
            raise NotFound(
                f"{experiment} has no stored fit to seal.", WayOut("Make one", "fit", experiment=experiment)
            )
        number = numbers[-1] if fit is None else fit
        if number not in numbers:
            raise NotFound(f"{experiment} has no fit {fit}. Its fits are {some_of(map(str, numbers))}.")
        if seals and seals[-1].fit == number:
            raise Conflict(f"The prediction is already {seals[-1].name}.", cause="sealed")
        seen = {
            name: series[-1].day for name, series in censuses.record(transaction).series.items() if series
        }
        add_seal(transaction, number, seen, reason)
        detail = f"fit {number}, with counts up to {when(max(seen.values(), default=0))}"
        trail.note(transaction, "fit sealed", detail, reason)
        return read_seals(transaction)[-1]


def list_seals(lab: Lab, experiment: str) -> list[Seal]:
    """An experiment's seals, oldest first. The last is the one in force.

    Example: `labdb.list_seals(lab, "chaos")[-1].made_at`
    """
    with reading(lab, experiment) as transaction:
        return read_seals(transaction)


def score_seal(lab: Lab, experiment: str) -> SealScore:
    """Score the censuses made since the latest seal against the fit that was sealed.

    Example: `labdb.score_seal(lab, "chaos").to_frame()`
    """
    if not (scores := _scores(lab, experiment)):
        raise NotFound(
            f"{experiment} has no sealed fit.", WayOut("Seal one", "seal_fit", experiment=experiment)
        )
    return SealScore(**vars(scores[-1]))


def seal_sections(lab: Lab, experiment: str) -> list[Section]:
    """The report's score of every seal, so that none that fared badly can be dropped."""
    return [sealed_section(found, number) for number, found in enumerate(_scores(lab, experiment), 1)]


def _scores(lab: Lab, experiment: str) -> list[SealedScore]:
    with reading(lab, experiment) as transaction:
        sealed = [baseline for baseline in standards_in(transaction).baselines if baseline.seal]
        if not sealed:
            return []
        record = censuses.record(transaction)
    return [score(record, baseline) for baseline in sealed]
