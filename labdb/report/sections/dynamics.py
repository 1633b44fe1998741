"""The report's section on dynamics: what each treatment is predicted to do, and how sure that is."""

from collections.abc import Iterator, Mapping, Sequence

from labdb.advice import Message
from labdb.analysis.orbits.study import Prediction
from labdb.dynamics.classify import KINDS
from labdb.report.document import Caution, Cell, Part, Points, Section, Table
from labdb.report.sections.dynamics_agreement import VERDICTS, agreement_finding, agreement_parts
from labdb.report.sections.dynamics_model import prediction_in_words
from labdb.report.sections.dynamics_plots import state_space_plots
from labdb.report.sections.dynamics_words import grouped, interval, share, with_error
from labdb.words import listing, some_of

TITLE = "Predicted dynamics"
# Beyond so many different attractors, the finding does not tell cycles apart.
_MAX_OUTCOMES = 8
_EXPONENTS = (
    "The Lyapunov exponent is per census: above 0, nearby states part, which is chaos. Its ± is the standard "
    "error of following orbits for a finite time. The stochastic exponent is the same along noisy orbits, "
    "simulated or observed; it is often above 0 where the model without noise is not chaotic."
)
_TAKEN_AS_EXACT = (
    "These values come with no standard errors, so they are taken as exact. Near a bifurcation a small "
    "error in them would change the attractor."
)


def lacking_section(lacking: Mapping[str, str]) -> Section:
    """Why no treatment has a prediction."""
    why = next(iter(lacking.values()), "No treatment has values to go by.")
    return Section(TITLE, [why], [Message("No dynamics are predicted yet.", why)])


def predictions_section(
    predictions: Sequence[Prediction], lacking: Mapping[str, str] | None = None
) -> Section:
    """`lacking` says, for each treatment without a prediction, why not."""
    model = predictions[0].portrait.regime.model
    parts: list[Part] = [
        f"Predictions are of the {model.name} model with {_origins(predictions)}, under each treatment's "
        f"imposed rates and medium. {_EXPONENTS}"
    ]
    for why, names in grouped((why, name) for name, why in (lacking or {}).items()):
        parts.append(Caution(Message(f"No prediction for {names}.", why)))
    parts += [_table(predictions), *_shares(predictions)]
    notes = [(note, prediction.name) for prediction in predictions for note in _notes(prediction)]
    if notes:
        lines = [
            Message(f"{names}:", text) if names else text for text, names in grouped(notes, len(predictions))
        ]
        parts.append(Points(lines))
    parts += state_space_plots(predictions)
    parts += agreement_parts(predictions)
    return Section(TITLE, parts, [_finding(predictions), agreement_finding(predictions)])


def _origins(predictions: Sequence[Prediction]) -> str:
    return some_of(dict.fromkeys(prediction.portrait.regime.origin for prediction in predictions), 3)


def _shares(predictions: Sequence[Prediction]) -> list[Part]:
    known = {prediction.name: found for prediction in predictions if (found := prediction.portrait.plausible)}
    if not known:
        return [_TAKEN_AS_EXACT]
    kinds = [kind for kind in KINDS if any(kind in found.by_kind for found in known.values())]
    rows: list[list[Cell]] = [
        [name, *(share(found.by_kind.get(kind, 0)) for kind in kinds), interval(found.low, found.high)]
        for name, found in known.items()
    ]
    bootstrapped = any(prediction.portrait.refits for prediction in predictions)
    draws = "bootstrap refits" if bootstrapped else "draws from the estimates' uncertainty"
    count = next(iter(known.values())).count
    caption = (
        f"The share of plausible parameter values ({count} {draws}) that give each "
        "kind of attractor, and the 95% interval of their exponents."
    )
    columns = ["treatment", *(kind or "unbounded" for kind in kinds), "exponent"]
    return [Table("dynamics-bootstrap" if bootstrapped else "dynamics-shares", caption, columns, rows)]


def _table(predictions: Sequence[Prediction]) -> Table:
    rows: list[list[Cell]] = []
    for prediction in predictions:
        summary, attractor = prediction.portrait, prediction.portrait.attractor
        words = summary.words_for(attractor)
        if others := dict.fromkeys(map(summary.words_for, summary.attractors[1:])):
            words += f"; from other starts {', or '.join(others)}"
        stochastic = [
            with_error(*found) if found else None for found in (summary.stochastic, prediction.along)
        ]
        exponent = with_error(attractor.exponent, attractor.error)
        rows.append([prediction.name, words, exponent, *stochastic, VERDICTS[prediction.agreement.agrees]])
    columns = ["treatment", "attractor", "exponent", "stochastic: model", "stochastic: data", "data agree"]
    fitted = any(prediction.portrait.plausible for prediction in predictions)
    caption = f"What each treatment is predicted to do{' at the estimates themselves' * fitted}."
    return Table("dynamics", caption, columns, rows)


def _notes(prediction: Prediction) -> Iterator[str]:
    regime = prediction.portrait.regime
    yield from regime.notes
    for name, lender in regime.borrowed.items():
        yield f"{'The noise' if name == 'noise' else name} is borrowed from {lender}."
    if not prediction.portrait.attractor.settled:
        yield "The kind of attractor could not be settled: the values lie close to a bifurcation."


def _finding(predictions: Sequence[Prediction]) -> str:
    lead = f"With {_origins(predictions)}, the model predicts"
    if len(predictions) == 1:
        text = f"{lead} {prediction_in_words(predictions[0].portrait)}."
    else:
        text = f"{lead} {'; '.join(_clauses(predictions))}."
    if misfits := {prediction.portrait.regime.misfit for prediction in predictions} - {None}:
        text += f" Do not rely on this: the fit is poor, as {listing(map(str, misfits))}."
    return text


def _clauses(predictions: Sequence[Prediction]) -> Iterator[str]:
    """For each attractor, the treatments that have it, each with its share of the plausible values."""
    many = len({prediction.portrait.words for prediction in predictions}) > _MAX_OUTCOMES
    by_words: dict[str, list[Prediction]] = {}
    for prediction in predictions:
        merged = many and prediction.portrait.outcome[0] == "cycle"
        by_words.setdefault("cycles" if merged else prediction.portrait.words, []).append(prediction)
    of_what = " of plausible parameter values"
    for words, members in by_words.items():
        names = []
        for member in members:
            summary = member.portrait
            if summary.plausible is None or summary.share is None:
                names.append(member.name)
                continue
            sureness = f"in {share(summary.share)}{of_what}"
            if summary.outcome[0] == "chaos":
                sureness += f", exponent {interval(summary.plausible.low, summary.plausible.high)}"
            names.append(f"{member.name} ({sureness})")
            of_what = ""
        everyone = len(members) == len(predictions) and bool(of_what)
        yield f"{words} for {'every treatment' if everyone else some_of(names, 4)}"
