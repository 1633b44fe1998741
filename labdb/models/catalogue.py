"""The models that labdb knows, by name. A new one is a file and a line in this table.

The file sets `MODEL`, and may set `SETS` to its parameter sets.
"""

from importlib import import_module
from types import ModuleType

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
    "stochastic-ricker": "labdb.models.stochastic_ricker",
    "two-age-class": "labdb.models.two_age_class",
    "rodriguez": "labdb.models.rodriguez",
    "prout-mcchesney": "labdb.models.prout_mcchesney",
    "life-cycle": "labdb.models.life_cycle",
    "egg-larva": "labdb.models.egg_larva",
    "serial-transfer": "labdb.models.serial_transfer",
    "five-stage": "labdb.models.five_stage",
}


def model_names() -> list[str]:
    """The shipped models."""
    return list(_SHIPPED)


def model_module(name: str) -> ModuleType:
    """The file of a shipped model."""
    return import_module(_SHIPPED[name])


def shipped_model(name: str | None) -> Model | None:
    """One of labdb's own models. Reading a protocol asks only this, so it never loads a lab's code.

    "blowfly@1" is an edition of a model, as a stored fit may need. Its file keeps those in `EARLIER`.
    """
    stem, at, edition = (name or "").partition("@")
    if stem not in _SHIPPED:
        return None
    module = model_module(stem)
    if not at:
        current: Model = module.MODEL
        return current
    editions = [module.MODEL, *getattr(module, "EARLIER", {}).values()]
    return next((model for model in editions if str(model.edition) == edition), None)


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
