"""A table's current rows on one day, as Parquet files."""

from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple
from zoneinfo import ZoneInfo

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from gridclock.core.calendar import ALWAYS, DAY, Period, day_period
from gridclock.store.columnar import as_parquet, as_rows
from gridclock.store.layers import Layer
from gridclock.store.parts import read_blob
from gridclock.store.snapshot import Query, Snapshot
from gridclock.tables.spec import Table, Timing

VERSIONS = "versions"
_TEXT, _TIME = pa.string(), pa.timestamp("us", "UTC")
VERSION_FIELDS = pa.schema(
    {
        **dict.fromkeys(("id", "stage", "flow"), _TEXT),
        **dict.fromkeys(("start", "end", "effective_at", "written_at"), _TIME),
        **dict.fromkeys(("code_version", "skipped"), _TEXT),
    }
)
ROWS_WORTH_A_FILE = 5_000
"""Smaller parts are joined into one file, as a query pays for each file that it opens."""


class Files(NamedTuple):
    contents: list[bytes]
    columns: Sequence[str] = ()


def files_of_day(snapshot: Snapshot, table: Table, day: date | None, zone: ZoneInfo) -> Files:
    """With no day, the rows that have no time."""
    if day is None:
        return _encoded(table, _undated(snapshot, table))
    period = day_period(day, zone)
    layers = snapshot.layers(Query(table.name, period))
    if not any(layer.part.file for layer in layers):
        return Files([])
    if _count_whole(table, layers, period) and (files := _as_stored(snapshot, table, layers)):
        return files
    rows = snapshot.read(table.name, period)
    return _encoded(table, rows[rows[table.time_column] >= period.start])


def _undated(snapshot: Snapshot, table: Table) -> pd.DataFrame:
    if table.time_column is None:
        return snapshot.read(table.name)
    rows = snapshot.read(table.name, Period(ALWAYS.start, ALWAYS.start + DAY))
    return rows[rows[table.time_column].isna()]


def _count_whole(table: Table, layers: Sequence[Layer], period: Period) -> bool:
    """Whether all rows of the layers count in the period, as none can hide another's."""
    scopes = sorted(layer.scope for layer in layers)
    return (
        table.timing is Timing.PERIODIC
        and len({layer.version.is_supplied for layer in layers}) == 1
        and all(period.covers(layer.scope) for layer in layers if layer.part.file)
        and all(earlier.end <= later.start for earlier, later in pairwise(scopes))
    )


def _as_stored(snapshot: Snapshot, table: Table, layers: Sequence[Layer]) -> Files | None:
    """None if the files do not have just today's columns, which a read of the store gives them."""
    if table.family:
        return None
    parts = [layer.part for layer in sorted(layers, key=lambda layer: layer.scope)]
    files = [part.file for part in parts if part.file]
    if len(files) == 1 or sum(part.rows for part in parts) >= ROWS_WORTH_A_FILE * len(files):
        contents = [read_blob(snapshot.root, file) for file in files]
        schemas = [pq.read_schema(pa.BufferReader(content)) for content in contents]
        return Files(contents) if _have_all_columns(table, schemas) else None
    pieces = [snapshot.read_file(file) for file in files]
    if not _have_all_columns(table, [piece.schema for piece in pieces]):
        return None
    joined = pa.concat_tables(pieces, promote_options="permissive")
    return Files([as_parquet(joined.select(table.names))])


def _have_all_columns(table: Table, schemas: Sequence[pa.Schema]) -> bool:
    wanted = set(table.names)
    return all(wanted.issubset(schema.names) for schema in schemas)


def _encoded(table: Table, rows: pd.DataFrame) -> Files:
    if rows.empty:
        return Files([])
    arrow = as_rows(table, rows)
    return Files([as_parquet(arrow)], arrow.column_names)
