"""What a workspace already has of the files that it is given."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import pandas as pd

from gridclock.core.calendar import ALWAYS, INSTANT, Period
from gridclock.formats.reading import Reading
from gridclock.store.manifest import LOAD, LoadedFile, Version
from gridclock.store.snapshot import Query
from gridclock.store.workspace import Workspace
from gridclock.tables import TABLES
from gridclock.tables.frames import FILE, VERSION
from gridclock.tables.spec import Timing


def source_of(reading: Reading) -> str:
    """What a later load must share with this one to replace it."""
    return reading.edition.identity if reading.edition else str(reading.path)


def span_of(name: str, frame: pd.DataFrame) -> Period | None:
    """From the first row that has a time to the last."""
    column = TABLES[name].time_column
    if column is None or not frame[column].count():
        return None
    return Period(frame[column].min(), frame[column].max() + INSTANT)


def hull(periods: Sequence[Period]) -> Period:
    return Period(min(p.start for p in periods), max(p.end for p in periods))


@dataclass
class LoadedFiles:
    """The supplied data as they were known at `as_of`; without it, all of them."""

    workspace: Workspace
    readings: Sequence[Reading]
    as_of: datetime | None

    def __post_init__(self) -> None:
        self._snapshot = self.workspace.snapshot()
        self._rows: dict[str, pd.DataFrame] = {}
        self._counts: dict[str, dict[tuple[str, str], int]] = {}

    def has(self, reading: Reading) -> bool:
        """Whether these bytes were read in the same way before, and nothing has replaced a row."""
        return any(
            self._was_read_alike(version) and self._still_counts(reading, version, file)
            for version, file in self._by_hash.get(reading.sha256, ())
        )

    def later_revision(self, reading: Reading) -> int | None:
        revisions = (file.revision or 0 for _, file in self._by_source.get(source_of(reading), ()))
        latest = max(revisions, default=0)
        return latest if reading.edition and latest > reading.edition.revision else None

    def earlier_scopes(self, reading: Reading, table: str) -> Iterator[Period]:
        """Where a document's lower revisions have rows, all of which it replaces."""
        source = source_of(reading)
        for version, file in self._by_source.get(source, ()):
            if reading.edition and (file.revision or 0) < reading.edition.revision:
                parts = (p for p in version.parts if (p.table, p.source) == (table, source))
                yield from (part.scope for part in parts if part.start)

    def rows_of_source(self, reading: Reading, table: str) -> pd.DataFrame:
        """The rows that count, from earlier loads of the same document."""
        rows, source = self.rows(table), source_of(reading)
        if rows.empty:
            return rows
        is_its = rows[VERSION].isin([version.id for version, _ in self._by_source.get(source, ())])
        return rows[is_its & rows["document"].map(lambda name: source.endswith(f"/{name}"))]

    def rows(self, table: str) -> pd.DataFrame:
        if table not in self._rows:
            period = self._period if TABLES[table].timing is Timing.PERIODIC else ALWAYS
            query = Query(table, period, self.as_of, supplied_only=True)
            self._rows[table] = self._snapshot.trace(query)
        return self._rows[table]

    @cached_property
    def _period(self) -> Period:
        spans = [span_of(*table) for r in self.readings for table in r.tables.items()]
        spans += [reading.edition.period for reading in self.readings if reading.edition]
        found = list(filter(None, spans))
        return hull(found) if found else ALWAYS

    @cached_property
    def _loads(self) -> list[tuple[Version, LoadedFile]]:
        versions = self._snapshot.versions(self._period, LOAD)
        gone = {(v.withdrawal.version, p.source) for v in versions if v.withdrawal for p in v.parts}
        return [
            (version, file)
            for version in versions
            if not (self.as_of and version.effective_at and version.effective_at > self.as_of)
            for file in version.files
            if (version.id, file.source) not in gone
        ]

    @cached_property
    def _by_hash(self) -> dict[str, list[tuple[Version, LoadedFile]]]:
        return self._index("sha256")

    @cached_property
    def _by_source(self) -> dict[str, list[tuple[Version, LoadedFile]]]:
        return self._index("source")

    def _index(self, field: str) -> dict[str, list[tuple[Version, LoadedFile]]]:
        index: dict[str, list[tuple[Version, LoadedFile]]] = {}
        for version, file in self._loads:
            index.setdefault(getattr(file, field), []).append((version, file))
        return index

    def _was_read_alike(self, version: Version) -> bool:
        today = self.workspace.settings.model_dump(mode="json", include={"files", "time_zone"})
        return all(version.settings.get(name) == value for name, value in today.items())

    def _still_counts(self, reading: Reading, version: Version, file: LoadedFile) -> bool:
        if not reading.rows:
            return self._by_source[file.source][-1][0] is version
        return all(
            self._count(table, version, file) >= len(frame)
            for table, frame in reading.tables.items()
        )

    def _count(self, table: str, version: Version, file: LoadedFile) -> int:
        """How many rows of a table come from one load of a file, or of a grid model's members."""
        if table not in self._counts:
            rows = self.rows(table)
            sizes = rows.groupby([VERSION, FILE], observed=True).size() if FILE in rows else {}
            self._counts[table] = dict(sizes.items())
        return sum(
            count
            for (loaded, path), count in self._counts[table].items()
            if loaded == version.id and f"{path}/".startswith(f"{file.path}/")
        )
