"""The figures by which a fit is judged."""

from collections.abc import Callable
from statistics import NormalDist
from typing import Any

import numpy as np

from labdb.analysis.fitting.profile import CUTOFF
from labdb.analysis.fitting.result import FitResult
from labdb.analysis.transitions import Mask
from labdb.models.base import Array
from labdb.report.panels import columns_for, grid, name_axes, rows_for, short
from labdb.report.style import INK, MUTED, RULE, WIDTH, Plot, stage_colour

_DENSE, _MAX_PROFILES, _MAX_LEVELS = 400, 24, 24
# In inches: round the panels, and between them.
_LEFT, _RIGHT, _TOP, _BOTTOM, _GAP = 0.65, 0.2, 0.4, 0.45, 0.52
_WITHHELD = " Open rings are withheld cultures."


def plots(fit: FitResult) -> list[Plot]:
    """All the figures that a fit has."""
    figures = [observed_plot(fit), residual_plot(fit), qq_plot(fit), profile_plot(fit), contrast_plot(fit)]
    return list(filter(None, figures))


def _quick_grid(figure: Any, count: int, columns: int) -> list[Any]:
    """Panels at set margins. Fitting the margins to the labels takes longer than all the drawing."""
    figure.set_layout_engine(None)
    (width, height), rows = figure.get_size_inches(), rows_for(count, columns)
    panel_width = (width - _LEFT - _RIGHT - _GAP * (columns - 1)) / columns
    panel_height = (height - _TOP - _BOTTOM - _GAP * (rows - 1)) / rows
    margins = {
        "left": _LEFT / width,
        "right": 1 - _RIGHT / width,
        "top": 1 - _TOP / height,
        "bottom": _BOTTOM / height,
    }
    gaps = {"wspace": _GAP / panel_width, "hspace": _GAP / panel_height}
    return grid(figure, count, columns, gridspec_kw=margins | gaps)


def _by_stage(
    fit: FitResult, name: str, caption: str, panel: Callable[[Any, int, Mask], None], labels: tuple[str, str]
) -> Plot | None:
    """One panel for each stage that has residuals."""
    present = ~np.isnan(fit.residuals())
    stages = np.flatnonzero(present.any(axis=1)).tolist()
    if not stages:
        return None
    columns = min(len(stages), 4)

    def draw(figure: Any) -> None:
        panels = _quick_grid(figure, len(stages), columns)
        for axes, stage in zip(panels, stages, strict=True):
            panel(axes, stage, present[stage])
            axes.set_title(fit.stages[stage], y=1)
            axes.locator_params(nbins=4)
        name_axes(panels, columns, *labels)

    caption += _WITHHELD if fit.data.withheld.any() else ""
    height, width = 2.0 * rows_for(len(stages), columns) + 0.3, min(WIDTH, 0.6 + 2.8 * columns)
    return Plot(name, caption, draw, height, width, fit.simulated)


def _dots(axes: Any, fit: FitResult, stage: int, x: Array, y: Array, withheld: Mask) -> None:
    colour, dense = stage_colour(fit.stages[stage], fit.stages), len(x) > _DENSE
    look = {"ms": 2 if dense else 3.2, "alpha": 0.45 if dense else 0.8, "rasterized": dense}
    axes.plot(x[~withheld], y[~withheld], "o", color=colour, mew=0, **look)
    if withheld.any():
        axes.plot(x[withheld], y[withheld], "o", mfc="none", mec=INK, mew=0.4, **look)


def observed_plot(fit: FitResult) -> Plot | None:
    """Counts against their predictions."""

    def panel(axes: Any, stage: int, shown: Mask) -> None:
        predicted, observed = fit.predicted[stage, shown], fit.data.y[stage, shown]
        most = 1.04 * max(predicted.max(), observed.max(), 1)
        axes.plot([0, most], [0, most], color=MUTED, lw=0.6)
        _dots(axes, fit, stage, predicted, observed, fit.data.withheld[shown])

    caption = "Each count against its one-step prediction; on the line they agree."
    return _by_stage(fit, "fit-observed", caption, panel, ("predicted", "observed"))


