"""Finding a model by its name: among the shipped ones, and then among a lab's own."""

from importlib import import_module
from types import ModuleType

from labdb.advice import WayOut
from labdb.errors import LabError, NotFound, unknown
from labdb.models.base import Model
from labdb.models.shipped import SHIPPED


def model_names() -> list[str]:
    """The shipped models."""
    return list(SHIPPED)


def model_module(name: str) -> ModuleType:
    """The file of a shipped model."""
    return import_module(SHIPPED[name])


def shipped_model(name: str | None) -> Model | None:
    """One of labdb's own models. Reading a protocol asks only this, so it never loads a lab's code.

    "blowfly@1" is an edition of a model, as a stored fit may need. Its file keeps those in `EARLIER`.
    """
    stem, at, edition = (name or "").partition("@")
    if stem not in SHIPPED:
        return None
    module = model_module(stem)
    if not at:
        current: Model = module.MODEL
        return current
    editions = [module.MODEL, *getattr(module, "EARLIER", {}).values()]
    return next((model for model in editions if str(model.edition) == edition), None)


def get_model(name: str) -> Model:
    """A shipped model, or else one from an offered file or an entry point. `name` is only ever a name.

    Example: `labdb.get_model("ricker").predict([30], {"r": 2, "K": 60})`
    """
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
        raise LabError(f"The model '{name[:200]}' is not at hand.", faults[0])
    known = [*SHIPPED, *(offer.model.name for offer in offers if offer.model), *own.installed_names()]
    own_file = WayOut("For a lab's own model, give its file", "offer_model_file", path=...)
    raise NotFound(unknown("model", name, known).message, own_file)
