"""What a person types for a census: counts, the readings behind estimates, and measurements."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from labdb.errors import LabError
from labdb.experiment.census import Census
from labdb.experiment.estimates import EstimatedCount, parse_estimate, parse_grams
from labdb.experiment.measurements import Measurement, parse_measurement
from labdb.experiment.weighing import adjustment_by_weight
from labdb.protocol.counts import Counts, Typed, parse_adjustment, parse_count, stage_named
from labdb.protocol.resolved import Protocol

MAX_MEDIUM_G = 100_000


@dataclass(frozen=True)
class TypedCounts:
    """`counts` holds the whole number of each estimate too. None is a value marked missing."""

    counts: Counts = field(default_factory=dict)
    estimates: dict[str, EstimatedCount] = field(default_factory=dict)
    measurements: dict[str, Measurement | None] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.counts or self.measurements)

    @property
    def measured(self) -> dict[str, Measurement]:
        """The measurements that were made."""
        return {name: value for name, value in self.measurements.items() if value is not None}

    def details_onto(self, census: Census) -> Census:
        """A census with these estimates and measurements. A stage counted anew loses its old estimate."""
        estimates = {stage: old for stage, old in census.estimates.items() if stage not in self.counts}
        measured = {name: old for name, old in census.measurements.items() if name not in self.measurements}
        return replace(census, estimates=estimates | self.estimates, measurements=measured | self.measured)


@dataclass(frozen=True)
class TypedAdjustment:
    """What was done to some stages, and the grams of those that were weighed out."""

    animals: dict[str, int]
    taken_g: dict[str, float]


def read_typed(protocol: Protocol, given: Mapping[str, Typed] | None) -> TypedCounts:
    """Check what was typed under each name: a stage, the dead, or one of the protocol's measurements."""
    units = {measurement.name: measurement.unit for measurement in protocol.measurements}
    known, typed = [*protocol.count_names, *units], TypedCounts()
    for spelling, value in ({} if given is None else given).items():
        name = stage_named(spelling, known)
        if name in typed.counts or name in typed.measurements:
            raise LabError(f"{name} is given twice. Give it once; piles may be summed, as in {name}=50+13.")
        if name in units:
            typed.measurements[name] = parse_measurement(name, value, units[name])
        elif estimate := _estimate(protocol, name, value):
            typed.counts[name], typed.estimates[name] = estimate.count, estimate
        else:
            typed.counts[name] = parse_count(name, value, protocol.max_count)
    return typed


def as_entered(census: Census) -> dict[str, str]:
    """A census's counts and measurements as text that `read_typed` reads back."""
    texts = {stage: "NA" if count is None else str(count) for stage, count in census.entered.items()}
    texts |= {stage: found.readings for stage, found in census.estimates.items() if found.method != "given"}
    return texts | {name: f"{found.value:.10g}" for name, found in census.measurements.items()}


def read_adjustment(protocol: Protocol, census: Census, given: Mapping[str, Typed] | None) -> TypedAdjustment:
    """Check signed numbers of animals by stage; or, as in '-0.165g', the weight that was taken out."""
    typed = TypedAdjustment({}, {})
    for spelling, value in ({} if given is None else given).items():
        stage, text = stage_named(spelling, list(protocol.stage_names)), str(value).strip().replace("−", "-")
        grams = parse_grams(text.lstrip("+-"))
        if grams is None:
            typed.animals.update(parse_adjustment({stage: value}, [stage], protocol.max_count))
            continue
        if not text.startswith("-"):
            raise LabError(
                f"Give the grams taken out with their sign, as in {stage}=-{grams:f}g. "
                "Give stock that was added as a number of animals."
            )
        typed.animals[stage] = adjustment_by_weight(census, stage, float(grams))
        typed.taken_g[stage] = float(grams)
    return typed


def read_medium(given: Typed) -> float:
    """Check the grams of medium that a person says were given."""
    grams = parse_grams(f"{str(given).strip()[:40].removesuffix('g')}g")
    if grams is None or not 0 < grams <= MAX_MEDIUM_G:
        raise LabError(f"{str(given)[:40]} is not an amount of medium. Give the grams, above 0, as in 20.")
    return float(grams)


def _estimate(protocol: Protocol, stage: str, value: Typed) -> EstimatedCount | None:
    counting = protocol.counting_of(stage)
    step_g = float(counting.balance_g) if counting.balance_g else None
    return parse_estimate(stage, value, protocol.max_count, cv=float(counting.cv), step_g=step_g)
