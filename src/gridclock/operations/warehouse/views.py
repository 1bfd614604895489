"""Write the DuckDB file: a view for each table."""

import glob
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa

from gridclock.core.errors import WriteError
from gridclock.operations.warehouse.rows import VERSION_FIELDS, VERSIONS
from gridclock.operations.warehouse.state import State
from gridclock.store.atomic import remove, replacing
from gridclock.store.catalogue import CACHE
from gridclock.tables import TABLES
from gridclock.tables.frames import columns_of
from gridclock.tables.spec import Kind

CONFIG: dict[str, Any] = {
    "autoinstall_known_extensions": False,
    "threads": 1,
    "storage_compatibility_version": "v1.0.0",  # Analysts open the file with their own DuckDB.
}
SQL_TYPES: dict[Kind, str] = {
    "text": "varchar",
    "number": "double",
    "integer": "bigint",
    "money": "decimal(18, 2)",
    "flag": "boolean",
    "time": "timestamptz",
}


def write_views(database: Path, data: Path, state: State) -> None:
    with replacing(database) as scratch:
        try:
            with duckdb.connect(scratch, config=CONFIG) as connection:
                connection.execute(";".join(["begin", *_statements(data, state), "commit"]))
        except duckdb.Error as error:
            raise WriteError(database, str(error)) from error
        # The log of an analyst who wrote to the old file would not fit the new one.
        remove(database.with_name(f"{database.name}.wal"))
    for copy in (database.parent / CACHE).glob("warehouse-*.duckdb"):  # Release 0.1 kept one.
        remove(copy)


def _statements(data: Path, state: State) -> Iterator[str]:
    kinds: dict[str, Kind] = {
        field.name: "time" if pa.types.is_timestamp(field.type) else "text"
        for field in VERSION_FIELDS
    }
    yield _view(VERSIONS, kinds, data, state)
    for name, table in TABLES.items():
        columns = columns_of(table, state.members.get(name, ()))
        yield _view(name, {column.name: column.kind for column in columns}, data, state)
        yield f"comment on view {_quoted(name)} is {_literal(table.meaning)}"


def _view(name: str, kinds: Mapping[str, Kind], data: Path, state: State) -> str:
    """Given the schema, DuckDB opens no file until a query needs it."""
    if not (months := state.folders.get(name)):
        cells = (f"null::{SQL_TYPES[kind]} as {_quoted(column)}" for column, kind in kinds.items())
        return f"create view {_quoted(name)} as select {', '.join(cells)} limit 0"
    patterns = (
        _literal(f"{glob.escape(str(data / name / folder))}/*.parquet")
        for folder in sorted(months.values())
    )
    fields = (
        f"{_literal(column)}: "
        f"{{name: {_literal(column)}, type: '{SQL_TYPES[kind]}', default_value: null}}"
        for column, kind in kinds.items()
    )
    return (
        f"create view {_quoted(name)} as from read_parquet([{', '.join(patterns)}], "
        f"hive_partitioning = false, schema = map {{{', '.join(fields)}}})"
    )


def _quoted(name: str) -> str:
    """Columns such as `ptdf_<zone>` are named by users, and a name cannot be a parameter."""
    return '"' + name.replace('"', '""') + '"'


def _literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
