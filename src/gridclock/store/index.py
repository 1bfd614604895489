"""Where a snapshot finds its versions: in the store's manifests, or in those and some more."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime
from functools import cached_property
from pathlib import Path
from typing import Protocol

from gridclock.core.calendar import Period
from gridclock.store.catalogue import Catalogue, Outline, catalogue_of, outline_of
from gridclock.store.manifest import Version
from gridclock.store.partitions import may_concern, partitions_in
from gridclock.store.records import MANIFESTS, read_manifest

Wanted = Callable[[Outline], bool]


class VersionIndex(Protocol):
    """What it has answered once does not change."""

    def partitions_for(self, period: Period) -> Sequence[str]:
        """The partitions that may hold versions for a period."""

    def versions_in(self, partition: str, wanted: Wanted) -> Iterator[Version]:
        """Those of a partition's versions whose outline is wanted."""


class StoredVersions:
    """The manifests that had been written by a moment; without one, all of them."""

    def __init__(self, root: Path, written_by: datetime | None) -> None:
        self._root, self._written_by = root, written_by
        self._partitions_by_days: dict[tuple[date, date], list[str]] = {}
        self._catalogues: dict[str, Catalogue] = {}
        self._versions: dict[tuple[str, Outline], list[Version]] = {}

    def partitions_for(self, period: Period) -> Sequence[str]:
        days = period.start.date(), period.end.date()
        if days not in self._partitions_by_days:
            self._partitions_by_days[days] = [p for p in self._partitions if may_concern(p, *days)]
        return self._partitions_by_days[days]

    def versions_in(self, partition: str, wanted: Wanted) -> Iterator[Version]:
        if partition not in self._catalogues:  # Of two threads, the first to list it decides.
            self._catalogues.setdefault(partition, catalogue_of(self._root, partition))
        folder = self._root / MANIFESTS / partition
        for outline, names in self._catalogues[partition].items():
            if wanted(outline):
                if (partition, outline) not in self._versions:
                    found = (read_manifest(folder / name) for name in names)
                    self._versions[partition, outline] = list(filter(self._was_written, found))
                yield from self._versions[partition, outline]

    @cached_property
    def _partitions(self) -> list[str]:
        return partitions_in(self._root / MANIFESTS)

    def _was_written(self, version: Version) -> bool:
        return self._written_by is None or version.written_at <= self._written_by


class UnpublishedVersions:
    """Another index, and versions that exist only in memory, in a partition of their own."""

    def __init__(self, below: VersionIndex, versions: Sequence[Version]) -> None:
        self._below, self._versions = below, tuple(versions)
        self._partition = f"unpublished-{id(self)}"

    def partitions_for(self, period: Period) -> Sequence[str]:
        return [*self._below.partitions_for(period), self._partition]

    def versions_in(self, partition: str, wanted: Wanted) -> Iterator[Version]:
        if partition == self._partition:
            return (version for version in self._versions if wanted(outline_of(version)))
        return self._below.versions_in(partition, wanted)
