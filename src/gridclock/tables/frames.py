"""Give a frame its table's columns and types."""

from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gridclock.tables.spec import Column, Kind, Table

Frames = Mapping[str, pd.DataFrame]
"""Frames by the name of their table."""

FILE, LINE, VERSION = "_file", "_line", "_version"
ORIGIN = (FILE, LINE, VERSION)
"""Where a row came from. These columns travel beside a table's own; calculations never see them."""

LONGEST_BLOCK = 2**16

DTYPES: dict[Kind, Any] = {
    "text": pd.StringDtype(na_value=float("nan")),
    "number": "float64",
    "integer": pd.Int64Dtype(),
    "money": pd.ArrowDtype(pa.decimal128(18, 2)),
    "flag": "boolean",
    "time": pd.DatetimeTZDtype("us", "UTC"),
}


def conform(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with exactly the table's columns, typed, and with defaults filled in.

    This is for values that are already numbers, times and so on; `formats` parses text.
    """
    frame = frame.reset_index(drop=True)
    if _conforms(table, frame):
        return frame
    absent = [c.name for c in table.columns if c.required and c.name not in frame]
    if absent and len(frame):
        raise ValueError(f"A frame for {table.name} lacks {', '.join(absent)}")
    typed = {column.name: _typed(column, frame) for column in columns_of(table, frame.columns)}
    origin = {name: frame[name] for name in ORIGIN if name in frame}
    return pd.DataFrame(typed | origin, copy=False)


def columns_of(table: Table, names: Iterable[str]) -> list[Column]:
    """The table's columns, and the members of its family that are among `names`."""
    members = (table.find(name) for name in names if name not in table.names)
    return [*table.columns, *filter(None, members)]


def empty(table: Table) -> pd.DataFrame:
    return _empty(table).copy()  # The original would keep a note of each shallow copy.


def filled_with(value: object, kind: Kind, length: int) -> pd.Series:
    """A column of one value. Arrow repeats text many times faster than pandas does."""
    if kind == "text":
        return pd.Series(same_text(value, length), dtype=DTYPES[kind])
    return pd.Series(pd.array([value], dtype=DTYPES[kind]).repeat(length), copy=False)


def concat(table: Table, frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    filled = [frame for frame in frames if len(frame)]
    if len(filled) > 1:
        return conform(table, pd.concat(filled, ignore_index=True))
    return conform(table, filled[0]) if filled else empty(table)


def as_arrow(frame: pd.DataFrame) -> pa.Table:
    """It shares the frame's memory."""
    return pa.table({name: _in_arrow(cells) for name, cells in frame.items()})


def is_in_key_order(table: Table, frame: pd.DataFrame) -> bool:
    """Whether each row's key is greater than the last, so that none repeats."""
    return is_rising(frame, table.key)


def is_rising(frame: pd.DataFrame, columns: Iterable[str]) -> bool:
    """The same for any columns. It is many times quicker than looking for repeats."""
    if len(frame) < 2:
        return True
    is_tied = pa.repeat(True, len(frame) - 1)
    for name in columns:
        cells = _in_arrow(frame[name])
        is_tied = pc.and_not(is_tied, _rises(cells))
        if not pc.any(is_tied).as_py():
            return True
        if pc.any(pc.and_not(is_tied, _stays(cells))).as_py():
            break
    return False


def in_key_order(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    if is_in_key_order(table, frame):
        return frame.reset_index(drop=True)
    return frame.sort_values(list(table.key), kind="stable", na_position="first", ignore_index=True)


def few_rows(frame: pd.DataFrame, is_wanted: pd.Series) -> pd.DataFrame:
    """As `frame[is_wanted]`, which would first copy all of a text column that is in pieces."""
    mask = is_wanted.to_numpy(bool)
    if not mask.any():
        return frame.iloc[:0]
    columns = {name: cells.array[mask] for name, cells in frame.items()}
    return pd.DataFrame(columns, frame.index[mask], copy=False)


def local_days(frame: pd.DataFrame, zone: ZoneInfo) -> pd.Series:
    """The day on which each row's `time` falls."""
    return frame["time"].dt.tz_convert(zone).dt.date


def without_origin(frame: pd.DataFrame) -> pd.DataFrame:
    origin = [name for name in ORIGIN if name in frame]
    return frame.drop(columns=origin) if origin else frame


def _in_arrow(cells: pd.Series) -> pa.Array | pa.ChunkedArray:
    """NumPy finds the empty numbers and times several times faster than Arrow does."""
    if cells.dtype == DTYPES["time"]:
        values, kind = cells.to_numpy("datetime64[us]"), pa.timestamp("us", "UTC")
    elif cells.dtype == DTYPES["number"]:
        values, kind = cells.to_numpy(), pa.float64()
    else:
        return pa.array(cells, from_pandas=True)
    is_empty = np.isnan(values)
    valid = pa.py_buffer(np.packbits(~is_empty, bitorder="little")) if is_empty.any() else None
    content = pa.py_buffer(np.ascontiguousarray(values).view(np.int64))
    return pa.Array.from_buffers(kind, len(values), [valid, content])


def _rises(cells: pa.Array) -> pa.Array:
    """From each row to the next. Empty cells come first."""
    rises = pc.less(cells[:-1], cells[1:])
    return pc.coalesce(rises, cells[1:].is_valid()) if cells.null_count else rises


def _stays(cells: pa.Array) -> pa.Array:
    earlier, later = cells[:-1], cells[1:]
    stays = pc.equal(earlier, later)
    if cells.null_count:
        return pc.coalesce(stays, pc.and_(earlier.is_null(), later.is_null()))
    return stays


def same_text(text: object, count: int) -> pa.ChunkedArray:
    """A column of one text, or of None. It shares its memory: half of a day's bids is such."""
    block = _block_of(text, min(1 << count.bit_length(), LONGEST_BLOCK))
    whole, rest = divmod(count, len(block))
    return pa.chunked_array([*[block] * whole, block[:rest]])


@lru_cache(maxsize=64)
def _block_of(text: object, count: int) -> pa.Array:
    return pa.repeat(pa.scalar(text, pa.large_string()), count)


@cache
def _empty(table: Table) -> pd.DataFrame:
    return pd.DataFrame({c.name: _no_cells(c.kind) for c in table.columns}, copy=False)


@cache
def _no_cells(kind: Kind) -> pd.Series:
    return filled_with(None, kind, 0)


def _conforms(table: Table, frame: pd.DataFrame) -> bool:
    """Most frames do, and looking is quicker than building another."""
    names, count = frame.columns.tolist(), len(table.columns)
    return (
        names[:count] == [column.name for column in table.columns]
        and names[count:] == [name for name in ORIGIN if name in names]
        and frame.columns.name is None
        and frame.dtypes.tolist()[:count] == [DTYPES[column.kind] for column in table.columns]
        and not any(c.default is not None and frame[c.name].hasnans for c in table.columns)
    )


def _typed(column: Column, frame: pd.DataFrame) -> pd.Series:
    dtype = DTYPES[column.kind]
    if column.name not in frame:
        return filled_with(column.default, column.kind, len(frame))
    values = frame[column.name]
    if values.dtype != dtype:
        values = _convert(values, column.kind)
    if column.default is not None and values.hasnans:
        return values.fillna(column.default)
    return values


def _convert(values: pd.Series, kind: Kind) -> pd.Series:
    if values.isna().all():
        return filled_with(None, kind, len(values))
    if kind == "time":
        values = pd.to_datetime(values, utc=True)
    return values.astype(DTYPES[kind])
