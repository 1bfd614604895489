"""What the sections read: one steady view of the store, for one period."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property

import pandas as pd

from gridclock.analysis.report.times import Times
from gridclock.core.calendar import DAY, HOUR, Period, day_of, day_period
from gridclock.store.manifest import Failure, Version
from gridclock.store.partitions import STANDING, partitions_in
from gridclock.store.records import MANIFESTS, manifests_in
from gridclock.store.snapshot import Query, Snapshot
from gridclock.store.workspace import Workspace

LONGEST_DAY = 25 * HOUR
PARTITION_SLACK = 2 * DAY
"""Partitions are named by UTC days, so a later local day may lie in a slightly earlier one."""


@dataclass(frozen=True)
class Source:
    workspace: Workspace
    snapshot: Snapshot
    times: Times
    _frames: dict[str, pd.DataFrame] = field(default_factory=dict)

    @classmethod
    def of(cls, workspace: Workspace, period: Period) -> Source:
        return cls(workspace, workspace.snapshot(), Times(period, workspace.settings.zone))

    def __getitem__(self, table: str) -> pd.DataFrame:
        if table not in self._frames:
            self._frames[table] = self.snapshot.read(table, self.times.period)
        return self._frames[table]

    def by_day(self, *tables: str) -> Iterator[Source]:
        """For large tables, of which a month should never be in memory at once.

        Given tables, only the days on which one of them has rows, or else the first.
        """
        zone, days = self.workspace.settings.zone, self.times.days
        filled = [
            day
            for day in days
            if not tables
            or any(self.snapshot.has_rows(Query(name, day_period(day, zone))) for name in tables)
        ]
        for day in filled or days[:1]:
            zone = self.times.zone
            yield Source(self.workspace, self.snapshot, Times(day_period(day, zone), zone))

    @property
    def option(self) -> str:
        """The period as a command takes it."""
        first = self.times.days[0]
        return f"--day {first}" if self.times.is_day else f"--month {first:%Y-%m}"

    @cached_property
    def versions(self) -> list[Version]:
        return self.snapshot.versions(self.times.period)

    @cached_property
    def failures(self) -> list[Failure]:
        return self.snapshot.failures(self.times.period)

    def is_superseded(self, run: Version | Failure) -> bool:
        """Whether its stage has since published for all of its period, or of the report's."""
        if run.is_supplied:
            return False
        own, published = run.period, self._published.get((run.flow, run.stage), [])
        first, last = (bisect_left(published, end, key=_start) for end in (own.start, own.end))
        reached = max(own.start, self.times.period.start)
        for period, written_at in published[first:last]:
            if written_at > run.written_at and reached in period:
                reached = period.end
        return reached >= min(own.end, self.times.period.end)

    @cached_property
    def _published(self) -> dict[tuple[str | None, str], list[tuple[Period, datetime]]]:
        """By flow and stage, each version's period and when it was written, in order of period."""
        found: dict[tuple[str | None, str], list[tuple[Period, datetime]]] = {}
        for version in self.versions:
            own = found.setdefault((version.flow, version.stage), [])
            own.append((version.period, version.written_at))
        return {stage: sorted(own) for stage, own in found.items()}


def _start(published: tuple[Period, datetime]) -> datetime:
    return published[0].start


def latest_day(workspace: Workspace) -> date | None:
    """The last delivery day for which a stage has published any rows."""
    folder, latest = workspace.root / MANIFESTS, date.min
    for partition in reversed([name for name in partitions_in(folder) if name != STANDING]):
        if date.fromisoformat(partition.partition("_")[0]) + PARTITION_SLACK < latest:
            break
        for version in manifests_in(folder / partition):
            if _is_a_days_result(version):
                latest = max(latest, day_of(version.period.start, workspace.settings.zone))
    return None if latest == date.min else latest


def _is_a_days_result(version: Version) -> bool:
    is_short = version.period.end - version.period.start <= LONGEST_DAY
    return is_short and not version.is_supplied and any(part.rows for part in version.parts)
