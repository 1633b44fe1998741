"""How well a sealed fit foretold the censuses that came after it."""

from dataclasses import dataclass, field

import numpy as np

from labdb.analysis.flags.baseline import Baseline, Seal
from labdb.analysis.flags.predictive import INTERVAL
from labdb.analysis.flags.residuals import Survey
from labdb.experiment.record import Record
from labdb.models.base import Array
from labdb.serialise import Serialisable

# With fewer counts, R² is mostly chance.
_MIN_FOR_R2 = 8


@dataclass(frozen=True)
class StageScore(Serialisable):
    """One stage of one treatment, or of all (`treatment` None).

    `within` is the share of its `counts` inside their 95% intervals. `r2` is 1 less the squared error over
    the counts' own variation, both in square roots. `bias` is how far the roots lay above their forecasts,
    squared back to a share of the count.
    """

    treatment: str | None
    stage: str
    counts: int
    within: float
    r2: float | None
    bias: float | None


@dataclass(frozen=True)
class SealedScore(Serialisable):
    """One-step forecasts from a sealed fit, against the later `censuses`. `why_not` says why there are none.

    `expected` and `counted` are (censuses, stages), with NaN where there is no forecast.
    """

    experiment: str
    simulated: bool
    seal: Seal
    censuses: int
    scores: list[StageScore]
    why_not: str
    stages: tuple[str, ...]
    expected: Array = field(repr=False)
    counted: Array = field(repr=False)

    json_omit = ("stages", "expected", "counted")


def score(record: Record, baseline: Baseline) -> SealedScore:
    """Every census after a baseline's seal counts, even if another fit was sealed since."""
    seal, experiment = baseline.seal, record.experiment
    assert seal is not None
    survey = Survey(baseline.checker, record.series.values())
    verdicts = survey.verdicts
    # A count that the imposed rates ignore was no part of the prediction.
    foretold = np.isfinite(verdicts.errors) & ~verdicts.outlook.natural
    rows = [row for row, census in enumerate(survey.rows) if seal.predicts(census) and foretold[row].any()]
    expected = np.where(foretold, verdicts.outlook.expected, np.nan)[rows]
    counted, inside = verdicts.counts[rows], np.abs(verdicts.errors[rows]) <= INTERVAL
    treatments = np.array([experiment.cultures[survey.rows[row].culture].treatment for row in rows])
    names = [name for name in experiment.protocol.crossed if name in set(treatments)]
    scores = []
    for name in [None, *names] if len(names) > 1 else [None]:
        for column, stage in enumerate(survey.stages):
            own = np.isfinite(expected[:, column]) & (name is None or treatments == name)
            if own.any():
                scores.append(
                    _scored(
                        name, stage, counted[own, column], expected[own, column], inside[own, column].mean()
                    )
                )
    why_not = "" if rows else _why_not(survey, seal)
    return SealedScore(
        experiment.name,
        experiment.simulated,
        seal,
        len(rows),
        scores,
        why_not,
        survey.stages,
        expected,
        counted,
    )


def _scored(treatment: str | None, stage: str, counted: Array, expected: Array, within: float) -> StageScore:
    roots, forecasts = np.sqrt(counted), np.sqrt(expected)
    r2 = bias = None
    if len(roots) >= _MIN_FOR_R2 and roots.var() > 0:
        r2 = float(1 - ((roots - forecasts) ** 2).mean() / roots.var())
    if expected.any():
        bias = float((roots @ forecasts / expected.sum()) ** 2 - 1)
    return StageScore(treatment, stage, len(roots), float(within), r2, bias)


def _why_not(survey: Survey, seal: Seal) -> str:
    later = [census for census in survey.rows if seal.predicts(census) and census.status != "missed"]
    if not later:
        return "No census has been made since."
    forecaster = survey.checker.forecasters(later[0].culture, later[0].day)
    return forecaster if isinstance(forecaster, str) else "None of the later censuses has a forecast."
