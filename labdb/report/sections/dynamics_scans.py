"""Bifurcation diagrams, as figures and tables."""

from collections import Counter
from functools import partial
from itertools import chain, groupby
from math import floor, log10
from typing import Any

import numpy as np

from labdb.analysis.orbits.diagrams import BifurcationDiagram, Mark
from labdb.analysis.orbits.regime import Regime
from labdb.dynamics.classify import ESCAPE, kind_in_words
from labdb.dynamics.scan import Fate, ScanRow, fate_in_words
from labdb.errors import unknown
from labdb.report.document import Cell, Part, Section, Table
from labdb.report.panels import legend, short
from labdb.report.sections.dynamics_plots import label
from labdb.report.sections.dynamics_words import places_for, rounded
from labdb.report.style import INK, MUTED, PALETTE, RULE, Plot, stage_colour
from labdb.words import some_of

FATE_COLUMNS = ("kind", "period", "settled", "lyapunov")


def held(regime: Regime, *scanned: str) -> list[Part]:
    """The values that stay fixed."""
    lead = f"The {regime.model.name} model with {regime.origin}"
    return [f"{lead}: {regime.values_in_words(scanned)}."]


def unmarked(elsewhere: list[str]) -> list[Part]:
    """A line on the treatments that have no mark, if there are any."""
    return [f"Not marked, being off this scan: {some_of(elsewhere)}."] if elsewhere else []


def mark_name(mark: Mark) -> str:
    """Its first treatment, and how many more there are."""
    more = len(mark.treatments) - 1
    return short(mark.treatments[0], 18) + (f" +{more}" if more else "") if mark.treatments else ""


def fate_cells(row: Fate) -> list[Cell]:
    """The cells under FATE_COLUMNS."""
    return [
        row["kind"] or "unbounded",
        row["period"],
        "yes" if row["settled"] else "no",
        rounded(row["lyapunov"], places_for(row["lyapunov_se"])),
    ]


def meaning(regime: Regime, name: str) -> str:
    """A parameter's name and meaning, for an axis."""
    words = "grams of medium" if name == "medium_g" else regime.model.parameter(name).meaning
    return f"{name}: {words}" if words else name


def diagram_parts(diagram: BifurcationDiagram, number: int = 1, stage: str | None = None) -> list[Part]:
    """The diagram of one stage, and the ranges of its attractors. `number` tells diagrams apart."""
    regime, axis, model = diagram.regime, diagram.scan.axis, diagram.regime.model
    stage, ending, rows = stage or model.stages[0], f"-{number}" * (number > 1), diagram.scan.rows()
    if stage not in model.stages:
        raise unknown("stage", stage, model.stages)
    caption = f"Where the model settles as {axis.name} changes; and its Lyapunov exponent, above 0 in chaos."
    if any(mark.counts.size for mark in diagram.marks):
        caption += " Rings are the later half of each treatment's counts, without those under a perturbation."
    draw = partial(_draw_diagram, diagram, stage)
    return [
        *held(regime, axis.name),
        Plot(f"bifurcation{ending}", caption, draw, 4.8, simulated=regime.simulated),
        *unmarked(diagram.elsewhere),
        _ranges_table(diagram, rows, f"bifurcation-ranges{ending}"),
    ]


def diagram_section(diagram: BifurcationDiagram, stage: str | None = None) -> Section:
    """One diagram by itself."""
    regime = diagram.regime
    title = f"Bifurcation diagram over {diagram.scan.axis.name}"
    return Section(f"{regime.title}: {title}" if regime.title else title, diagram_parts(diagram, 1, stage))


def diagram_table(diagram: BifurcationDiagram) -> Table:
    """Every point of the scan."""
    stages = diagram.regime.model.stages
    rows: list[list[Cell]] = []
    for row in diagram.scan.rows():
        ends = [rounded(end[stage]) if end else None for stage in stages for end in (row["low"], row["high"])]
        others = "; ".join(map(fate_in_words, row["others"]))
        rows.append([row["value"], *fate_cells(row), *ends, others, rounded(row["lyapunov_se"], 5)])
    ranges = (f"{stage}_{end}" for stage in stages for end in ("low", "high"))
    columns = [diagram.scan.axis.name, *FATE_COLUMNS, *ranges, "from_other_starts", "lyapunov_se"]
    return Table("bifurcation", "", columns, rows, appended=1)


def _fate(row: ScanRow) -> tuple[str | None, int | None]:
    return row["kind"], row["period"]


