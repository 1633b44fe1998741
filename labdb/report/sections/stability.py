"""A stability study in words, for the report and for the terminal."""

from collections import Counter
from dataclasses import replace
from statistics import median

from labdb.analysis.stability.culture import METHODS
from labdb.analysis.stability.study import MEASURES, StabilityStudy
from labdb.report.document import Caution, Part, Points, Section, Table
from labdb.report.sections import stability_plots as plots
from labdb.report.sections import stability_tables as tables
from labdb.report.sections.design import which_cultures
from labdb.words import amount, listing, when

TITLE = "Stability"
# Beyond this many cultures, findings count them instead of naming them.
_FEW = 4
# Beyond this many, a row for each culture is left to the files.
MAX_LISTED = 24
_IN_FILES = "The report's CSV files hold a table of the results of each culture."
_LOCAL = ("response_surface", "serial_transfer")


def stability_report(result: StabilityStudy, credit: str = "") -> list[Section]:
    """The equilibria, then the rhythm and constancy, then the treatments if there are several."""
    since = f" from {when(result.options.from_day)} on" if result.options.from_day else ""
    opening = (
        f"This uses the counts of {result.label}{since}, and no model of the animals' biology. "
        "An equilibrium is stable if the modulus of its leading eigenvalue is below 1. A verdict is firm "
        "only where the whole 95% bootstrap interval is on one side of 1, and the method could have seen "
        "any cycle that the series shows. Stable also needs a series that can be told from a random walk."
    )
    verdicts, rhythms = verdict_findings(result), rhythm_findings(result)
    local = [
        plots.eigenvalue_plot(result),
        _by_culture(tables.surface_table(result)),
        plots.surface_plot(result),
    ]
    swings = [
        plots.rhythm_plot(result),
        _by_culture(tables.constancy_table(result)),
        tables.ring_table(result),
    ]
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
                _by_culture(tables.transfer_table(result)),
                _IN_FILES if verdicts and len(result.cultures) > MAX_LISTED else None,
            ),
            [tallied_verdicts(result)] if verdicts else [],
        ),
        Section(
            "Fluctuation and extinction",
            _present(Points(rhythms), *swings, *tables.unshown_tables(result)),
            # The report's opening already names the cultures that died out.
            rhythms[:1] if any(each.rhythm for each in result.cultures) else [],
        ),
    ]
    if len(result.layout.groups) > 1:
        tested = any(each.effects for each in result.comparisons)
        differences = treatment_findings(result)
        # The figure shows the means, where there is one.
        figure, means = plots.treatment_plot(result), tables.means_table(result)
        parts = (figure, replace(means, most=0) if figure else means, tables.tests_table(result))
        sections.append(
            Section(
                "Stability by treatment",
                _present(Points(differences), *parts),
                differences[:1] if tested else [],
            )
        )
    return sections


def _by_culture(table: Table) -> Table:
    return replace(table, most=MAX_LISTED if len(table.rows) <= MAX_LISTED else 0)


def _present(*parts: Part | None) -> list[Part]:
    return [part for part in parts if part and not (isinstance(part, Table) and not part.rows)]


def _tallied(result: StabilityStudy, key: str) -> str:
    found = result.local(key)
    tally = Counter(each.verdict for each in found.values())
    if len(tally) == 1:
        return f"{next(iter(tally))} in every culture that it fits ({len(found)})"
    counts = listing(f"{verdict} in {count}" for verdict, count in tally.most_common())
    return f"{counts} of the {amount(len(found), 'cultures')} that it fits"


def tallied_verdicts(result: StabilityStudy) -> str:
    """The verdicts of the first method that gave any, without their numbers."""
    key = next((key for key in _LOCAL if result.local(key)), None)
    if key is None:
        return "No series can bear a test of stability."
    doubted = any(each.doubted for each in result.local(key).values())
    why = " Some series swing in a way that this method cannot explain." if doubted else ""
    if any(found.unregulated for found in result.local(key).values()):
        why += " Some series cannot be told from a random walk."
    return f"By the {METHODS[key]}, the equilibrium is {_tallied(result, key)}.{why}"


