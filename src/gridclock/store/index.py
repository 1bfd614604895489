"""Where a snapshot finds its versions: in the store's manifests, or in those and some more."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence, Set
from datetime import date, datetime
from functools import cached_property
from pathlib import Path
from typing import NamedTuple, Protocol

from gridclock.core.calendar import Period
from gridclock.store.catalogue import Catalogue, Outline, catalogue_of, outline_of
from gridclock.store.manifest import Version
from gridclock.store.partitions import FEED, LAST_DAY, concerning, partitions_in
from gridclock.store.records import MANIFESTS, manifests_in, read_manifest

Wanted = Callable[[Outline], bool]


class Feed(NamedTuple):
    """Loads that all have rows for the same series."""

    series: frozenset[tuple[str, str]]
    """Each `Part.series`, with its table."""
    partitions: Sequence[str]
    """The one that ends last comes first."""


class VersionIndex(Protocol):
    """What it has answered once does not change."""

    def partitions_for(self, period: Period) -> Sequence[str]:
        """The partitions that may hold versions for a period."""

    def feeds_before(self, day: date) -> Sequence[Feed]:
        """The feeds of held rows, each with its partitions that end before a day."""

    def versions_in(self, partition: str, wanted: Wanted) -> Iterator[Version]:
        """Those of a partition's versions whose outline is wanted."""

    def filled_in(self, partition: str) -> Set[str]:
        """The tables that may have a file in a partition."""


class StoredVersions:
    """The manifests that had been written by a moment; without one, all of them."""

    def __init__(self, root: Path, written_by: datetime | None) -> None:
        self._root, self._written_by = root, written_by
        self._partitions_by_days: dict[tuple[date, date], list[str]] = {}
        self._feeds_by_day: dict[date, list[Feed]] = {}
        self._catalogues: dict[str, Catalogue] = {}
        self._versions: dict[tuple[str, Outline], list[Version]] = {}

    def partitions_for(self, period: Period) -> Sequence[str]:
        days = period.start.date(), period.end.date()
        if days not in self._partitions_by_days:
            self._partitions_by_days[days] = concerning(self._partitions, *days)
        return self._partitions_by_days[days]

    def feeds_before(self, day: date) -> Sequence[Feed]:
        if day not in self._feeds_by_day:
            limit = str(day)
            self._feeds_by_day[day] = [
                Feed(feed.series, [name for name in feed.partitions if name[LAST_DAY] < limit])
                for feed in self._feeds
            ]
        return self._feeds_by_day[day]

    def versions_in(self, partition: str, wanted: Wanted) -> Iterator[Version]:
        folder = self._root / MANIFESTS / partition
        for outline, names in self._catalogue(partition).items():
            if wanted(outline):
                if (partition, outline) not in self._versions:
                    found = (read_manifest(folder, name) for name in names)
                    self._versions[partition, outline] = list(filter(self._was_written, found))
                yield from self._versions[partition, outline]

    def filled_in(self, partition: str) -> Set[str]:
        return {table for outline in self._catalogue(partition) for table in outline.filled}

    def _catalogue(self, partition: str) -> Catalogue:
        if partition not in self._catalogues:  # Of two threads, the first to list it decides.
            self._catalogues.setdefault(partition, catalogue_of(self._root, partition))
        return self._catalogues[partition]

    @cached_property
    def _partitions(self) -> list[str]:
        return partitions_in(self._root / MANIFESTS)

    @cached_property
    def _feeds(self) -> list[Feed]:
        by_feed = defaultdict(list)
        for name in sorted(self._partitions, key=lambda name: name[LAST_DAY], reverse=True):
            if name[FEED]:
                by_feed[name[FEED]].append(name)
        feeds = (Feed(self._series_in(names), names) for names in by_feed.values())
        return [feed for feed in feeds if feed.series]

    def _series_in(self, partitions: Sequence[str]) -> frozenset[tuple[str, str]]:
        """Any one load of a feed tells."""
        folders = (self._root / MANIFESTS / partition for partition in partitions)
        versions = (version for folder in folders for version in manifests_in(folder))
        parts = next((version.parts for version in versions if not version.withdrawal), ())
        return frozenset((part.table, part.series) for part in parts if part.series)

    def _was_written(self, version: Version) -> bool:
        return self._written_by is None or version.written_at <= self._written_by


class UnpublishedVersions:
    """Another index, and versions that exist only in memory, in a partition of their own."""

    def __init__(self, below: VersionIndex, versions: Sequence[Version]) -> None:
        self._below, self._versions = below, [(outline_of(v), v) for v in versions]
        self._partition = f"unpublished-{id(self)}"

    def partitions_for(self, period: Period) -> Sequence[str]:
        return [*self._below.partitions_for(period), self._partition]

    def feeds_before(self, day: date) -> Sequence[Feed]:
        return self._below.feeds_before(day)

    def versions_in(self, partition: str, wanted: Wanted) -> Iterator[Version]:
        if partition == self._partition:
            return (version for outline, version in self._versions if wanted(outline))
        return self._below.versions_in(partition, wanted)

    def filled_in(self, partition: str) -> Set[str]:
        if partition == self._partition:
            return {table for outline, _ in self._versions for table in outline.filled}
        return self._below.filled_in(partition)
