"""Hold a culture near an unstable equilibrium, by putting it back on the stable manifold."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal

from labdb.models.base import Model
from labdb.models.catalogue import get_model
from labdb.protocol.counts import nearest_animal
from labdb.protocol.fields import NOT_EMPTY, Amount, Name, Positive, key, refusal, required_key
from labdb.protocol.rules.base import Labels, Rule
from labdb.protocol.tray import Tray
from labdb.words import amount, listing, number, when

if TYPE_CHECKING:
    from labdb.protocol.resolved import Protocol
    from labdb.protocol.treatment import Treatment

# How far ahead the check looks for a change of rates or medium, where the experiment has no end.
_HORIZON = 1000


@dataclass(frozen=True)
class _Plane:
    """Through the saddle, with a unit normal. Both are rounded, so that all machines prescribe alike."""

    saddle: Mapping[str, Decimal]
    normal: Mapping[str, Decimal]

    def offset(self, counts: Mapping[str, int] | Mapping[str, Decimal]) -> Decimal:
        return sum(
            (weight * (counts[stage] - self.saddle[stage]) for stage, weight in self.normal.items()),
            Decimal(),
        )


class SaddleControl(Rule):
    """When the forecast lies over `tolerance` animals off the plane tangent to the saddle's stable manifold,
    move the fewest animals of `stages` that put the culture on that plane, and at most `limit`.

    Only the protocol's own values are used, never a fit's: an instruction must be the same when replayed.
    """

    uses_model: ClassVar[bool] = True
    takes_arrays: ClassVar[bool] = False

    rule: Literal["saddle-control"]
    stages: Annotated[list[Name], NOT_EMPTY] = required_key("The stages that may be added or removed.")
    limit: Positive = required_key("The most animals to move at one census.")
    tolerance: Amount = key("Act only if the forecast lies more animals than this off the plane.", Decimal(5))

    def describe(self, labels: Labels) -> str:
        animals = listing((labels[stage] for stage in self.stages), "or")
        return (
            f"add or remove up to {self.limit} {animals} to put the culture on the saddle's stable plane, "
            f"if the forecast lies more than {number(self.tolerance)} off it"
        )

    def changes(self) -> list[str]:
        return list(dict.fromkeys(self.stages))

    def check(self, protocol: "Protocol", treatment: "Treatment") -> None:
        if protocol.shipped_model is None or treatment.parameters is None:
            raise refusal(
                "saddle-control needs one of labdb's own models and its values. Set model and parameters."
            )
        model = _model(protocol, treatment)
        if model.lags:
            raise refusal("saddle-control needs a model without a delay, since the past cannot be adjusted.")
        media = {treatment.medium_after(census, 0) for census in self._looked_at(protocol)}
        if len(media) > 1:
            raise refusal("The saddle moves with the medium. Keep the habitat constant under saddle-control.")
        for census in self._regimes(protocol, treatment):
            plane = _plane(model, _values(protocol, treatment, model, census))
            if isinstance(plane, str):
                raise refusal(
                    f"saddle-control needs a saddle, but for {treatment.name} at "
                    f"{when(protocol.day_of(census))} {plane}. Choose other rates or parameters."
                )
            if strange := [stage for stage in self.stages if stage not in plane.normal]:
                raise refusal(f"The {model.name} model has no stage {strange[0]}.", "stages")
            if not any(plane.normal[stage] for stage in self.stages):
                raise refusal(
                    "Moving these stages brings a culture no nearer the plane. Name others.", "stages"
                )

    def cost_of_check(self, protocol: "Protocol", treatment: "Treatment") -> int:
        return len(self._regimes(protocol, treatment))

    def _looked_at(self, protocol: "Protocol") -> list[int]:
        return [census for census in sorted(protocol.window(self))[:_HORIZON] if census]

    def _regimes(self, protocol: "Protocol", treatment: "Treatment") -> list[int]:
        """The first census under each set of rates. Each set has its own saddle."""
        first: dict[tuple[tuple[str, float], ...], int] = {}
        for census in self._looked_at(protocol):
            first.setdefault(tuple(_rates(protocol, treatment, census).items()), census)
        return list(first.values())

    def apply(self, tray: Tray) -> None:
        model = _model(tray.protocol, tray.treatment)
        values = _values(tray.protocol, tray.treatment, model, tray.number)
        plane = _plane(model, values)
        assert isinstance(plane, _Plane)
        counts = {stage: tray.need(stage, self.rule) for stage in model.stages}
        expected = model.predict(list(counts.values()), values).tolist()
        forecast = {stage: _rounded(mean, 1) for stage, mean in zip(model.stages, expected, strict=True)}
        ahead = abs(plane.offset(forecast))
        verdict = (
            f"Saddle control: the forecast {listing(f'{stage} {mean}' for stage, mean in forecast.items())} "
            f"lies {number(ahead, 2)} off the stable plane"
        )
        if ahead <= self.tolerance:
            tray.steps.append(f"{verdict}, within {number(self.tolerance)}: no change")
            return
        terms = " + ".join(
            f"{plane.normal[stage]} × ({counts[stage]} - {plane.saddle[stage]})" for stage in counts
        )
        tray.steps += [
            f"{verdict}, over {number(self.tolerance)}",
            f"Distance from the plane now: {terms.replace('+ -', '- ')} = {number(plane.offset(counts), 2)}",
        ]
        self._move(tray, plane, counts)

    def _move(self, tray: Tray, plane: _Plane, counts: dict[str, int]) -> None:
        """The stage that counts most goes first, the next only if that runs out: so the fewest move."""
        left = self.limit
        for stage in sorted(self.changes(), key=lambda stage: -abs(plane.normal[stage])):
            offset, weight = plane.offset(counts), plane.normal[stage]
            if not weight:
                break
            wanted = nearest_animal(-offset / weight)
            change = max(min(wanted, left), -left, -counts[stage])
            counts[stage] += change
            left -= abs(change)
            tray.put(stage, counts[stage])
            working = f"{number(abs(offset), 2)} / {abs(weight)} is {amount(abs(wanted), tray.label(stage))}"
            if change != wanted:
                working += ", more than there are" if left else f", but the limit is {self.limit}"
            tray.steps.append(f"{working}: {'add' if change > 0 else 'remove'} {abs(change)}")
            if change == wanted or not left:
                break


def _model(protocol: "Protocol", treatment: "Treatment") -> Model:
    given = protocol.parameter_set(treatment)
    assert given is not None
    return protocol.bound(get_model(given.model), given.values)


def _rates(protocol: "Protocol", treatment: "Treatment", census: int) -> dict[str, float]:
    """Those of the interval that follows a census; after the last, as if the experiment went on."""
    last = protocol.last_census
    return treatment.rates_at(census + 1 if last is None else min(census + 1, last))


def _values(protocol: "Protocol", treatment: "Treatment", model: Model, census: int) -> dict[str, float]:
    from labdb.dynamics.conditions import values_under

    given, rates = protocol.parameter_set(treatment), _rates(protocol, treatment, census)
    assert given is not None
    return model.filled(values_under(given, model, rates, treatment.medium_after(census, 0)))


def _rounded(value: float, places: int) -> Decimal:
    return Decimal(f"{value:.{places}f}") + 0


def _plane(model: Model, values: Mapping[str, float]) -> _Plane | str:
    return _cached_plane(model.name, model.stages, tuple(values.items()))


@lru_cache(maxsize=256)
def _cached_plane(name: str, stages: tuple[str, ...], values: tuple[tuple[str, float], ...]) -> _Plane | str:
    """The plane, or why there is none."""
    from labdb.dynamics.equilibria import equilibria

    found = [point for point in equilibria(get_model(name), dict(values)) if point.state.any()]
    if not found:
        return "the model has no equilibrium with animals in it"
    saddle = found[0]
    if not saddle.unstable:
        return "the equilibrium is stable"
    if saddle.unstable > 1:
        return (
            f"the equilibrium has {saddle.unstable} unstable directions, so its stable manifold is no plane"
        )
    return _Plane(
        {stage: _rounded(count, 2) for stage, count in zip(stages, saddle.state, strict=True)},
        {stage: _rounded(weight, 4) for stage, weight in zip(stages, saddle.normal(), strict=True)},
    )
