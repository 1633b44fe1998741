"""The figures of a stability study."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from labdb.analysis.stability.autocorrelation import Rhythm
from labdb.analysis.stability.culture import METHODS, CultureStability
from labdb.analysis.stability.eigenvalue import LocalStability
from labdb.analysis.stability.study import MEASURES, StabilityStudy
from labdb.report.panels import columns_for, grid, name_axes, rows_for, short
from labdb.report.style import ALERT, INK, MUTED, PALETTE, RULE, Plot, stage_colour
from labdb.words import sentence

VERDICT_COLOURS = {"stable": PALETTE[0], "uncertain": MUTED, "unstable": ALERT}
_MAX_SURFACES = 6
_LARGEST_MODULUS = 3.0


def _plot(
    result: StabilityStudy, name: str, caption: str, draw: Callable[[Any], None], height: float
) -> Plot:
    return Plot(f"stability-{name}", caption, draw, height, simulated=result.experiment.simulated)


def _grouped(
    result: StabilityStudy, cultures: Sequence[CultureStability]
) -> dict[str, list[CultureStability]]:
    """By treatment; a few cultures of one treatment are each shown alone."""
    groups: dict[str, list[CultureStability]] = {}
    for each in sorted(cultures, key=lambda each: result.layout.order(each.culture)):
        groups.setdefault(result.layout.group(each.culture), []).append(each)
    if len(cultures) <= len(PALETTE) and (len(groups) == 1 or len(groups) == len(cultures)):
        return {f"culture {each.culture}": [each] for each in cultures}
    return groups


def _colour(result: StabilityStudy) -> str:
    return stage_colour(result.stage, result.experiment.protocol.stage_names)


def eigenvalue_plot(result: StabilityStudy) -> Plot | None:
    methods = [key for key in ("response_surface", "serial_transfer") if result.local(key)]
    if not methods:
        return None
    shown = [each for each in result.cultures if each.response_surface or each.serial_transfer]
    groups = _grouped(result, shown)

    def draw(figure: Any) -> None:
        panels = figure.subplots(1, len(methods), sharex=True, sharey=True, squeeze=False)[0]
        for axes, key in zip(panels, methods, strict=True):
            _forest(axes, groups, result.local(key))
            axes.set(title=sentence(METHODS[key]), xlabel="Modulus of the leading eigenvalue")
        ends = [each.modulus.high or 0 for key in methods for each in result.local(key).values()]
        panels[0].set_xlim(0, min(max(1.2, 1.04 * max(ends)), _LARGEST_MODULUS) + 0.03)
        marks = [panels[0].plot([], [], "o-", color=each)[0] for each in VERDICT_COLOURS.values()]
        figure.legend(marks, list(VERDICT_COLOURS), loc="outside lower center", ncols=3)

    caption = (
        "The leading eigenvalue's modulus for each culture, with its 95% interval. Left of the line, "
        f"numbers return to the equilibrium. Values beyond {_LARGEST_MODULUS:g} are drawn at the edge."
    )
    height = min(1.3 + 0.22 * len(groups) + 0.03 * len(shown), 8.5)
    return _plot(result, "eigenvalues", caption, draw, height)


def _forest(axes: Any, groups: dict[str, list[CultureStability]], found: dict[str, LocalStability]) -> None:
    rows = [
        (place + 0.8 * ((index + 0.5) / len(members) - 0.5), found[each.culture])
        for place, members in enumerate(groups.values())
        for index, each in enumerate(members)
        if each.culture in found
    ]
    heights, moduli = [height for height, _ in rows], [each.modulus for _, each in rows]
    colours, dense = [VERDICT_COLOURS[each.verdict] for _, each in rows], len(rows) > 40
    lows = [each.estimate if each.low is None else each.low for each in moduli]
    highs = [each.high or each.estimate for each in moduli]
    axes.hlines(heights, lows, highs, colors=colours, linewidth=0.5 if dense else 1.1)
    centres = [min(each.estimate, _LARGEST_MODULUS) for each in moduli]
    axes.scatter(centres, heights, c=colours, s=5 if dense else 14, zorder=3)
    axes.axvline(1, color=INK, linewidth=0.7)
    axes.set_yticks(range(len(groups)), list(map(short, groups)))
    axes.set_ylim(len(groups) - 0.5, -0.5)


def surface_plot(result: StabilityStudy) -> Plot | None:
    """One culture of each treatment first, then second ones, as far as there is room."""
    fitted = [each for each in result.cultures if each.response_surface]
    ranked = [(rank, each) for group in _grouped(result, fitted).values() for rank, each in enumerate(group)]
    shown = [each for _, each in sorted(ranked, key=lambda pair: pair[0])][:_MAX_SURFACES]
    if not shown:
        return None
    columns = 2 if len(shown) in (2, 4) else min(len(shown), 3)

    def draw(figure: Any) -> None:
        panels = grid(figure, len(shown), columns)
        name_axes(panels, columns, f"{sentence(result.label)} before", "ln growth in one step")
        for axes, each in zip(panels, shown, strict=True):
            _growth(axes, each, _colour(result))
            group = result.layout.group(each.culture)
            telling = len(result.layout.groups) > 1 and group != each.culture
            axes.set_title(short(f"Culture {each.culture}" + f", {group}" * telling))

    which = f", for {len(shown)} of the {len(fitted)} cultures" if len(shown) < len(fitted) else ""
    caption = (
        f"Growth against the count before it{which}. The curve is the response surface where all its "
        "lags are equal, and the ring is the equilibrium."
    )
    return _plot(result, "surfaces", caption, draw, 0.6 + 1.8 * rows_for(len(shown), columns))


def _growth(axes: Any, culture: CultureStability, colour: str) -> None:
    surface, series = culture.response_surface, culture.series
    assert surface is not None
    before = series.lagged(1)[:, 0]
    known = (before > 0) & (series.grown > 0)
    before, growth = before[known], np.log(series.grown[known] / before[known])
    axes.axhline(0, color=RULE, linewidth=0.8)
    axes.plot(before, growth, "o", color=colour, alpha=0.7, markeredgewidth=0, rasterized=growth.size > 300)
    axes.plot(surface.stability.equilibrium.estimate, 0, "o", color=INK, fillstyle="none", markersize=7)
    axes.set_ylim(axes.get_ylim())
    counts = np.linspace(before.min(), before.max(), 200)
    axes.plot(counts, surface.steady_growth(counts), color=INK)


def rhythm_plot(result: StabilityStudy) -> Plot | None:
    groups = _grouped(result, [each for each in result.cultures if each.rhythm])
    rhythms = {name: [each.rhythm for each in members if each.rhythm] for name, members in groups.items()}
    if not rhythms:
        return None
    caption = "The autocorrelation and the spectrum of each series, without its trend"
    if any(len(members) > 1 for members in rhythms.values()):
        caption += ", averaged over the cultures of a treatment"
    caption += ". Chance alone seldom takes one culture's autocorrelation outside the grey band."
    return _plot(result, "rhythm", caption, partial(_rhythms, rhythms), 2.7 + 0.16 * (len(rhythms) // 4))


def _rhythms(groups: dict[str, list[Rhythm]], figure: Any) -> None:
    left, right = figure.subplots(1, 2)
    lines = []
    for index, members in enumerate(groups.values()):
        style = {"color": PALETTE[index % len(PALETTE)], "linestyle": ("-", "--", ":")[index // 8 % 3]}
        lags = [
            (np.arange(each.autocorrelation.size) * each.step_days, each.autocorrelation) for each in members
        ]
        lines += left.plot(*_averaged(lags), **style)
        right.plot(*_averaged([(each.frequency / each.step_days, each.power) for each in members]), **style)
    limit = float(np.median([each.limit for members in groups.values() for each in members]))
    left.axhspan(-limit, limit, color=RULE, alpha=0.5, linewidth=0)
    left.set(title="Autocorrelation", xlabel="Lag in days", ylim=(-1.05, 1.05))
    right.set(title="Spectrum", xlabel="Cycles a day", ylabel="Power; white noise has 1", ylim=(0, None))
    right.locator_params(axis="x", nbins=5)
    figure.legend(lines, list(map(short, groups)), loc="outside lower center", ncols=min(len(groups), 4))


def _averaged(curves: Sequence[tuple[Any, Any]]) -> tuple[Any, Any]:
    """The mean curve, at the points of the longest, of those that reach each point."""
    at = max((x for x, _ in curves), key=len)
    return at, np.nanmean([np.interp(at, x, y, left=np.nan, right=np.nan) for x, y in curves], axis=0)


def treatment_plot(result: StabilityStudy) -> Plot | None:
    groups = result.layout.groups
    shown = [each for each in result.comparisons if each.effects]
    if not shown:
        return None
    columns, colour = columns_for(len(shown)), _colour(result)
    rows = rows_for(len(shown), columns)

    def draw(figure: Any) -> None:
        for axes, comparison in zip(grid(figure, len(shown), columns, sharey=True), shown, strict=True):
            for name, mean in comparison.means.items():
                axes.plot([mean.low, mean.high], [groups.index(name)] * 2, color=colour)
                axes.plot(mean.estimate, groups.index(name), "o", color=colour, markersize=4)
            axes.set_yticks(range(len(groups)), list(map(short, groups)))
            axes.locator_params(axis="x", nbins=4)
            axes.set_title(sentence(MEASURES[comparison.measure]), fontsize=7.5)
            axes.set_ylim(len(groups) - 0.5, -0.5)

    caption = f"Each treatment's mean and its 95% interval, from one value for each {result.layout.unit}."
    return _plot(result, "treatments", caption, draw, min(rows * (0.75 + 0.18 * len(groups)) + 0.2, 9))
