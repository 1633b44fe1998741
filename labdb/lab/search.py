"""One search over experiments, cultures, notes, reasons and events."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from labdb.errors import LabError
from labdb.experiment.experiment import Experiment
from labdb.lab.experiments import get_experiment, list_experiments
from labdb.lab.inputs import clean_text
from labdb.lab.session import Lab
from labdb.serialise import Serialisable
from labdb.store.remarks import Found as Found
from labdb.store.remarks import written
from labdb.words import amount

if TYPE_CHECKING:
    from pandas import DataFrame

MAX_QUERY = 200


@dataclass(frozen=True, repr=False)
class SearchResults(Serialisable):
    """The first of the `total` matches: experiments and cultures, then what was written, newest first."""

    query: str
    total: int
    results: list[Found]

    def __repr__(self) -> str:
        return f"<SearchResults: {amount(self.total, 'results')} for {self.query!r}>"

    def __iter__(self) -> Iterator[Found]:
        return iter(self.results)

    def to_frame(self) -> "DataFrame":
        """The results as a pandas DataFrame, one a row."""
        from pandas import DataFrame

        return DataFrame([found.to_json() for found in self.results])


def search(lab: Lab, query: str, *, experiment: str | None = None, limit: int = 100) -> SearchResults:
    """Find the cultures, notes, reasons and events that hold every word of `query`.

    Case and accents are ignored, and part of a word is enough. A word may also be the name of the
    experiment, culture or author, as in "mould 7". `experiment` confines the search to one, with the
    whole lab's events. At most `limit` results are listed.

    Example: `[found.text for found in labdb.search(lab, "mould")]`
    """
    query = clean_text(query, "search", required=True, longest=MAX_QUERY)
    if limit < 1:
        raise LabError("The limit must be 1 or more.")
    designs = list_experiments(lab) if experiment is None else [get_experiment(lab, experiment)]
    with lab.database.read() as connection:
        remarks = written(connection, None if experiment is None else designs[0].name)
    # SQLite and PostgreSQL fold case differently, and neither drops accents, so the matching is done here.
    words = _folded(query).split()
    named = [found for design in designs for found in _named_in(design)]
    matches = [found for found in (*named, *remarks) if _matches(found, words)]
    return SearchResults(query, len(matches), matches[:limit])


def _named_in(design: Experiment) -> Iterator[Found]:
    protocol = design.protocol
    yield Found("experiment", protocol.title or protocol.name, design.name, design.simulated)
    for culture in design.cultures.values():
        text = ", ".join([culture.treatment, *culture.notes()])
        yield Found("culture", text, design.name, design.simulated, culture.id)


def _matches(found: Found, words: list[str]) -> bool:
    """Every word is in the thing itself or names its place, and at least one is in the thing itself."""
    own = [word for word in words if _holds(found, word)]
    if not own:
        return False
    place = f"{found.experiment or ''} {found.user}"
    if found.culture is not None:
        place += f" culture {found.culture}"
    return all(word in own or word in _folded(place).split() for word in words)


def _holds(found: Found, word: str) -> bool:
    if found.kind == "culture" and word.isdecimal():  # culture 7 is not culture 17
        return word in re.findall(r"\d+", found.culture or "")
    name = {"experiment": found.experiment, "culture": found.culture}.get(found.kind, found.about)
    return word in _folded(f"{name} {found.text}")


def _folded(text: str) -> str:
    """In lower case, without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
