"""The figures by which a fit is judged."""

from collections.abc import Callable
from statistics import NormalDist
from typing import Any

import numpy as np

from labdb.analysis.fitting.profile import CUTOFF
from labdb.analysis.fitting.result import Fit
from labdb.analysis.transitions import Mask
from labdb.models.base import Array
from labdb.report.panels import columns_for, grid, name_axes, rows_for
from labdb.report.style import INK, MUTED, RULE, WIDTH, Plot, stage_colour

_DENSE, _MAX_PROFILES = 400, 24
_WITHHELD = " Open rings are withheld cultures."


def plots(fit: Fit) -> list[Plot]:
    return list(filter(None, [observed_plot(fit), residual_plot(fit), qq_plot(fit), profile_plot(fit)]))


def _by_stage(
    fit: Fit, name: str, caption: str, panel: Callable[[Any, int, Mask], None], labels: tuple[str, str]
) -> Plot | None:
    """One panel for each stage that has residuals."""
    present = ~np.isnan(fit.residuals())
    stages = np.flatnonzero(present.any(axis=1)).tolist()
    if not stages:
        return None
    columns = min(len(stages), 4)

    def draw(figure: Any) -> None:
        panels = grid(figure, len(stages), columns)
        for axes, stage in zip(panels, stages, strict=True):
            panel(axes, stage, present[stage])
            axes.set_title(fit.stages[stage])
        name_axes(panels, columns, *labels)

    caption += _WITHHELD if fit.data.withheld.any() else ""
    height, width = 2.2 * rows_for(len(stages), columns), min(WIDTH, 0.6 + 2.8 * columns)
    return Plot(name, caption, draw, height, width, fit.simulated)


def _dots(axes: Any, fit: Fit, stage: int, x: Array, y: Array, withheld: Mask) -> None:
    colour, dense = stage_colour(fit.stages[stage], fit.stages), len(x) > _DENSE
    look = {"ms": 2 if dense else 3.2, "alpha": 0.45 if dense else 0.8, "rasterized": dense}
    axes.plot(x[~withheld], y[~withheld], "o", color=colour, mew=0, **look)
    axes.plot(x[withheld], y[withheld], "o", mfc="none", mec=INK, mew=0.4, **look)


def observed_plot(fit: Fit) -> Plot | None:
    def panel(axes: Any, stage: int, shown: Mask) -> None:
        predicted, observed = fit.predicted[stage, shown], fit.data.y[stage, shown]
        most = 1.04 * max(predicted.max(), observed.max(), 1)
        axes.plot([0, most], [0, most], color=MUTED, lw=0.6)
        _dots(axes, fit, stage, predicted, observed, fit.data.withheld[shown])

    caption = "Each count against its one-step prediction; on the line they agree."
    return _by_stage(fit, "fit-observed", caption, panel, ("predicted", "observed"))


def residual_plot(fit: Fit) -> Plot | None:
    def panel(axes: Any, stage: int, shown: Mask) -> None:
        axes.axhspan(-1.96, 1.96, color=RULE, alpha=0.45, lw=0)
        axes.axhline(0, color=MUTED, lw=0.6)
        errors = (fit.residuals() / fit.spread())[stage, shown]
        _dots(axes, fit, stage, fit.predicted[stage, shown], errors, fit.data.withheld[shown])

    caption = (
        f"Residuals on the {fit.scale} scale, in standard deviations. The band should hold 19 in 20, "
        "evenly from left to right."
    )
    return _by_stage(fit, "fit-residuals", caption, panel, ("predicted", "residual"))


def qq_plot(fit: Fit) -> Plot | None:
    def panel(axes: Any, stage: int, shown: Mask) -> None:
        errors, withheld = (fit.residuals() / fit.spread())[stage, shown], fit.data.withheld[shown]
        normal = np.empty_like(errors)
        for members in (withheld, ~withheld):
            shares = (errors[members].argsort().argsort() + 0.5) / max(members.sum(), 1)
            normal[members] = [NormalDist().inv_cdf(share) for share in shares]
        axes.axline((0, 0), slope=1, color=MUTED, lw=0.6)
        _dots(axes, fit, stage, normal, errors, withheld)

    caption = "The residuals in order, against those of a normal distribution; normal ones follow the line."
    return _by_stage(fit, "fit-qq", caption, panel, ("normal quantile", "residual"))


def profile_plot(fit: Fit) -> Plot | None:
    curves = list(fit.profiles.items())[:_MAX_PROFILES]
    if not curves:
        return None
    columns = columns_for(len(curves))

    def draw(figure: Any) -> None:
        panels = grid(figure, len(curves), columns)
        name_axes(panels, columns, "", "deviance")
        for axes, (label, curve) in zip(panels, curves, strict=True):
            axes.axhline(CUTOFF, color=MUTED, lw=0.6, ls="--")
            axes.plot(curve.values, curve.deviance, color=INK)
            for end in (curve.low, curve.high):
                if end is not None:
                    axes.plot([end, end], [0, CUTOFF], color=MUTED, lw=0.6)
            axes.plot(fit.parameters[label].estimate, 0, "o", color=INK, clip_on=False)
            axes.set(title=label, ylim=(0, 1.6 * CUTOFF))
            axes.locator_params(axis="x", nbins=4)

    first = f" of the first {len(curves)} parameters" if len(curves) < len(fit.profiles) else ""
    caption = f"Profiles{first}. The 95% interval is where the deviance stays under the dashed line, 3.84."
    height, width = 1.7 * rows_for(len(curves), columns) + 0.2, min(WIDTH, 0.6 + 2.4 * columns)
    return Plot("fit-profiles", caption, draw, height, width, fit.simulated)
