"""A steady view of the store: what it has seen once does not change under it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from pathlib import Path
from types import MappingProxyType

import pandas as pd
import pyarrow as pa
from pydantic import TypeAdapter

from gridclock.core.calendar import ALWAYS, Period, now
from gridclock.core.checks import Check
from gridclock.store.index import StoredVersions, UnpublishedVersions, VersionIndex
from gridclock.store.lasting import still_in_force
from gridclock.store.layers import Layer, flatten, identity, layers_of, reach, stack, successive
from gridclock.store.manifest import LOAD, Failure, Run, Version
from gridclock.store.packs import names_in
from gridclock.store.partitions import STANDING, concerning, holds_only_loads, partitions_in
from gridclock.store.parts import read_blob, read_file
from gridclock.store.recent import Recent
from gridclock.store.records import FAILURES, MANIFESTS, read_manifest, read_record, records_in
from gridclock.tables import table_named
from gridclock.tables.frames import without_origin
from gridclock.tables.spec import Table, Timing

CHECKS = TypeAdapter(list[Check])
NO_FILES: Mapping[str, pa.Table] = MappingProxyType({})
FRAMES_BYTES, CELL_BYTES = 100_000_000, 16
"""A snapshot and its overlays keep this much of what they have read, by a cell's usual size."""

Span = tuple[datetime, datetime, Layer]
Found = tuple[list[Layer], list[Layer]]
"""The layers behind a query, and those that were looked at but are not known yet."""


@dataclass(frozen=True)
class Query:
    """Which rows of a table to read."""

    table: str
    period: Period = ALWAYS
    as_of: datetime | None = None
    """Only what was known at this moment of the timeline."""
    supplied_only: bool = False
    without_stage: str | None = None


