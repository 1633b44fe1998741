"""Whether the parts of a protocol agree with one another."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import combinations

from pydantic_core import PydanticCustomError

from labdb.errors import LabError, unknown
from labdb.models.catalogue import model_names
from labdb.models.sets import get_parameter_set
from labdb.protocol.counts import DEAD
from labdb.protocol.fields import MAX_CENSUSES, MAX_CULTURES, MAX_DAYS, refusal
from labdb.protocol.file_schema import Settings
from labdb.protocol.resolved import Place, Protocol, Treatment
from labdb.words import listing, when

MAX_RULES = 50


@contextmanager
def _at(*place: str | int) -> Iterator[None]:
    """Give any refusal raised inside its place in the file."""
    try:
        yield
    except LabError as error:
        raise refusal(error, *place) from None
    except PydanticCustomError as error:
        raise refusal(error.message(), *place, *(error.context or {})["place"]) from None


def check_protocol(protocol: Protocol) -> None:
    """Raise a `refusal` for the first thing that does not add up."""
    _check_stages(protocol)
    _check_schedule(protocol)
    _check_names(protocol)
    axes: list[Sequence[Settings]] = [
        [protocol],
        *(factor.levels for factor in protocol.factors),
        protocol.treatments,
    ]
    if sum(max((len(level.rules) for level in levels), default=0) for levels in axes) > MAX_RULES:
        raise refusal(f"A treatment has more than {MAX_RULES} rules. Join them with at_weeks.", "rules")
    for place, settings in protocol.placed_settings():
        with _at(*place):
            _check_settings(protocol, settings)
    if protocol.crossings > MAX_CULTURES or protocol.cultures > MAX_CULTURES:
        raise refusal(f"This is more than the limit of {MAX_CULTURES:,} cultures. Split it up.", "replicates")
    if len(protocol.crossed) < protocol.crossings:
        raise refusal("Two crossed treatments get the same name. Take the '/' out of the names.", "factors")
    places = {id(rule): place for place, rule in protocol.placed_rules()}
    for treatment in protocol.crossed.values():
        _check_treatment(protocol, treatment, places)


def _check_stages(protocol: Protocol) -> None:
    stages, model = protocol.stage_names, protocol.shipped_model
    if not stages and protocol.model:
        missing = unknown("model", protocol.model, model_names())
        raise refusal(f"{missing} For a lab's own model, list its stages here too.", "model")
    if not stages:
        raise refusal('Give a model, such as model = "lpa", or the stages, such as stages = ["A"].')
    if DEAD in map(str.casefold, stages) or any("=" in stage for stage in stages):
        raise refusal(
            "A stage cannot be called 'dead' or hold '='. For dead adults set count_dead.", "stages"
        )
    _unique("stage", stages, ("stages",))
    if model:
        with _at("stages"):
            protocol.bound(model)
    _known_stages(protocol, (stage for stage in protocol.labels if stage != DEAD), "labels")
    if protocol.noise:
        _known_stages(protocol, protocol.noise.variances, "noise", "variances")
        if not protocol.noise.variances and protocol.noise.kind != "poisson-binomial":
            raise refusal("This noise needs variances, as in variances = { A = 0.04 }.", "noise")


def _check_schedule(protocol: Protocol) -> None:
    interval = protocol.interval_days
    protocol.at_most_one("weeks", "days", "censuses")
    if interval > MAX_DAYS:
        raise refusal(f"The interval can be at most {MAX_DAYS:,} days.", "interval_days")
    for key in protocol.given("weeks", "days", "censuses"):
        if (protocol.last_census or 0) > MAX_CENSUSES or (protocol.last_day or 0) > MAX_DAYS:
            raise refusal(f"This is past the limit of {MAX_CENSUSES:,} censuses or 100 years.", key)
        if not protocol.last_census:
            raise refusal(f"The experiment would end before its first census, on day {interval}.", key)
    if max(protocol.counting_days) >= interval:
        raise refusal(f"Counting days go from 0 to {interval - 1}, within one interval.", "counting_days")
    if protocol.irregular and any(rule.needs_ring for _, rule in protocol.placed_rules()):
        raise refusal("A ring is counted together, so its schedule cannot be irregular.", "irregular")


def _check_names(protocol: Protocol) -> None:
    _unique("treatment", (level.name for level in protocol.treatments), ("treatments",))
    _unique("factor", ["treatment", *(factor.name for factor in protocol.factors)], ("factors",))
    for index, factor in enumerate(protocol.factors):
        _unique("level", (level.name for level in factor.levels), ("factors", index, "levels"))


def _check_settings(protocol: Protocol, settings: Settings) -> None:
    if settings.start is not None:
        _known_stages(protocol, settings.start, "start")
        if missing := [stage for stage in protocol.stage_names if stage not in settings.start]:
            raise refusal(f"The start lacks {listing(missing)}. Give 0 for a stage with no animals.", "start")
        if max(settings.start.values()) > protocol.max_count:
            raise refusal(f"The start is above max_count, {protocol.max_count}.", "start")
    with _at("parameters"):
        if isinstance(settings.parameters, str):
            needed = get_parameter_set(settings.parameters).model
            if needed != protocol.model:
                raise refusal(f'{settings.parameters} is for another model. Set model = "{needed}".')
        elif settings.parameters is not None and protocol.model is None:
            raise refusal("Values need their model. Name it with the key model.")
        elif settings.parameters is not None and protocol.shipped_model:
            protocol.shipped_model.check(settings.parameters)
    for index, rule in enumerate(settings.rules):
        with _at("rules", index):
            _known_stages(protocol, [*rule.changes(), *rule.reads()])
            window = protocol.window(rule)
            # Census 0 is made from the start: only the medium can be set there.
            if not any(census > 0 or rule.medium(0, 0) for census in window):
                end = f" to {when(protocol.last_day)}" if protocol.last_day else ""
                raise refusal(
                    f"This rule would never act {rule.timing()}: rules act at the censuses "
                    f"from {when(protocol.interval_days)}{end}. Check the window."
                )


def _check_treatment(protocol: Protocol, treatment: Treatment, places: dict[int, Place]) -> None:
    if treatment.withhold >= treatment.replicates:
        raise refusal(f"All cultures of {treatment.name} would be withheld. Withhold fewer.", "withhold")
    if protocol.ring_size and treatment.replicates % protocol.ring_size:
        raise refusal(
            f"The {treatment.replicates} cultures of {treatment.name} make no whole rings.", "ring_size"
        )
    for rule in treatment.rules:
        with _at(*places[id(rule)]):
            rule.check(protocol, treatment)
            if rule.needs_ring and not protocol.ring_size:
                raise refusal(f"{rule.rule} needs rings. Set ring_size at the top of the file.")
    pairs = combinations(zip(treatment.rules, treatment.windows, strict=True), 2)
    for (first, early), (second, late) in pairs:
        if first.rates().keys() & second.rates().keys() and (both := set(early).intersection(late) - {0}):
            day = min(both) * protocol.interval_days
            raise refusal(
                f"{second.rule} is imposed twice at {when(day)}. Part the windows.", *places[id(second)]
            )


def _known_stages(protocol: Protocol, stages: Iterable[str], *place: str) -> None:
    for stage in stages:
        if stage not in protocol.stage_names:
            raise refusal(unknown("stage", stage, protocol.stage_names), *place)


def _unique(kind: str, names: Iterable[str], place: Place) -> None:
    seen: set[str] = set()
    for name in names:
        if name in seen:
            raise refusal(f"The {kind} name '{name}' is used twice. Give each its own.", *place)
        seen.add(name)
