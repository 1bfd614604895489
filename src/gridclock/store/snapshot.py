"""A steady view of the store: what it has seen once does not change under it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from pathlib import Path

import pandas as pd
from pydantic import TypeAdapter

from gridclock.core.calendar import ALWAYS, Period, now
from gridclock.core.checks import Check
from gridclock.store.catalogue import Catalogue, Outline, catalogue_of
from gridclock.store.layers import Layer, flatten, reach, stack
from gridclock.store.manifest import Failure, Run, Version
from gridclock.store.partitions import may_concern, partitions_in
from gridclock.store.parts import read_blob
from gridclock.store.records import FAILURES, MANIFESTS, read_manifest, read_record, records_on
from gridclock.tables import table_named
from gridclock.tables.frames import without_origin

CHECKS = TypeAdapter(list[Check])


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

    def __init__(self, root: Path, written_by: datetime | None = None) -> None:
        self.root = root
        self.taken_at = written_by or now()
        self._written_by = written_by
        self._partitions_by_days: dict[tuple[date, date], list[str]] = {}
        self._catalogues: dict[str, Catalogue] = {}
        self._versions: dict[tuple[str, Outline], list[Version]] = {}
        self._layers: dict[tuple[str, str], list[Layer]] = {}

    def read(
        self, table: str, period: Period = ALWAYS, as_of: datetime | None = None
    ) -> pd.DataFrame:
        """The rows that count in a period, including one that began earlier and still holds."""
        return without_origin(self.trace(Query(table, period, as_of)))

    def trace(self, query: Query) -> pd.DataFrame:
        """The same, with each row's version and, if it was supplied, its file and line."""
        return flatten(self.root, table_named(query.table), self.layers(query), query.period)

    def layers(self, query: Query) -> list[Layer]:
        """The parts behind a query, from bottom to top."""
        known = (layer for layer in self._candidates(query) if _is_known(layer, query.as_of))
        return stack(table_named(query.table), known)

    def has_rows(self, query: Query) -> bool:
        """Whether any part behind a query has rows. No data file is read."""
        return any(layer.part.rows for layer in self.layers(query))

    def changes_at(self, query: Query) -> datetime:
        """The next moment of the timeline at which the query may give other rows."""
        later = (x for x in self._candidates(query) if not _is_known(x, query.as_of))
        return min((x.version.effective_at or ALWAYS.end for x in later), default=ALWAYS.end)

    def versions(self, period: Period = ALWAYS, stage: str | None = None) -> list[Version]:
        """The versions that concern a period, of one stage or of all, in the order of writing."""
        found = (
            version
            for partition in self._partitions_for(period)
            for version in self._versions_on(
                partition, lambda outline: stage in (None, outline.stage)
            )
            if version.period.overlaps(period)
        )
        return sorted(found, key=lambda version: version.written_at)

    def failures(self, period: Period = ALWAYS) -> list[Failure]:
        found = (
            read_record(Failure, path)
            for partition in partitions_in(self.root / FAILURES)
            if may_concern(partition, period.start.date(), period.end.date())
            for path in records_on(self.root / FAILURES / partition)
        )
        seen = (f for f in found if f.period.overlaps(period) and self._had_happened(f))
        return sorted(seen, key=lambda failure: failure.written_at)

    def checks(self, run: Run) -> list[Check]:
        return CHECKS.validate_json(read_blob(self.root, run.checks)) if run.checks else []

    @cached_property
    def _partitions(self) -> list[str]:
        return partitions_in(self.root / MANIFESTS)

    def _partitions_for(self, period: Period) -> list[str]:
        days = period.start.date(), period.end.date()
        if days not in self._partitions_by_days:
            self._partitions_by_days[days] = [s for s in self._partitions if may_concern(s, *days)]
        return self._partitions_by_days[days]

    def _versions_on(self, partition: str, wanted: Callable[[Outline], bool]) -> Iterator[Version]:
        if partition not in self._catalogues:  # Of two threads, the first to list it decides.
            self._catalogues.setdefault(partition, catalogue_of(self.root, partition))
        for outline, names in self._catalogues[partition].items():
            if wanted(outline):
                if (partition, outline) not in self._versions:
                    found = (
                        read_manifest(self.root / MANIFESTS / partition / name) for name in names
                    )
                    self._versions[partition, outline] = list(filter(self._had_happened, found))
                yield from self._versions[partition, outline]

    def _had_happened(self, run: Version | Failure) -> bool:
        return self._written_by is None or run.written_at <= self._written_by

    def _layers_on(self, partition: str, table: str) -> list[Layer]:
        if (partition, table) not in self._layers:
            self._layers[partition, table] = [
                Layer(version, part, part.scope)
                for version in self._versions_on(partition, lambda outline: table in outline.tables)
                for part in version.parts
                if part.table == table
            ]
        return self._layers[partition, table]

    def _candidates(self, query: Query) -> Iterator[Layer]:
        table = table_named(query.table)
        windows = {supplied: reach(table, query.period, supplied) for supplied in (False, True)}
        for partition in self._partitions_for(query.period):
            for layer in self._layers_on(partition, table.name):
                supplied = layer.version.is_supplied
                if (
                    layer.scope.overlaps(windows[supplied])
                    and (supplied or not query.supplied_only)
                    and layer.version.stage != query.without_stage
                ):
                    yield layer


def _is_known(layer: Layer, as_of: datetime | None) -> bool:
    effective_at = layer.version.effective_at
    return as_of is None or effective_at is None or effective_at <= as_of
