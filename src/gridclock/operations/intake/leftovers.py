"""Say which rows of an earlier file stay, where a new file may have been meant to end them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

import pandas as pd
from pydantic import TypeAdapter

from gridclock.core.calendar import ALWAYS, Period, day_period, merged
from gridclock.core.errors import StoreError
from gridclock.core.paths import is_file
from gridclock.core.wording import counted
from gridclock.formats.reading import Reading
from gridclock.operations.intake.differences import Difference, rows_in, whose
from gridclock.operations.intake.loaded_files import LoadedFiles, from_file, source_of
from gridclock.operations.intake.spans import span_text, spans_of
from gridclock.operations.intake.standing import standing_tables
from gridclock.store.atomic import write_atomically
from gridclock.store.catalogue import CACHE
from gridclock.store.manifest import Part, Version
from gridclock.store.partitions import partition_for
from gridclock.store.parts import day_of_file
from gridclock.store.records import MANIFESTS, read_manifest
from gridclock.store.snapshot import Query, Snapshot
from gridclock.tables import TABLES
from gridclock.tables.frames import FILE, VERSION, concat

LAST_LOADS = Path(CACHE, "last-loads.json")
"""The latest manifest of each path that was loaded lately. It serves only for a message."""
MOST_PATHS = 500
NEXT_DELIVERY = timedelta(days=45)
"""A file that begins so soon after the last one of its name follows it, and corrects nothing."""
REPLACE = "To remove them, load the file again with --replace, or use `gridclock unload`."

_MANIFESTS = TypeAdapter(dict[str, str])


def remember_paths(root: Path, version: Version) -> None:
    manifest = f"{partition_for(version, version.parts)}/{version.id}.json"
    own = {file.source: manifest for file in version.files if file.revision is None}
    others = {path: name for path, name in _last_loads(root).items() if path not in own}
    with suppress(OSError):  # The load is published, and must not seem to have failed.
        latest = dict([*others.items(), *own.items()][-MOST_PATHS:])
        write_atomically(root / LAST_LOADS, _MANIFESTS.dump_json(latest))


def rows_that_stay(
    reading: Reading, difference: Difference, after: Snapshot, loaded: LoadedFiles
) -> Iterator[str]:
    """The rows that earlier loads of a path have beyond the new file's times.

    A file that only follows the one before, as in a daily delivery, gives no warning.
    """
    table, zone = difference.table, loaded.settings.zone
    met = concat(table, [difference.changed, difference.removed, difference.restated])
    met = met[from_file(met, reading.path)]
    earlier = [difference.versions[name] for name in (met[VERSION].unique() if len(met) else ())]
    scopes = loaded.scopes(reading, table.name)
    for version in earlier or _unrelated_load(reading, table.name, loaded):
        parts = [p for p in _parts(version, reading, table.name) if not _is_covered(p, scopes)]
        days = merged(_own_day(part, loaded) for part in parts if part.start)
        spans = [*[None] * any(part.start is None for part in parts), *days]
        rows = concat(table, [rows_in(after, table, span) for span in spans])
        rows = rows[from_file(rows, reading.path)]
        if len(rows) and len(rows := rows[rows[VERSION] == version.id]):
            when = [span_text(span, zone) for span in spans_of(table, rows, zone)[:3]]
            yield (
                f"{reading.path}: it lacks {counted(len(rows), 'row')} of {table.name} that its "
                f"load {version.id} had ({'; '.join([whose(table, rows), *when]).strip('; ')}). "
                f"Such rows still count, as they lie outside its own times. {REPLACE}"
            )


def members_that_stay(after: Snapshot, loaded: LoadedFiles) -> Iterator[str]:
    """The sheets or files that a workbook or archive had for the same times, and now lacks."""
    given = {source_of(reading) for reading in loaded.readings}
    holders = {_holder(str(reading.path)) for reading in loaded.readings if not reading.edition}
    for load in loaded.around:
        source, version = load.file.source, load.version
        if source in given or load.withdrawal or (holder := Path(source).parent) not in holders:
            continue
        parts = (part for part in version.parts if part.file and part.source == source)
        dated = (part for part in parts if any(map(part.scope.overlaps, loaded.spans)))
        if any(x.part == p for p in dated for x in after.layers(Query(p.table, p.scope))):
            yield (
                f"{holder}: it lacks {Path(source).name}, whose rows still count. "
                f"`gridclock unload {version.id} --file FILE` withdraws them."
            )


def _holder(path: str) -> Path:
    """The file on the disk. A sheet's path goes on from that of its workbook."""
    return parent if is_file(parent := Path(path).parent) else Path(path)


def other_standing_files(readings: Sequence[Reading], loaded: LoadedFiles) -> Iterator[str]:
    """Loading some of a standing table's files again does not remove the others' rows."""
    for name in standing_tables(readings):
        rows = loaded.rows(TABLES[name], [ALWAYS])
        for reading in readings:
            for load in loaded.with_same_bytes(reading):
                rows = rows[~from_file(rows, load.file.path)]
        if files := ", ".join(rows.get(FILE, pd.Series()).dropna().unique()):
            yield (
                f"The {counted(len(rows), 'row')} of {name} from {files} still count. "
                "With --replace, the files given here become the whole table."
            )


def _unrelated_load(reading: Reading, table: str, loaded: LoadedFiles) -> list[Version]:
    """The path's last load, if the file neither meets nor follows it: its dates may be wrong."""
    root, source = loaded.snapshot.root, source_of(reading)
    spans = spans_of(TABLES[table], reading.tables[table], loaded.settings.zone)
    if not (spans and (manifest := _last_loads(root).get(source))):
        return []
    try:
        filed = root / MANIFESTS / manifest
        version = read_manifest(filed.parent, filed.name)
    except StoreError:
        return []
    ends = [part.scope.end for part in _parts(version, reading, table) if part.start]
    follows = not ends or max(ends) <= spans[0].start < max(ends) + NEXT_DELIVERY
    return [] if follows else [version]


def _parts(version: Version, reading: Reading, table: str) -> list[Part]:
    own = table, source_of(reading)
    return [part for part in version.parts if part.file and (part.table, part.source) == own]


def _is_covered(part: Part, scopes: Sequence[Period | None]) -> bool:
    if part.start is None:
        return None in scopes
    return any(scope and scope.covers(part.scope) for scope in scopes)


def _own_day(part: Part, loaded: LoadedFiles) -> Period:
    """A part's scope may run on over empty days."""
    day = day_period(day_of_file(part.file or ""), loaded.settings.zone)
    return Period(max(day.start, part.scope.start), min(day.end, part.scope.end))


def _last_loads(root: Path) -> dict[str, str]:
    with suppress(OSError, ValueError):
        return _MANIFESTS.validate_json((root / LAST_LOADS).read_bytes())
    return {}
