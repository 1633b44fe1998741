"""The experiment that a file implies: its schedule, treatments and cultures, written as a protocol."""

import datetime as dt
import tomllib
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby, pairwise
from typing import Any

import tomli_w

from labdb.errors import LabError
from labdb.experiment.census import Census
from labdb.experiment.culture import Culture
from labdb.experiment.experiment import Experiment, Version
from labdb.importer import header_synonyms
from labdb.importer.cells import number_in
from labdb.importer.cultures import JOIN, Bottle
from labdb.importer.hints import Hints
from labdb.importer.reading import Reading
from labdb.importer.rows import Row
from labdb.protocol.counts import DEAD
from labdb.protocol.fields import MAX_CENSUSES, MAX_CULTURES, MAX_DAYS
from labdb.protocol.file_schema import ProtocolFile
from labdb.protocol.load import parse_protocol
from labdb.words import amount, number, some_of

_NAME = "imported"
_RULES = {"mu_a": "adult-mortality", "c_pa": "adult-recruitment"}
_USUAL = {key: ProtocolFile.model_fields[key].default for key in ("interval_days", "max_count")}


def is_implied(experiment: Experiment) -> bool:
    """Whether its protocol was made from files and never amended, so that another file may extend it."""
    return all(each.protocol.name == _NAME and not each.from_day for each in experiment.versions)


def new_experiment(name: str, reading: Reading, hints: Hints) -> Experiment:
    """An experiment with the file's stages and interval, and no cultures yet."""
    unit, remarks = reading.columns.unit, reading.table.remarks
    interval = hints.interval or _commonest_gap(reading)
    if interval is None:
        interval = _USUAL["interval_days"]
        remarks.append(f"The censuses are taken to be {interval} days apart; --interval DAYS sets another.")
    keys: dict[str, Any] = {"name": _NAME, "description": "Made by labdb import from the columns of a file."}
    keys |= {"model": "lpa"} if {"L", "P", "A"} <= set(reading.stages) else {}
    keys |= {"stages": reading.stages, "count_dead": DEAD in reading.columns.stages}
    text = tomli_w.dumps(keys | {"interval_days": interval, "randomise": False})
    first = dt.date.fromordinal(int(min(row.time for row in reading.rows))) if unit == "date" else None
    version = Version(1, 0, text, parse_protocol(text, "The experiment made from the file"))
    return Experiment(name, (version,), {}, start=hints.start or first, simulated=reading.simulated)


def _series(rows: Iterable[Row]) -> dict[str, list[Row]]:
    series = defaultdict(list)
    for row in rows:
        series[row.culture].append(row)
    for each in series.values():
        each.sort(key=lambda row: row.time)
    return series


def _commonest_gap(reading: Reading) -> int | None:
    """Numbered censuses have one only if their dates are given too."""
    if reading.columns.unit == "census":
        dated = _series(row for row in reading.rows if row.date).values()
        steps = (pair for rows in dated for pair in pairwise(rows) if pair[1].time - pair[0].time == 1)
        return _commonest((b.date - a.date).days for a, b in steps if a.date and b.date)
    length = 7 if reading.columns.unit == "week" else 1
    times = defaultdict(list)
    for row in reading.rows:
        times[row.culture].append(round(row.time * length))
    return _commonest(b - a for each in times.values() for a, b in pairwise(sorted(each)))


def _commonest(gaps: Iterable[int]) -> int | None:
    days = Counter(gap for gap in gaps if 0 < gap <= MAX_DAYS)
    return min(days, key=lambda gap: (-days[gap], gap), default=None)


def set_days(
    experiment: Experiment, reading: Reading, hints: Hints, stored: Iterable[Census]
) -> dict[str, int]:
    """Give each row its elapsed day, and return the days by which new cultures are counted later."""
    unit, interval, offsets = reading.columns.unit, experiment.protocol.interval_days, {}
    if hints.interval not in (None, interval):
        raise LabError(f"{experiment.name} has a census every {interval} days. Leave --interval out.")
    if unit == "date":
        offsets = _days_from_dates(experiment, reading, hints, stored)
    else:
        length = {"week": 7, "day": 1, "census": interval}[unit]
        for row in reading.rows:
            row.day = round(row.time * length)
    for row in reading.rows:
        if not 0 <= row.day <= MAX_DAYS:
            where = (
                f"before the start, {hints.start or experiment.start}"
                if row.day < 0
                else "past the limit of 100 years"
            )
            reading.refuse(row, f"This census is {where}. Check its time.", reading.columns.time)
    reading.rows = [row for row in reading.rows if 0 <= row.day <= MAX_DAYS]
    return offsets


