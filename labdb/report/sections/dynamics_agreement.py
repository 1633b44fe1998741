"""Whether the data bear the predictions out: the finding, and the evidence for it."""

from collections.abc import Sequence

from labdb.analysis.orbits.features import LEVEL, SIMULATIONS, Feature
from labdb.analysis.orbits.rivals import NEAREST
from labdb.analysis.orbits.study import Prediction
from labdb.report.document import Cell, Part, Points, Table
from labdb.report.sections.dynamics_words import grouped, rounded
from labdb.words import listing, sentence, some_of

VERDICTS = {True: "yes", False: "no", None: "cannot tell"}
_MAX_FEATURES = 15
_METHOD = (
    "The data are said to agree only if they pass two tests. First, each treatment's cultures are simulated "
    f"{SIMULATIONS} times with the model's noise, from their own first states. Means, spread, "
    "autocorrelations and the errors of forecasts one and three censuses ahead must all lie within ranges "
    f"that hold {LEVEL:.0%} of the simulations at once. Second, the counts must rule out, at 5%, the nearest "
    f"other attractors that the model has when its growth rate is changed by a factor of {NEAREST:g} or "
    "more. Closer values, and other models, are not ruled out. Censuses under a perturbation are left out."
)
_OWN_FIT = " Agreement with a fit to the same counts is weaker evidence than with values fixed beforehand."


def agreement_finding(predictions: Sequence[Prediction]) -> str:
    """One or two sentences for the report's opening."""
    agreeing, against, open_ = (
        [prediction for prediction in predictions if prediction.agreement.agrees is verdict]
        for verdict in VERDICTS
    )
    sentences = []
    if len(agreeing) == len(predictions) == 1:
        sentences.append(f"The data agree with it{_ruled_out(agreeing[0], ', and rule out ')}.")
    elif len(agreeing) == len(predictions):
        sentences.append("The data agree with it in every treatment.")
    elif agreeing:
        sentences.append(f"The data agree with it in {_names(agreeing)}.")
    if against:
        causes = some_of((f"{prediction.name} ({_worst(prediction)})" for prediction in against), 4)
        sentences.append(f"The data do not agree with it in {causes}.")
    if open_:
        where = f" for {_names(open_)}" if len(open_) < len(predictions) else ""
        reasons = {prediction.agreement.why_not for prediction in open_}
        if len(reasons) == 1:
            sentences.append(f"Whether they agree cannot be said{where}: {reasons.pop()}.")
        else:
            sentences.append(f"These data cannot tell{where or ' whether it holds'}.")
    return (
        " ".join(sentences) if agreeing or against else sentences[0].replace("they agree", "the data agree")
    )


def agreement_parts(predictions: Sequence[Prediction]) -> list[Part]:
    """What was and was not ruled out in each treatment, the method, and the features compared."""
    verdicts = grouped(
        ((_verdict(prediction), prediction.name) for prediction in predictions), len(predictions)
    )
    parts: list[Part] = [
        Points([f"{names}: {text}." if names else f"{sentence(text)}." for text, names in verdicts])
    ]
    rows: list[list[Cell]] = [
        [
            prediction.name,
            _named(feature),
            *(rounded(value, 2) for value in (feature.observed, feature.low, feature.high)),
            "" if feature.agrees else "outside",
        ]
        for prediction in predictions
        for feature in prediction.agreement.features
    ]
    if not rows:
        return parts
    rows.sort(key=lambda row: not row[-1])
    # Only the rows that tell against the model are worth the page.
    shown = min(sum(bool(row[-1]) for row in rows), _MAX_FEATURES)
    fitted = any(prediction.portrait.plausible for prediction in predictions)
    columns = ["treatment", "feature", "observed", "model: low", "model: high", "verdict"]
    caption = (
        "Features of the series that lie outside their ranges. Errors are of the square roots of counts."
    )
    return [_METHOD + _OWN_FIT * fitted, *parts, Table("dynamics-agreement", caption, columns, rows, shown)]


def _verdict(prediction: Prediction) -> str:
    agreement = prediction.agreement
    if agreement.agrees:
        return (
            f"the data agree{_ruled_out(prediction, ', and rule out ') or '; no other attractor lies near'}"
        )
    if agreement.agrees is False:
        return f"the data do not agree: {_worst(prediction)}"
    if agreement.features:
        others = _ruled_out(prediction, "; they rule out ")
        return f"the counts fit the prediction, but {agreement.why_not}{others}"
    return f"the data cannot be compared with the model: {agreement.why_not}"


def _ruled_out(prediction: Prediction, lead: str) -> str:
    rivals = [rival.words for rival in prediction.agreement.rivals if rival.ruled_out]
    return lead + listing(rivals) if rivals else ""


def _worst(prediction: Prediction) -> str:
    """The feature that lies furthest outside its range, for the range's width."""

    def excess(feature: Feature) -> float:
        beyond = max(feature.observed - feature.high, feature.low - feature.observed)
        return beyond / (feature.high - feature.low + 1e-9)

    worst = max(prediction.agreement.features, key=excess)
    return f"{_named(worst)} too {'high' if worst.observed > worst.high else 'low'}"


def _named(feature: Feature) -> str:
    return f"{feature.what} of {feature.stage}"


def _names(predictions: Sequence[Prediction]) -> str:
    return some_of((prediction.name for prediction in predictions), 4)
