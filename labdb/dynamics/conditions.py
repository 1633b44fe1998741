"""The values that hold in a bottle."""

from collections.abc import Mapping

from labdb.models.base import Model
from labdb.models.sets import ParameterSet


def values_under(
    given: ParameterSet, model: Model, rates: Mapping[str, float], medium_g: float | None
) -> dict[str, float]:
    """A set's values with imposed rates and a medium in their place. Rates that the model lacks are left out.

    A setting that the set's source imposed is the protocol's affair; its other rates stand for nature's.
    """
    unset = set(given.imposed) - set(model.estimated)
    known = {parameter.name for parameter in model.parameters}
    return {
        **{name: value for name, value in given.values.items() if name not in unset},
        **{name: value for name, value in rates.items() if name in known},
        **({"medium_g": medium_g} if medium_g else {}),
    }