def residual_plot(fit: FitResult) -> Plot | None:
    """Residuals against predictions."""

    def panel(axes: Any, stage: int, shown: Mask) -> None:
        axes.axhspan(-1.96, 1.96, color=RULE, alpha=0.45, lw=0)
        axes.axhline(0, color=MUTED, lw=0.6)
        errors = fit.standardised()[stage, shown]
        _dots(axes, fit, stage, fit.predicted[stage, shown], errors, fit.data.withheld[shown])

    caption = "Residuals, in standard deviations. The band should hold 19 in 20, evenly from left to right."
    return _by_stage(fit, "fit-residuals", caption, panel, ("predicted", "residual"))


def qq_plot(fit: FitResult) -> Plot | None:
    """Residuals against normal quantiles."""

    def panel(axes: Any, stage: int, shown: Mask) -> None:
        errors, withheld = fit.standardised()[stage, shown], fit.data.withheld[shown]
        normal = np.empty_like(errors)
        for members in (withheld, ~withheld):
            shares = (errors[members].argsort().argsort() + 0.5) / max(members.sum(), 1)
            normal[members] = [NormalDist().inv_cdf(share) for share in shares]
        axes.axline((0, 0), slope=1, color=MUTED, lw=0.6)
        _dots(axes, fit, stage, normal, errors, withheld)

    caption = "The residuals in order, against those of a normal distribution; normal ones follow the line."
    return _by_stage(fit, "fit-qq", caption, panel, ("normal quantile", "residual"))


def profile_plot(fit: FitResult) -> Plot | None:
    """The profile of each estimate, if the fit has them."""
    curves = list(fit.profiles.items())[:_MAX_PROFILES]
    if not curves:
        return None
    columns = columns_for(len(curves))

    def draw(figure: Any) -> None:
        panels = _quick_grid(figure, len(curves), columns)
        name_axes(panels, columns, "", "deviance")
        for axes, (label, curve) in zip(panels, curves, strict=True):
            axes.axhline(CUTOFF, color=MUTED, lw=0.6, ls="--")
            axes.plot(curve.values, curve.deviance, color=INK)
            for end in (curve.low, curve.high):
                if end is not None:
                    axes.plot([end, end], [0, CUTOFF], color=MUTED, lw=0.6)
            axes.plot(fit.parameters[label].estimate, 0, "o", color=INK, clip_on=False)
            axes.set_title(label, y=1)
            axes.set(ylim=(0, 1.6 * CUTOFF), yticks=[0, 2, 4, 6])
            axes.locator_params(axis="x", nbins=3)

    first = f" of the first {len(curves)} parameters" if len(curves) < len(fit.profiles) else ""
    caption = f"Profiles{first}. The 95% interval is where the deviance stays under the dashed line, 3.84."
    height, width = 1.6 * rows_for(len(curves), columns) + 0.3, min(WIDTH, 0.6 + 2.4 * columns)
    return Plot("fit-profiles", caption, draw, height, width, fit.simulated)


def contrast_plot(fit: FitResult) -> Plot | None:
    """Each group's difference from the first, with its interval: a panel for each parameter."""
    names = list(dict.fromkeys(contrast.parameter for contrast in fit.contrasts))
    levels = list(dict.fromkeys(contrast.level for contrast in fit.contrasts))
    if not 0 < len(levels) <= _MAX_LEVELS:
        return None
    columns = 2 if len(names) == 4 else min(len(names), 3)

    def draw(figure: Any) -> None:
        panels = grid(figure, len(names), columns, sharey=True)
        for axes, name in zip(panels, names, strict=True):
            own = [contrast for contrast in fit.contrasts if contrast.parameter == name]
            rows = [levels.index(contrast.level) for contrast in own]
            axes.axvline(0, color=MUTED, lw=0.6)
            axes.hlines(
                rows, [contrast.low for contrast in own], [contrast.high for contrast in own], color=INK
            )
            axes.plot([contrast.difference for contrast in own], rows, "o", color=INK)
            axes.set_title(f"{name}, less that of {short(own[0].against, 16)}", y=1)
            axes.locator_params(axis="x", nbins=3)
        panels[0].set_yticks(range(len(levels)), [short(level) for level in levels])
        panels[0].set_ylim(len(levels) - 0.5, -0.5)

    caption = f"Differences by {fit.options.by}, with 95% intervals that allow for variation between bottles."
    height = (0.65 + 0.2 * len(levels)) * rows_for(len(names), columns) + 0.2
    return Plot("fit-contrasts", caption, draw, height, min(WIDTH, 1.4 + 2.6 * columns), fit.simulated)
