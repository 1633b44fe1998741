"""Whether the parts of a protocol agree with one another."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from labdb.errors import unknown
from labdb.models.catalogue import get_model, model_names
from labdb.models.sets import get_parameter_set
from labdb.protocol.chores import PlannedTask
from labdb.protocol.counts import DEAD
from labdb.protocol.fields import MAX_CENSUSES, MAX_CULTURES, MAX_DAYS, Place, at_place, refusal
from labdb.protocol.file_schema import Settings, StandIn
from labdb.protocol.resolved import Protocol
from labdb.protocol.rule_checks import RuleChecks
from labdb.protocol.rules.base import Rule
from labdb.protocol.treatment import Treatment
from labdb.words import listing, when

MAX_RULES = MAX_TASKS = MAX_MEASUREMENTS = 50
# Treatments times the factors and labels that each carries.
MAX_LABELS = 500_000


def check_protocol(protocol: Protocol, new: bool = False) -> None:
    """Raise a `refusal` for the first thing that does not add up. More is asked of a `new` protocol."""
    _check_stages(protocol)
    _check_counting(protocol)
    _check_schedule(protocol)
    _check_groups(protocol)
    _check_names(protocol)
    _check_size(protocol)
    for place, settings in protocol.placed_settings():
        with at_place(*place):
            _check_settings(protocol, settings)
    if protocol.crossings > MAX_CULTURES or protocol.cultures > MAX_CULTURES:
        raise refusal(f"This is more than the limit of {MAX_CULTURES:,} cultures. Split it up.", "replicates")
    if len(protocol.crossed) < protocol.crossings:
        raise refusal("Two crossed treatments get the same name. Take the '/' out of the names.", "factors")
    rule_checks = RuleChecks(protocol)
    for treatment in protocol.crossed.values():
        _check_replicates(protocol, treatment)
        rule_checks.check(treatment)
    if new and protocol.count_dead is False and protocol.rules_need_dead:
        raise refusal(
            "An adult rate that is imposed alone needs the dead. Leave count_dead out.", "count_dead"
        )


def _check_stages(protocol: Protocol) -> None:
    stages, model = protocol.stage_names, protocol.shipped_model
    if not stages and protocol.model:
        missing = unknown("model", protocol.model, model_names())
        raise refusal(f"{missing.message} For a lab's own model, list its stages here too.", "model")
    if not stages:
        raise refusal('Give a model, such as model = "lpa", or the stages, such as stages = ["A"].')
    if DEAD in map(str.casefold, stages) or any("=" in stage for stage in stages):
        raise refusal(
            "A stage cannot be called 'dead' or hold '='. For dead adults set count_dead.", "stages"
        )
    _unique("stage", stages, ("stages",))
    if model:
        with at_place("stages"):
            protocol.bound(model)
    if noise := protocol.noise:
        _known_stages(protocol, noise.variances, "noise", "variances")
        if not noise.variances and noise.kind in ("log", "sqrt", "raw"):
            raise refusal("This noise needs variances, as in variances = { A = 0.04 }.", "noise")


def _check_counting(protocol: Protocol) -> None:
    for name in ("dead_by_stage", "cohorts", "counting", "usual_max"):
        _known_stages(protocol, getattr(protocol, name), name)
    _unique("count", protocol.count_names, ("dead_by_stage",))
    _known_stages(protocol, (name for name in protocol.labels if name not in protocol.count_names), "labels")
    dying = {stage for _, rule in protocol.placed_rules() if rule.uses_dead for stage in rule.changes()}
    if len(sharing := sorted(dying.intersection(protocol.stage_names) - set(protocol.dead_by_stage))) > 1:
        raise refusal(f"Rates on {listing(sharing)} need the dead of each. List them under dead_by_stage.")

    if len(protocol.measurements) > MAX_MEASUREMENTS:
        raise refusal(f"There can be at most {MAX_MEASUREMENTS} measurements.", "measurements")
    taken = {name.casefold() for name in protocol.count_names}
    for index, measurement in enumerate(protocol.measurements):
        if measurement.name.casefold() in taken or "=" in measurement.name:
            raise refusal(
                "A measurement needs a name of its own, without '='.", "measurements", index, "name"
            )
        taken.add(measurement.name.casefold())
        with at_place("measurements", index):
            protocol.window(measurement)


def _check_schedule(protocol: Protocol) -> None:
    interval, lengths = protocol.interval_days, ("weeks", "days", "censuses", "census_days")
    protocol.at_most_one(*lengths)
    if interval > MAX_DAYS:
        raise refusal(f"The interval can be at most {MAX_DAYS:,} days.", "interval_days")
    if protocol.census_days:
        if any(earlier >= later for earlier, later in pairwise(protocol.census_days)):
            raise refusal("List the census days in order, each once.", "census_days")
        if protocol.irregular:
            raise refusal("Give planned census_days or irregular, not both.", "irregular")
    for name in protocol.given(*lengths):
        if (protocol.last_census or 0) > MAX_CENSUSES or (protocol.last_day or 0) > MAX_DAYS:
            raise refusal(f"This is past the limit of {MAX_CENSUSES:,} censuses or 100 years.", name)
        if not protocol.last_census:
            raise refusal(f"The experiment would end before its first census, on day {interval}.", name)
    shortest = protocol.schedule.gaps[0]
    if max(protocol.counting_days) >= shortest:
        raise refusal(f"Counting days go from 0 to {shortest - 1}, within one interval.", "counting_days")


def _check_groups(protocol: Protocol) -> None:
    protocol.at_most_one("ring_size", "line_size")
    if protocol.irregular and any(rule.needs_ring for _, rule in protocol.placed_rules()):
        raise refusal("A ring is counted together, so its schedule cannot be irregular.", "irregular")
    if protocol.blocks and protocol.counting_days != [0]:
        raise refusal(
            "counting_days would split each block. Give the blocks their own start_day instead.",
            "counting_days",
        )


def _check_names(protocol: Protocol) -> None:
    _unique("treatment", (level.name for level in protocol.treatments), ("treatments",))
    _unique("block", (block.name for block in protocol.blocks), ("blocks",))
    reserved = ["treatment", "block"] if protocol.blocks else ["treatment"]
    _unique("factor", [*reserved, *(factor.name for factor in protocol.factors)], ("factors",))
    for index, factor in enumerate(protocol.factors):
        _unique("level", (level.name for level in factor.levels), ("factors", index, "levels"))


def _check_size(protocol: Protocol) -> None:
    """Before the factors are crossed, since that multiplies the work."""
    crossed = [*(factor.levels for factor in protocol.factors), protocol.treatments]
    axes: list[Sequence[Settings]] = [[protocol], *crossed]
    if sum(max((len(level.rules) for level in levels), default=0) for levels in axes) > MAX_RULES:
        raise refusal(f"A treatment has more than {MAX_RULES} rules. Join them with at_weeks.", "rules")
    if sum(max((len(level.tasks) for level in levels), default=0) for levels in axes) > MAX_TASKS:
        raise refusal(f"A treatment has more than {MAX_TASKS} tasks. Join them with after_days.", "tasks")
    labels = sum(1 + max((len(level.factors) for level in levels), default=0) for levels in crossed)
    if protocol.crossings <= MAX_CULTURES and protocol.crossings * labels > MAX_LABELS:
        raise refusal("There are too many factors for so many treatments. Leave some out.", "factors")


def _check_settings(protocol: Protocol, settings: Settings) -> None:
    if settings.start is not None:
        _check_start(protocol, settings.start)
    if settings.start_in:
        _check_positions(protocol, settings.start_in, "start_in")
    with at_place("parameters"):
        _check_parameters(protocol, settings.parameters)
    if settings.stand_in:
        with at_place("stand_in"):
            _check_stand_in(protocol, settings.stand_in)
    for index, rule in enumerate(settings.rules):
        with at_place("rules", index):
            _check_rule(protocol, rule)
    for index, task in enumerate(settings.tasks):
        with at_place("tasks", index):
            _check_task(protocol, task)


def _check_start(protocol: Protocol, start: dict[str, int]) -> None:
    _known_stages(protocol, start, "start")
    if missing := [stage for stage in protocol.stage_names if stage not in start]:
        raise refusal(f"The start lacks {listing(missing)}. Give 0 for a stage with no animals.", "start")
    if max(start.values()) > protocol.max_count:
        raise refusal(f"The start is above max_count, {protocol.max_count}.", "start")


def _check_parameters(protocol: Protocol, parameters: str | dict[str, float] | None) -> None:
    if isinstance(parameters, str):
        needed = get_parameter_set(parameters).model
        if needed != protocol.model:
            raise refusal(f'{parameters} is for another model. Set model = "{needed}".')
    elif parameters is not None and protocol.model is None:
        raise refusal("Values need their model. Name it with the key model.")
    elif parameters is not None and protocol.shipped_model:
        protocol.shipped_model.check(parameters)


def _check_stand_in(protocol: Protocol, stand_in: StandIn) -> None:
    _known_stages(protocol, stand_in.split, "split")
    _known_stages(protocol, stand_in.survival, "survival")
    if sum(stand_in.split.values()) != 1:
        raise refusal("The shares must add up to 1.", "split")
    with at_place("parameters"):
        model = get_model(get_parameter_set(stand_in.parameters).model)
        if model.size > 1 or model.delay or model.history_days:
            raise refusal("A stand-in needs the set of a one-count model with no delay.")


def _check_rule(protocol: Protocol, rule: Rule) -> None:
    _known_stages(protocol, [*rule.changes(), *rule.reads()])
    # Census 0 is made from the start: only the medium can be set there.
    window = protocol.window(rule)
    first = next(filter(None, window if isinstance(window, range) else sorted(window)), None)
    if first is None and not (rule.sets_medium and window):
        end = f" to {when(protocol.last_day)}" if protocol.last_day else ""
        raise refusal(
            f"This rule would never act {rule.timing()}: rules act at the censuses "
            f"from {when(protocol.day_of(1))}{end}. Check the window."
        )
    for stage in set(rule.changes()).union(rule.reads()).intersection(protocol.counting):
        exists_from = protocol.counting[stage].from_census
        if first is not None and first < exists_from:
            raise refusal(f"{stage} is not counted before census {exists_from}. Start the rule no sooner.")
    if rule.positions and (rule.needs_ring or rule.needs_line):
        raise refusal(f"{rule.rule} joins all the cultures of a group, and cannot be confined.", "positions")
    if rule.positions:
        _check_positions(protocol, rule.positions, "positions")


def _check_positions(protocol: Protocol, positions: list[int], name: str) -> None:
    if not (protocol.ring_size or protocol.line_size):
        raise refusal(
            f"{name} needs rings or lines. Set ring_size or line_size at the top of the file.", name
        )
    if max(positions) > protocol.group_size:
        raise refusal(f"Positions go from 1 to {protocol.group_size}.", name)


def _check_task(protocol: Protocol, task: PlannedTask) -> None:
    longest = protocol.schedule.gaps[-1]
    for name in ("after_days", "before_days"):
        if max(getattr(task, name), default=0) >= longest:
            raise refusal(f"These days go from 0 to {longest - 1}, within one interval.", name)
    last = MAX_CENSUSES if protocol.last_census is None else protocol.last_census
    happens = (
        (task.after_days and census < last) or (task.before_days and census > 0)
        for census in protocol.window(task)
    )
    if not any(happens):
        raise refusal(f"This task would never be due {task.timing()}. Check the window.")


def _check_replicates(protocol: Protocol, treatment: Treatment) -> None:
    if treatment.withhold >= treatment.replicates:
        raise refusal(f"All cultures of {treatment.name} would be withheld. Withhold fewer.", "withhold")
    in_a_block = treatment.replicates // (len(protocol.blocks) or 1)
    if in_a_block % protocol.group_size:
        group = "ring" if protocol.ring_size else "line"
        raise refusal(
            f"The {in_a_block} cultures of {treatment.name} make no whole {group}s. "
            f"Make replicates a multiple of {protocol.group_size}.",
            f"{group}_size",
        )


def _known_stages(protocol: Protocol, stages: Iterable[str], *place: str) -> None:
    for stage in stages:
        if stage not in protocol.stage_names:
            raise refusal(unknown("stage", stage, protocol.stage_names), *place)


def _unique(kind: str, names: Iterable[str], place: Place) -> None:
    seen: set[str] = set()
    for name in names:
        if name in seen:
            raise refusal(f"The {kind} name '{name}' is used twice. Give each its own.", *place)
        seen.add(name)
