"""The models that labdb knows, by name. A new one is a file and a line in this table."""

from importlib import import_module

from labdb.errors import unknown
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
    return list(_SHIPPED)


def shipped_model(name: str | None) -> Model | None:
    """One of labdb's own models. Reading a protocol asks only this, so it never loads a lab's code."""
    return import_module(_SHIPPED[name]).MODEL if name in _SHIPPED else None


def get_model(name: str) -> Model:
    model = shipped_model(name)
    if model is None:
        raise unknown("model", name, model_names())
    return model
