"""The groups of cultures that something could befall together."""

from collections.abc import Sequence
from typing import NamedTuple

from labdb.experiment.experiment import Experiment

# Beyond so many groups of one kind, each is too small to be worth searching.
_MAX_LEVELS = 64
# The chance of a drift in all the cultures, beside 1 for a drift in any one level of a factor.
_WHOLE_LAB = 0.5


class CultureGroup(NamedTuple):
    """`share` is the chance, beforehand, that a drift is this group's. `treatment` is set if it is one."""

    name: str
    cultures: list[str]
    share: float
    treatment: str | None = None


def groups_of(experiment: Experiment, cultures: Sequence[str]) -> list[CultureGroup]:
    """All the cultures, and those of each treatment, level of a factor, block and counting day.

    Each way of dividing them has the same chance, and shares it among its groups.
    """
    divisions: dict[str, dict[str, list[str]]] = {}
    for name in cultures:
        bottle = experiment.cultures[name]
        # Where two ways give the same group, the first names it.
        levels = {
            factor if factor != "treatment" else "the treatments named": level
            for factor, level in experiment.treatment(name).factors.items()
            if factor != "treatment" or level != bottle.treatment
        }
        levels["treatment"] = bottle.treatment
        if bottle.block:
            levels["block"] = bottle.block
        else:
            levels["counting day"] = f"+{bottle.day_offset}"
        for factor, level in levels.items():
            divisions.setdefault(factor, {}).setdefault(level, []).append(name)

    found = {tuple(cultures): CultureGroup("all bottles", list(cultures), _WHOLE_LAB)}
    for factor, members in divisions.items():
        if len(members) > _MAX_LEVELS:
            continue
        for level, names in members.items():
            group = found.setdefault(tuple(names), CultureGroup(f"{factor} {level}", names, 1 / len(members)))
            if factor == "treatment":
                found[tuple(names)] = group._replace(treatment=level)
    total = sum(group.share for group in found.values())
    return [group._replace(share=group.share / total) for group in found.values()]
