"""The tables of a stability study."""

from collections.abc import Sequence
from dataclasses import replace

from labdb.analysis.stability.eigenvalue import LocalStability, Measured
from labdb.analysis.stability.study import MEASURES, StabilityStudy
from labdb.analysis.stability.surface import CRITERIA
from labdb.report.document import Cell, Table
from labdb.words import number, when

_LOCAL = ("equilibrium", "low", "high", "eigenvalue", "modulus", "modulus low", "modulus high", "verdict")
_MAX_ROWS = 16


def with_interval(value: Measured, form: str) -> str:
    """'0.83 (0.51 to 1.20)'."""
    interval = "" if value.low is None else f" ({value.low:{form}} to {value.high:{form}})"
    return f"{value.estimate:{form}}{interval}"


def eigenvalue_text(value: complex) -> str:
    """'-0.60', '0.12 ± 0.80i'."""
    return f"{value.real:.2f} ± {value.imag:.2f}i" if value.imag else f"{value.real:.2f}"


def _local_cells(found: LocalStability) -> list[Cell]:
    level, modulus = found.equilibrium.to_json().values(), found.modulus.to_json().values()
    return [*level, eigenvalue_text(found.eigenvalue), *modulus, found.verdict]


def _table(
    name: str, caption: str, columns: Sequence[str], rows: Sequence[Sequence[Cell]], places: int | None = 2
) -> Table:
    return Table(f"stability-{name}", caption, columns, rows, _MAX_ROWS, places)


def surface_table(result: StabilityStudy) -> Table:
    """Each culture's chosen surface and its verdict."""
    rows: list[list[Cell]] = [
        [each.culture, each.treatment, fit.chosen.lags, fit.chosen.theta, *_local_cells(fit.stability)]
        for each in result.cultures
        if (fit := each.response_surface)
    ]
    caption = f"The response surface of each culture, chosen by {CRITERIA[result.options.criterion]}."
    return _table("response-surface", caption, ["culture", "treatment", "lags", "θ", *_LOCAL], rows)


def candidate_table(result: StabilityStudy) -> Table:
    """Every surface tried, with its scores."""
    rows: list[list[Cell]] = [
        [culture.culture, each.lags, each.theta, each.transitions, each.v2, each.cp, each.press]
        for culture in result.cultures
        if culture.response_surface
        for each in culture.response_surface.candidates
    ]
    columns = ["culture", "lags", "θ", "transitions", *CRITERIA.values()]
    return _table("candidates", "Every surface that was tried. A lower score is better.", columns, rows, None)


def transfer_table(result: StabilityStudy) -> Table:
    """Each culture's serial-transfer model and its verdict."""
    rows: list[list[Cell]] = [
        [each.culture, fit.source, ", ".join(number(a, 3) for a in fit.slopes), *_local_cells(fit.stability)]
        for each in result.cultures
        if (fit := each.serial_transfer)
    ]
    caption = "The serial-transfer model: each count as a straight line in the counts before it."
    return _table("serial-transfer", caption, ["culture", "from", "slopes", *_LOCAL], rows)


def constancy_table(result: StabilityStudy) -> Table:
    """Each culture's variation, cycle and extinctions."""
    rows: list[list[Cell]] = []
    for each in result.cultures:
        own, rhythm = each.constancy, each.rhythm
        rows.append(
            [
                *(each.culture, each.treatment, own.mean, own.cv, own.fluctuation_index),
                float(rhythm.autocorrelation[1]) if rhythm else None,
                rhythm.period_days if rhythm and rhythm.cyclic else None,
                own.extinctions,
                None if own.extinct_day is None else when(own.extinct_day),
            ]
        )
    columns = ["culture", "treatment", "mean", "CV", "fluctuation", "lag 1", "cycle, days", "extinctions"]
    caption = (
        "How much each culture varies. The fluctuation index is the mean one-step change over the mean "
        "count, and lag 1 is the autocorrelation of one census with the next."
    )
    return _table("constancy", caption, [*columns, "died out"], rows)


def ring_table(result: StabilityStudy) -> Table:
    """Each ring's or landscape's synchrony."""
    unit = result.rings[0].unit if result.rings else "ring"
    rows: list[list[Cell]] = [
        [each.ring, each.treatment, each.neighbours, each.all_pairs, each.cv_space, each.total.cv]
        for each in result.rings
    ]
    caption = (
        f"Synchrony in each {unit}: the mean correlation of one-step changes between neighbours and between "
        "all pairs, the mean CV across its cultures, and the CV of their total through time."
    )
    columns = [unit, "treatment", "neighbours", "all pairs", "CV across", "CV of total"]
    return _table("rings", caption, columns, rows)


def means_table(result: StabilityStudy) -> Table:
    """Each treatment's mean of each measure."""
    rows: list[list[Cell]] = [
        [MEASURES[each.measure], name, each.units[name], mean.estimate, mean.low, mean.high]
        for each in result.comparisons
        if max(each.units.values()) > 1
        for name, mean in each.means.items()
    ]
    caption = f"Means and 95% intervals. n counts each {result.layout.unit} once."
    return _table("treatments", caption, ["measure", "treatment", "n", "mean", "low", "high"], rows)


def tests_table(result: StabilityStudy) -> Table:
    """The analysis of variance of each measure."""
    rows: list[list[Cell]] = [
        [MEASURES[each.measure], effect.term, effect.f, *effect.df, effect.p]
        for each in result.comparisons
        for effect in each.effects
    ]
    rows.sort(key=lambda row: row[-1] or 0)
    unit = result.layout.unit
    error = (
        f"its interaction with the {unit}" if result.layout.blocked else f"the scatter from {unit} to {unit}"
    )
    caption = f"Analysis of variance: each effect is tested against {error}. The clearest come first."
    return Table("stability-tests", caption, ["measure", "effect", "F", "df", "error df", "p"], rows, 12)


def unshown_tables(result: StabilityStudy) -> list[Table]:
    """The numbers behind the choices and the figures: saved as CSV, but not put on the page."""
    rhythms = [(each.culture, each.rhythm) for each in result.cultures if each.rhythm]
    lags: list[list[Cell]] = [
        [name, lag, lag * each.step_days, value]
        for name, each in rhythms
        for lag, value in enumerate(each.autocorrelation.tolist())
    ]
    powers: list[list[Cell]] = [
        [name, frequency, each.step_days / frequency, power]
        for name, each in rhythms
        for frequency, power in zip(each.frequency.tolist(), each.power.tolist(), strict=True)
    ]
    tables = (
        candidate_table(result),
        _table("autocorrelation", "Autocorrelation.", ["culture", "lag", "days", "autocorrelation"], lags),
        _table("spectrum", "Spectrum.", ["culture", "cycles a census", "period, days", "power"], powers),
    )
    return [replace(each, most=0) for each in tables]
