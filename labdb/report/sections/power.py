"""A power analysis, in words, a table and a figure."""

from functools import partial
from typing import Any

from labdb.analysis.fitting.options import METHODS
from labdb.analysis.power.result import DesignPower, PowerResult
from labdb.analysis.power.trials import Scenario
from labdb.experiment.workload import MINUTES_A_CENSUS, SECONDS_AN_ANIMAL
from labdb.models.noise import COUNT_NOISES
from labdb.report.document import Caution, Cell, Part, Points, Section, Table
from labdb.report.panels import legend
from labdb.report.style import INK, MUTED, PALETTE, Plot
from labdb.words import amount, listing, number


def power_sections(result: PowerResult) -> list[Section]:
    """The answer with its table and figure, and then how it was reached."""
    goal = f"Power is the chance of {result.question.goal}."
    parts: list[Part] = [f"{goal} {advice(result)}", _data(result), _table(result), _figure(result)]
    return [
        Section(f"Power of {result.protocol} (simulated)", [*parts, *map(Caution, result.warnings)]),
        Section("How it was worked out", [Points(result.method)]),
    ]


def advice(result: PowerResult) -> str:
    """Which design to choose, or that none will do."""
    if result.no_effect:
        return "With no true difference it should be about 5% in every design."
    cheapest, sure, target = result.cheapest, result.cheapest_sure, f"{result.target:.0%}"
    if cheapest is None:
        best = max(result.designs, key=lambda design: (design.power, -(design.width or 0), design.hours))
        return f"None of these designs reaches {target}. The best is {_described(best)}."
    said = f"The cheapest design that reaches {target} is {_described(cheapest)}."
    if sure == cheapest:
        return said
    said += " It is within simulation error of falling short"
    return f"{said}; {_described(sure)} clearly does not." if sure else f"{said}."


def method_of(scenario: Scenario, origin: str, variation_from: str) -> list[str]:
    """What was simulated and how it was judged, as sentences for a proposal."""
    question, sets, options, fitted, _ = scenario.posed
    method = f"{METHODS[options.method]} on the {options.noise} scale"
    if options.noise in COUNT_NOISES:
        method = "the exact likelihood of the counts"
    counts = "allowing for that counting error" if options.counting_error else "taking the counts as exact"
    fit = f"Each experiment was fitted by {method}, {counts}"
    if options.separate:
        fit += f", with {listing(options.separate)} separate by {options.by}"
    if len(fitted) < len(sets):
        fit += f", using only {listing(fitted)}"
    return [
        f"The protocol's rules were applied to {origin}; seed {scenario.seed}.",
        f"Between bottles {question.parameter} varies by {scenario.between_bottles:.0%} ({variation_from}). "
        f"The counting error is {scenario.counting_error:.0%}, and "
        f"{scenario.lost:.0%} of bottles are lost in a year.",
        f"{fit}. The model is taken to be right, so real power may be less.",
        question.rule,
        f"Hours assume {MINUTES_A_CENSUS:g} minutes for each census of a bottle, and "
        f"{SECONDS_AN_ANIMAL:g} seconds for each animal, all counted by hand.",
    ]


def _described(design: DesignPower) -> str:
    return (
        f"{amount(design.replicates, 'replicates')} for {number(design.weeks, 1)} weeks (power "
        f"{design.power:.0%} ± {design.se:.0%}, about {_rough(design.hours)} hours of counting)"
    )


def _rough(cost: float) -> int | float:
    """Two digits, which is more than the assumed rates of work can promise."""
    rounded = float(f"{cost:.2g}")
    return rounded if rounded < 10 and rounded % 1 else int(rounded)


def _data(result: PowerResult) -> Table:
    """The designs with all their digits, for a file or a data frame. It is not shown."""
    rows = [design.to_json() for design in result.designs]
    return Table("power", "The designs.", list(rows[0]), [list(row.values()) for row in rows], most=0)


def _table(result: PowerResult) -> Table:
    columns = ["replicates", "weeks", "power %", "±", "width %", "misled %", "hours", "stock", "medium g"]
    rows: list[list[Cell]] = []
    for design in result.designs:
        shares = (design.power, design.se, design.width, design.misled)
        percents = [None if share is None else round(100 * share) for share in shares]
        costs = [_rough(design.hours), _rough(design.stock), _rough(design.medium_g) or None]
        rows.append([design.replicates, round(design.weeks, 1), *percents, *costs])
    widths = any(design.width for design in result.designs)
    caption = (
        f"Each row is {result.experiments} simulated experiments, and ± is the Monte Carlo standard error. "
        + ("Width is the median 95% interval, as a share of the value. " if widths else "")
        + f"Misled is the share {result.question.misleading}. Stock is animals needed after the start."
    )
    return Table("power-shown", caption, columns, rows, rounded=True)


def _figure(result: PowerResult) -> Plot:
    caption = "Power by replicates (left) and by cost (right), with two Monte Carlo errors either side."
    return Plot("power", caption, partial(_draw, result), height=3.0, simulated=True)


def _draw(result: PowerResult, figure: Any) -> None:
    by_replicates, by_cost = figure.subplots(1, 2, sharey=True)
    for index, weeks in enumerate(sorted({design.weeks for design in result.designs})):
        designs = [design for design in result.designs if design.weeks == weeks]
        colour, powers = PALETTE[index % len(PALETTE)], [100 * design.power for design in designs]
        low = [max(100 * (design.power - 2 * design.se), 0) for design in designs]
        high = [min(100 * (design.power + 2 * design.se), 100) for design in designs]
        replicates, hours = [design.replicates for design in designs], [design.hours for design in designs]
        for axes, across in ((by_replicates, replicates), (by_cost, hours)):
            axes.plot(across, powers, "o-", color=colour, label=f"{number(weeks, 1)} weeks")
            axes.vlines(across, low, high, color=colour, linewidth=0.7)
    for axes in (by_replicates, by_cost):
        level, name = (5, "5%, as intended") if result.no_effect else (100 * result.target, "target")
        axes.axhline(level, color=MUTED, linestyle="--", linewidth=0.7, label=name)
    if cheapest := result.cheapest:
        ring = {"markersize": 10, "fillstyle": "none", "color": INK, "label": "cheapest"}
        by_replicates.plot(cheapest.replicates, 100 * cheapest.power, "o", **ring)
        by_cost.plot(cheapest.hours, 100 * cheapest.power, "o", **ring)
    ticks = sorted({design.replicates for design in result.designs})
    by_replicates.set(xlabel="replicates of each treatment", ylabel="power, %", ylim=(-3, 105), xticks=ticks)
    by_cost.set(xlabel="hours of counting", xlim=(0, None))
    legend(figure, [by_replicates])
