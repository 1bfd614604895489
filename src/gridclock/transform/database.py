"""The private DuckDB of one build. It lives in memory, so there is no file to lock."""

import atexit
import os
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from tempfile import mkdtemp
from typing import TYPE_CHECKING, Literal

import pandas as pd
import pyarrow as pa

from gridclock.core.calendar import Period
from gridclock.settings import Settings
from gridclock.tables.frames import DTYPES, as_arrow
from gridclock.transform.functions import add_functions
from gridclock.transform.project import SCHEMA

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

LEAST_MEMORY_BYTES = 2**30

SourceKind = Literal["view", "table"]


_IDLE: list[DuckDBPyConnection] = []
"""Engines that no build is using. Starting one costs as much as a small build."""
os.register_at_fork(before=_IDLE.clear)  # They have threads, and a child would crash without them.


@contextmanager
def private_database() -> Iterator[DuckDBPyConnection]:
    """An empty database, which is gone afterwards. After an error, so is its engine."""
    try:
        engine = _IDLE.pop()
    except IndexError:
        engine = _new_engine()
    with engine.cursor() as connection:
        connection.execute(f"attach ':memory:' as memory; create schema memory.{SCHEMA}")
        connection.execute(f"use memory.{SCHEMA}")
        add_functions(connection)
        yield connection
    engine.execute("detach memory")
    _IDLE.append(engine)


def _new_engine() -> DuckDBPyConnection:
    """It has one thread, as sums of floats then have one order."""
    import duckdb

    spill = mkdtemp(prefix="gridclock-spill-")
    atexit.register(shutil.rmtree, spill, ignore_errors=True)
    engine = duckdb.connect(config={"threads": 1, "temp_directory": spill})
    engine.execute("set global autoinstall_known_extensions = false")
    engine.execute("set global TimeZone = 'UTC'")
    limit_memory(engine)
    engine.execute("attach ':memory:' as idle; use idle; detach memory")
    return engine


def limit_memory(connection: DuckDBPyConnection) -> None:
    """Keep a new database to one processor's share of the memory; beyond it, DuckDB spills.

    Its default is 80% of the machine or container for each database, and a backfill opens one
    for each processor.
    """
    query = "select parse_formatted_bytes(current_setting('memory_limit'))"
    ((default,),) = connection.execute(query).fetchall()
    share = max(default // (os.cpu_count() or 1), min(default, LEAST_MEMORY_BYTES))
    connection.execute("set global memory_limit = ?", [f"{share}B"])


def add_source(
    connection: DuckDBPyConnection, name: str, frame: pd.DataFrame, kind: SourceKind
) -> None:
    """A view reads the frame where it lies, and only this connection can use it."""
    connection.register(f"{name}_rows", as_arrow(frame))
    connection.execute(f'create {kind} "{name}" as from "{name}_rows"')


def read_model(connection: DuckDBPyConnection, name: str) -> pd.DataFrame:
    """A model's rows. Money stays exact; other decimals become floats."""
    rows = connection.sql(f'from main."{name}"').to_arrow_table()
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


def settings_row(period: Period, settings: Settings, wanted: Collection[str]) -> pd.DataFrame:
    """`period_start`, `period_end`, `time_zone`, and `<section>_<key>` for the plain settings.

    If some names are `wanted`, the other settings are left out.
    """
    row: dict[str, object] = {"period_start": period.start, "period_end": period.end}
    for section, values in settings.model_dump(mode="json").items():
        named = values.items() if isinstance(values, dict) else [("", values)]
        row |= {f"{section}_{key}".removesuffix("_"): value for key, value in named}
    names = [name for name in row if not wanted or name in wanted or name.startswith("period_")]
    return pd.DataFrame({name: _cell(row[name]) for name in names})


def _cell(value: object) -> pd.Series:
    if isinstance(value, list):
        return pd.Series([list(map(str, value))], dtype=pd.ArrowDtype(pa.list_(pa.string())))
    if isinstance(value, dict) and all(isinstance(member, str) for member in value.values()):
        mapping = pa.map_(pa.string(), pa.string())
        return pd.Series([list(value.items())], dtype=pd.ArrowDtype(mapping))
    if value is None or isinstance(value, dict):
        return pd.Series([None], dtype=DTYPES["text"])
    return pd.Series([value])
