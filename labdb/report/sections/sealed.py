"""The later censuses against a sealed prediction."""

from functools import partial
from typing import Any

import numpy as np

from labdb.advice import Message
from labdb.analysis.flags.sealed_score import SealedScore
from labdb.report.document import Cell, Part, Section, Table
from labdb.report.style import MUTED, Plot, stage_colour
from labdb.words import amount, listing, sentence

_METHOD = (
    "Each later count is forecast from the census before it, by the values and the noise as sealed. "
    "If the prediction holds, about 95% lie within their intervals, and the bias is near 0. R² is the share "
    "of the counts' variation that the forecasts explain, in square roots; where numbers hardly change it is "
    "low even for a right model."
)


def sealed_finding(result: SealedScore) -> str:
    """How the prediction has fared, in a sentence."""
    lead = f"{sentence(result.seal.name)} by {result.seal.made_by},"
    overall = [score for score in result.scores if score.treatment is None]
    if not overall:
        return Message(f"{lead} cannot be scored yet.", result.why_not)
    within = sum(score.within * score.counts for score in overall) / sum(score.counts for score in overall)
    explained = listing(f"{score.r2:z.2f} for {score.stage}" for score in overall if score.r2 is not None)
    return (
        f"{lead} has been put to {amount(result.censuses, 'later censuses')}: {within:.0%} of their counts "
        f"lay within its 95% intervals{f', and R² is {explained}' if explained else ''}."
    )


def sealed_section(result: SealedScore, number: int = 1) -> Section:
    """`number` tells the parts of a report's several seals apart."""
    finding, ending = sealed_finding(result), f"-{number}" * (number > 1)
    parts: list[Part] = [finding]
    if result.seal.reason:
        parts.append(f"The reason given: {result.seal.reason}")
    if result.scores:
        rows: list[list[Cell]] = [
            [
                score.treatment or "all",
                score.stage,
                score.counts,
                round(100 * score.within),
                None if score.r2 is None else round(score.r2, 2),
                None if score.bias is None else round(100 * score.bias),
            ]
            for score in result.scores
        ]
        columns = ["treatment", "stage", "counts", "within, %", "R²", "bias, %"]
        caption = "Later counts against their sealed forecasts, on square-root axes."
        parts += [
            _METHOD,
            Plot(f"sealed{ending}", caption, partial(_draw, result), 2.6, simulated=result.simulated),
            Table(f"sealed-scores{ending}", "The sealed prediction's score.", columns, rows, most=30),
        ]
    return Section(f"The sealed prediction: fit {result.seal.fit}", parts, [finding])


def _draw(result: SealedScore, figure: Any) -> None:
    columns = np.flatnonzero(np.isfinite(result.expected).any(axis=0)).tolist()
    panels = figure.subplots(1, len(columns), squeeze=False)[0]
    for axes, column in zip(panels, columns, strict=True):
        stage, known = result.stages[column], np.isfinite(result.expected[:, column])
        expected, counted = np.sqrt(result.expected[known, column]), np.sqrt(result.counted[known, column])
        colour = stage_colour(stage, result.stages)
        axes.plot(expected, counted, "o", ms=3, mew=0, alpha=0.6, color=colour, rasterized=len(counted) > 200)
        top = 1.04 * max(expected.max(), counted.max(), 1)
        axes.plot([0, top], [0, top], color=MUTED, lw=0.6)
        counts = sorted({round(float(f"{(top * part) ** 2:.1g}")) for part in (0, 0.3, 0.6, 0.85)})
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_ticks(np.sqrt(counts), list(map(str, counts)))
        axes.set(title=stage, xlabel="Forecast", box_aspect=1)
    panels[0].set_ylabel("Counted")
