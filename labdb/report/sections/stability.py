"""A stability study in words and tables, for the report and for the terminal."""

from collections import Counter
from collections.abc import Sequence
from statistics import median

from labdb.analysis.stability.eigenvalue import Estimate, LocalStability
from labdb.analysis.stability.study import MEASURES, METHODS, Stability
from labdb.analysis.stability.surface import CRITERIA
from labdb.report.document import Caution, Cell, Part, Points, Section, Table
from labdb.report.sections import stability_plots as plots
from labdb.words import amount, listing, number, some_of, when

TITLE = "Stability"
_LOCAL = ("equilibrium", "low", "high", "eigenvalue", "modulus", "modulus low", "modulus high", "verdict")
# Beyond this many cultures, findings count them instead of naming them.
_FEW = 4


def stability_report(result: Stability, credit: str = "") -> list[Section]:
    """The equilibria, then the rhythm and constancy, then the treatments if there are several."""
    since = f" from {when(result.options.from_day)} on" if result.options.from_day else ""
    opening = (
        f"This uses the counts of {result.label}{since}, and no model of the animals' biology. "
        "An equilibrium is stable if the modulus of its leading eigenvalue is below 1. A verdict is firm "
        "only where the whole 95% bootstrap interval is on one side of 1."
    )
    verdicts, rhythms = verdict_findings(result), rhythm_findings(result)
    local = [plots.eigenvalue_plot(result), surface_table(result), plots.surface_plot(result)]
    swings = [plots.rhythm_plot(result), constancy_table(result), ring_table(result)]
    sections = [
        Section(
            TITLE,
            _present(
                opening,
                credit,
                Points(verdicts) if verdicts else None,
                *map(Caution, result.warnings[:6]),
                Points(result.warnings[6:]) if result.warnings[6:] else None,
                *local,
                transfer_table(result),
            ),
            verdicts[:1],
        ),
        Section("Fluctuation and extinction", _present(Points(rhythms), *swings), rhythms[:2]),
    ]
    if len(result.layout.groups) > 1:
        differences = treatment_findings(result)
        parts = (plots.treatment_plot(result), means_table(result), tests_table(result))
        sections.append(
            Section("Stability by treatment", _present(Points(differences), *parts), differences[:1])
        )
    return sections


def _present(*parts: Part | None) -> list[Part]:
    return [part for part in parts if part and not (isinstance(part, Table) and not part.rows)]


def verdict_findings(result: Stability) -> list[str]:
    findings = []
    for key in ("response_surface", "serial_transfer"):
        found = result.local(key)
        if not found:
            continue
        if len(result.cultures) <= _FEW:
            told = "; ".join(
                f"{each.verdict} in culture {name}, with modulus {with_interval(each.modulus, '.2f')}"
                for name, each in found.items()
            )
        else:
            tally = Counter(each.verdict for each in found.values())
            counts = listing(f"{verdict} in {count}" for verdict, count in tally.most_common())
            told = f"{counts} of the {amount(len(found), 'cultures')} that it fits"
        findings.append(f"By the {METHODS[key]}, the equilibrium is {told}.")
    return findings


def rhythm_findings(result: Stability) -> list[str]:
    findings = []
    rhythms = {each.culture: each.rhythm for each in result.cultures if each.rhythm}
    if periods := {name: each.period_days for name, each in rhythms.items() if each.cyclic}:
        if len(periods) <= _FEW:
            told = listing(f"{days:.0f} days in culture {name}" for name, days in periods.items())
            findings.append(f"Numbers cycle, with a period of {told}.")
        else:
            findings.append(
                f"Numbers cycle in {len(periods)} of {len(rhythms)} cultures, "
                f"with a median period of {median(periods.values()):.0f} days."
            )
    elif rhythms:
        findings.append("No culture shows a clear cycle.")
    falls = sum(each.constancy.extinctions for each in result.cultures)
    if gone := [each.culture for each in result.cultures if each.constancy.extinct_day is not None]:
        findings.append(
            f"{len(gone)} of {amount(len(result.cultures), 'cultures')} died out: {some_of(gone)}."
        )
    if returns := falls - len(gone):
        findings.append(f"An empty culture had animals again {amount(returns, 'times')}.")
    if not falls:
        findings.append("No culture died out.")
    if ties := [ring.neighbours for ring in result.rings if ring.neighbours is not None]:
        findings.append(
            f"The changes of neighbours on a ring have a median correlation of {median(ties):.2f}."
        )
    return findings


