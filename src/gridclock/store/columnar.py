"""A table's rows in Arrow, in key order: from a frame, cut by time, and to and from Parquet."""

from datetime import datetime

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from gridclock.core.calendar import Period
from gridclock.tables.frames import as_arrow, conform, in_key_order, same_text
from gridclock.tables.spec import Table

ROW_GROUP = 65_536
"""A read of one quarter-hour decodes only the groups of rows that it touches."""
NUMBERS = (pa.float64(), pa.int64())
"""Too few of their values repeat for a dictionary to pay."""
DICTIONARY_BYTES = 16_384
"""Names and choices fit in this. A column of sentences soon goes on without one."""


def as_rows(table: Table, frame: pd.DataFrame) -> pa.Table:
    """The frame's rows with the table's columns and types. No later change to it reaches them."""
    columns = in_key_order(table, conform(table, frame)).items()
    return as_arrow(pd.DataFrame({name: cells.copy() for name, cells in columns}, copy=False))


def starting_in(table: Table, rows: pa.Table, period: Period) -> pa.Table:
    """The rows whose time lies in a period. Where the key begins with it, none is copied."""
    times = rows[table.time_column]
    if table.key[0] != table.time_column or times.null_count:
        return rows.filter(is_within(times, period))
    bounds = np.array([_naive(period.start), _naive(period.end)], "datetime64[us]")
    first, last = np.searchsorted(times.to_numpy(), bounds).tolist()
    return rows.slice(first, last - first)


def is_within(times: pa.ChunkedArray, period: Period) -> pa.ChunkedArray:
    start, end = (pa.scalar(bound, times.type) for bound in (period.start, period.end))
    return pc.and_(pc.greater_equal(times, start), pc.less(times, end))


def as_parquet(rows: pa.Table) -> bytes:
    """The same rows give the same bytes."""
    rows, buffer = rows.replace_schema_metadata(), pa.BufferOutputStream()
    counts = [field.name for field in rows.schema if field.type == pa.int64()]
    with pq.ParquetWriter(
        buffer,
        rows.schema,
        compression="zstd",
        use_dictionary=[f.name for f in rows.schema if f.type not in NUMBERS],
        dictionary_pagesize_limit=DICTIONARY_BYTES,
        column_encoding=dict.fromkeys(counts, "DELTA_BINARY_PACKED"),
        write_statistics=[f.name for f in rows.schema if pa.types.is_timestamp(f.type)],
    ) as writer:
        for first in range(0, len(rows), ROW_GROUP):
            writer.write_table(rows.slice(first, ROW_GROUP).combine_chunks())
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


def size_of(rows: pa.Table) -> int:
    """The memory that they take. That of a few rows is mostly overhead, and not worth measuring."""
    overhead: int = 2_000 * rows.num_columns
    if len(rows) < 200:
        return 2 * overhead
    return overhead + sum(int(cells.nbytes) for cells in rows.columns if not _is_blank(cells))


def _is_blank(column: pa.ChunkedArray) -> bool:
    return bool(column.null_count == len(column) and column.type == pa.large_string())


def _naive(moment: datetime) -> datetime:
    return moment.replace(tzinfo=None)
