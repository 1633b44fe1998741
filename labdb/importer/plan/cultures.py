"""Which columns name a culture. The headers propose a key, and the series that it gives must bear it out."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from math import prod

from labdb.advice import WayOut
from labdb.importer.plan.draft import Draft
from labdb.importer.plan.signs import Series, distinct_rows, is_row_number
from labdb.importer.plan.splits import split_by
from labdb.importer.vocabulary.roles import (
    CULTURES,
    DESIGN,
    RATES,
    VESSELS,
    denies_count,
    folded,
    suggests_count,
)
from labdb.words import listing

Key = list[int]
_MAX_HEADED, _MAX_TRIED, _MAX_PAIRED = 12, 40, 8
_NEVER = ("form", "counter", "weekday", "hour", "minute", "month", "week", "day")
_WEEKDAYS = {"mon", "tue", "wed", "thu", "fri", "sat", "sun", "am", "pm"}
_SHARES = {"m", "f", "male", "female", "males", "females", "alive", "dead"}


@dataclass
class Verdict:
    """The keys that survive, the likeliest first. With a `doubt`, a person must confirm or choose."""

    keys: list[Key]
    doubt: str = ""
    remarks: list[str] = field(default_factory=list)


def likely_key(draft: Draft) -> Key:
    """The best guess, for weighing the plan's other parts."""
    return draft.culture or next(iter(_Search(draft).verdict().keys), [])


def name_cultures(draft: Draft) -> None:
    """Settle the columns that name a culture, or ask."""
    search = _Search(draft)
    verdict = search.verdict_on_stated() if draft.culture else search.verdict()
    if not verdict.keys:
        raise draft.lacking("the culture", WayOut("Name its column", culture=...))
    if verdict.doubt:
        choices = _as_shares(draft, verdict.keys[0]) + [
            _choice(draft, key, verdict.keys[0]) for key in verdict.keys
        ]
        raise draft.ask(verdict.doubt, *choices, columns={i for key in verdict.keys for i in key})
    draft.table.remarks += verdict.remarks
    if draft.culture:
        return
    draft.culture = sorted(verdict.keys[0])
    for column in draft.culture:
        draft.roles[column] = " and ".join(filter(None, ["culture", draft.roles.get(column)]))


def _choice(draft: Draft, key: Key, first: Key) -> WayOut:
    if not key:
        return WayOut("All rows are of one culture", ignore=draft.table.names(first))
    names = draft.table.names(sorted(key))
    return WayOut(f"A culture is named by {listing(names)}", culture=names)


def _as_shares(draft: Draft, key: Key) -> list[WayOut]:
    """If a column of the key may divide one culture's animals, as their sex does: the ways to read it so."""
    shares = [i for i in key if _is_share(draft, i) and not draft.is_numeric(i)]
    if len(shares) != 1 or draft.stage_column is not None or list(draft.counts.values()) != [""]:
        return []
    name, words = draft.table.name(shares[0]), sorted(draft.values(shares[0]))
    if len(words) > _MAX_PAIRED:
        return []
    columns = {"stage_column": name, "count_column": draft.table.name(min(draft.counts))}
    return [
        WayOut(f"Add up {listing(words)}", **columns, stages={draft.only_stage: "+".join(words)}),
        WayOut("Keep each as a stage of its own", **columns, stages={word: word for word in words}),
    ]


def _is_share(draft: Draft, column: int) -> bool:
    return draft.hint(column) == "share" or {folded(text) for text in draft.values(column)} <= _SHARES


