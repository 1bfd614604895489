"""The loads that a workspace has had."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import pandas as pd

from gridclock.core.calendar import ALWAYS, Period, day_of, local_text
from gridclock.operations.intake.withdrawal import is_booking
from gridclock.store.manifest import LOAD, Part, Version, Withdrawal
from gridclock.store.snapshot import Snapshot
from gridclock.tables import table_named
from gridclock.tables.frames import DTYPES

COLUMNS = {
    "version": DTYPES["text"],
    "loaded_at": DTYPES["time"],
    "files": DTYPES["text"],
    "tables": DTYPES["text"],
    **dict.fromkeys(("rows", "added", "changed", "removed"), DTYPES["integer"]),
    "known_at": DTYPES["time"],
    "valid_from": DTYPES["time"],
    "warnings": DTYPES["text"],
    "withdrawn_by": DTYPES["text"],
    "reason": DTYPES["text"],
}


@dataclass(frozen=True)
class Entry:
    """A load, and the versions that withdrew it or some of its files."""

    version: Version
    withdrawals: Sequence[tuple[Version, Withdrawal]]

    @property
    def files(self) -> list[str]:
        """For tables that were handed in by a program, what it called them."""
        paths = [file.path for file in self.version.files]
        return paths or list(dict.fromkeys(part.source for part in self.version.parts))

    @property
    def rows(self) -> Counter[str]:
        rows: Counter[str] = Counter()
        for part in self.version.parts:
            rows[part.table] += part.rows
        return rows

    def row_texts(self) -> list[str]:
        effects = {
            c.table: f" ({c.added:,} added, {c.changed:,} changed, {c.removed:,} removed)"
            for c in self.version.counts
        }
        return [f"{rows:,} {table}{effects.get(table, '')}" for table, rows in self.rows.items()]

    def remarks(self, zone: ZoneInfo) -> Iterator[str]:
        load = self.version
        if load.effective_at:
            yield f"known at {local_text(load.effective_at, zone)}"
        if load.valid_from:
            yield f"from {day_of(load.valid_from, zone)}"
        for version, withdrawal in self.withdrawals:
            sources = {part.source for part in version.parts}
            which = "" if len(version.parts) == len(load.parts) else f"{', '.join(sources)} "
            who = f" ({withdrawal.name})" if withdrawal.name else ""
            yield f"{which}withdrawn by {version.id}{who}: {withdrawal.reason}"


def loads_of(
    snapshot: Snapshot, period: Period | None = None, table: str | None = None
) -> list[Entry]:
    """Oldest first; with a period, those that have rows in it or rows with no time."""
    name, period = table and table_named(table).name, period or ALWAYS
    versions = snapshot.versions(period, LOAD)
    withdrawals = defaultdict(list)
    for version in versions:
        if version.withdrawal:
            withdrawals[version.withdrawal.version].append((version, version.withdrawal))

    def is_wanted(part: Part) -> bool:
        return name in (None, part.table) and part.scope.overlaps(period)

    return [
        Entry(version, withdrawals[version.id])
        for version in versions
        if not (version.withdrawal or is_booking(version)) and any(map(is_wanted, version.parts))
    ]


def as_frame(entries: Sequence[Entry]) -> pd.DataFrame:
    return pd.DataFrame(map(_row, entries), columns=list(COLUMNS)).astype(COLUMNS)


def _row(entry: Entry) -> dict[str, object]:
    load = entry.version
    counts = {
        name: sum(getattr(counts, name) for counts in load.counts) if load.counts else None
        for name in ("added", "changed", "removed")
    }
    return counts | {
        "version": load.id,
        "loaded_at": load.written_at,
        "files": ", ".join(entry.files),
        "tables": ", ".join(entry.rows),
        "rows": entry.rows.total(),
        "known_at": load.effective_at,
        "valid_from": load.valid_from,
        "warnings": "\n".join(load.warnings) or None,
        "withdrawn_by": ", ".join(version.id for version, _ in entry.withdrawals) or None,
        "reason": "; ".join(withdrawal.reason for _, withdrawal in entry.withdrawals) or None,
    }
