"""Whether the rules of each treatment suit the protocol and one another.

Crossed factors can make 10,000 treatments of 50 rules each from a small file. So all that depends on one
rule is worked out once, and each treatment takes one pass over its rules.
"""

from collections.abc import Collection, Hashable
from dataclasses import dataclass, replace

from labdb.protocol.fields import Place, at_place, refusal
from labdb.protocol.resolved import Protocol
from labdb.protocol.rules.base import Rule
from labdb.protocol.treatment import Treatment
from labdb.protocol.window import as_bits
from labdb.words import when

MAX_EQUILIBRIA = 200


@dataclass(frozen=True, slots=True)
class _Facts:
    """Of one rule. `censuses` has a bit for each census at which it acts.

    `claims` are the things that only one rule may do at a census, such as imposing mu_a.
    """

    rule: Rule
    place: Place
    changes: frozenset[str]
    claims: tuple[str, ...]
    is_rate: bool
    censuses: int


class RuleChecks:
    """Checks the treatments of one protocol, remembering what it has found in order."""

    def __init__(self, protocol: Protocol) -> None:
        self.protocol = protocol
        self._places = {id(rule): place for place, rule in protocol.placed_rules()}
        self._facts: dict[int, _Facts] = {}
        self._model_checks: dict[Hashable, set[int]] = {}
        self._equilibria = 0

    def check(self, treatment: Treatment) -> None:
        """Raise a `refusal` for the first rule that is at fault."""
        rules = [
            self._facts.get(id(rule)) or self._first_sight(rule, window, treatment)
            for rule, window in zip(treatment.rules, treatment.windows, strict=True)
        ]
        if any(facts.rule.needs_ring for facts in rules):
            _check_migration_comes_first(rules)
        if claiming := [facts for facts in rules if facts.claims]:
            _check_one_kind_of_rate(claiming)
            self._check_no_overlap(claiming)
        if any(facts.rule.uses_model for facts in rules):
            self._check_against_model(rules, treatment)

    def _first_sight(self, rule: Rule, window: Collection[int], treatment: Treatment) -> _Facts:
        place = self._places[id(rule)]
        with at_place(*place):
            if not rule.uses_model:
                rule.check(self.protocol, treatment)
            if rule.needs_ring and not self.protocol.ring_size:
                raise refusal(f"{rule.rule} needs rings. Set ring_size at the top of the file.")
            if rule.needs_line and not self.protocol.line_size:
                raise refusal(f"{rule.rule} needs lines. Set line_size at the top of the file.")
        rates = tuple(rule.rates())
        claims = (rule.rule,) if rule.needs_line else rates
        censuses = as_bits(window) & ~1 if claims else 0
        self._facts[id(rule)] = _Facts(rule, place, frozenset(rule.changes()), claims, bool(rates), censuses)
        return self._facts[id(rule)]

    def _check_no_overlap(self, rules: list[_Facts]) -> None:
        taken: dict[str, int] = {}
        for index, facts in enumerate(rules):
            for claim in facts.claims:
                if taken.get(claim, 0) & facts.censuses:
                    self._refuse_overlap(rules[:index], facts)
                taken[claim] = taken.get(claim, 0) | facts.censuses

    def _refuse_overlap(self, earlier: list[_Facts], later: _Facts) -> None:
        """Two rules may share a census only if they are confined to different positions."""
        own = later.rule.positions
        for facts in earlier:
            both, other = facts.censuses & later.censuses, facts.rule.positions
            if both and facts.claims == later.claims and not (own and other and set(own).isdisjoint(other)):
                first = (both & -both).bit_length() - 1
                day = when(self.protocol.day_of(first))
                raise refusal(f"{later.rule.rule} is imposed twice at {day}. Part the windows.", *later.place)

    def _check_against_model(self, rules: list[_Facts], treatment: Treatment) -> None:
        """Only the rates and the medium shape a model's equilibria, so the other rules are left out."""
        shaping = [index for index, facts in enumerate(rules) if facts.is_rate or facts.rule.sets_medium]
        parameters = treatment.parameters
        given = tuple(parameters.items()) if isinstance(parameters, dict) else parameters
        conditions = (given, treatment.medium_g, *(id(rules[index]) for index in shaping))
        checked = self._model_checks.setdefault(conditions, set())
        for facts in rules:
            if not facts.rule.uses_model or id(facts) in checked:
                continue
            checked.add(id(facts))
            bare = replace(
                treatment,
                rules=tuple(treatment.rules[index] for index in shaping),
                windows=tuple(treatment.windows[index] for index in shaping),
            )
            with at_place(*facts.place):
                self._equilibria += facts.rule.cost_of_check(self.protocol, bare)
                if self._equilibria > MAX_EQUILIBRIA:
                    raise refusal(
                        f"{facts.rule.rule} can be used with {MAX_EQUILIBRIA} sets of values at most."
                    )
                facts.rule.check(self.protocol, bare)


def _check_migration_comes_first(rules: list[_Facts]) -> None:
    changed: set[str] = set()
    for facts in rules:
        if not facts.rule.needs_ring:
            changed |= facts.changes
        elif not changed.isdisjoint(facts.changes):
            (stage,) = facts.changes
            first = next(
                other.rule for other in rules if stage in other.changes and not other.rule.needs_ring
            )
            message = f"Migration goes by the counts, so it cannot follow {first.rule} on {stage}."
            raise refusal(message, *facts.place)


def _check_one_kind_of_rate(rules: list[_Facts]) -> None:
    """The adult rates set a stage's number from the last census, which leaves nothing to emigrate."""
    adults = {stage for facts in rules if facts.rule.uses_dead for stage in facts.changes}
    for facts in rules:
        if not facts.rule.uses_dead and not adults.isdisjoint(facts.changes):
            message = f"Another rate is imposed on {min(facts.changes)}. To thin it as well, use cull."
            raise refusal(message, *facts.place, "stage")
