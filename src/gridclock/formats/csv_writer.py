"""Write a table as CSV that a spreadsheet shows as it is, and that reads back unchanged."""

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from gridclock.formats.tabular.identifiers import guarded


def to_csv(frame: pd.DataFrame) -> bytes:
    """UTF-8, commas and ISO 8601 times. Text that looks like a formula gets an apostrophe."""
    header = ",".join(_text(pa.array(map(str, frame.columns), pa.string())).to_pylist())
    if frame.empty:
        return f"{header}\n".encode()
    columns = [_cells(values).cast(pa.large_string()).fill_null("") for _, values in frame.items()]
    lines = pc.binary_join_element_wise(*columns, pa.scalar(",", pa.large_string()))
    whole = pa.LargeListArray.from_arrays([0, len(lines)], lines)
    body = pc.binary_join(whole, pa.scalar("\n", pa.large_string()))[0].as_buffer()
    return b"".join((header.encode(), b"\n", body, b"\n"))


def _cells(values: pd.Series) -> pa.Array:
    try:
        cells = _array(values)
    except pa.ArrowException, OverflowError:
        cells = _array(values.astype("str"))
    kind = cells.type
    if pa.types.is_floating(kind):
        return pc.add(cells, pa.scalar(0, kind))  # -0 becomes 0
    if pa.types.is_integer(kind) or pa.types.is_decimal(kind) or pa.types.is_boolean(kind):
        return cells
    if pa.types.is_timestamp(kind):
        distinct = cells.dictionary_encode()
        return _times(distinct.dictionary).take(distinct.indices)
    distinct = _array(values.astype("str")).dictionary_encode()
    return _text(distinct.dictionary).take(distinct.indices)


def _times(times: pa.Array) -> pa.Array:
    text = times.cast(pa.timestamp(times.type.unit)).cast(pa.string())
    text = pc.replace_substring_regex(pc.replace_substring(text, " ", "T"), r"\.0+$", "")
    return pc.binary_join_element_wise(text, "Z", "") if times.type.tz else text


def _text(distinct: pa.Array) -> pa.Array:
    text = guarded(pd.Series(distinct, dtype="str"))
    quoted = '"' + text.str.replace('"', '""') + '"'
    return _array(quoted.where(text.str.contains(r'[,;"\t\r\n]'), text))


def _array(values: pd.Series) -> pa.Array:
    cells = pa.array(values, from_pandas=True)
    return cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells
