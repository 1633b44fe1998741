"""The medium and the stock animals to have ready for some censuses.

Stock depends on counts that are not yet made. The best knowledge at hand is used: the instruction
itself, else forecasts, else what like censuses needed before, else the extremes that the rules allow.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from statistics import median_high
from typing import Literal

import numpy as np

from labdb.errors import LabError
from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.models.base import Array
from labdb.protocol.counts import DEAD, Counts
from labdb.protocol.engine import medium_for, prescribe
from labdb.protocol.tray import Previous
from labdb.serialise import Serialisable
from labdb.words import amount, number

# A census to come: its culture and its elapsed day.
ComingCensus = tuple[str, int]
# From the firmest to the loosest.
StockBasis = Literal["instruction", "forecast", "past", "extremes"]
# The extremes hold while no more than this share of the adults dies in an interval.
MAX_DYING = 0.25
# The greatest of 19 like censuses is exceeded by the next one time in 20.
PAST_CENSUSES = 19


@dataclass(frozen=True)
class StockEvidence:
    """`futures` holds the stock drawn in each simulated future, by stage; `past` gives recent censuses."""

    futures: Mapping[ComingCensus, Mapping[str, Array]] = field(default_factory=dict)
    past: Callable[[], Mapping[str, Sequence[Census]]] = dict


@dataclass(frozen=True)
class StockNeed(Serialisable):
    """Animals of one stage. From forecasts, `likely` is the median and `high` the 95% upper figure."""

    low: int
    likely: int
    high: int
    basis: StockBasis

    def in_words(self, label: str) -> str:
        """'about 18 adults from stock (95%: up to 41)'."""
        if self.low == self.high and self.basis != "past":
            return f"{amount(self.high, label)} from stock"
        if self.basis == "extremes":
            return f"{self.low} to {amount(self.high, label)} from stock"
        limit = "95%: up to" if self.basis == "forecast" else "the most needed lately:"
        likely = f"about {amount(self.likely, label)}" if self.likely else f"probably no {label}"
        return f"{likely} from stock ({limit} {self.high})"


@dataclass(frozen=True)
class Supplies(Serialisable):
    """What some censuses take. `stock` leaves out the stages of which none is expected to be needed."""

    medium_g: float
    stock: dict[str, StockNeed]

    def in_words(self, labels: Mapping[str, str]) -> list[str]:
        """['480 g of medium', 'about 18 adults from stock (95%: up to 41)']."""
        medium = [f"{number(self.medium_g, 1)} g of medium"] if self.medium_g else []
        return medium + [need.in_words(labels[stage]) for stage, need in self.stock.items()]


def medium_needed(
    experiment: Experiment, places: Sequence[ComingCensus], standing: Mapping[str, Census]
) -> float:
    """The grams of fresh medium. `standing` holds the census that each culture goes on from."""
    grams = 0.0
    for culture, day in places:
        treatment, census = experiment.treatment(culture, day), experiment.protocol.census_of(day)
        grams += medium_for(treatment, census, _previous(standing.get(culture)), experiment.seed) or 0
    return round(grams, 3)


def stock_needed(
    experiment: Experiment,
    places: Sequence[ComingCensus],
    standing: Mapping[str, Census],
    gather: Callable[[], StockEvidence],
) -> dict[str, StockNeed]:
    """The stock for some censuses together, by stage. `gather` is called only if it has to be."""
    told, open_places = Counter[str](), []
    for culture, day in places:
        last = standing.get(culture)
        if last and last.day == day and last.status != "waiting":
            told.update(last.instruction.stock if last.instruction else {})
        elif _rules(experiment, culture, day):
            open_places.append((culture, day))
    parts = [{stage: StockNeed(count, count, count, "instruction") for stage, count in told.items()}]

    if open_places:
        evidence = gather()
        parts.append(
            _from_futures([evidence.futures[place] for place in open_places if place in evidence.futures])
        )
        open_places = [place for place in open_places if place not in evidence.futures]
    if open_places:
        past = evidence.past()
        needs = {place: _past_needs(experiment, place, past.get(place[0], ())) for place in open_places}
        parts.append(_from_past([need for need in needs.values() if need]))
        parts += [_extremes(experiment, place, standing.get(place[0])) for place in needs if not needs[place]]

    totals = {
        stage: _total([part[stage] for part in parts if stage in part])
        for stage in experiment.protocol.stage_names
    }
    return {stage: need for stage, need in totals.items() if need.high}


def _total(needs: Sequence[StockNeed]) -> StockNeed:
    bases: list[StockBasis] = ["extremes", "past", "forecast"]
    loosest = next(
        (basis for basis in bases if any(need.basis == basis and need.high for need in needs)), None
    )
    return StockNeed(
        sum(need.low for need in needs),
        sum(need.likely for need in needs),
        sum(need.high for need in needs),
        loosest or "instruction",
    )


def _from_futures(futures: Sequence[Mapping[str, Array]]) -> dict[str, StockNeed]:
    """Quantiles of the total. The sum of each culture's own upper figure would be far too high."""
    drawn = defaultdict(list)
    for by_stage in futures:
        for stage, animals in by_stage.items():
            drawn[stage].append(animals)
    needs = {}
    for stage, by_culture in drawn.items():
        low, likely, high = np.quantile(np.sum(by_culture, axis=0), [0.05, 0.5, 0.95], method="higher")
        needs[stage] = StockNeed(int(low), int(likely), int(high), "forecast")
    return needs