def _days_from_dates(
    experiment: Experiment, reading: Reading, hints: Hints, stored: Iterable[Census]
) -> dict[str, int]:
    start, interval = hints.start or experiment.start, experiment.protocol.interval_days
    if start is None:
        raise LabError(
            f"{experiment.name} has no start date to count from. Give the date of week 0 with --start."
        )
    # A schedule holds even where a count was late: wholly if it was planned, a little if it was inferred.
    regular = bool(experiment.cultures) and not experiment.protocol.irregular
    planned = hints.interval or (regular and not is_implied(experiment))
    slack = interval if planned else interval // 4 if regular else 0
    placed = {(each.culture, each.date): each.day for each in stored} if is_implied(experiment) else {}
    offsets, moved = {}, 0
    for name, rows in _series(reading.rows).items():
        days = [int(row.time) - start.toordinal() for row in rows]
        if name in experiment.cultures:
            offset = experiment.cultures[name].day_offset
        else:
            steady = len(days) > 1 and len({day % interval for day in days}) == 1
            offset = offsets[name] = days[0] % interval if steady else 0
        for row, elapsed in zip(rows, days, strict=True):
            row.date, day = dt.date.fromordinal(int(row.time)), elapsed - offset
            nearest = (day + interval // 2) // interval * interval
            row.day = placed.get((name, row.date), nearest if abs(nearest - day) <= slack else day)
            moved += row.day != day
    if moved:
        reading.table.remarks.append(
            f"Put at the nearest census, with the real date kept: {amount(moved, 'counts')}."
        )
    return offsets


def extended(experiment: Experiment, reading: Reading, offsets: dict[str, int]) -> Experiment:
    """With room for the file's cultures, days and counts: in a new version, if the protocol must change."""
    old, interval = experiment.versions[-1], experiment.protocol.interval_days
    keys = tomllib.loads(old.text)
    if any(day % interval or day > MAX_CENSUSES * interval for day in {row.day for row in reading.rows}):
        keys["irregular"] = True
        advice = (
            " --interval DAYS puts each date at the nearest census." if reading.columns.unit == "date" else ""
        )
        reading.table.remarks.append(
            f"The times are irregular. A fit uses the steps of {interval} days, "
            f"and leaves out the others.{advice}"
        )
    largest = max(max(filter(None, counts), default=0) for counts in reading.counts.values())
    for row in reading.rows:
        if row.after:
            largest = max(largest, *filter(None, row.after.values()), 0)
    if largest > experiment.protocol.max_count:
        keys["max_count"] = min(10 ** (len(str(largest)) + 1) - 1, 10**12)
    new = {name: bottle for name, bottle in reading.bottles.items() if name not in experiment.cultures}
    if len(new) + len(experiment.cultures) > MAX_CULTURES:
        raise LabError(
            f"That is more than the limit of {MAX_CULTURES:,} cultures. Check --culture, or split the file."
        )
    cultures = dict(experiment.cultures)
    if new and cultures:
        reading.table.remarks.append(f"New to {experiment.name}: culture {some_of(new)}.")
    if new:
        levels = keys.setdefault("treatments", [])
        rated = not reading.columns.extra.keys().isdisjoint(_RULES)
        for name, treatment in _treatments(
            new, _series(reading.rows) if rated else {}, levels, interval
        ).items():
            cultures[name] = Culture(name, treatment, 0, day_offset=offsets.get(name, 0))
        _number_replicates(cultures, new)
    if keys == tomllib.loads(old.text):
        return experiment
    text = tomli_w.dumps(keys)
    protocol = parse_protocol(text, "The experiment made from the file")
    kept = experiment.versions if experiment.cultures else ()
    version = Version(len(kept) + 1, 0, text, protocol, f"to hold {reading.table.file}" if kept else "")
    return replace(experiment, versions=(*kept, version), cultures=cultures)


def _treatments(
    new: dict[str, Bottle], series: dict[str, list[Row]], levels: list[dict[str, Any]], interval: int
) -> dict[str, str]:
    """Each new culture's treatment. Cultures with the same factors and rates share one of `levels`."""

    def identity(factors: dict[str, str], rules: list[dict[str, Any]]) -> str:
        return repr((sorted(factors.items()), rules))

    every = [*(level.get("factors", {}) for level in levels), *(bottle.factors for bottle in new.values())]
    telling = {key for key in set().union(*every) if len({factors.get(key) for factors in every}) > 1}
    known = {identity(level.get("factors", {}), level.get("rules", [])): level for level in levels}
    taken, chosen = {level["name"] for level in levels}, {}
    # A column called treatment is name enough, unless other factors divide it further.
    groups = {(bottle.treatment, identity(bottle.factors, [])) for bottle in new.values()}
    divided = len(groups) > len({treatment for treatment, _ in groups})
    for name, bottle in new.items():
        rules = [rule for rate in _RULES for rule in _rules(rate, series.get(name, []), interval)]
        level = known.get(identity(bottle.factors, rules))
        if level is None:
            title = bottle.treatment if bottle.treatment and not divided else _title(bottle, telling, rules)
            title = next(
                each
                for n in range(1, len(taken) + 2)
                if (each := title[:190] + (f" ({n})" if n > 1 else "")) not in taken
            )
            level = known[identity(bottle.factors, rules)] = {"name": title, "replicates": 0}
            level |= {key: value for key, value in (("factors", bottle.factors), ("rules", rules)) if value}
            levels.append(level)
            taken.add(title)
        level["replicates"] += 1
        chosen[name] = level["name"]
    return chosen


def _title(bottle: Bottle, telling: set[str], rules: list[dict[str, Any]]) -> str:
    """'Bleached/N 0.5': a bare number is told by its column."""
    parts = [
        value if number_in(value) is None or header_synonyms.role_of(key) == "treatment" else f"{key} {value}"
        for key, value in bottle.factors.items()
        if key in telling
    ]
    rates = [f"{rate} {number(rule[rate], 8)}" for rule in rules for rate in _RULES if rate in rule]
    return JOIN.join(parts or rates) or "control"


def _rules(rate: str, rows: list[Row], interval: int) -> list[dict[str, Any]]:
    """One rule for each run of censuses under the same value. Census 0 ends no interval, so it has none."""
    values = {
        row.day // interval: (row.rates or {}).get(rate)
        for row in rows
        if row.day >= interval and not row.missed
    }
    runs = [(value, list(run)) for value, run in groupby(values, key=values.__getitem__)]
    rules: list[dict[str, Any]] = []
    for index, (value, run) in enumerate(runs):
        if value is not None:
            rules.append({"rule": _RULES[rate], rate: value})
            rules[-1] |= {"from_census": run[0]} if index else {}
            rules[-1] |= {"to_census": run[-1]} if index < len(runs) - 1 else {}
    return rules


def _number_replicates(cultures: dict[str, Culture], new: dict[str, Bottle]) -> None:
    """The file's own numbers where they tell a treatment's cultures apart, and otherwise 1, 2, 3."""
    members = defaultdict(list)
    for culture in cultures.values():
        members[culture.treatment].append(culture)
    for group in members.values():
        used = {each.replicate for each in group if each.id not in new}
        fresh = [each for each in group if each.id in new]
        texts = [new[each.id].replicate for each in fresh]
        numbers = [int(text) for text in texts if text.isdecimal() and len(text) < 9]
        if len(set(numbers) - used) < len(fresh):
            numbers = [max(used, default=0) + 1 + i for i in range(len(fresh))]
        for culture, replicate in zip(fresh, numbers, strict=True):
            cultures[culture.id] = replace(culture, replicate=replicate)
