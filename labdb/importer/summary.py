"""What an import understood and did."""

from dataclasses import dataclass
from itertools import groupby

from labdb.importer.refusals import FirstRows
from labdb.serialise import JsonObject, Serialisable
from labdb.words import amount, listing, some_of, when


@dataclass(frozen=True, repr=False)
class ImportSummary(Serialisable):
    """`columns` pairs each column with its role. `censuses`, `totals` and `missing` are of the whole file.

    `estimated` is the number of counts that are estimates; the totals take them unrounded.
    """

    experiment: str
    simulated: bool
    file: str
    sha256: str
    sheet: str | None
    header_row: int
    layout: str
    columns: list[tuple[str, str]]
    cultures: list[str]
    treatments: list[str]
    censuses: int
    first_day: int
    last_day: int
    interval_days: int
    totals: dict[str, float]
    missing: dict[str, int]
    remarks: list[str]
    created: bool
    added: int
    corrected: int
    unchanged: int
    dry_run: bool
    estimated: int = 0
    first_rows: FirstRows | None = None

    json_omit = ("first_rows",)

    def __repr__(self) -> str:
        return f"<ImportSummary of {self.file}: {self.outcome} Totals {self._totals()}.>"

    def to_json(self) -> JsonObject:
        """The summary as plain values, with the ignored columns apart from the others."""
        used = [{"name": name, "role": role} for name, role in self.columns if role != "ignored"]
        return super().to_json() | {"columns": used, "ignored": self._ignored()}

    def lines(self) -> list[str]:
        """The summary as plain text, its outcome last."""
        return [*(f"{label:<12}{text}" for label, text in self.facts()), *self.remarks, self.outcome]

    @property
    def outcome(self) -> str:
        """One sentence: what was stored, or in a dry run what would be."""
        if not (self.created or self.added or self.corrected):
            return f"Nothing changed: {self._title()} already has all that is in this file."
        return f"Nothing was written: this dry run {self.deed}." if self.dry_run else f"{self.deed}."

    @property
    def deed(self) -> str:
        """'Created x with 6 censuses', or in a dry run 'would create x with 6 censuses'."""
        create, add, correct = ("Created", "Added", "corrected")
        if self.dry_run:
            create, add, correct = ("would create", "would add", "correct")
        added = amount(self.added, "censuses")
        if self.created:
            return f"{create} {self._title()} with {added}"
        deed = f"{add} {added} to {self._title()}"
        if self.corrected:
            deed += f", and {correct} {self.corrected}"
        if self.unchanged:
            deed += f"; {self.unchanged} there already"
        return deed

    def facts(self) -> list[tuple[str, str]]:
        """Headings and their texts. An empty heading continues the one above."""
        sheet = "" if self.sheet is None else f", sheet '{self.sheet}'"
        facts = [
            ("File", self.file + sheet),
            ("Layout", f"{self.layout}, below the header in row {self.header_row}"),
        ]
        used = (column for column in self.columns if column[1] != "ignored")
        for place, (role, group) in enumerate(groupby(used, key=lambda column: column[1])):
            facts.append(("" if place else "Columns", f"{some_of(name for name, _ in group)}: {role}"))
        if ignored := self._ignored():
            facts.append(("Ignored", listing(ignored)))
        first, last = when(self.first_day), when(self.last_day)
        span = f"at {first}" if first == last else f"from {first} to {last}"
        facts += [
            ("Cultures", f"{len(self.cultures):,}: {some_of(self.cultures, 6)}"),
            ("Treatments", f"{len(self.treatments):,}: {some_of(self.treatments, 6)}"),
            ("Censuses", f"{self.censuses:,}, {span}; the interval is {amount(self.interval_days, 'days')}"),
            ("Totals", self._totals()),
        ]
        if self.estimated:
            facts.append(("Estimates", f"{self.estimated:,} of the counts; their unrounded values are kept"))
        return facts

    def _title(self) -> str:
        return f"{self.experiment} (simulated)" if self.simulated else self.experiment

    def _ignored(self) -> list[str]:
        return [name for name, role in self.columns if role == "ignored"]

    def _totals(self) -> str:
        shown = []
        for stage, total in self.totals.items():
            missing = f" ({self.missing[stage]:,} missing)" if self.missing[stage] else ""
            shown.append(f"{stage} {total if total == round(total, 3) else round(total, 2):,}{missing}")
        return ", ".join(shown)
