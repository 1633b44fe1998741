"""Which rules act at a census, so that each fires once for each time that it is due."""

from labdb.protocol.resolved import Protocol
from labdb.protocol.rules.base import Phase, Rule
from labdb.protocol.treatment import Treatment
from labdb.words import some_of, when


def rules_due(
    protocol: Protocol, treatment: Treatment, census: int, censuses_ago: int
) -> tuple[list[Rule], list[str]]:
    """The rules to apply, and a notice for each that was due while the culture was not handled.

    A rule for a period acts at every census in it. A rule for named occasions acts at the first census
    of each, which matters in an irregular series, where several censuses can share a number.
    """
    if censuses_ago == 1 or census == 0:
        return treatment.rules_at(census), []
    rules, notices = [], []
    for rule, window in zip(treatment.rules, treatment.windows, strict=True):
        one_off = rule.occasional or len(window) == 1
        if not one_off or rule.sets_medium or rule.needs_line:
            rules += [rule] if census in window else []
            continue
        due_now = censuses_ago > 0 and census in window
        passed = [
            earlier for earlier in range(max(census - censuses_ago + 1, 1), census) if earlier in window
        ]
        late = bool(passed) and not due_now and _is_made_up(protocol, rule)
        if due_now or late:
            rules.append(rule)
        if passed:
            times = some_of(when(protocol.day_of(earlier)) for earlier in passed)
            fate = "is done now" if late else "is not made up"
            notices.append(
                f"Due at {times}, which had no census, and {fate}: {rule.describe(protocol.label)}."
            )
    return rules, notices


def _is_made_up(protocol: Protocol, rule: Rule) -> bool:
    """A rate belongs to its own interval, and a ring's moves to their own census."""
    if rule.phase == Phase.RATE or rule.needs_ring:
        return False
    return protocol.irregular or protocol.after_missed != "no-instruction"
