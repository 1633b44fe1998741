"""The risk of extinction, in words, a table and a figure."""

from functools import partial
from typing import Any

from labdb.analysis.persistence.chain import MAX_MEAN_TIME
from labdb.analysis.persistence.extinction import BOOK_CEILING, ExtinctionResult, Risk
from labdb.report.document import Caution, Part, Section, Table
from labdb.report.panels import legend, short
from labdb.report.style import PALETTE, Plot
from labdb.words import amount, some_of

TITLE = "Risk of extinction"
_MAX_FINDINGS = 4


def extinction_section(result: ExtinctionResult) -> Section:
    """What the chain says of each group of treatments that share their values."""
    method = (
        f"These figures come from a Markov chain of the {result.model} model with {result.origin}. "
        "They are for a population that is left alone: no rule, migration or restocking is applied."
    )
    parts: list[Part] = [method, _data(result), _table(result), _figure(result)]
    parts += [
        _with_ceiling(risk) for risk in result.risks[:_MAX_FINDINGS] if risk.capped_probability is not None
    ]
    parts += map(Caution, result.warnings)
    return Section(TITLE, parts, [finding(result, risk) for risk in result.risks[:_MAX_FINDINGS]])


def finding(result: ExtinctionResult, risk: Risk) -> str:
    """One sentence: from how many, what chance, and how soon."""
    fate = f"falling to {result.threshold} or fewer" if result.threshold else "dying out"
    interval = ""
    if risk.low is not None and risk.high is not None:
        low, high = _percent(risk.low), _percent(risk.high)
        interval = f" (95% interval {low} to {high})" if low != high else " (throughout its 95% interval)"
    return (
        f"{_whose(risk)}Left alone from {amount(round(risk.start), 'animals')}, the chance of {fate} "
        f"within {amount(result.censuses, 'censuses')} is {_percent(risk.probability)}{interval}."
    )


def _whose(risk: Risk) -> str:
    return f"{some_of(risk.treatments, 3)}: " if risk.treatments else ""


def _percent(chance: float) -> str:
    if chance < 0.001:
        return "under 0.1%"
    if chance > 0.999:
        return "over 99.9%"
    return f"{chance:.0%}" if 0.1 <= chance <= 0.99 else f"{chance:.1%}"


def _time(censuses: float | None) -> str:
    return f"over {MAX_MEAN_TIME:,.0f}" if censuses is None else f"{float(f'{censuses:.3g}'):,.10g}"


def _with_ceiling(risk: Risk) -> str:
    return (
        f"{_whose(risk)}Mueller and Joshi cap the count at {BOOK_CEILING} times the equilibrium. "
        f"With that cap the chance is {_percent(risk.capped_probability or 0)}, and the mean time "
        f"{_time(risk.capped_mean_time)} censuses."
    )


def _data(result: ExtinctionResult) -> Table:
    """The risks with all their digits, for a file or a data frame. It is not shown."""
    columns = ["equilibrium", "start", "probability", "low", "high", "mean_time"]
    rows = [[", ".join(risk.treatments), *(getattr(risk, key) for key in columns)] for risk in result.risks]
    return Table("extinction", "The risks.", ["treatments", *columns], rows, most=0)


def _table(result: ExtinctionResult) -> Table:
    columns = ["treatments", "equilibrium", "start", "chance", "95% low", "95% high", "mean time"]
    rows = []
    for risk in result.risks:
        level = risk.equilibrium and round(risk.equilibrium)
        chances = [None if end is None else _percent(end) for end in (risk.probability, risk.low, risk.high)]
        rows.append([some_of(risk.treatments, 2), level, round(risk.start), *chances, _time(risk.mean_time)])
    caption = (
        f"The chance of extinction within {amount(result.censuses, 'censuses')}, and the mean censuses to it."
    )
    return Table("extinction-shown", caption, columns, rows, rounded=True)


def _figure(result: ExtinctionResult) -> Plot:
    caption = "The chance of extinction as time goes on (left), and by the number at the start (right)."
    return Plot("extinction", caption, partial(_draw, result), height=2.8, simulated=result.simulated)


def _draw(result: ExtinctionResult, figure: Any) -> None:
    over_time, by_start = figure.subplots(1, 2, sharey=True)
    for risk, colour in zip(result.risks, PALETTE, strict=False):
        label = short(some_of(risk.treatments, 2)) if len(result.risks) > 1 else None
        over_time.plot(range(result.censuses + 1), [0, *risk.by_census], color=colour, label=label)
        by_start.plot(risk.starts, risk.by_start, color=colour)
    over_time.set(xlabel="censuses", ylabel="chance of extinction", ylim=(-0.02, 1.02))
    by_start.set(xlabel="animals at the start", xscale="log")
    by_start.xaxis.set_major_formatter("{x:g}")
    legend(figure, [over_time])
