"""What an import understood and did."""

from dataclasses import asdict, dataclass
from itertools import groupby
from typing import Any

from labdb.words import amount, listing, some_of, when


@dataclass(frozen=True)
class ImportSummary:
    """`columns` pairs each column with its role. `censuses`, `totals` and `missing` are of the whole file."""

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
    totals: dict[str, int]
    missing: dict[str, int]
    remarks: list[str]
    created: bool
    added: int
    corrected: int
    unchanged: int
    dry_run: bool

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {
            "columns": [{"name": name, "role": role} for name, role in self.columns if role != "ignored"],
            "ignored": [name for name, role in self.columns if role == "ignored"],
        }

    def lines(self) -> list[str]:
        """The summary as plain text, its outcome last."""
        used = [(name, role) for name, role in self.columns if role != "ignored"]
        ignored = [name for name, role in self.columns if role == "ignored"]
        totals = (
            f"{stage} {total:,}" + (f" ({self.missing[stage]:,} missing)" if self.missing[stage] else "")
            for stage, total in self.totals.items()
        )
        first, last = when(self.first_day), when(self.last_day)
        facts = [
            ("File", self.file + (f", sheet '{self.sheet}'" if self.sheet is not None else "")),
            ("Layout", f"{self.layout}, below the header in row {self.header_row}"),
            *(
                ("" if i else "Columns", f"{some_of(name for name, _ in group)}: {role}")
                for i, (role, group) in enumerate(groupby(used, key=lambda column: column[1]))
            ),
            *([("Ignored", listing(ignored))] if ignored else []),
            ("Cultures", f"{len(self.cultures):,}: {some_of(self.cultures, 6)}"),
            ("Treatments", f"{len(self.treatments):,}: {some_of(self.treatments, 6)}"),
            (
                "Censuses",
                f"{self.censuses:,}, {f'at {first}' if first == last else f'from {first} to {last}'}; "
                f"the interval is {amount(self.interval_days, 'days')}",
            ),
            ("Totals", ", ".join(totals)),
        ]
        return [*(f"{label:<12}{text}" for label, text in facts), *self.remarks, self.outcome]

    @property
    def outcome(self) -> str:
        title = f"{self.experiment} (simulated)" if self.simulated else self.experiment
        added = amount(self.added, "censuses")
        if self.created:
            done = f"{'would create' if self.dry_run else 'Created'} {title} with {added}"
        elif self.added or self.corrected:
            done = f"{'would add' if self.dry_run else 'Added'} {added} to {title}"
            done += (
                f", and {'correct' if self.dry_run else 'corrected'} {self.corrected}"
                if self.corrected
                else ""
            )
            done += f"; {self.unchanged} there already" if self.unchanged else ""
        else:
            return f"Nothing changed: {title} already has all that is in this file."
        return f"Nothing was written: this dry run {done}." if self.dry_run else f"{done}."
