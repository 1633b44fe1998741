"""The stationary distribution, in words, a table and a figure."""

from functools import partial
from typing import Any

import numpy as np

from labdb.analysis.persistence.stationary import Law, PredictedGamma, Settled, StationaryResult
from labdb.report.document import Caution, Cell, Part, Points, Section, Table
from labdb.report.panels import columns_for, grid, legend, name_axes, rows_for, short
from labdb.report.style import INK, PALETTE, RULE, Plot
from labdb.words import amount, listing, when

TITLE = "Distribution of numbers"
_COLOURS = {"gamma": PALETTE[0], "lognormal": PALETTE[1], "normal": PALETTE[2]}
_MAX_PANELS = 12


def stationary_section(result: StationaryResult) -> Section:
    """Each treatment's counts against the gamma, the lognormal and the normal."""
    method = (
        f"The counts of {result.label} from {when(result.from_day)} on, pooled within each treatment, are "
        "fitted by maximum likelihood. A population that wanders round one equilibrium is expected to be "
        "about gamma; a cycle gives more than one peak. A good fit is weak evidence for any one model."
    )
    parts: list[Part] = [method, Points([_verdict(group) for group in result.treatments])]
    parts += [_table(result), _figure(result)]
    if result.predicted:
        parts.append(_prediction(result.predicted))
    return Section(TITLE, [*parts, *map(Caution, result.warnings)])


def _verdict(group: Settled) -> str:
    facts = (
        f"{group.treatment}: mean {_digits(group.mean)}, SD {_digits(group.sd)} and skewness "
        f"{group.skewness:.1f}, from {amount(group.used, 'counts')} "
        f"worth about {group.independent} independent ones."
    )
    if ruled_out := [f"the {law.name}" for law in group.laws if law.ruled_out]:
        return f"{facts} The {group.laws[0].name} fits clearly better than {listing(ruled_out)}."
    return f"{facts} They cannot tell the three distributions apart."


def _digits(value: float) -> str:
    return f"{float(f'{value:.3g}'):g}"


def _prediction(gamma: PredictedGamma) -> str:
    given = listing(f"{name} = {value:g}" for name, value in gamma.values.items())
    return (
        f"With {given}, dN = N (b exp(-c N) - mu) dt + sigma N dW predicts about a gamma of shape "
        f"{gamma.shape:.4g} and scale {1 / gamma.rate:.4g}. Its mean is {gamma.mean:.4g}, and that of the "
        f"exact law {gamma.exact_mean:.4g}."
    )


def _table(result: StationaryResult) -> Table:
    rows: list[list[Cell]] = []
    for group in result.treatments:
        for law in group.laws:
            values = ", ".join(
                f"{name.replace('_', ' ')} {_digits(value)}" for name, value in law.parameters.items()
            )
            behind = 2 * (group.laws[0].loglik - law.loglik)
            rows.append([group.treatment, law.name, values, round(law.loglik, 2), round(behind, 1)])
    columns = ["treatment", "distribution", "parameters", "log-likelihood", "ΔAIC"]
    caption = (
        "The fitted distributions, the best first. ΔAIC is how far each is behind; it takes the counts "
        "as independent, and so overstates a lead."
    )
    return Table("stationary", caption, columns, rows)


def _figure(result: StationaryResult) -> Plot:
    panels = min(len(result.treatments), _MAX_PANELS)
    height = 0.9 + 1.6 * rows_for(panels, columns_for(panels))
    caption = f"The counts of {result.label}, and the distributions fitted to them."
    return Plot("stationary", caption, partial(_draw, result), height=height, simulated=result.simulated)


def _draw(result: StationaryResult, figure: Any) -> None:
    groups = result.treatments[:_MAX_PANELS]
    columns = columns_for(len(groups))
    panels = grid(figure, len(groups), columns)
    for axes, group in zip(panels, groups, strict=True):
        heights, edges = np.histogram(group.counts, bins="sturges", density=True)
        axes.stairs(heights, edges, fill=True, color=RULE)
        counts = np.linspace(0.6 * edges[0], 1.15 * edges[-1], 150)
        for law in sorted(group.laws, key=lambda law: law.name):
            axes.plot(counts, np.exp(law.log_density(counts)), color=_COLOURS[law.name], label=law.name)
        if gamma := result.predicted:
            density = np.exp(
                Law("gamma", {"shape": gamma.shape, "scale": 1 / gamma.rate}).log_density(counts)
            )
            axes.plot(counts, density, color=INK, linestyle="--", label="predicted gamma")
        axes.set(title=short(group.treatment), yticks=[], ylim=(0, 1.5 * heights.max()))
    name_axes(panels, columns, result.label, "density")
    legend(figure, panels)