def treatment_findings(result: Stability) -> list[str]:
    unit, tested = result.layout.unit, [each for each in result.comparisons if each.effects]
    if not tested:
        cause = next((each.why_not for each in result.comparisons), "there is nothing to measure yet")
        return [f"The treatments cannot be compared: {cause}."]
    by_term: dict[str, list[str]] = {}
    for comparison in tested:
        for effect in comparison.effects:
            if effect.p < 0.05:
                by_term.setdefault(effect.term, []).append(MEASURES[comparison.measure])
    told = "; ".join(f"{term} affects the {listing(measures)}" for term, measures in by_term.items())
    told = told or "no treatment has a clear effect"
    count = amount(sum(len(each.effects) for each in tested), "tests")
    return [
        f"With the {unit} as the unit of replication, {told} (p < 0.05).",
        f"The p values are not adjusted for the {count} made: 1 in 20 falls below 0.05 by chance.",
        *(
            f"There is no test of the {MEASURES[each.measure]}: {each.why_not}."
            for each in result.comparisons
            if each.why_not
        ),
    ]


def with_interval(value: Estimate, form: str) -> str:
    """'0.83 (0.51 to 1.20)'."""
    interval = "" if value.low is None else f" ({value.low:{form}} to {value.high:{form}})"
    return f"{value.estimate:{form}}{interval}"


def eigenvalue_text(value: complex) -> str:
    return f"{value.real:.2f} ± {value.imag:.2f}i" if value.imag else f"{value.real:.2f}"


def _local_cells(found: LocalStability) -> list[Cell]:
    level, modulus = found.equilibrium.to_json().values(), found.modulus.to_json().values()
    return [*level, eigenvalue_text(found.eigenvalue), *modulus, found.verdict]


def _table(name: str, caption: str, columns: Sequence[str], rows: Sequence[Sequence[Cell]]) -> Table:
    return Table(f"stability-{name}", caption, columns, rows, most=32)


def surface_table(result: Stability) -> Table:
    rows: list[list[Cell]] = [
        [each.culture, each.treatment, fit.chosen.lags, fit.chosen.theta, *_local_cells(fit.stability)]
        for each in result.cultures
        if (fit := each.response_surface)
    ]
    caption = f"The response surface of each culture, chosen by {CRITERIA[result.options.criterion]}."
    return _table("response-surface", caption, ["culture", "treatment", "lags", "θ", *_LOCAL], rows)


def candidate_table(result: Stability) -> Table:
    rows: list[list[Cell]] = [
        [culture.culture, each.lags, each.theta, each.transitions, each.v2, each.cp, each.press]
        for culture in result.cultures
        if culture.response_surface
        for each in culture.response_surface.candidates
    ]
    columns = ["culture", "lags", "θ", "transitions", *CRITERIA.values()]
    return _table("candidates", "Every surface that was tried. A lower score is better.", columns, rows)


def transfer_table(result: Stability) -> Table:
    rows: list[list[Cell]] = [
        [each.culture, fit.source, ", ".join(number(a, 3) for a in fit.slopes), *_local_cells(fit.stability)]
        for each in result.cultures
        if (fit := each.serial_transfer)
    ]
    caption = "The serial-transfer model: each count as a straight line in the counts before it."
    return _table("serial-transfer", caption, ["culture", "from", "slopes", *_LOCAL], rows)


def constancy_table(result: Stability) -> Table:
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


def ring_table(result: Stability) -> Table:
    rows: list[list[Cell]] = [
        [each.ring, each.treatment, each.neighbours, each.all_pairs, each.cv_space, each.total.cv]
        for each in result.rings
    ]
    caption = (
        "Synchrony in each ring: the mean correlation of one-step changes between neighbours and between "
        "all pairs, the mean CV across its vials, and the CV of their total through time."
    )
    columns = ["ring", "treatment", "neighbours", "all pairs", "CV across", "CV of total"]
    return _table("rings", caption, columns, rows)


def means_table(result: Stability) -> Table:
    rows: list[list[Cell]] = [
        [MEASURES[each.measure], name, each.units[name], mean.estimate, mean.low, mean.high]
        for each in result.comparisons
        for name, mean in each.means.items()
    ]
    caption = f"Means and 95% intervals. n counts each {result.layout.unit} once."
    return _table("treatments", caption, ["measure", "treatment", "n", "mean", "low", "high"], rows)


def tests_table(result: Stability) -> Table:
    rows: list[list[Cell]] = [
        [MEASURES[each.measure], effect.term, effect.f, *effect.df, effect.p]
        for each in result.comparisons
        for effect in each.effects
    ]
    unit = result.layout.unit
    error = (
        f"its interaction with the {unit}" if result.layout.blocked else f"the scatter from {unit} to {unit}"
    )
    caption = f"Analysis of variance: each effect is tested against {error}."
    return _table("tests", caption, ["measure", "effect", "F", "df", "error df", "p"], rows)
