"""Find the versions that the warehouse has not seen, and write again the days that they reach."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import date, timedelta
from functools import cache, partial
from pathlib import Path
from zoneinfo import ZoneInfo

import pyarrow as pa
import pyarrow.parquet as pq

from gridclock.core.calendar import ALWAYS, DAY, INSTANT, day_of, now
from gridclock.operations.warehouse.folders import UNDATED, Folders
from gridclock.operations.warehouse.rows import VERSION_FIELDS, VERSIONS, files_of_day
from gridclock.operations.warehouse.state import State
from gridclock.store.catalogue import CLOCK_STEP_NS, keep_catalogue
from gridclock.store.columnar import as_parquet
from gridclock.store.manifest import Version
from gridclock.store.packs import entries, names_in
from gridclock.store.partitions import partitions_in
from gridclock.store.parts import DATA
from gridclock.store.records import MANIFESTS, read_manifest
from gridclock.store.workspace import Workspace
from gridclock.tables import TABLES
from gridclock.tables.spec import Timing

Outdated = dict[date | None, set[str]]
"""The tables to write again, by day. None stands for the rows that have no time."""


class HistoryChangedError(Exception):
    """The warehouse has seen versions that the store does not have, or has lost files."""


def catch_up(workspace: Workspace, state: State, folders: Folders) -> None:
    """A day is written once, as all manifests are listed before the first day is read."""
    changed = _changed_partitions(workspace.root / MANIFESTS, state)
    stored_days = cache(partial(_stored_days, workspace.root))
    written: Outdated = defaultdict(set)
    for partition, names in changed.items():
        versions = _list_new(workspace.root / MANIFESTS / partition, names, folders)
        keep_catalogue(workspace.root, partition)
        for day, tables in _reached(versions, stored_days, workspace.settings.zone).items():
            _write_day(workspace, day, tables - written[day], state, folders)
            written[day] |= tables


def _changed_partitions(manifests: Path, state: State) -> dict[str, list[str]]:
    """The manifests in each partition whose folder has changed."""
    settled_ns = now().timestamp() * 1e9 - CLOCK_STEP_NS
    stamps = {name: (manifests / name).stat().st_mtime_ns for name in partitions_in(manifests)}
    if state.partitions.keys() - stamps.keys():
        raise HistoryChangedError
    changed = [name for name, stamp in stamps.items() if state.partitions.get(name) != stamp]
    state.partitions = {name: ns if ns < settled_ns else None for name, ns in stamps.items()}
    return {name: names_in(manifests / name) for name in changed}


def _list_new(partition: Path, names: Sequence[str], folders: Folders) -> list[Version]:
    """Add a partition's new versions to the table `versions`, and return them."""
    try:
        listed = [_read(path) for path in folders.files_of(VERSIONS, partition.name)]
    except OSError, pa.ArrowException:
        raise HistoryChangedError from None
    known = {f"{id_}.json" for rows in listed for id_ in rows["id"].to_pylist()}
    if known.difference(names):
        raise HistoryChangedError
    if new := [read_manifest(partition, name) for name in names if name not in known]:
        cells = {name: [getattr(version, name) for version in new] for name in VERSION_FIELDS.names}
        rows = pa.concat_tables([*listed, pa.table(cells, VERSION_FIELDS)])
        folders.replace(VERSIONS, partition.name, [as_parquet(rows)])
    return new


def _read(path: Path) -> pa.Table:
    with pq.ParquetFile(path) as parquet:
        return parquet.read(use_threads=False)


def _reached(
    versions: Iterable[Version], stored_days: Callable[[str], list[date]], zone: ZoneInfo
) -> Outdated:
    """A part may change any day within its reach on which its table has ever had rows."""
    outdated: Outdated = defaultdict(set)
    spans = set()
    for version in versions:
        for part in (part for part in version.parts if part.table in TABLES):
            if part.start is None:
                outdated[None].add(part.table)
            lasts = version.is_supplied and TABLES[part.table].timing is Timing.HELD
            start, end = part.scope.start, ALWAYS.end if lasts else part.scope.end
            spans.add((part.table, day_of(start, zone), day_of(end - INSTANT, zone)))
    for table, first, last in spans:
        days = stored_days(table)
        for day in days[bisect_left(days, first) : bisect_right(days, last)]:
            outdated[day].add(table)
    return outdated


def _stored_days(root: Path, table: str) -> list[date]:
    """With their neighbours, as the days may have been cut in another time zone."""
    days = [date.fromisoformat(name) for name in entries(root / DATA / table) if name[0].isdigit()]
    return sorted({day + step for day in days for step in (-DAY, timedelta(), DAY)})


def _write_day(
    workspace: Workspace, day: date | None, tables: Iterable[str], state: State, folders: Folders
) -> None:
    snapshot = workspace.snapshot()
    for table in (TABLES[name] for name in sorted(tables)):
        contents, columns = files_of_day(snapshot, table, day, workspace.settings.zone)
        folders.replace(table.name, str(day or UNDATED), contents)
        if members := [name for name in columns if name not in table.names]:
            known = state.members.get(table.name, [])
            state.members[table.name] = list(dict.fromkeys([*known, *members]))
