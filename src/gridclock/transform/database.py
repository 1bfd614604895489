"""The private DuckDB of one dbt run. It lives in memory, so there is no file to lock."""

from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import pandas as pd
import pyarrow as pa

from gridclock.calendar import Period
from gridclock.settings import Settings
from gridclock.tables.frames import DTYPES
from gridclock.transform.project import SCHEMA

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

INSTANCE = ":memory:gridclock"
"""The path in profiles.yml. Connections of one process to the same name share a database."""

STREAMED = ("afrr_cycles", "afrr_exchanges")
"""Sources with millions of rows. Their staging models are tables, of just the columns in use."""


@contextmanager
def private_database() -> Iterator["DuckDBPyConnection"]:
    import duckdb

    with (
        TemporaryDirectory(prefix="gridclock-spill-") as spill,
        duckdb.connect(INSTANCE) as connection,
    ):
        connection.execute("set global temp_directory = ?", [spill])
        connection.execute("set global autoinstall_known_extensions = false")
        connection.execute("set global TimeZone = 'UTC'")
        connection.execute("set global threads = 1")  # Sums of floats then have one order.
        connection.execute("attach or replace ':memory:' as gridclock")
        connection.execute(f"create schema gridclock.{SCHEMA}; use gridclock.{SCHEMA}")
        yield connection


def add_source(connection: "DuckDBPyConnection", name: str, frame: pd.DataFrame) -> None:
    """Copy a frame in, which gives the planner its statistics, or let staging do the copying."""
    rows = connection.from_arrow(pa.Table.from_pandas(frame, preserve_index=False, nthreads=1))
    (rows.create_view if name in STREAMED else rows.create)(name)


def read_model(connection: "DuckDBPyConnection", name: str) -> pd.DataFrame:
    """A model's rows. Money stays exact; other decimals become floats."""
    rows = connection.execute(f'from gridclock.main."{name}"').to_arrow_table()
    money = DTYPES["money"]
    exact = {money.pyarrow_dtype: money, pa.int64(): DTYPES["integer"], pa.bool_(): "boolean"}
    types = {arrow: pd.api.types.pandas_dtype(dtype) for arrow, dtype in exact.items()}
    fields = [
        field.with_type(pa.float64())
        if pa.types.is_decimal(field.type) and field.type != money.pyarrow_dtype
        else field
        for field in rows.schema
    ]
    return rows.cast(pa.schema(fields)).to_pandas(types_mapper=types.get, use_threads=False)


def settings_row(period: Period, settings: Settings) -> pd.DataFrame:
    """`period_start`, `period_end`, `time_zone`, and `<section>_<key>` for the plain settings."""
    row: dict[str, object] = {"period_start": period.start, "period_end": period.end}
    for section, values in settings.model_dump(mode="json").items():
        named = values.items() if isinstance(values, dict) else [("", values)]
        row |= {f"{section}_{key}".removesuffix("_"): value for key, value in named}
    return pd.DataFrame({name: _cell(value) for name, value in row.items()})


def _cell(value: object) -> pd.Series:
    if isinstance(value, list):
        return pd.Series([list(map(str, value))], dtype=pd.ArrowDtype(pa.list_(pa.string())))
    if value is None or isinstance(value, dict):
        return pd.Series([None], dtype=DTYPES["text"])
    return pd.Series([value])
