"""What the data say of a plan. Each sign is measured here, and weighed by the step that needs it."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise

from labdb.errors import LabError
from labdb.importer.cells.dates import calendar_month, date_in, is_date, month_named, orders_of
from labdb.importer.cells.numbers import rough_number
from labdb.importer.plan.draft import Draft
from labdb.importer.vocabulary.moments import moment_within

# A sign is judged on this many cultures at most, spread over the file.
_SAMPLED_CULTURES = 100
Numbers = Sequence[float | None]


def numbers_in(cells: Sequence[str]) -> Numbers:
    """A column's numbers, with None for any other cell."""
    values = {text: rough_number(text) for text in set(cells)}
    return list(map(values.__getitem__, cells))


def times_in(draft: Draft, column: int) -> Numbers:
    """A column's times in any unit, a date being a number of days. Faulty cells give None."""
    texts = draft.values(column)
    order = "mdy" if draft.options.dates == "mdy" or "mdy" in orders_of(texts) else "dmy"

    def time_in(text: str) -> float | None:
        if is_date(text):
            try:
                return date_in(text, order).toordinal()
            except LabError:
                return None
        if (number := rough_number(text)) is not None:
            return number
        if month := calendar_month(text) or month_named(text):
            return month
        return rough_number(moment.value) if (moment := moment_within(text)) else None

    times = {text: time_in(text) for text in texts}
    return list(map(times.get, draft.table.columns[column]))


def distinct_rows(draft: Draft, columns: Sequence[int]) -> int:
    """How many different rows these columns make between them."""
    cells = [draft.table.columns[i] for i in columns]
    if len(cells) < 2:
        return len(set(cells[0])) if cells else 1
    return len(set(zip(*cells, strict=True)))


def is_row_number(cells: Sequence[str]) -> bool:
    """Whether a column goes up by one with every row."""
    if len(cells) < 3 or rough_number(cells[1]) is None:
        return False
    numbers = numbers_in(cells)
    return all(a is not None and b == a + 1 for a, b in pairwise(numbers))


class Series:
    """The rows of each culture, as a plan would group them.

    `rows` has one row for each census, in order of time, and `as_written` the same in the file's order.
    """

    def __init__(self, draft: Draft, key: Sequence[int]) -> None:
        table = draft.table
        self.times = [0.0] * len(table) if draft.time is None else times_in(draft, draft.time)
        ids: Sequence[Hashable] = [()] * len(table)
        if key:
            ids = list(zip(*(table.columns[i] for i in key), strict=True))
        cultures = list(dict.fromkeys(ids))
        first: dict[Hashable, dict[float, int]] = {
            culture: {} for culture in cultures[:: 1 + len(cultures) // _SAMPLED_CULTURES]
        }
        for row, (culture, time) in enumerate(zip(ids, self.times, strict=True)):
            if culture in first and time is not None:
                first[culture].setdefault(time, row)
        self.as_written = [list(rows.values()) for rows in first.values() if rows]
        self.rows = [[rows[time] for time in sorted(rows)] for rows in first.values() if rows]

    def steps(self, numbers: Numbers, *, as_written: bool = False) -> list[float]:
        """The change in a column from each census of a culture to its next."""
        pairs = self._pairs(numbers, numbers, self.as_written if as_written else self.rows)
        return [round(after - before, 6) for before, after in pairs]

    @staticmethod
    def _pairs(earlier: Numbers, later: Numbers, series: list[list[int]]) -> Iterator[tuple[float, float]]:
        for rows in series:
            for row, following in pairwise(rows):
                before, after = earlier[row], later[following]
                if before is not None and after is not None:
                    yield before, after

    @cached_property
    def gaps(self) -> list[float]:
        """The times between censuses."""
        return self.steps(self.times)

    @property
    def steadiness(self) -> float:
        """The share of the gaps that are the commonest one, give or take a seventh."""
        if not self.gaps:
            return 0
        usual = Counter(self.gaps).most_common(1)[0][0]
        return sum(abs(gap - usual) <= usual / 7 for gap in self.gaps) / len(self.gaps)

    @property
    def are_series(self) -> bool:
        """Whether most cultures have more than one census."""
        return 3 * sum(len(rows) > 1 for rows in self.rows) >= 2 * len(self.rows) > 0

    @property
    def reversals(self) -> int:
        """How often the file goes back in time within a culture."""
        return sum(step < 0 for step in self.steps(self.times, as_written=True))

    def is_constant(self, numbers: Numbers) -> bool:
        """Whether a column never changes within a culture, like a treatment. An empty patch is no sign."""
        steps = self.steps(numbers)
        return len(steps) > 1 and not any(steps) and any(numbers)

    def numbers_censuses(self, numbers: Numbers) -> bool:
        """Whether a column goes up by one with each census, from about the start."""
        steps, least = self.steps(numbers), min(filter(None, numbers), default=0)
        by_one = len(steps) > 0 and steps.count(1) >= 0.75 * len(steps) and min(steps) >= 0
        return by_one and (least <= 2 or self.follows_the_time(numbers))

    def follows_the_time(self, numbers: Numbers) -> bool:
        """Whether a column is the same in all cultures at each time, as the room's temperature is."""
        by_time = defaultdict(list)
        for rows in self.rows:
            for row in rows:
                by_time[self.times[row]].append(numbers[row])
        shared = [values for values in by_time.values() if len(values) > 1]
        return len(shared) > 1 and any(numbers) and all(len(set(values)) == 1 for values in shared)

    def lags(self, earlier: Numbers, later: Numbers) -> bool:
        """Whether `later` mostly repeats what `earlier` held at the census before."""
        pairs = [pair for pair in self._pairs(earlier, later, self.rows) if any(pair)]
        return len(pairs) > 1 and 2 * sum(before == after for before, after in pairs) > len(pairs)

    def interleaves(self, cells: Sequence[str]) -> bool:
        """Whether a column returns to an earlier value within a culture, as the names of two would."""
        for rows in self.rows:
            values = [cells[row] for row in rows]
            if sum(a != b for a, b in pairwise(values)) >= len(set(values)):
                return True
        return False
