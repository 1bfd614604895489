"""A table's rows in Arrow, in key order: from a frame, cut by time, and to and from Parquet."""

from collections import OrderedDict
from datetime import datetime
from threading import Lock

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from gridclock.core.calendar import Period
from gridclock.tables.frames import conform, in_key_order, same_text
from gridclock.tables.spec import Table

ROW_GROUP = 65_536
"""A read of one quarter-hour decodes only the groups of rows that it touches."""
NUMBERS = (pa.float64(), pa.int64())
"""Too few of their values repeat for a dictionary to pay."""
REMEMBERED_BYTES = 500_000_000
"""Enough for what the stages of a European day hand on to each other."""


def as_rows(table: Table, frame: pd.DataFrame) -> pa.Table:
    """The frame's rows with the table's columns and types. No later change to it reaches them."""
    frame = in_key_order(table, conform(table, frame))
    return pa.table(
        {name: pa.array(cells.copy(), from_pandas=True) for name, cells in frame.items()}
    )


def starting_in(table: Table, rows: pa.Table, period: Period) -> pa.Table:
    """The rows whose time lies in a period. Where the key begins with it, none is copied."""
    times = rows[table.time_column]
    if table.key[0] != table.time_column or times.null_count:
        return rows.filter(is_within(table, period))
    bounds = np.array([_naive(period.start), _naive(period.end)], "datetime64[us]")
    first, last = np.searchsorted(times.to_numpy(), bounds).tolist()
    return rows.slice(first, last - first)


def is_within(table: Table, period: Period) -> pc.Expression:
    time = pc.field(table.time_column)
    return (time >= period.start) & (time < period.end)


def as_parquet(rows: pa.Table) -> bytes:
    """The same rows give the same bytes."""
    buffer = pa.BufferOutputStream()
    pq.write_table(
        rows.replace_schema_metadata().combine_chunks(),
        buffer,
        row_group_size=ROW_GROUP,
        compression="zstd",
        use_dictionary=[f.name for f in rows.schema if f.type not in NUMBERS],
        write_statistics=[f.name for f in rows.schema if pa.types.is_timestamp(f.type)],
    )
    return bytes(buffer.getvalue())


def lean(rows: pa.Table) -> pa.Table:
    """The same rows, whose empty text columns take no memory."""
    if len(rows) < ROW_GROUP:
        return rows
    columns = [same_text(None, len(rows)) if _is_blank(cells) else cells for cells in rows.columns]
    return pa.Table.from_arrays(columns, schema=rows.schema)


def groups_within(parquet: pq.ParquetFile, column: str, period: Period) -> list[int]:
    """The row groups that may have a time in the period."""
    index = parquet.schema_arrow.get_field_index(column)
    spans = (
        parquet.metadata.row_group(n).column(index).statistics
        for n in range(parquet.num_row_groups)
    )
    return [
        n
        for n, span in enumerate(spans)
        if not (span and span.has_min_max) or (span.min < period.end and span.max >= period.start)
    ]


class RecentRows:
    """The rows of the files that were last read or written, by the hash of their content.

    A stage mostly reads what the one before it has just read or written.
    """

    def __init__(self, most_bytes: int = REMEMBERED_BYTES) -> None:
        self._rows: OrderedDict[str, tuple[pa.Table, int]] = OrderedDict()
        self._room, self._lock = most_bytes, Lock()

    def get(self, digest: str) -> pa.Table | None:
        with self._lock:
            if digest not in self._rows:
                return None
            self._rows.move_to_end(digest)
            return self._rows[digest][0]

    def keep(self, digest: str, rows: pa.Table) -> None:
        filled = (column for column in rows.columns if not _is_blank(column))
        size = sum(column.nbytes for column in filled) + 2_000 * rows.num_columns  # Overhead.
        with self._lock:
            if digest not in self._rows:
                self._rows[digest] = rows, size
                self._room -= size
            while self._room < 0:
                self._room += self._rows.popitem(last=False)[1][1]


def _is_blank(column: pa.ChunkedArray) -> bool:
    return bool(column.null_count == len(column) and column.type == pa.large_string())


def _naive(moment: datetime) -> datetime:
    return moment.replace(tzinfo=None)
