"""The experiment that a file implies: its stages, treatments and cultures, written as a protocol."""

import tomllib
from collections import defaultdict
from dataclasses import replace
from itertools import count, groupby
from operator import attrgetter

import tomli_w

from labdb.advice import Message, WayOut
from labdb.errors import LabError
from labdb.experiment.culture import Culture
from labdb.experiment.experiment import Experiment, Version
from labdb.importer.cells.numbers import number_in
from labdb.importer.design.days import IMPLIED, commonest_gap, first_date, series_of
from labdb.importer.plan.names import JOIN
from labdb.importer.plan.plan import DAYS_IN
from labdb.importer.reading import Reading
from labdb.importer.rows.bottles import Bottle
from labdb.importer.rows.row import Row
from labdb.importer.vocabulary.roles import role_of
from labdb.protocol.counts import DEAD
from labdb.protocol.fields import MAX_CENSUSES, MAX_CULTURES
from labdb.protocol.file_schema import ProtocolFile
from labdb.protocol.load import parse_protocol
from labdb.serialise import JsonObject
from labdb.words import number, some_of

_RULES = {"mu_a": "adult-mortality", "c_pa": "adult-recruitment"}
_USUAL_INTERVAL = ProtocolFile.model_fields["interval_days"].default
_SOURCE = "The experiment made from the file"


def new_experiment(name: str, reading: Reading) -> Experiment:
    """An experiment with the file's stages and interval, and no cultures yet."""
    plan = reading.plan
    keys: JsonObject = {"name": IMPLIED, "description": "Made from the columns of an imported file."}
    if {"L", "P", "A"} <= set(plan.stages):
        keys["model"] = "lpa"
    keys |= {"stages": plan.stages, "count_dead": DEAD in plan.dead}
    if own_dead := [stage for stage in plan.stages if f"{DEAD}_{stage}" in plan.dead]:
        keys["dead_by_stage"] = own_dead
    if plan.measurements:
        keys["measurements"] = [{"name": own, "unit": unit} for own, unit in plan.measurements.values()]
    keys |= {"interval_days": _interval(reading), "randomise": False}
    if plan.assumptions:
        keys["assumptions"] = plan.assumptions
    text = tomli_w.dumps(keys)
    version = Version(1, 0, text, parse_protocol(text, _SOURCE))
    start = reading.options.start or first_date(reading)
    return Experiment(name, (version,), {}, start=start, simulated=reading.simulated)


def _interval(reading: Reading) -> int:
    plan = reading.plan
    if interval := reading.options.interval or plan.interval or commonest_gap(reading):
        return interval
    if plan.unit in ("month", "year"):
        return int(DAYS_IN[plan.unit])
    remark = f"The censuses are taken to be {_USUAL_INTERVAL} days apart."
    plan.assumptions.append(remark)
    reading.table.remarks.append(Message(remark, WayOut("If not, give the days between them", interval=...)))
    return int(_USUAL_INTERVAL)


def extended(experiment: Experiment, reading: Reading, offsets: dict[str, int]) -> Experiment:
    """With room for the file's cultures, days and counts: in a new version, if the protocol must change."""
    old = tomllib.loads(experiment.versions[-1].text)
    keys = tomllib.loads(experiment.versions[-1].text)
    if _is_irregular(experiment, reading):
        keys["irregular"] = True
    if (largest := _largest_count(reading)) > experiment.protocol.max_count:
        keys["max_count"] = min(10 ** (len(str(largest)) + 1) - 1, 10**12)
    cultures = _with_new_cultures(experiment, reading, offsets, keys)
    if "mu_a" in reading.plan.details and any("mu_a" in row.rates for row in reading.rows):
        keys["count_dead"] = True  # The rule needs the dead, so the bench must ask for them.
    if keys == old:
        return experiment
    text = tomli_w.dumps(keys)
    kept = experiment.versions if experiment.cultures else ()
    reason = f"to hold {reading.table.file}" if kept else ""
    version = Version(len(kept) + 1, 0, text, parse_protocol(text, _SOURCE), reason)
    return replace(experiment, versions=(*kept, version), cultures=cultures)


def _is_irregular(experiment: Experiment, reading: Reading) -> bool:
    interval, days = experiment.protocol.interval_days, set(map(attrgetter("day"), reading.rows))
    if all(day % interval == 0 and day <= MAX_CENSUSES * interval for day in days):
        return False
    remark = f"The times are irregular. A fit uses the steps of {interval} days, and leaves out the others."
    way_out = WayOut("To put each date at the nearest census, give the days between them", interval=...)
    reading.table.remarks.append(Message(remark, way_out if reading.plan.unit == "date" else None))
    return True


def _largest_count(reading: Reading) -> int:
    columns = [*reading.counts.values(), *(row.after.values() for row in reading.rows if row.after)]
    return max(max(filter(None, set(counts)), default=0) for counts in columns)


