"""Read-only SQL on the warehouse."""

import glob
import re
import shutil
from collections.abc import Sequence
from datetime import timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import pandas as pd
import pyarrow as pa

from gridclock.core.errors import InputError
from gridclock.operations.warehouse import WAREHOUSE_DATA, refresh
from gridclock.store.workspace import Workspace

EXPLAIN = re.compile(r"explain\s+(analy[sz]e\s+|\((analy[sz]e|format)[\w\s,]*\))?", re.IGNORECASE)
"""`explain analyze` runs what follows it, so that must be a query too."""
ADVICE = "`show tables` lists the tables, and `describe TABLE` the columns of one."


def query(workspace: Workspace, text: str, parameters: Sequence[object] = ()) -> pd.DataFrame:
    """The connection keeps the file that it opened, so a run can swap in a newer one meanwhile."""
    try:
        _check_reads_only(text)
        with TemporaryDirectory() as scratch, _connect(workspace, Path(scratch)) as connection:
            found = connection.sql(text, params=list(parameters)).to_arrow_table()
    except duckdb.Error as error:
        raise InputError(str(error).strip(), ADVICE) from None
    columns = [_for_pandas(column) for column in found.columns]
    frame = pa.table(columns, names=[str(n) for n in range(len(columns))]).to_pandas(
        types_mapper=_exact_type
    )
    return frame.set_axis(found.column_names, axis="columns")


def _check_reads_only(text: str) -> None:
    statements = duckdb.extract_statements(text)
    if len(statements) != 1:
        raise InputError(f"The query has {len(statements)} statements.", "Give exactly one.")
    keyword = next(at for at, kind in duckdb.tokenize(text) if kind != duckdb.token_type.comment)
    if explained := EXPLAIN.match(text.encode()[keyword:].decode()):
        _check_reads_only(explained.string[explained.end() :])
    elif statements[0].type != duckdb.StatementType.SELECT:
        raise InputError(
            "The warehouse can only be read.",
            "Use a read-only query, and `gridclock load` for changes.",
        )


def _connect(workspace: Workspace, scratch: Path) -> duckdb.DuckDBPyConnection:
    """Attached to a database of its own, so it shares nothing with the caller's connections."""
    path = refresh(workspace)
    connection = duckdb.connect(config={"autoinstall_known_extensions": False})
    try:
        _attach(connection, path)
    except duckdb.IOException:  # Another program has it open for writing, as most do by default.
        _attach(connection, Path(shutil.copy(path, scratch)))
    connection.execute("use warehouse")
    connection.execute("set TimeZone = ?", [workspace.settings.time_zone])
    connection.execute("set temp_directory = ''")
    # Users' queries may date from DuckDB 1, where `x -> x + 1` was a lambda and `1 // 0` was null.
    connection.execute("set lambda_syntax = 'enable_single_arrow'")
    connection.execute("set error_on_division_by_zero = false")
    data = str(workspace.root / WAREHOUSE_DATA)
    connection.execute("set allowed_directories = ?", [[data, glob.escape(data)]])
    connection.execute("set enable_external_access = false")
    connection.execute("set lock_configuration = true")
    return connection


def _attach(connection: duckdb.DuckDBPyConnection, path: Path) -> None:
    quoted = str(path).replace("'", "''")
    connection.execute(f"attach '{quoted}' as warehouse (read_only)")


def _for_pandas(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Times in UTC, and intervals as durations with DuckDB's month of 30 days."""
    if pa.types.is_interval(column.type):
        spans = [
            span and timedelta(30 * span.months + span.days, microseconds=span.nanoseconds // 1000)
            for span in column.to_pylist()
        ]
        return pa.chunked_array([spans], pa.duration("us"))
    is_moment = pa.types.is_timestamp(column.type) and column.type.tz
    return column.cast(pa.timestamp("us", "UTC")) if is_moment else column


def _exact_type(kind: pa.DataType) -> object:
    """Money stays decimal, and whole numbers stay whole beside an empty cell."""
    if pa.types.is_decimal(kind):
        return pd.ArrowDtype(kind)
    if pa.types.is_boolean(kind):
        return pd.BooleanDtype()
    return pd.Int64Dtype() if pa.types.is_signed_integer(kind) else None
