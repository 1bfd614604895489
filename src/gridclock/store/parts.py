"""Cut frames into Parquet files by day, and read them back."""

import hashlib
from collections.abc import Callable, Iterator
from datetime import UTC, date
from pathlib import Path
from zoneinfo import ZoneInfo

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from gridclock.core.calendar import INSTANT, Period, day_of, day_period
from gridclock.store.atomic import write_atomically
from gridclock.store.columnar import (
    as_parquet,
    as_rows,
    groups_within,
    lean,
    size_of,
    starting_in,
)
from gridclock.store.manifest import Part
from gridclock.store.packs import DamageError, read_bytes, state_of
from gridclock.store.recent import Recent
from gridclock.tables.spec import Table

DATA = "data"

_RECENT = Recent[pa.Table](most_bytes=500_000_000)
"""The rows of files that are as they were when last read or written, as a stage mostly reads what
the one before it had. There is room for what the stages of a European day hand on to each other."""


Keep = Callable[[str, pa.Table], str]
"""Stores rows in a folder of the data, and gives the name of their file."""


def write_parts(
    keep: Keep,
    table: Table,
    frame: pd.DataFrame | pa.Table,
    source: str,
    zone: ZoneInfo,
    scope: Period | None = None,
) -> list[Part]:
    """Write a frame's files; they mean nothing until a manifest names them.

    The parts speak for `scope`, by default the stretch from the frame's first row to its last.
    Arrow rows must be typed and in key order, as those from `as_rows` are.
    """
    if not len(frame) and scope and table.time_column:  # Most parts of a day are such.
        return [Part(table=table.name, source=source, file=None, rows=0, **vars(scope))]
    whole = frame if isinstance(frame, pa.Table) else as_rows(table, frame)
    return [
        Part(
            table=table.name,
            source=source,
            file=keep(f"{table.name}/{folder}", rows) if len(rows) else None,
            rows=len(rows),
            start=stretch.start if stretch else None,
            end=stretch.end if stretch else None,
        )
        for folder, stretch, rows in _by_day(table, whole, zone, scope)
    ]


def day_of_file(file: str) -> date:
    """The local day of a part's rows, if they have times. Its folder is named so."""
    return date.fromisoformat(Path(file).parent.name)


def write_file(root: Path, folder: str, rows: pa.Table) -> str:
    file = write_blob(root, folder, ".parquet", as_parquet(rows))
    _RECENT.keep(state_of(root / file), rows, size_of(rows))
    return file


def name_of(folder: str, suffix: str, content: bytes) -> str:
    """Content is stored under its hash, so that an identical rerun takes no space."""
    return f"{DATA}/{folder}/{hashlib.sha256(content).hexdigest()}{suffix}"


def write_blob(root: Path, folder: str, suffix: str, content: bytes) -> str:
    name = name_of(folder, suffix, content)
    try:
        read_blob(root, name)
    except DamageError, NotADirectoryError:
        write_atomically(root / name, content)
    return name


def read_blob(root: Path, file: str) -> bytes:
    """A file's content, held against the hash in its name: a flipped bit never becomes a figure."""
    path = root / file
    content = read_bytes(path)
    if hashlib.sha256(content).hexdigest() != path.stem:
        raise DamageError(path, "has changed since it was written")
    return content


def read_file(root: Path, file: str, within: tuple[str, Period] | None = None) -> pa.Table:
    """A file's rows. Those whose time in a column is not `within` a period may be left out."""
    if (rows := _RECENT.get(state := state_of(root / file))) is not None:
        return rows
    with pq.ParquetFile(pa.BufferReader(read_blob(root, file))) as parquet:
        count = parquet.num_row_groups
        if within and count > 1 and len(groups := groups_within(parquet, *within)) < count:
            return parquet.read_row_groups(groups, use_threads=False)
        rows = lean(parquet.read(use_threads=False))
    _RECENT.keep(state, rows, size_of(rows))
    return rows


def _by_day(
    table: Table, rows: pa.Table, zone: ZoneInfo, scope: Period | None
) -> Iterator[tuple[str, Period | None, pa.Table]]:
    """A day's part also speaks for the empty days that follow it."""
    column = table.time_column
    if column is None:
        yield "standing", None, rows
        return
    if rows[column].null_count:
        yield "standing", None, rows.filter(rows[column].is_null())
        rows = rows.filter(rows[column].is_valid())
    if scope is None and not len(rows):
        return
    scope = scope or _span(rows[column])
    start = scope.start
    while start < scope.end:
        span = _span(rows[column]) if len(rows) else Period(start, start + INSTANT)
        day = day_of(span.start, zone)
        midnight = day_period(day, zone).end
        if span.end <= midnight:
            yield str(day), Period(start, scope.end), rows
            return
        today = starting_in(table, rows, Period(span.start, midnight))
        rows = starting_in(table, rows, Period(midnight, span.end))
        end = day_period(day_of(_span(rows[column]).start, zone), zone).start
        yield str(day), Period(start, end), today
        start = end


def _span(times: pa.ChunkedArray) -> Period:
    moments = times.to_numpy()
    first, last = (m.item().replace(tzinfo=UTC) for m in (moments.min(), moments.max()))
    return Period(first, last + INSTANT)
