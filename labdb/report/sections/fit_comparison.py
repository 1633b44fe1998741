"""A comparison of models in words and tables."""

from dataclasses import replace

from labdb.analysis.fitting.compare import ComparisonResult
from labdb.report.document import Caution, Cell, Part, Section, Table
from labdb.words import amount, listing


def sections(comparison: ComparisonResult) -> list[Section]:
    """The ranking, the verdict and the warnings."""
    ranking = ranking_table(comparison)
    rounded = [[f"{cell:.2f}" if isinstance(cell, float) else cell for cell in row] for row in ranking.rows]
    shown = replace(ranking, name="comparison-shown", rows=rounded, rounded=True)
    parts: list[Part] = [replace(ranking, most=0), shown, comparison.verdict]
    parts += filter(None, [variants_table(comparison)])
    parts += map(Caution, comparison.warnings)
    title = f"Comparison of models for {comparison.experiment}{' (simulated)' * comparison.simulated}"
    return [Section(title, parts)]


def ranking_table(comparison: ComparisonResult) -> Table:
    """The candidates, the best first. The variants of one model go by their own names."""
    one_family = len({candidate.model for candidate in comparison.ranking}) == 1
    rows: list[list[Cell]] = []
    for candidate in comparison.ranking:
        model, noise = candidate.model, candidate.noise
        if candidate.variant:
            model, noise = (candidate.variant, "") if one_family else (model, candidate.variant)
        figures = (candidate.loglik, candidate.aic, candidate.delta, candidate.weight)
        rows.append([candidate.fit, model, noise, candidate.free, *figures])
    caption = (
        f"Likelihoods of the counts of {listing(comparison.stages)} in "
        f"{amount(comparison.transitions, 'transitions')}, with the number of free parameters."
    )
    columns = ["fit", "model", "noise", "free", "ln L", "AIC", "above best", "weight"]
    return Table("comparison", caption, columns, rows)


def variants_table(comparison: ComparisonResult) -> Table | None:
    """The estimates of each variant of a model that has sources of variation."""
    variants = [candidate for candidate in comparison.ranking if candidate.variant]
    names = list(dict.fromkeys(name for candidate in variants for name in candidate.parameters))
    rows: list[list[Cell]] = []
    for candidate in variants:
        values = (candidate.parameters.get(name) for name in names)
        rows.append(
            [candidate.variant, *(None if value is None else f"{value:#.3g}".rstrip(".") for value in values)]
        )
    return Table("comparison-estimates", "The estimates of each.", ["model", *names], rows) if rows else None
