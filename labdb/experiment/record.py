"""An experiment with its censuses: what the store hands out, and what analysis and reports take in."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from labdb.experiment.census import Census
from labdb.experiment.experiment import Experiment
from labdb.words import amount


@dataclass(frozen=True)
class Record:
    """An experiment with the current revision of each census: by culture, in order of day, none void."""

    experiment: Experiment
    series: Mapping[str, list[Census]]

    def __repr__(self) -> str:
        censuses = amount(sum(map(len, self.series.values())), "censuses")
        return f"<Record of {self.experiment.title}: {amount(len(self.series), 'cultures')}, {censuses}>"

    def censuses(self) -> Iterator[Census]:
        """All of them, by culture and then by day."""
        for series in self.series.values():
            yield from series
