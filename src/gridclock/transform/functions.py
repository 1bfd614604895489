"""The functions that the dbt models may call, beyond DuckDB's own."""

from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

Floats = NDArray[np.float64]

ROUND_TO = """
    create or replace macro main.round_to(number, places) as
    round(number * pow(10, places)) / pow(10, places)
"""
"""A half goes away from zero, as its decimal digits read.

DuckDB's `round` goes by the binary value, so 0.7422135 would go down and 0.7437135 up.
"""


def add_functions(connection: DuckDBPyConnection) -> None:
    """A macro belongs to the connection's database, and a Python function to its engine."""
    from duckdb import CatalogException
    from duckdb.func import PythonUDFType

    floats = connection.sqltype("double[]")
    connection.execute(ROUND_TO)
    with suppress(CatalogException):  # The engine has it already.
        connection.create_function(
            "surpluses", surpluses, [floats] * 4, floats, type=PythonUDFType.ARROW
        )


def surpluses(
    costs: pa.ChunkedArray,
    volumes: pa.ChunkedArray,
    worths: pa.ChunkedArray,
    asked: pa.ChunkedArray,
) -> pa.Array:
    """For each volume asked of some bids: what the cheapest of them give, at its worth, less cost.

    Each row has the costs and volumes of its bids, and any number of calls on them. In SQL this
    takes a window and an as-of join, which sort a day's two million rows instead of short lists.
    """
    cost, volume = _padded(costs, np.inf), _padded(volumes, 0.0)
    order = np.argsort(cost, axis=1, kind="stable")
    cost, volume = (np.take_along_axis(values, order, axis=1) for values in (cost, volume))
    cost[volume == 0] = 0
    ends, paid = np.cumsum(volume, axis=1), np.cumsum(volume * cost, axis=1)

    calls = asked.combine_chunks()
    counts = calls.value_lengths().to_numpy()
    row = np.arange(len(calls)).repeat(counts)
    used = np.clip(_values(calls), 0, ends[row, -1])
    spacing = ends[:, -1].max() + 1  # One search serves all rows, laid end to end.
    line = (ends + spacing * np.arange(len(ends))[:, None]).ravel()
    step = np.searchsorted(line, used + spacing * row)
    spent = paid.take(step) - cost.take(step) * (ends.take(step) - used)
    offsets = np.append(0, np.cumsum(counts))
    return pa.ListArray.from_arrays(offsets, _values(worths) * used - spent)


def _padded(lists: pa.ChunkedArray, filler: float) -> Floats:
    """A row for each list."""
    lengths = pc.list_value_length(lists).to_numpy()
    rows = np.full((len(lengths), lengths.max()), filler)
    rows[np.arange(rows.shape[1]) < lengths[:, None]] = _values(lists)
    return rows


def _values(lists: pa.ChunkedArray | pa.Array) -> Floats:
    return np.asarray(pc.list_flatten(lists), float)
