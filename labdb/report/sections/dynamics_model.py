"""A model's attractors, equilibria and cycles in words and tables."""

from collections.abc import Iterable

from labdb.analysis.orbits.diagrams import Cycles
from labdb.analysis.orbits.regime import Regime
from labdb.analysis.orbits.summary import DynamicsSummary
from labdb.dynamics.attractors import STARTS, Attractor
from labdb.dynamics.classify import kind_in_words
from labdb.dynamics.equilibria import Equilibrium
from labdb.dynamics.lattice import LATTICE_STARTS, LONGEST_LATTICE_CYCLE, Lattice
from labdb.dynamics.lyapunov import FLOOR
from labdb.dynamics.scan import Refits
from labdb.models.base import Array, Model
from labdb.report.document import Caution, Cell, Part, Points, Section, Table
from labdb.report.sections.dynamics_plots import cycles_plot, portrait_plot
from labdb.words import amount, listing, number, sentence, some_of

_LONGEST_SHOWN, _MAX_SHOWN = 8, 6


def rounded(value: float | None, places: int = 4) -> float | None:
    return None if value is None else round(value, places) + 0.0


def exponent(value: float, places: int = 4) -> str:
    return f"{FLOOR:g} or less" if value <= FLOOR else f"{rounded(value, places):.{places}f}"


def share(part: float) -> str:
    """Never 0% for some, nor 100% for most."""
    return "under 1%" if 0 < part <= 0.005 else "over 99%" if 0.995 <= part < 1 - 1e-9 else f"{part:.0%}"


def state_in_words(model: Model, state: Array) -> str:
    places = 1 if abs(state).max() >= 10 else 4
    return ", ".join(
        f"{stage} {number(abs(count) if abs(count) < 1e-4 else count, places)}"
        for stage, count in zip(model.stages, state, strict=False)
    )


def opening(regime: Regime) -> list[Part]:
    return [f"{regime.values_in_words()}.", *regime.notes]


def refits_in_words(refits: Refits) -> str:
    shares = []
    for kind, part in refits.by_kind.items():
        periods = sorted(period for each, period in refits.shares if each == kind == "cycle" and period)
        several = f"cycles (period {some_of(map(str, periods), 5)})"
        words = several if len(periods) > 1 else kind_in_words(kind, periods[0] if periods else None)
        shares.append(f"{share(part)} {words}")
    text = f"Of {amount(refits.count, 'bootstrap refits')}, {listing(shares).replace('% ', '% give ', 1)}"
    if refits.unsettled:
        text += f" ({share(refits.unsettled)} could not be settled, and count as their likeliest kind)"
    if refits.low is None or refits.high is None:
        return f"{text}."
    return f"{text}. The exponent's 95% interval is {exponent(refits.low, 3)} to {exponent(refits.high, 3)}."


def portrait_section(portrait: DynamicsSummary) -> Section:
    regime, model = portrait.regime, portrait.regime.model
    parts = opening(regime)
    if portrait.r0 is not None:
        fate = "grows" if portrait.r0 > 1 else "does not grow"
        parts.append(f"R0 is {portrait.r0:.4g}, so a small population {fate}.")
    for index, attractor in enumerate(portrait.attractors[:_MAX_SHOWN]):
        reached = f"{round(attractor.share * STARTS)} of {STARTS} starts"
        lead = f"{'Beside it, from' if index else 'From'} {state_in_words(model, attractor.start)}"
        parts += [f"{lead}: {attractor.words} ({reached}).", Points(_details(model, attractor))]
    if more := portrait.attractors[_MAX_SHOWN:]:
        parts.append(f"Other starts end on {amount(len(more), 'more attractors')}.")
    if any(each.words.startswith("probably") for each in portrait.attractors):
        parts.append(
            Caution(
                "Where it says 'probably', the kind could not be settled: the values lie so close to a "
                "bifurcation that a slowly approached cycle, a long one, a loop and weak chaos look alike."
            )
        )
    if portrait.stochastic_exponent is not None and regime.noise:
        lent = f", borrowed from {regime.borrowed['noise']}" if "noise" in regime.borrowed else ""
        two = regime.noise.control and regime.noise.manipulated
        whose = f" of {'' if regime.rates else 'un'}manipulated cultures" if two else ""
        size = exponent(portrait.stochastic_exponent, 3)
        parts.append(f"The stochastic exponent is {size} ({regime.noise.kind} noise{whose}{lent}).")
    else:
        why = "noisy orbits do not last" if regime.noise else "no noise is known"
        parts.append(f"There is no stochastic exponent: {why}.")
    if portrait.refits:
        parts.append(refits_in_words(portrait.refits))
    living = [each for each in portrait.equilibria if each.state.any()]
    parts += [_eigenvalues(model, each) for each in living or portrait.equilibria] or [
        "No equilibrium was found."
    ]
    return Section(regime.heading, [*parts, portrait_plot(portrait)])


def attractor_table(portrait: DynamicsSummary) -> Table:
    """The states of every attractor, in the order in which they follow one another."""
    stages = portrait.regime.model.stages
    rows: list[list[Cell]] = [
        [index, each.kind, step, *state]
        for index, each in enumerate(portrait.attractors, 1)
        for step, state in enumerate(each.states[: len(stages)].T.round(6).tolist())
    ]
    return Table("attractors", "", ["attractor", "kind", "step", *stages], rows)


def _details(model: Model, attractor: Attractor) -> list[str]:
    if attractor.kind is None:
        return ["Nothing in these values holds the numbers back."]
    if attractor.period and attractor.period <= _LONGEST_SHOWN:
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
    exponents = some_of(map(exponent, attractor.exponents), 6)
    plural = "s" * (len(attractor.exponents) > 1)
    return [
        *lines,
        f"Lyapunov exponent{plural} {exponents} per step; dimension {number(attractor.dimension or 0, 2)}",
    ]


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
