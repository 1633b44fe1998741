"""The rules that a protocol may name. A new one is a file and a name in this list."""

from collections.abc import Iterator, Mapping
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from labdb.protocol.rules.base import Rule

_NAMES = (
    "adult-mortality",
    "adult-recruitment",
    "box",
    "cull",
    "emigration",
    "formula",
    "gates",
    "habitat",
    "migration",
    "paint",
    "perturbation",
    "refuge",
    "saddle-control",
    "stock-replacement",
)


class _Catalogue(Mapping[str, "type[Rule]"]):
    """Loads a rule when it is first named: "adult-mortality" is `AdultMortality` in adult_mortality.py."""

    def __getitem__(self, name: str) -> "type[Rule]":
        if name not in _NAMES:
            raise KeyError(name)
        module = import_module(f"{__name__}.{name.replace('-', '_')}")
        rule: type[Rule] = getattr(module, name.title().replace("-", ""))
        return rule

    def __contains__(self, name: object) -> bool:
        return name in _NAMES

    def __iter__(self) -> Iterator[str]:
        return iter(_NAMES)

    def __len__(self) -> int:
        return len(_NAMES)


RULES = _Catalogue()