class _Search:
    def __init__(self, draft: Draft) -> None:
        self.draft, self.size = draft, len(draft.table)
        self.moment = [i for i in (draft.time, *draft.subdivisions) if i is not None]
        self.has_times = draft.time is not None and len(draft.values(draft.time)) > 1
        self.free = [i for i in draft.free() if i != draft.time]
        self.design = [i for i in self.free if draft.role(i) in DESIGN]
        self._repeats: dict[frozenset[int], int] = {}

    def repeats(self, key: Iterable[int]) -> int:
        """How many rows would list a census again."""
        columns = frozenset([*key, *self.moment])
        if columns not in self._repeats:
            self._repeats[columns] = self.size - distinct_rows(self.draft, list(columns))
        return self._repeats[columns]

    def names_rows(self, column: int) -> bool:
        """Whether each row has a value of its own, although the file has several times."""
        return self.has_times and len(self.draft.values(column)) == self.size

    def verdict(self) -> Verdict:
        """Propose by the headers; then try the rivals that the data suggest."""
        if remembered := self._remembered():
            return Verdict([remembered])
        kinds = [self._headed(kind) for kind in CULTURES]
        verdict = self._weighed([[i for i in kind if not self.names_rows(i)] for kind in kinds])
        if unique := [i for kind in kinds for i in kind if self.names_rows(i)]:
            return self._one_census_each(unique[0], verdict)
        return verdict

    def verdict_on_stated(self) -> Verdict:
        """An option's key stands, unless it would have most censuses refused and a longer one would not."""
        key = self.draft.culture
        is_short = self.draft.twice == "slip" and self.free and 4 * self.repeats(key) > self.size
        found = self._completions(key, []) if is_short else []
        return self._to_confirm(found, key) if found else Verdict([key])

    def _to_confirm(self, longer: list[Key], key: Key) -> Verdict:
        more = self.draft.quoted(i for i in longer[0] if i not in key)
        return Verdict(longer, f"censuses are listed more than once, in rows that differ in {more}.")

    def _remembered(self) -> Key | None:
        """The last import's key, unless this file has outgrown it."""
        options, table = self.draft.options, self.draft.table
        key = [i for i in map(table.find, options.culture) if i is not None and i in self.free]
        if not key or len(key) < len(options.culture):
            return None
        others = [
            i for i in self.free if self.draft.role(i) in (*CULTURES, *DESIGN) and not self.names_rows(i)
        ]
        return key if self.repeats(key) - self.repeats([*key, *others]) <= self.size // 50 else None

    def _headed(self, kind: str) -> list[int]:
        draft = self.draft
        found = [i for i in self.free if draft.role(i) == kind]
        return [i for i in found if draft.values(i) or "NA" in draft.table.columns[i]]

    def _weighed(self, kinds: list[list[int]]) -> Verdict:
        own = next((kind for kind in kinds if kind), [])
        rates = [self.draft.details[rate] for rate in RATES if rate in self.draft.details]
        key = [*own, *self.design, *(i for kind in kinds for i in kind if i not in own), *rates]
        enough = [i for i in own if self.repeats([i]) == self.repeats(key)] if len(own) > 1 else []
        if len(enough) > 1 or len(key) > _MAX_HEADED:
            return Verdict([[i] for i in enough or key], "more than one column could name the culture.")
        key = self._pruned(key, own)
        if self.repeats(key):
            verdict = self._completed(key, own)
            if verdict.doubt or not verdict.keys:
                return verdict
            key = verdict.keys[0]
        key = key or [i for i in self.design if len(self.draft.values(i)) > 1]
        return self._checked_for_splits(key, own or [i for i in key if self.draft.hint(i) in VESSELS])

    def _pruned(self, key: Key, own: list[int]) -> Key:
        """The fewest of these columns that tell the cultures apart as well as all of them do."""
        least = self.repeats(key)
        for column in reversed(key):
            fewer = [i for i in key if i != column]
            # A slip in one row does not make a column part of the name.
            slips = self.size // 50 if own and column not in own else 0
            if (not own or set(own) & set(fewer)) and self.repeats(fewer) - least <= slips:
                key = fewer
        return key

    def _completed(self, key: Key, own: list[int]) -> Verdict:
        """The headers' key lists censuses twice. Perhaps columns with unknown headers belong to it."""
        draft = self.draft
        if draft.twice != "slip" and own:
            return Verdict([key])
        found = self._completions(key, [])
        counters = [i for i in range(len(draft.table.words)) if _is_counter(draft, i)]
        if not found and counters:
            found = self._completions(key, counters[:1])
        if not found:
            is_explained = draft.twice != "slip" or self.repeats([*key, *counters]) < self.repeats(key)
            return Verdict([key] if key or is_explained else [])
        if len(found) == 1 and self._is_sure(found[0], key, own):
            return Verdict([self._pruned(found[0], [i for i in found[0] if i in own or i not in key])])
        if key and 4 * self.repeats(key) <= self.size and not self.has_times:
            return Verdict([key])
        return self._to_confirm(found, key)

    def _completions(self, key: Key, also: Sequence[int]) -> list[Key]:
        """The longer keys that list no census twice and make the fewest cultures."""
        draft = self.draft
        tried = [i for i in self.free if i not in key and self._may_name(i)][:_MAX_TRIED]
        if "medium" in draft.details and not any(draft.role(i) in CULTURES for i in key):
            tried.append(draft.details["medium"])
        # Columns with few values are likelier to be the design's, and one with a vessel's name is surer yet.
        tried.sort(key=lambda i: (draft.hint(i) not in VESSELS, draft.is_numeric(i), len(draft.values(i))))
        slips = min(self.size // 50, self.repeats([*key, *also]) // 4)

        def is_enough(more: Iterable[int]) -> bool:
            return self.repeats([*key, *also, *more]) <= slips

        if is_enough([]) or not is_enough(tried):
            return []
        trials = [[i] for i in tried if is_enough([i])]
        paired = [i for i in tried if [i] not in trials]
        trials += [list(pair) for pair in combinations(paired[:_MAX_PAIRED], 2) if is_enough(pair)]
        for order in (tried, paired) if is_enough(paired) else (tried,):
            for column in sorted(order, key=lambda i: -len(draft.values(i))):
                if is_enough(fewer := [i for i in order if i != column]):
                    order = fewer
            trials.append(order)
        keys = [[*key, *more] for more in trials]
        keys = [longer for longer in keys if not self.has_times or Series(draft, longer).are_series]
        fewest = min((distinct_rows(draft, longer) for longer in keys), default=0)
        keys.sort(key=lambda longer: not self._is_crossed(longer))
        best: list[Key] = []
        for longer in (longer for longer in keys if distinct_rows(draft, longer) == fewest):
            # Two keys that group the rows alike are one plan.
            if all(distinct_rows(draft, [*longer, *other]) > fewest for other in best):
                best.append(longer)
        return best

    def _may_name(self, column: int) -> bool:
        draft, word = self.draft, self.draft.table.words[column]
        if draft.hint(column) in _NEVER or self.names_rows(column) or len(draft.values(column)) < 2:
            return False
        if draft.role(column) not in (None, "count", "stage", *DESIGN, *CULTURES) or suggests_count(word):
            return False
        # Where every row is a culture, any measurement would pass for a name.
        is_measured = denies_count(word) and len(draft.values(column)) == self.size
        is_weekday = {text[:3].casefold() for text in draft.values(column)} <= _WEEKDAYS
        return not is_weekday and not (is_measured and not is_row_number(draft.table.columns[column]))

    def _is_sure(self, longer: Key, key: Key, own: list[int]) -> bool:
        """Within a named bottle, further rows may be its sexes or samples. Elsewhere they are cultures."""
        draft, more = self.draft, [i for i in longer if i not in key]
        # Samples that belong to no culture, and whose names do not recur, are the cultures.
        is_sample = len(more) == 1 and folded(draft.table.words[more[0]]).startswith("sample")
        if is_sample and not own and distinct_rows(draft, more) == distinct_rows(draft, longer):
            return True
        if any(_is_share(draft, i) for i in more):
            return False
        if any(draft.hint(i) in VESSELS for i in more) and (not own or draft.hint(more[0]) != "vessel"):
            return True
        if own and draft.role(own[0]) != "replicate":
            return False
        is_a_design = self._is_crossed(longer) and (self.has_times or bool(draft.moments))
        return (not own and len(more) == 1) or is_a_design

    def _is_crossed(self, key: Key) -> bool:
        """Whether every combination of the columns' values is there, as in a factorial design."""
        return distinct_rows(self.draft, key) == prod(len(self.draft.values(i)) for i in key)

    def _checked_for_splits(self, key: Key, own: list[int]) -> Verdict:
        """No ignored column may split the cultures into more regular series than the key gives."""
        draft = self.draft
        columns = [i for i in self.free if self.has_times and i not in key and self._may_name(i)]
        columns = [i for i in columns if distinct_rows(draft, [*key, i]) > distinct_rows(draft, key)]
        columns.sort(key=lambda i: draft.hint(i) not in VESSELS)
        splits = {i: split_by(draft, key, i, own) for i in columns[:_MAX_TRIED]}
        for column in (i for i, split in splits.items() if split == "sure"):
            shorter = self._without_implied([*key, column])
            return self._checked_for_splits(shorter, [i for i in own if i in shorter] or [column])
        for column in (i for i, split in splits.items() if split == "maybe"):
            name = draft.table.name(column)
            doubt = f"'{name}' changes within what seem to be cultures, so it may divide them further."
            return Verdict([self._without_implied([*key, column]), key], doubt)
        return Verdict([key])

    def _without_implied(self, key: Key) -> Key:
        """Where the tanks' numbers do not recur, the treatment is no part of their names."""
        cultures = distinct_rows(self.draft, key)
        for column in (i for i in key[:-1] if self.draft.role(i) not in CULTURES):
            if distinct_rows(self.draft, fewer := [i for i in key if i != column]) == cultures:
                key = fewer
        return key

    def _one_census_each(self, unique: int, rival: Verdict) -> Verdict:
        """A header proposes a name that each row has to itself. That may only number the rows."""
        draft, name = self.draft, self.draft.table.name(unique)
        key = rival.keys[0] if rival.keys else []
        gives_series = bool(rival.keys) and not self.repeats(key) and Series(draft, key).are_series
        alone = Verdict([[unique]], remarks=[f"Each '{name}' has a single census, so a fit has no steps."])
        if draft.role(unique) != "bottle":
            is_serial = self.size > 20 or is_row_number(draft.table.columns[unique])
            if any(draft.role(i) in CULTURES for i in key) or (gives_series and (key or is_serial)):
                return rival
            doubt = f"each row has its own '{name}', which may only number the rows."
            return Verdict([[unique]], doubt) if is_serial else alone
        # A bottle is a bottle, even if it was counted once. But a line may get a new one each generation.
        if not gives_series or all(draft.role(i) == "treatment" for i in key):
            return alone
        doubt = f"each '{name}' has a single census, whereas {draft.quoted(key)} would make series of them."
        return Verdict([key, [unique]], doubt)


def _is_counter(draft: Draft, column: int) -> bool:
    return draft.role(column) == "counted_by" or draft.hint(column) == "counter"
