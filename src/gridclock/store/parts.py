"""Cut frames into Parquet files by day, and read them back."""

import hashlib
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from zoneinfo import ZoneInfo

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from gridclock.core.calendar import INSTANT, Period, day_of, day_period
from gridclock.store.atomic import write_atomically
from gridclock.store.manifest import Part
from gridclock.store.packs import DamageError, read_bytes
from gridclock.tables.frames import conform, in_key_order
from gridclock.tables.spec import Table

DATA = "data"


def write_parts(
    root: Path,
    table: Table,
    frame: pd.DataFrame,
    source: str,
    zone: ZoneInfo,
    scope: Period | None = None,
) -> list[Part]:
    """Write a frame's files; they mean nothing until a manifest names them.

    The parts speak for `scope`, by default the stretch from the frame's first row to its last.
    """
    if frame.empty and scope and table.time_column:  # Most parts of a day are such.
        return [Part(table=table.name, source=source, file=None, rows=0, **vars(scope))]
    frame = in_key_order(table, conform(table, frame))
    return [
        Part(
            table=table.name,
            source=source,
            file=_write(root, table, rows, folder) if len(rows) else None,
            rows=len(rows),
            start=stretch.start if stretch else None,
            end=stretch.end if stretch else None,
        )
        for folder, stretch, rows in _by_day(table, frame, zone, scope)
    ]


def day_of_file(file: str) -> date:
    """The local day of a part's rows, if they have times. Its folder is named so."""
    return date.fromisoformat(Path(file).parent.name)


def write_blob(root: Path, folder: str, suffix: str, content: bytes) -> str:
    """Store content under its hash, so that an identical rerun takes no space."""
    name = f"{DATA}/{folder}/{hashlib.sha256(content).hexdigest()}{suffix}"
    try:
        read_blob(root, name)
    except (DamageError, NotADirectoryError):
        write_atomically(root / name, content)
    return name


def read_blob(root: Path, file: str) -> bytes:
    """A file's content, held against the hash in its name: a flipped bit never becomes a figure."""
    path = root / file
    content = read_bytes(path)
    if hashlib.sha256(content).hexdigest() != path.stem:
        raise DamageError(path, "has changed since it was written")
    return content


def read_file(root: Path, file: str) -> pa.Table:
    with pq.ParquetFile(pa.BufferReader(read_blob(root, file))) as parquet:
        return parquet.read(use_threads=False)


def as_parquet(rows: pa.Table) -> bytes:
    """The same rows give the same bytes."""
    buffer = pa.BufferOutputStream()
    repeating = [field.name for field in rows.schema if not pa.types.is_floating(field.type)]
    pq.write_table(
        rows.replace_schema_metadata().combine_chunks(),
        buffer,
        compression="zstd",
        use_dictionary=repeating,
    )
    return bytes(buffer.getvalue())


def _by_day(
    table: Table, frame: pd.DataFrame, zone: ZoneInfo, scope: Period | None
) -> Iterator[tuple[str, Period | None, pd.DataFrame]]:
    """A day's part also speaks for the empty days that follow it."""
    column = table.time_column
    if column is None:
        yield "standing", None, frame
        return
    if frame[column].hasnans:
        undated = frame[column].isna()
        yield "standing", None, frame[undated]
        frame = frame[~undated]
    if scope is None and frame.empty:
        return
    scope = scope or Period(frame[column].min(), frame[column].max() + INSTANT)
    start = scope.start
    while start < scope.end:
        day = day_of(frame[column].min() if len(frame) else start, zone)
        today = frame[column].array < day_period(day, zone).end
        if today.all():
            yield str(day), Period(start, scope.end), frame
            return
        rows, frame = frame[today], frame[~today]
        end = day_period(day_of(frame[column].min(), zone), zone).start
        yield str(day), Period(start, end), rows
        start = end


def _write(root: Path, table: Table, frame: pd.DataFrame, folder: str) -> str:
    arrow = pa.Table.from_pandas(frame, preserve_index=False, nthreads=1)
    return write_blob(root, f"{table.name}/{folder}", ".parquet", as_parquet(arrow))