def _past_needs(
    experiment: Experiment, place: ComingCensus, past: Sequence[Census]
) -> list[Mapping[str, int]]:
    """The stock that a culture took at its recent censuses under the same rules, latest first."""
    culture, day = place
    rules = _rules(experiment, culture, day)
    needs: list[Mapping[str, int]] = []
    for census in reversed(past):
        prescribed = census.instruction and census.instruction.adjust is not None
        if census.instruction and prescribed and _rules(experiment, culture, census.day) == rules:
            needs.append(census.instruction.stock)
    return needs[:PAST_CENSUSES]


def _from_past(by_culture: Sequence[Sequence[Mapping[str, int]]]) -> dict[str, StockNeed]:
    """The range and the median of the totals. A culture with a shorter past repeats it."""
    totals = [Counter[str]() for _ in range(max(map(len, by_culture), default=0))]
    for needs in by_culture:
        for ago, total in enumerate(totals):
            total.update(needs[ago % len(needs)])
    stock = {}
    for stage in {stage for total in totals for stage in total}:
        counts = [total[stage] for total in totals]
        stock[stage] = StockNeed(min(counts), median_high(counts), max(counts), "past")
    return stock


def _extremes(experiment: Experiment, place: ComingCensus, last: Census | None) -> dict[str, StockNeed]:
    """The least and the most that the engine asks for, at the extremes of what may be on the tray."""
    culture, day = place
    protocol, treatment = experiment.version_on(day).protocol, experiment.treatment(culture, day)
    previous = _previous(last)
    if previous is None:
        return {}
    stocks = []
    for tray in _extreme_trays(protocol.stage_names, protocol.count_names, previous.counts):
        try:
            instruction = prescribe(
                protocol, treatment, protocol.census_of(day), previous, tray, seed=experiment.seed
            )
        except LabError:
            continue
        stocks.append(instruction.stock)
    needs = {}
    for stage in {stage for stock in stocks for stage in stock}:
        counts = [stock.get(stage, 0) for stock in stocks]
        needs[stage] = StockNeed(min(counts), median_high(counts), max(counts), "extremes")
    return needs


def _extreme_trays(stages: Sequence[str], names: Sequence[str], returned: Counts) -> list[Counts]:
    """Few or many adults dead, none or all of the pupae emerged, and none or very many of the rest."""
    adults, pupae = returned.get("A") or 0, returned.get("P") or 0
    most_dead, very_many = int(adults * MAX_DYING + 0.5), 4 * sum(filter(None, returned.values()))
    trays = []
    for dead, emerged, others in product((0, most_dead), (0, pupae), (0, very_many)):
        tray: Counts = dict.fromkeys(names, 0)
        tray |= dict.fromkeys(stages, others)
        tray[DEAD] = dead
        if "A" in stages and "P" in stages:
            tray["A"] = adults - dead + emerged
        trays.append(tray)
    return trays


def _rules(experiment: Experiment, culture: str, day: int) -> list[object]:
    return [*experiment.treatment(culture, day).rules_at(experiment.protocol.census_of(day))]


def _previous(last: Census | None) -> Previous | None:
    """What the last census left in the bottle. One that is not confirmed is taken as carried out."""
    if last is None or last.status == "missed":
        return None
    if last.status != "done" and last.instruction:
        return Previous(last.instruction.returned, last.medium_g)
    return Previous(last.returned, last.medium_g)
