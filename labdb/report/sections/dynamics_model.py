"""A model's attractors, equilibria and cycles in words and tables."""

from collections.abc import Iterable

from labdb.analysis.orbits.diagrams import Cycles
from labdb.analysis.orbits.regime import Regime
from labdb.analysis.orbits.summary import DynamicsSummary
from labdb.dynamics.attractors import STARTS, Attractor
from labdb.dynamics.classify import kind_in_words
from labdb.dynamics.equilibria import Equilibrium
from labdb.dynamics.lattice import LATTICE_STARTS, LONGEST_LATTICE_CYCLE, Lattice
from labdb.dynamics.plausible import Refits
from labdb.models.base import Model
from labdb.report.document import Caution, Cell, Part, Points, Section, Table
from labdb.report.sections.dynamics_plots import attractor_plot, cycles_plot
from labdb.report.sections.dynamics_words import interval, rounded, share, state_in_words, with_error
from labdb.words import amount, listing, number, sentence, some_of

_MAX_STATES_SHOWN, _MAX_SHOWN = 8, 6
_UNSETTLED = (
    "Where it says 'probably', the kind could not be settled: the values lie so close to a "
    "bifurcation that a slowly approached cycle, a long one, a loop and weak chaos look alike."
)


def opening(regime: Regime) -> list[Part]:
    """The values used, and what must be said of them."""
    parts: list[Part] = [f"{regime.values_in_words()}.", *regime.notes]
    if regime.misfit:
        parts.append(Caution(f"Do not rely on this: the fit is poor, as {regime.misfit}."))
    return parts


def prediction_in_words(summary: DynamicsSummary) -> str:
    """'chaos in 64% of plausible parameter values (Lyapunov exponent -0.02 to 0.11)'."""
    if summary.plausible and summary.share is not None:
        words = f"{summary.words} in {share(summary.share)} of plausible parameter values"
        exponent = interval(summary.plausible.low, summary.plausible.high)
    else:
        words, exponent = summary.words, with_error(summary.attractor.exponent, summary.attractor.error)
    return f"{words} (Lyapunov exponent {exponent})" if exponent else words


def _shares_in_words(found: Refits, bootstrapped: bool) -> str:
    shares = []
    for kind, part in found.by_kind.items():
        words = kind_in_words(kind, found.period)
        if kind == "cycle" and found.period is None:
            words = "a cycle"
        elif kind == "cycle" and found.shares[kind, found.period] < part:
            words = f"a cycle (of period {found.period} in {share(found.shares[kind, found.period])})"
        shares.append(f"{words} in {share(part)}")
    draws = "bootstrap refits" if bootstrapped else "draws from the estimates' uncertainty"
    text = f"The model predicts {listing(shares)} of plausible parameter values ({found.count} {draws})."
    if ends := interval(found.low, found.high):
        text += f" The exponent's 95% interval is {ends}."
    if found.unsettled >= 0.05:
        text += (
            f" {sentence(share(found.unsettled))} could not be settled, and count as their likeliest kind."
        )
    return f"{text} What follows holds at the estimates themselves."


def summary_section(summary: DynamicsSummary) -> Section:
    """All that is predicted for one regime."""
    regime, model = summary.regime, summary.regime.model
    parts = opening(regime)
    if summary.plausible:
        parts.append(_shares_in_words(summary.plausible, regime.bootstrapped))
    if summary.r0 is not None:
        fate = "grows" if summary.r0 > 1 else "does not grow"
        parts.append(f"R0 is {summary.r0:.4g}, so a small population {fate}.")
    for index, attractor in enumerate(summary.attractors[:_MAX_SHOWN]):
        reached = f"{round(attractor.share * STARTS)} of {STARTS} starts"
        lead = f"{'Beside it, from' if index else 'From'} {state_in_words(model, attractor.start)}"
        parts += [f"{lead}: {summary.words_for(attractor)} ({reached}).", Points(_details(model, attractor))]
    if more := summary.attractors[_MAX_SHOWN:]:
        parts.append(f"Other starts end on {amount(len(more), 'more attractors')}.")
    if not all(attractor.settled for attractor in summary.attractors):
        parts.append(Caution(_UNSETTLED))
    parts.append(_stochastic_in_words(summary))
    shown = [point for point in summary.equilibria if point.state.any()] or summary.equilibria
    parts += [_eigenvalues(model, point) for point in shown] or ["No equilibrium was found."]
    return Section(regime.heading, [*parts, attractor_plot(summary)])


def _stochastic_in_words(summary: DynamicsSummary) -> str:
    regime, noise = summary.regime, summary.regime.noise
    if noise is None:
        return "There is no stochastic exponent: no noise is known."
    if summary.stochastic is None:
        return "There is no stochastic exponent: noisy orbits do not last."
    source = f"{noise.kind} noise"
    if noise.control and noise.manipulated:
        source += " of manipulated cultures" if regime.rates else " of unmanipulated cultures"
    if "noise" in regime.borrowed:
        source += f", borrowed from {regime.borrowed['noise']}"
    return f"The stochastic exponent is {with_error(*summary.stochastic)} ({source})."