def _stretches(rows: list[ScanRow]) -> list[list[ScanRow]]:
    """Runs of points with one fate. Those too narrow to aim a treatment at are taken together, or into the
    run that they interrupt.
    """
    narrow = max(len(rows) // 50, 1)
    runs = [list(run) for _, run in groupby(rows, key=_fate)]
    stretches: list[list[ScanRow]] = []
    for wide, group in groupby(runs, key=lambda run: len(run) >= narrow):
        for run in group if wide else [list(chain(*group))]:
            if (
                wide
                and stretches[1:]
                and len(stretches[-1]) < narrow
                and _fate(stretches[-2][0]) == _fate(run[0])
            ):
                stretches[-2:] = [[*stretches[-2], *stretches[-1], *run]]
            else:
                stretches.append(run)
    return stretches


def _ranges_table(diagram: BifurcationDiagram, rows: list[ScanRow], name: str) -> Table:
    half = (rows[1]["value"] - rows[0]["value"]) / 2
    places = 1 - floor(log10(2 * half)) if half > 0 else 4
    cells: list[list[Cell]] = []
    for stretch in _stretches(rows):
        low, high = stretch[0]["value"], stretch[-1]["value"]
        exponents = [row["lyapunov"] for row in stretch if row["lyapunov"] is not None]
        inside = [
            name
            for mark in diagram.marks
            if low - half <= mark.at[0] < high + half
            for name in mark.treatments
        ]
        ends = (rounded(end(exponents), 2) if exponents else None for end in (min, max))
        cells.append([round(low, places), round(high, places), _mixture(stretch), *ends, some_of(inside, 3)])
    columns = [f"{diagram.scan.axis.name} from", "to", "attractor", "exponent from", "up to", "treatments"]
    kept = len(columns) - (not any(mark.treatments for mark in diagram.marks))
    caption = "The ranges of each attractor. The middle of a wide one is the safest place for a treatment."
    if diagram.regime.draws:
        caption += " This holds at the estimates: their errors move the edges, and can change any period."
    return Table(name, caption, columns[:kept], [row[:kept] for row in cells], most=30)


def _mixture(stretch: list[ScanRow]) -> str:
    (usual, points), *rest = Counter(map(_fate, stretch)).most_common()
    if rest and points >= 0.8 * len(stretch):
        return f"{kind_in_words(*usual)}, with narrow windows"
    if rest:
        kinds = Counter(row["kind"] or "unbounded" for row in stretch).most_common()
        return f"narrow windows: {', '.join(kind for kind, _ in kinds)}"
    words = kind_in_words(*usual, any(row["settled"] for row in stretch))
    others = Counter(fate_in_words(other) for row in stretch for other in row["others"]).most_common(1)
    return words + "".join(
        f"; beside it {'' if count == len(stretch) else 'in part '}{other}"
        for other, count in others
        if 4 * count >= len(stretch)
    )


def _draw_diagram(diagram: BifurcationDiagram, stage: str, figure: Any) -> None:
    scan, model = diagram.scan, diagram.regime.model
    row, values = model.stages.index(stage), scan.axis.grid
    top, bottom = figure.subplots(2, 1, sharex=True, height_ratios=(3, 1.1))
    bounded = np.array([fates.kind != ESCAPE for fates in scan.fates]).T
    across = np.broadcast_to(values[:, None], bounded.shape)[bounded]
    counts = scan.samples[row][:, bounded]
    # Cycles repeat their points many times over, and drawing is the slow part.
    points = np.unique(np.tile(across, len(counts)) + 1j * counts.ravel().round(6))
    size = float(np.clip(330 / len(values), 0.6, 2.5))
    top.plot(points.real, points.imag, "o", ms=size, mew=0, color=INK, label="attractors", rasterized=True)
    top.update_datalim([(values[0], 0)])
    top.set(ylabel=label(model, stage))

    bottom.axhline(0, color=MUTED, lw=0.6)
    exponents = np.where(bounded, np.array([fates.exponent for fates in scan.fates]).T, np.nan)
    apart = np.abs(exponents[:, 1:] - exponents[:, :1]) > 0.02
    others = np.where(apart, exponents[:, 1:], np.nan)
    bottom.plot(values, exponents[:, 0], color=INK, lw=0.8)
    if apart.any():
        bottom.plot(values, others, ".", ms=2, color=PALETTE[3], label="exponent from another start")
    if bounded.any():
        # Superstable cycles would flatten all the rest.
        lowest, highest = np.nanquantile(exponents, [0.03, 1])
        margin = 0.08 * max(highest - lowest, 0.05)
        bottom.set_ylim(min(lowest, 0) - margin, max(highest, 0) + margin)
    room = 0.015 * (values[-1] - values[0])
    bottom.set(
        xlim=(values[0] - room, values[-1] + room),
        ylabel="Exponent",
        xlabel=meaning(diagram.regime, scan.axis.name),
    )

    for mark in diagram.marks:
        for axes in (top, bottom):
            axes.axvline(mark.at[0], color=RULE, lw=1, zorder=0)
        if len(seen := np.unique(mark.counts[row])):
            style = {"ms": 4.5, "mfc": "none", "mew": 0.8, "color": stage_colour(stage, model.stages)}
            top.plot(
                np.full(len(seen), mark.at[0]),
                seen,
                "o",
                label="observed",
                rasterized=len(seen) > 200,
                **style,
            )
    named = _apart([mark for mark in diagram.marks if mark.treatments], room * 1.5)
    if named:
        above = top.secondary_xaxis("top")
        slant = {"rotation": 45, "ha": "left", "rotation_mode": "anchor"} if len(named) > 1 else {}
        above.set_xticks([mark.at[0] for mark in named], list(map(mark_name, named)), **slant)
        above.spines["top"].set_visible(False)
    legend(figure, [top, bottom])


def _apart(marks: list[Mark], gap: float) -> list[Mark]:
    """Marks whose names would be written over one another share the first's."""
    kept: list[Mark] = []
    for mark in marks:
        if kept and mark.at[0] - kept[-1].at[0] < gap:
            kept[-1] = Mark(kept[-1].treatments + mark.treatments, kept[-1].at, kept[-1].counts)
        else:
            kept.append(mark)
    return kept
