"""Whether a treatment's series bear a prediction out: yes, no, or these data cannot tell."""

from collections.abc import Sequence
from dataclasses import dataclass

from labdb.analysis.orbits.features import SIMULATIONS, Feature, features_of
from labdb.analysis.orbits.rivals import Rival, tested
from labdb.analysis.orbits.runs import Run
from labdb.analysis.orbits.summary import DynamicsSummary
from labdb.dynamics.classify import kind_in_words
from labdb.serialise import Serialisable
from labdb.words import listing

MIN_RUN, MIN_CENSUSES = 4, 10
# To lie within a range says nothing if it would hold a mean this many times as large.
_VAGUE = 10
# The numbers simulated for one treatment. Beyond this, the first cultures stand for the rest.
_MAX_SIMULATED = 6_000_000
# A fit leaves the attractor open if this share of its plausible values give one other kind.
_LEFT_OPEN = 0.2
# Longer cycles are windows inside a loop or chaos, and noise makes them look the same.
_MAX_PLAIN_PERIOD = 8


@dataclass(frozen=True)
class Agreement(Serialisable):
    """The series' `features` under the prediction, and its `rivals`. With no verdict, `why_not` says why."""

    censuses: int
    features: Sequence[Feature] = ()
    why_not: str = ""
    rivals: Sequence[Rival] = ()

    json_also = ("agrees",)
    json_names = {"agrees": "agree"}  # noqa: RUF012

    @property
    def agrees(self) -> bool | None:
        """True if every feature is in its range and every rival is ruled out; None if it cannot be told."""
        if self.why_not or not self.features:
            return None
        return all(feature.agrees for feature in self.features)


def agreement(summary: DynamicsSummary, runs: Sequence[Run], rivals: Sequence[Rival]) -> Agreement:
    """Judge a prediction by the `runs` of its cultures. Censuses under a perturbation are left out."""
    regime = summary.regime
    parts = [part for run in runs for part in run.undisturbed() if len(part) >= MIN_RUN]
    longest = max(map(len, parts), default=1)
    parts = parts[: max(_MAX_SIMULATED // (SIMULATIONS * longest * regime.model.size), 4)]
    censuses, noisy = sum(len(part) - 1 for part in parts), regime.noisy()
    if censuses < MIN_CENSUSES:
        free = " free of perturbations" if any(run.nudged.any() for run in runs) else ""
        return Agreement(censuses, why_not=f"there are too few censuses in a row{free}")
    if regime.misfit:
        return Agreement(censuses, why_not=f"the fit cannot be relied on, as {regime.misfit}")
    if noisy is None:
        return Agreement(censuses, why_not="the model has no noise to judge by")
    features = features_of(regime, noisy, parts, summary.outcome[1])
    if not all(feature.agrees for feature in features):
        return Agreement(censuses, features)
    if any(found.what == "mean" and found.high > _VAGUE * max(found.observed, 10) for found in features):
        return Agreement(censuses, why_not="the model's noise is so wide that almost any counts would agree")
    rivals = tested(regime, parts, rivals)
    standing = [rival.words for rival in rivals if not rival.ruled_out] or _left_open(summary)
    why_not = f"these data cannot tell it from {listing(standing, 'or')}" if standing else ""
    return Agreement(censuses, features, why_not, rivals)


def _left_open(summary: DynamicsSummary) -> list[str]:
    """The other attractors that the fit itself finds plausible."""
    if summary.plausible is None:
        return []
    predicted, _ = summary.outcome
    shares: dict[str, float] = {}
    for (kind, period), share in summary.plausible.shares.items():
        window = kind == "cycle" and (period is None or period > _MAX_PLAIN_PERIOD)
        if kind != predicted and not (window and predicted in ("loop", "chaos")):
            words = "a cycle" if kind == "cycle" else kind_in_words(kind, period)
            shares[words] = shares.get(words, 0) + share
    return [
        f"{words} ({share:.0%} of plausible values)" for words, share in shares.items() if share >= _LEFT_OPEN
    ]
