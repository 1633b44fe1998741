"""A model's own law for its counts, for models that give a probability and not just a mean."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from labdb.errors import LabError, unknown

if TYPE_CHECKING:
    from numpy.random import Generator

NO_VARIATION = "none"


@dataclass(frozen=True)
class VariationSource:
    """A cause of scatter that a model may have or lack.

    `parameter` is a setting of the model, and `absent` the value of it that switches the source off.
    Choosing the source gives it `value`, or has it estimated if there is none.
    """

    name: str
    parameter: str
    absent: float
    value: float | None = None


class VariantText(NamedTuple):
    """What a model with some of its sources of variation is called, says and assumes."""

    name: str
    equations: tuple[str, ...]
    assumptions: tuple[str, ...]


@dataclass(frozen=True)
class CountDistribution:
    """The law of the next counts, given a state `x` of whole animals and the values `p`.

    `log_probability(x, y, p)` is ln P(the stages `y` follow). `variance(x, p)` and `sample(x, p, rng)`
    return one entry for each stage. `describe(names)` words the model that has only those `sources`.
    """

    log_probability: Callable[[Any, Any, Mapping[str, Any]], Any]
    variance: Callable[[Any, Mapping[str, Any]], Any]
    sample: Callable[[Any, Mapping[str, Any], "Generator"], Any]
    sources: tuple[VariationSource, ...] = ()
    describe: Callable[[tuple[str, ...]], VariantText] | None = None

    def chosen(self, variation: str | Iterable[str] | None) -> tuple[VariationSource, ...]:
        """The sources named in a list or in "a,b", in their own order. None is all, and "none" is none."""
        if variation is None:
            return self.sources
        given = variation.split(",") if isinstance(variation, str) else variation
        names = {name.strip().lower() for name in given}
        known = [source.name for source in self.sources]
        if strangers := sorted(names - {*known, NO_VARIATION}):
            raise unknown("source of variation", strangers[0], [*known, NO_VARIATION])
        if NO_VARIATION in names and len(names) > 1:
            raise LabError(f"The variation is either '{NO_VARIATION}' or a list of sources, not both.")
        return tuple(source for source in self.sources if source.name in names)

    def present(self, values: Mapping[str, float]) -> list[VariationSource]:
        """The sources that these values switch on."""
        return [known for known in self.sources if values.get(known.parameter, known.absent) != known.absent]

    def subsets(self) -> list[tuple[str, ...]]:
        """Every choice of sources. Those without the first source come first."""
        names = [source.name for source in self.sources]
        subsets: list[tuple[str, ...]] = [()]
        for name in [*names[1:], *names[:1]]:
            subsets += [(*subset, name) for subset in subsets]
        return [tuple(name for name in names if name in subset) for subset in subsets]