class Snapshot:
    """The store as it really stood at `written_by`, by default now."""

    def __init__(
        self,
        root: Path,
        written_by: datetime | None = None,
        index: VersionIndex | None = None,
        hides: Callable[[Layer], bool] = lambda _: False,
        frames: Recent[pd.DataFrame] | None = None,
        unwritten: Mapping[str, pa.Table] = NO_FILES,
    ) -> None:
        self.root = root
        self.taken_at = written_by or now()
        self._written_by = written_by
        self._index = index or StoredVersions(root, written_by)
        self._hides = hides
        self._unwritten = unwritten
        self._frames = frames or Recent(FRAMES_BYTES)
        self._filled_in = cache(self._index.filled_in)
        self._layers: dict[tuple[str, str], list[Layer]] = {}
        self._spans: dict[tuple[Sequence[str], str], list[Span]] = {}
        self._found: dict[Query, Found] = {}

    def overlaid(
        self,
        versions: Sequence[Version],
        hides: Callable[[Layer], bool] = lambda _: False,
        unwritten: Mapping[str, pa.Table] = NO_FILES,
    ) -> Snapshot:
        """This view as it would be if `versions` were published too, less the hidden layers.

        `unwritten` has the rows of those of their files that exist only in memory.
        """
        return Snapshot(
            self.root,
            index=UnpublishedVersions(self._index, versions),
            hides=lambda layer: self._hides(layer) or hides(layer),
            frames=self._frames,
            unwritten=self._unwritten if unwritten is NO_FILES else unwritten,
        )

    def read(
        self, table: str, period: Period = ALWAYS, as_of: datetime | None = None
    ) -> pd.DataFrame:
        """The rows that count in a period, including one that began earlier and still holds."""
        return without_origin(self.trace(Query(table, period, as_of)))

    def trace(self, query: Query) -> pd.DataFrame:
        """The same, with each row's version and, if it was supplied, its file and line."""
        layers = self.layers(query) if self.has_rows(query) else []
        table = table_named(query.table)
        key = identity(table, layers, query.period)
        if (frame := self._frames.get(key)) is None:
            frame = flatten(self.read_file, table, layers, query.period)
            self._frames.keep(key, frame, frame.size * CELL_BYTES)
        return frame.copy(deep=False)

    def read_file(self, file: str, within: tuple[str, Period] | None = None) -> pa.Table:
        rows = self._unwritten.get(file)
        return read_file(self.root, file, within) if rows is None else rows

    def layers(self, query: Query) -> list[Layer]:
        """The parts behind a query, from bottom to top."""
        return list(self._search(query)[0])

    def editions(self, table: str) -> list[Layer]:
        """The layers of a standing table that hold on some day, by their first day."""
        return successive(self._layers_in(STANDING, table))

    def first_days(self, tables: Iterable[str], period: Period = ALWAYS) -> list[datetime]:
        """When within a period a dated load of one of these tables begins to hold."""
        standing = (name for name in tables if table_named(name).time_column is None)
        starts = {x.version.valid_from for n in standing for x in self._layers_in(STANDING, n)}
        return sorted(start for start in starts if start and period.start < start < period.end)

    def has_rows(self, query: Query) -> bool:
        """Whether any part behind a query has rows. No data file is read."""
        layers = self.layers(query) if self.may_have_rows(query.table, query.period) else ()
        return any(layer.part.rows for layer in layers)

    def may_have_rows(self, table: str, period: Period) -> bool:
        """False only if no query within the period finds a file. It spares a search for each."""
        filled = map(self._filled_in, self._index.partitions_for(period))
        return any(table in names for names in filled) or self._has_feed(table_named(table), period)

    def changes_at(self, query: Query) -> datetime:
        """The next moment of the timeline at which the query may give other rows."""
        later = self._search(query)[1] if query.as_of else ()
        return min((x.version.effective_at or ALWAYS.end for x in later), default=ALWAYS.end)

    def versions(self, period: Period = ALWAYS, stage: str | None = None) -> list[Version]:
        """The versions that concern a period, of one stage or of all, in the order of writing."""
        found = (
            version
            for partition in self._index.partitions_for(period)
            if stage in (None, LOAD) or not holds_only_loads(partition)
            for version in self._index.versions_in(
                partition, lambda outline: stage in (None, outline.stage)
            )
            if version.period.overlaps(period)
        )
        return sorted(found, key=lambda version: version.written_at)

    def find(self, version_id: str) -> tuple[str, Version] | None:
        """A stored version and its partition, by looking through the names in every partition."""
        name = f"{version_id}.json"
        for partition in reversed(partitions_in(self.root / MANIFESTS)):
            if name in names_in(folder := self.root / MANIFESTS / partition):
                return partition, read_manifest(folder, name)
        return None

    def failures(self, period: Period = ALWAYS) -> list[Failure]:
        partitions = partitions_in(self.root / FAILURES)
        found = (
            read_record(Failure, path)
            for partition in concerning(partitions, period.start.date(), period.end.date())
            for path in records_in(self.root / FAILURES / partition)
        )
        seen = (f for f in found if f.period.overlaps(period) and self._had_happened(f))
        return sorted(seen, key=lambda failure: failure.written_at)

    def checks(self, run: Run) -> list[Check]:
        return CHECKS.validate_json(read_blob(self.root, run.checks)) if run.checks else []

    def _had_happened(self, run: Failure) -> bool:
        return self._written_by is None or run.written_at <= self._written_by

    def _layers_in(self, partition: str, table: str) -> list[Layer]:
        if (partition, table) not in self._layers:
            versions = self._index.versions_in(partition, lambda outline: table in outline.tables)
            layers = layers_of(list(versions), table)
            self._layers[partition, table] = [x for x in layers if not self._hides(x)]
        return self._layers[partition, table]

    def _spans_in(self, partitions: Sequence[str], table: str) -> list[Span]:
        """The same, laid out for the thousands of searches that a day's runs make."""
        if (key := (tuple(partitions), table)) not in self._spans:
            layers = (layer for name in partitions for layer in self._layers_in(name, table))
            self._spans[key] = [(x.scope.start, x.scope.end, x) for x in layers]
        return self._spans[key]

    def _search(self, query: Query) -> Found:
        if (found := self._found.get(query)) is None:
            found = self._found[query] = self._search_anew(query)
        return found

    def _search_anew(self, query: Query) -> Found:
        table, partitions = table_named(query.table), self._index.partitions_for(query.period)
        found = self._candidates(query, partitions)
        if not found and not self._has_feed(table, query.period):
            return [], []
        visited = set(partitions)
        while True:
            layers = stack(table, (layer for layer in found if _is_known(layer, query.as_of)))
            further: set[str] = set()
            if table.timing in (Timing.HELD, Timing.INTERVAL):
                layers, further = still_in_force(self._index, table, layers, query.period, visited)
            if not further:
                return layers, [layer for layer in found if not _is_known(layer, query.as_of)]
            visited |= further
            found += self._candidates(query, sorted(further))

    def _has_feed(self, table: Table, period: Period) -> bool:
        """Whether rows of an earlier partition may still hold."""
        feeds = self._index.feeds_before(period.start.date()) if table.timing is Timing.HELD else ()
        return any(name == table.name for feed in feeds for name, _ in feed.series)

    def _candidates(self, query: Query, partitions: Sequence[str]) -> list[Layer]:
        if not (spans := self._spans_in(partitions, query.table)):
            return []
        table = table_named(query.table)
        windows = {supplied: reach(table, query.period, supplied) for supplied in (False, True)}
        first, last = min(window.start for window in windows.values()), windows[True].end
        return [
            layer
            for start, end, layer in spans
            if start < last
            and end > first
            and layer.scope.overlaps(windows[supplied := layer.version.is_supplied])
            and (supplied or not query.supplied_only)
            and layer.version.stage != query.without_stage
            and (table.time_column or _has_begun(layer, query.period))
        ]


def _is_known(layer: Layer, as_of: datetime | None) -> bool:
    effective_at = layer.version.effective_at
    return as_of is None or effective_at is None or effective_at <= as_of


def _has_begun(layer: Layer, period: Period) -> bool:
    """So a period that spans a change of standing data reads them as they are at its end."""
    return layer.version.valid_from is None or layer.version.valid_from < period.end
