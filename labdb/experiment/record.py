"""An experiment with its censuses: what the store hands out, and what analysis and reports take in."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment


@dataclass(frozen=True)
class Record:
    """An experiment with the current revision of each census: by culture, in order of day, none void."""

    experiment: Experiment
    series: Mapping[str, list[Census]]

    def censuses(self) -> Iterator[Census]:
        for series in self.series.values():
            yield from series
