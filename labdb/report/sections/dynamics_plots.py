"""Attractors, cycles and data in state space."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from labdb.analysis.orbits.diagrams import Cycles
from labdb.analysis.orbits.study import Prediction
from labdb.analysis.orbits.summary import DynamicsSummary
from labdb.dynamics.stepper import Stepper
from labdb.models.base import Array, Model
from labdb.report.panels import columns_for, grid, legend, name_axes, rows_for, short
from labdb.report.style import ALERT, INK, MUTED, PALETTE, Plot, stage_colour
from labdb.words import amount, sentence

# A point in state space is of no one stage, so it takes no stage's colour.
_DATA, _OTHER = "#8fa3b0", PALETTE[3]
_PANELS, _MAX_FIGURES, _MAX_CYCLES = 12, 2, 12


def label(model: Model, stage: str) -> str:
    """'Larvae (L)'."""
    return f"{sentence(model.labels[stage])} ({stage})" if stage in model.labels else stage


def _plane(model: Model, states: Array, *, closed: bool = False) -> tuple[Array, Array]:
    """The first stage against the last; or one count against itself a census later."""
    if len(model.stages) > 1:
        return states[0], states[len(model.stages) - 1]
    return (states[0], np.roll(states[0], -1)) if closed else (states[0, :-1], states[0, 1:])


def _axis_names(model: Model) -> tuple[str, str]:
    first, last = label(model, model.stages[0]), label(model, model.stages[-1])
    return first, last if len(model.stages) > 1 else f"{last}, a census later"


def _draw_model(axes: Any, summary: DynamicsSummary) -> None:
    model = summary.regime.model
    for index, attractor in reversed(list(enumerate(summary.attractors))):
        x, y = _plane(model, attractor.states, closed=bool(attractor.period))
        colour, name = (_OTHER, "another attractor") if index else (INK, "predicted attractor")
        size = 4.5 if attractor.period and attractor.period <= 16 else 2.5 if attractor.period else 1.0
        axes.plot(x, y, "o", ms=size, mew=0, color=colour, label=name, zorder=3, rasterized=len(x) > 200)
    if summary.equilibrium and summary.equilibrium.unstable:
        at = _plane(model, summary.equilibrium.state[:, None], closed=True)
        axes.plot(*at, "x", ms=5, mew=1.2, color=ALERT, label="unstable equilibrium", zorder=4)
    # Counts start at 0; this also keeps a lone equilibrium from filling the axes with decimals.
    axes.update_datalim([(0, 0)])
    axes.autoscale_view()
    axes.locator_params(nbins=4)


def attractor_plot(summary: DynamicsSummary) -> Plot:
    """The attractors in state space, beside the first steps of the main orbit."""
    model = summary.regime.model

    def draw(figure: Any) -> None:
        space, series = figure.subplots(1, 2, width_ratios=(2, 3))
        _draw_model(space, summary)
        names = _axis_names(model)
        space.set(xlabel=names[0], ylabel=names[1], title=sentence(summary.words_for(summary.attractor)))
        path = Stepper(model, summary.regime.values).orbit(summary.attractor.start[:, None], 60)[:, :, 0]
        for stage, row in zip(model.stages, path, strict=False):
            series.plot(row, color=stage_colour(stage, model.stages), label=label(model, stage))
        series.set(xlabel="Steps", ylabel="Animals", title="The first steps from the start")
        legend(figure, [space, series])

    caption = "The attractors in state space, and the orbit from the start."
    return Plot("attractor", caption, draw, 3.2, simulated=summary.regime.simulated)


def state_space_plots(predictions: Sequence[Prediction]) -> list[Plot]:
    """A panel for each treatment. Where there are many, those with one prediction share a panel."""
    panels: dict[int, list[Prediction]] = {}
    for prediction in predictions:
        shared = prediction.portrait.attractors if len(predictions) > _PANELS else prediction
        panels.setdefault(id(shared), []).append(prediction)
    shown = list(panels.values())[: _PANELS * _MAX_FIGURES]
    caption = "The states returned to the bottles, on the attractor that the model predicts without noise."
    if len(shown) < len(panels):
        caption += f" The first {len(shown)} of {len(panels)} predictions are shown."
    plots = []
    for first in range(0, len(shown), _PANELS):
        page = shown[first : first + _PANELS]
        columns = columns_for(len(page))
        height = 0.7 + rows_for(len(page), columns) * {1: 2.8, 2: 2.5, 3: 2.0, 4: 1.75}[columns]
        name = f"state-space-{first // _PANELS + 1}" if first else "state-space"
        simulated = predictions[0].portrait.regime.simulated
        plots.append(
            Plot(name, caption, partial(_draw_state_space, page, columns), height, simulated=simulated)
        )
    return plots


def _draw_state_space(page: list[list[Prediction]], columns: int, figure: Any) -> None:
    panels = grid(figure, len(page), columns)
    for axes, members in zip(panels, page, strict=True):
        summary, model = members[0].portrait, members[0].portrait.regime.model
        if points := [_plane(model, run.states) for member in members for run in member.runs]:
            x, y = np.hstack(points)
            faint = float(np.clip(12 / np.sqrt(len(x) + 1), 0.15, 0.85))
            axes.plot(
                x, y, "o", ms=3.2, mew=0, alpha=faint, color=_DATA, label="observed", rasterized=len(x) > 200
            )
        _draw_model(axes, summary)
        name = short(members[0].name) if len(members) == 1 else amount(len(members), "treatments")
        axes.set_title(f"{name}\n{short(summary.words_for(summary.attractor), 30)}", fontsize=7.5)
    name_axes(panels, columns, *_axis_names(page[0][0].portrait.regime.model))
    legend(figure, panels)


def cycles_plot(result: Cycles) -> Plot:
    """One turn of each cycle."""
    model, shown = result.regime.model, result.cycles[:_MAX_CYCLES]
    columns = min(len(shown), 3)

    def draw(figure: Any) -> None:
        panels = grid(figure, len(shown), columns, sharey=True)
        for index, (axes, cycle) in enumerate(zip(panels, shown, strict=True)):
            for stage, row in zip(model.stages, cycle.states, strict=False):
                colour = stage_colour(stage, model.stages)
                axes.plot([*row, row[0]], "o-", color=colour, label=label(model, stage))
            axes.axvline(cycle.period, color=MUTED, lw=0.5, ls=":")
            axes.locator_params(axis="x", integer=True)
            axes.set_title(f"{index + 1}: {cycle.name}")
        name_axes(panels, columns, "Step", "Animals")
        legend(figure, panels)

    caption = "One turn of each cycle" + (
        f"; the first {len(shown)}." if result.cycles[_MAX_CYCLES:] else "."
    )
    return Plot(
        "cycles", caption, draw, 0.8 + 1.6 * rows_for(len(shown), columns), simulated=result.regime.simulated
    )
