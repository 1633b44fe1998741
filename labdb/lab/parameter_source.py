"""Choose a treatment's model and parameters: a stored fit's, otherwise the protocol's."""

from dataclasses import dataclass, replace

from labdb.advice import WayOut
from labdb.errors import LabError
from labdb.models.base import Model
from labdb.models.catalogue import get_model
from labdb.models.sets import ParameterSet
from labdb.protocol.resolved import Protocol, Treatment
from labdb.store.fits import ANY_TREATMENT, FittedSets


@dataclass(frozen=True)
class Basis:
    """`model` is bound to the protocol's interval and stages. `origin` says where the values come from."""

    model: Model
    values: ParameterSet
    origin: str
    fit: int | None = None


def basis_for(protocol: Protocol, treatment: Treatment, fitted: FittedSets | None) -> Basis:
    """Refuses, saying how to get one, where there is no basis or its model is not at hand.

    A parameter that the fit could not give is borrowed from the protocol's set, if that has it.
    """
    own = fitted and (fitted.sets.get(treatment.name) or fitted.sets.get(ANY_TREATMENT))
    if fitted and own:
        given = protocol.parameter_set(treatment) if protocol.model == fitted.model else None
        if given:
            lent = {name: value for name, value in given.values.items() if name not in own.values}
            own = replace(
                own,
                values={**own.values, **lent},
                imposed=(*own.imposed, *(name for name in given.imposed if name in lent)),
                borrowed={**own.borrowed, **dict.fromkeys(lent, given.name)},
            )
        model = protocol.bound(get_model(fitted.model), own.values, fitted.stage)
        return Basis(model, own, f"fit {fitted.id}", fitted.id)
    given = protocol.parameter_set(treatment)
    if given is None:
        raise LabError(
            "There is no forecast yet: the protocol gives no parameters.",
            WayOut("Fit a model once there are counts", "fit"),
            cause="no-values",
        )
    named = f" ({given.name})" if isinstance(treatment.parameters, str) else ""
    return Basis(
        protocol.bound(get_model(given.model), given.values), given, f"the protocol's parameters{named}"
    )