def _with_new_cultures(
    experiment: Experiment, reading: Reading, offsets: dict[str, int], keys: JsonObject
) -> dict[str, Culture]:
    """All the cultures. Their treatments are added to the protocol's `keys`."""
    cultures = dict(experiment.cultures)
    new = {name: bottle for name, bottle in reading.bottles.items() if name not in cultures}
    if len(new) + len(cultures) > MAX_CULTURES:
        raise LabError(
            f"That is more than the limit of {MAX_CULTURES:,} cultures.",
            WayOut("Split the file, or check which columns name a culture", culture=...),
        )
    if not new:
        return cultures
    if cultures:
        reading.table.remarks.append(f"New to {experiment.name}: culture {some_of(new)}.")
    series = {} if reading.plan.details.keys().isdisjoint(_RULES) else series_of(reading.rows)
    interval = experiment.protocol.interval_days
    rules = {name: _rules(series.get(name, []), interval) for name in new}
    for name, treatment in _treatments(new, rules, keys.setdefault("treatments", [])).items():
        place = new[name]
        cultures[name] = Culture(
            name, treatment, 0, day_offset=offsets.get(name, 0), landscape=place.landscape, patch=place.patch
        )
    _number_replicates(cultures, new)
    return cultures


def _treatments(
    new: dict[str, Bottle], rules: dict[str, list[JsonObject]], levels: list[JsonObject]
) -> dict[str, str]:
    """Each new culture's treatment. Cultures with the same factors and rates share one of `levels`."""

    def identity(factors: dict[str, str], own_rules: list[JsonObject]) -> str:
        return repr((sorted(factors.items()), own_rules))

    every = [*(level.get("factors", {}) for level in levels), *(bottle.factors for bottle in new.values())]
    telling = {key for key in set().union(*every) if len({factors.get(key) for factors in every}) > 1}
    known = {identity(level.get("factors", {}), level.get("rules", [])): level for level in levels}
    taken, chosen = {level["name"] for level in levels}, {}
    # A column called treatment is name enough, unless other factors divide it further.
    groups = {(bottle.treatment, identity(bottle.factors, [])) for bottle in new.values()}
    is_divided = len(groups) > len({treatment for treatment, _ in groups})
    for name, bottle in new.items():
        key = identity(bottle.factors, rules[name])
        if key not in known:
            title = (not is_divided and bottle.treatment) or _title(bottle, telling, rules[name])
            level: JsonObject = {"name": _unused(title[:190], taken), "replicates": 0}
            level |= {part: own for part, own in (("factors", bottle.factors), ("rules", rules[name])) if own}
            known[key] = level
            levels.append(level)
            taken.add(level["name"])
        known[key]["replicates"] += 1
        chosen[name] = known[key]["name"]
    return chosen


def _unused(title: str, taken: set[str]) -> str:
    if title not in taken:
        return title
    return next(name for n in count(2) if (name := f"{title} ({n})") not in taken)


def _title(bottle: Bottle, telling: set[str], rules: list[JsonObject]) -> str:
    """'Bleached/N 0.5': a bare number is told by its column."""
    parts = []
    for key, value in bottle.factors.items():
        if key in telling:
            is_bare = number_in(value) is not None and role_of(key) != "treatment"
            parts.append(f"{key} {value}" if is_bare else value)
    rates = [f"{rate} {number(rule[rate], 8)}" for rule in rules for rate in _RULES if rate in rule]
    return JOIN.join(parts or rates) or "control"


def _rules(rows: list[Row], interval: int) -> list[JsonObject]:
    """One rule for each run of censuses under the same value. Census 0 ends no interval, so it has none."""
    rules: list[JsonObject] = []
    for rate, name in _RULES.items():
        values = {
            row.day // interval: row.rates.get(rate) for row in rows if row.day >= interval and not row.missed
        }
        runs = [(value, list(run)) for value, run in groupby(values, key=values.__getitem__)]
        for index, (value, run) in enumerate(runs):
            if value is None:
                continue
            rule: JsonObject = {"rule": name, rate: value}
            if index > 0:
                rule["from_census"] = run[0]
            if index < len(runs) - 1:
                rule["to_census"] = run[-1]
            rules.append(rule)
    return rules


def _number_replicates(cultures: dict[str, Culture], new: dict[str, Bottle]) -> None:
    """The file's own numbers where they tell a treatment's cultures apart, and otherwise 1, 2, 3."""
    members = defaultdict(list)
    for culture in cultures.values():
        members[culture.treatment].append(culture)
    for group in members.values():
        used = {culture.replicate for culture in group if culture.id not in new}
        fresh = [culture for culture in group if culture.id in new]
        texts = [new[culture.id].replicate for culture in fresh]
        numbers = [int(text) for text in texts if text.isdecimal() and len(text) < 9]
        if len(set(numbers) - used) < len(fresh):
            numbers = [max(used, default=0) + 1 + i for i in range(len(fresh))]
        for culture, replicate in zip(fresh, numbers, strict=True):
            cultures[culture.id] = replace(culture, replicate=replicate)
