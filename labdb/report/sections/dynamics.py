"""The report's sections on dynamics: what each treatment is predicted to do, and whether the data agree."""

from collections.abc import Iterable

from labdb.analysis.orbits.agreement import LEVEL, SIMULATIONS, Feature
from labdb.analysis.orbits.study import Prediction, Study
from labdb.dynamics.classify import KINDS
from labdb.report.document import Caution, Cell, Part, Points, Section, Table
from labdb.report.sections.dynamics_model import exponent, rounded, share
from labdb.report.sections.dynamics_plots import state_space_plots
from labdb.report.sections.dynamics_scans import diagram_parts
from labdb.words import amount, listing, sentence, some_of

TITLE = "Predicted dynamics"
_MAX_FEATURES = 15
_AT_THE_ESTIMATES = (
    "These hold at the estimates. Near a bifurcation a small error in them changes the kind of attractor: "
    "a fit with --ci bootstrap shows how sure each kind is."
)


def sections(study: Study) -> list[Section]:
    if not study.predictions:
        why = next(iter(study.lacking.values()), "No treatment has values to go by.")
        return [Section(TITLE, [why], [f"No dynamics are predicted yet. {why}"])]
    predicted = predictions_section(study.predictions, study.lacking.items())
    diagrams = [part for number, each in enumerate(study.diagrams, 1) for part in diagram_parts(each, number)]
    return [predicted, Section("Bifurcation diagram", diagrams)]


def predictions_section(predictions: list[Prediction], lacking: Iterable[tuple[str, str]] = ()) -> Section:
    regimes = [each.portrait.regime for each in predictions]
    origins = listing(dict.fromkeys(regime.origin for regime in regimes))
    parts: list[Part] = [
        f"Predictions are of the {regimes[0].model.name} model with {origins}, under each treatment's "
        "imposed rates and medium. The Lyapunov exponent is per census: above 0, nearby states part, which "
        "is chaos. The stochastic exponent is the same along noisy orbits, simulated or observed; it is "
        "often above 0 where the model without noise is not chaotic.",
        *(
            Caution(f"No prediction for {names}. {why}")
            for why, names in _by_text((b, a) for a, b in lacking)
        ),
        _table(predictions),
    ]
    if notes := [note for each in predictions for note in _notes(each)]:
        everyone = len(predictions)
        parts.append(
            Points([f"{names}: {text}" if names else text for text, names in _by_text(notes, everyone)])
        )
    parts += _refits(predictions)
    parts += state_space_plots(predictions)
    parts += _comparison(predictions)
    return Section(TITLE, parts, [_predicted(predictions), _agreed(predictions)])


def _by_text(pairs: Iterable[tuple[str, str]], everyone: int = 0) -> list[tuple[str, str]]:
    """Each text once, with the names that it was said of; with none if it was said of `everyone`."""
    names: dict[str, list[str]] = {}
    for text, name in pairs:
        names.setdefault(text, []).append(name)
    return [(text, "" if len(own) == everyone else some_of(own, 4)) for text, own in names.items()]


def _table(predictions: list[Prediction]) -> Table:
    rows: list[list[Cell]] = []
    for each in predictions:
        portrait, attractor = each.portrait, each.portrait.attractor
        others = ", or ".join(dict.fromkeys(other.words for other in portrait.attractors[1:]))
        rows.append(
            [
                each.name,
                attractor.words + (f"; from other starts {others}" if others else ""),
                *map(rounded, (attractor.exponent, portrait.stochastic_exponent, each.exponent)),
                {True: "yes", False: "no", None: None}[each.agreement.agrees],
            ]
        )
    columns = ["treatment", "attractor", "exponent", "stochastic: model", "stochastic: data", "data agree"]
    return Table("dynamics", "What each treatment is predicted to do.", columns, rows)


def _notes(prediction: Prediction) -> list[tuple[str, str]]:
    portrait, regime = prediction.portrait, prediction.portrait.regime
    notes = [*regime.notes]
    notes += [
        f"{'The noise' if name == 'noise' else name} is borrowed from {lender}."
        for name, lender in regime.borrowed.items()
    ]
    if not portrait.attractor.settled:
        notes.append("The kind of attractor could not be settled: the values lie close to a bifurcation.")
    return [(note, prediction.name) for note in notes]


