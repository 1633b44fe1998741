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
        return [*(f"{label:<12}{text}" for label, text in facts_of(self)), *self.remarks, self.outcome]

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


def facts_of(summary: ImportSummary) -> list[tuple[str, str]]:
    """Headings and their texts. An empty heading continues the one above."""
    used = [(name, role) for name, role in summary.columns if role != "ignored"]
    ignored = [name for name, role in summary.columns if role == "ignored"]
    totals = (
        f"{stage} {total:,}" + (f" ({summary.missing[stage]:,} missing)" if summary.missing[stage] else "")
        for stage, total in summary.totals.items()
    )
    first, last = when(summary.first_day), when(summary.last_day)
    return [
        ("File", summary.file + (f", sheet '{summary.sheet}'" if summary.sheet is not None else "")),
        ("Layout", f"{summary.layout}, below the header in row {summary.header_row}"),
        *(
            ("" if i else "Columns", f"{some_of(name for name, _ in group)}: {role}")
            for i, (role, group) in enumerate(groupby(used, key=lambda column: column[1]))
        ),
        *([("Ignored", listing(ignored))] if ignored else []),
        ("Cultures", f"{len(summary.cultures):,}: {some_of(summary.cultures, 6)}"),
        ("Treatments", f"{len(summary.treatments):,}: {some_of(summary.treatments, 6)}"),
        (
            "Censuses",
            f"{summary.censuses:,}, {f'at {first}' if first == last else f'from {first} to {last}'}; "
            f"the interval is {amount(summary.interval_days, 'days')}",
        ),
        ("Totals", ", ".join(totals)),
    ]
