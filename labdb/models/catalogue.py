"""The models that labdb knows, by name. A new one is a file and a line in this table."""

from importlib import import_module

from labdb.errors import LabError, NotFound, unknown
from labdb.models.base import Model

_SHIPPED = {
    "lpa": "labdb.models.lpa",
    "freemani": "labdb.models.freemani",
    "logistic": "labdb.models.logistic",
    "hyperbolic": "labdb.models.hyperbolic",
    "ricker": "labdb.models.ricker",
    "theta-logistic": "labdb.models.theta_logistic",
    "hassell": "labdb.models.hassell",
    "blowfly": "labdb.models.blowfly",
}


def model_names() -> list[str]:
    """The shipped models."""
    return list(_SHIPPED)


def shipped_model(name: str | None) -> Model | None:
    """One of labdb's own models. Reading a protocol asks only this, so it never loads a lab's code."""
    return import_module(_SHIPPED[name]).MODEL if name in _SHIPPED else None


def get_model(name: str) -> Model:
    """A shipped model, or else one from an offered file or an entry point. `name` is only ever a name."""
    return shipped_model(name) or _own_model(name)


def _own_model(name: str) -> Model:
    from labdb.models import own

    offers = own.offered()
    found = [offer for offer in offers if offer.model and offer.model.name == name]
    if len(found) > 1:
        raise LabError(f"Both {found[0].origin} and {found[1].origin} hold a model {name}. Give only one.")
    for offer in found or own.installed(name):
        if offer.model is None:
            raise LabError(offer.fault)
        return offer.model
    if faults := [offer.fault for offer in offers if offer.fault]:
        raise LabError(f"The model '{name[:200]}' is not at hand. {faults[0]}")
    known = [*_SHIPPED, *(offer.model.name for offer in offers if offer.model), *own.installed_names()]
    advice = "For a lab's own model, give its file with --model-file or LABDB_MODEL_FILE."
    raise NotFound(f"{unknown('model', name, known)} {advice}")