def attractor_table(summary: DynamicsSummary) -> Table:
    """The states of every attractor, in the order in which they follow one another."""
    stages = summary.regime.model.stages
    rows: list[list[Cell]] = [
        [index, attractor.kind, step, *state]
        for index, attractor in enumerate(summary.attractors, 1)
        for step, state in enumerate(attractor.states[: len(stages)].T.round(6).tolist())
    ]
    return Table("attractors", "", ["attractor", "kind", "step", *stages], rows)


def _details(model: Model, attractor: Attractor) -> list[str]:
    if attractor.kind is None:
        return ["Nothing in these values holds the numbers back."]
    if attractor.period and attractor.period <= _MAX_STATES_SHOWN:
        lines = [state_in_words(model, state) for state in attractor.states.T]
    else:
        ranges = zip(model.stages, attractor.states, strict=False)
        lines = [
            ", ".join(f"{stage} {number(row.min(), 1)} to {number(row.max(), 1)}" for stage, row in ranges)
        ]
    if attractor.turn:
        days = f", or {number(attractor.turn * model.interval_days, 1)} days" * (model.interval_days != 1)
        lines.append(f"One turn takes {number(attractor.turn, 2)} steps{days}")
    if attractor.kind == "extinction" and attractor.exponents[0] > 0:
        lines.append("A few animals would multiply, but this orbit falls all the way to 0")
    measured = zip(attractor.exponents, attractor.errors, strict=True)
    exponents = some_of((str(with_error(*pair)) for pair in measured), 6)
    name = "Lyapunov exponents" if len(attractor.exponents) > 1 else "Lyapunov exponent"
    return [*lines, f"{name} {exponents} per step; dimension {number(attractor.dimension or 0, 1)}"]


def _complex(value: complex, places: int) -> str:
    real, imaginary = (f"{rounded(part, places):.6g}" for part in (value.real, abs(value.imag)))
    return real if imaginary == "0" else f"{real}{'+' if value.imag > 0 else '-'}{imaginary}i"


def _eigenvalues(model: Model, point: Equilibrium) -> Table:
    stages = model.stages if len(model.stages) > 1 else ()
    rows: list[list[Cell]] = [
        [
            "unstable" if index < point.unstable else "stable" if abs(value) < 1 - 1e-9 else "neutral",
            _complex(value, 4),
            rounded(float(abs(value))),
            *(_complex(entry, 3) for entry in vector[: len(stages)]),
        ]
        for index, (value, vector) in enumerate(zip(point.eigenvalues, point.vectors.T, strict=True))
    ]
    nature = "a saddle" if point.stability == "saddle" else point.stability
    caption = f"The equilibrium {state_in_words(model, point.state)} is {nature}."
    return Table("equilibrium", caption, ["direction", "eigenvalue", "modulus", *stages], rows)


def cycles_section(result: Cycles) -> Section:
    """The cycles that were found."""
    parts, lattice = opening(result.regime), result.lattice
    if lattice:
        parts.append(_lattice_in_words(lattice))
    else:
        found = amount(len(result.cycles), "cycles") if result.cycles else "No cycle"
        parts.append(f"{found} of period {result.period} found. A very unstable one can escape the search.")
    if not result.cycles:
        return Section(result.regime.heading, parts)
    return Section(result.regime.heading, [*parts, cycles_table(result), cycles_plot(result)])


def cycles_table(result: Cycles) -> Table:
    """Every state of every cycle."""
    model, lattice = result.regime.model, result.lattice
    rows: list[list[Cell]] = []
    for index, cycle in enumerate(result.cycles, 1):
        measure = rounded(cycle.share if lattice else cycle.exponent, 5)
        for step, state in enumerate(cycle.states[: len(model.stages)].T.tolist()):
            counts = [int(count) if lattice else round(count, 4) for count in state]
            rows.append([index, cycle.name, measure, step, *counts])
    columns = ["cycle", "kind", "share" if lattice else "exponent", "step", *model.stages]
    return Table("cycles", f"Each cycle, from its highest {model.stages[0]}.", columns, rows, most=120)


def _lattice_in_words(lattice: Lattice) -> str:
    text = f"On the lattice, {LATTICE_STARTS:,} starts lead to {amount(len(lattice.cycles), 'cycles')}"
    text += f": {_periods(cycle.period for cycle in lattice.cycles)}." if lattice.cycles else "."
    if lattice.from_start is not None:
        text += f" The main start leads to cycle {lattice.from_start + 1}."
    if lattice.extinct:
        text += f" {sentence(share(lattice.extinct))} of the starts die out."
    if lattice.unclosed:
        text += (
            f" {sentence(share(lattice.unclosed))} did not come round within {LONGEST_LATTICE_CYCLE} steps."
        )
    return text


def _periods(periods: Iterable[int]) -> str:
    ordered = sorted(periods)
    return some_of(f"{ordered.count(period)} of period {period}" for period in dict.fromkeys(ordered))