def _refits(predictions: list[Prediction]) -> list[Part]:
    known = {each.name: each.portrait.refits for each in predictions if each.portrait.refits}
    if not known:
        fitted = any(each.portrait.regime.spread for each in predictions)
        return [_AT_THE_ESTIMATES] if fitted else []
    kinds = [kind for kind in KINDS if any(kind in refits.by_kind for refits in known.values())]
    rows: list[list[Cell]] = [
        [
            name,
            *(rounded(end, 3) for end in (refits.low, refits.high)),
            *(share(refits.by_kind.get(kind, 0)) for kind in kinds),
            share(refits.unsettled),
        ]
        for name, refits in known.items()
    ]
    caption = (
        f"Over {amount(next(iter(known.values())).count, 'bootstrap refits')}: the exponent's 95% interval, "
        "and the share on each kind of attractor. Those not settled count as their likeliest kind."
    )
    columns = ["treatment", "exponent from", "to", *(kind or "unbounded" for kind in kinds), "not settled"]
    return [Table("dynamics-bootstrap", caption, columns, rows)]


def _comparison(predictions: list[Prediction]) -> list[Part]:
    judged = [each for each in predictions if each.agreement.features]
    unjudged = ((each.agreement.why_not, each.name) for each in predictions if each.agreement.why_not)
    parts: list[Part] = [
        f"The data{names and ' of '}{names} cannot be compared with the model: {why}."
        for why, names in _by_text(unjudged, len(predictions))
    ]
    if not judged:
        return parts
    rows: list[list[Cell]] = [
        [
            each.name,
            _feature(feature),
            *(rounded(value, 2) for value in (feature.observed, feature.low, feature.high)),
            "" if feature.agrees else "outside",
        ]
        for each in judged
        for feature in each.agreement.features
    ]
    rows.sort(key=lambda row: not row[-1])
    method = (
        f"To judge agreement, each treatment's cultures were simulated {SIMULATIONS} times with the model's "
        "noise, from their own first states. The features compared are each stage's mean, and the spread "
        f"and autocorrelation of the stage that varies most. {LEVEL:.0%} of the simulations lie within all "
        "their ranges at once, and the data agree if they do too. Censuses under a perturbation are left "
        "out. The ranges do not allow for error in the parameters. Agreement with a fit is weaker evidence "
        "than with values fixed beforehand, since a poor fit has wide noise, and so wide ranges."
    )
    columns = ["treatment", "feature", "observed", "model: low", "model: high", "verdict"]
    caption = "Features of the series against their ranges under the model; any outside come first."
    # Of many rows, only those that tell against the model are worth the page.
    most = (
        _MAX_FEATURES
        if len(rows) <= _MAX_FEATURES
        else min(sum(bool(row[-1]) for row in rows), _MAX_FEATURES)
    )
    method += "" if most else f" All {len(rows)} features lie within their ranges."
    return [*parts, method, Table("dynamics-agreement", caption, columns, rows, most)]


def _feature(feature: Feature) -> str:
    return f"{feature.what} of {feature.stage}"


def _predicted(predictions: list[Prediction]) -> str:
    fates = _by_text(((each.portrait.attractor.words, each.name) for each in predictions), len(predictions))
    if len(fates) > 8:
        kinds = ((each.portrait.attractor, each.name) for each in predictions)
        fates = _by_text(("cycles" if one.kind == "cycle" else one.words, name) for one, name in kinds)
    if len(predictions) == 1:
        attractor = predictions[0].portrait.attractor
        size = "" if attractor.exponent is None else f" (Lyapunov exponent {exponent(attractor.exponent, 3)})"
        refits, sure = predictions[0].portrait.refits, ""
        if refits:
            sure = f" Of the bootstrap refits, {share(refits.by_kind.get(attractor.kind, 0))} give that kind."
        return f"The model predicts {attractor.words}{size}.{sure}"
    clauses = [f"{fate} for {names or 'every treatment'}" for fate, names in fates]
    return f"The model predicts {'; '.join(clauses)}."


def _agreed(predictions: list[Prediction]) -> str:
    judged = [each for each in predictions if each.agreement.features]
    if not judged:
        return sentence(f"whether the data agree cannot be said: {predictions[0].agreement.why_not}.")
    against = [each for each in judged if not each.agreement.agrees]
    rest = len(predictions) - len(judged)
    open_ = f" {amount(rest, 'treatments')} cannot be judged." if rest else ""
    if not against:
        where = f" in {some_of((each.name for each in judged), 4)}" if rest else " in every treatment"
        where = where if len(predictions) > 1 else ""
        return f"The data agree with it{where}, in mean, spread and autocorrelation.{open_}"
    causes = [
        f"{each.name} ({_feature(one)} too {'high' if one.observed > one.high else 'low'})"
        for each in against
        for one in [next(feature for feature in each.agreement.features if not feature.agrees)]
    ]
    agreeing = len(judged) - len(against)
    lead = (
        f"agree with it in {agreeing} of {len(judged)} treatments, but not"
        if agreeing
        else "do not agree with it"
    )
    return f"The data {lead} in {some_of(causes, 4)}.{open_}"