def verdict_findings(result: StabilityStudy) -> list[str]:
    """A sentence for each method's verdicts."""
    findings = []
    for key in filter(result.local, _LOCAL):
        told = _tallied(result, key)
        if len(result.cultures) <= _FEW:
            told = "; ".join(
                f"{each.verdict} in culture {name}, with modulus {tables.with_interval(each.modulus, '.2f')}"
                for name, each in result.local(key).items()
            )
        findings.append(f"By the {METHODS[key]}, the equilibrium is {told}.")
    return findings


def rhythm_findings(result: StabilityStudy) -> list[str]:
    """Sentences on cycles, extinctions and synchrony."""
    findings = []
    rhythms = {each.culture: each.rhythm for each in result.cultures if each.rhythm}
    if periods := {name: each.period_days for name, each in rhythms.items() if each.cyclic}:
        if len(result.cultures) <= _FEW:
            told = listing(f"{days:.0f} days in culture {name}" for name, days in periods.items())
            findings.append(f"Numbers cycle, with a period of {told}.")
        else:
            findings.append(
                f"Numbers cycle in {len(periods)} of {len(rhythms)} cultures, "
                f"with a median period of {median(periods.values()):.0f} days."
            )
    elif rhythms:
        findings.append("No culture shows a clear cycle.")
    in_lines = any(ring.unit != "ring" for ring in result.rings)
    falls = sum(each.constancy.extinctions for each in result.cultures)
    if gone := [each.culture for each in result.cultures if each.constancy.extinct_day is not None]:
        # A patch can be settled again for as long as its landscape lives.
        fate = "were occupied, and ended empty" if in_lines else "died out"
        findings.append(
            f"{len(gone)} of {amount(len(result.cultures), 'cultures')} {fate}: {which_cultures(gone)}."
        )
    if returns := falls - len(gone):
        findings.append(f"Numbers came back from zero {'once' if returns == 1 else f'{returns} times'}.")
    if not falls:
        findings.append("No culture died out.")
    if ties := [ring.neighbours for ring in result.rings if ring.neighbours is not None]:
        where = "in a landscape" if in_lines else "on a ring"
        findings.append(f"The changes of neighbours {where} have a median correlation of {median(ties):.2f}.")
    return findings


def treatment_findings(result: StabilityStudy) -> list[str]:
    """Sentences on how the treatments differ, the overall verdict first."""
    unit, tested = result.layout.unit, [each for each in result.comparisons if each.effects]
    if not tested:
        cause = next((each.why_not for each in result.comparisons), "there is nothing to measure yet")
        return [f"The treatments cannot be compared: {cause}."]
    effects = [(MEASURES[each.measure], effect) for each in tested for effect in each.effects]
    by_term: dict[str, list[str]] = {}
    for measure, effect in effects:
        if effect.p < 0.05:
            by_term.setdefault(effect.term, []).append(measure)
    # The opening sentence is a finding of the report, so it allows for the number of tests (Bonferroni).
    firm = dict.fromkeys(effect.term for _, effect in effects if effect.p * len(effects) < 0.05)
    told = f"the series differ with {listing(firm)}" if firm else "no treatment has a clear effect"
    count = amount(len(effects), "tests")
    return [
        f"With the {unit} as the unit of replication, {told} (at 5%, allowing for {count}).",
        *(
            f"Test by test, they differ with {term} in the {listing(measures)}."
            for term, measures in by_term.items()
        ),
        "The p values themselves are not adjusted: 1 in 20 falls below 0.05 by chance.",
        *(
            f"There is no test of the {MEASURES[each.measure]}: {each.why_not}."
            for each in result.comparisons
            if each.why_not
        ),
    ]
