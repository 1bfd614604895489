"""The analysts' `warehouse.duckdb`: the current rows of every table, and the list of versions.

A private copy is brought up to date day by day and then swapped in by a rename. Nothing ever
opens the analysts' file, so their connections block nothing, and keep the state that they opened.
"""

import shutil
from functools import partial
from pathlib import Path

import duckdb

from gridclock.core.errors import StoreError, WriteError
from gridclock.operations import mirror
from gridclock.store.atomic import locked, remove, replacing
from gridclock.store.catalogue import CACHE
from gridclock.store.workspace import Workspace
from gridclock.transform.database import limit_memory

WAREHOUSE = "warehouse.duckdb"


def refresh(workspace: Workspace) -> Path:
    """Bring the warehouse up to date, and return its path. Only changed days are read again."""
    folder, public = workspace.root / CACHE, workspace.root / WAREHOUSE
    private = folder / f"warehouse-{mirror.layout()}.duckdb"
    with locked(folder / "warehouse.lock"):
        try:
            mirror.update(partial(_connect, private), workspace.root)
        except (duckdb.Error, mirror.HistoryChangedError):
            _rebuild(workspace.root, private)
        if not public.exists() or public.stat().st_mtime_ns != private.stat().st_mtime_ns:
            with replacing(public) as scratch:
                shutil.copy2(private, scratch)
                # The log of an analyst who wrote to the old file would not fit the new one.
                public.with_name(f"{WAREHOUSE}.wal").unlink(missing_ok=True)
    return public


def _rebuild(root: Path, private: Path) -> None:
    """Start afresh when the private copy is new, damaged, or ahead of a restored store."""
    for old in private.parent.glob("warehouse-*"):
        if old.is_file():
            remove(old)
    try:
        with _connect(private) as connection:
            mirror.create_tables(connection)
        mirror.update(partial(_connect, private), root)
    except (duckdb.IOException, duckdb.FatalException, duckdb.TransactionException) as error:
        raise WriteError(private, str(error)) from error
    except duckdb.Error as error:
        raise StoreError(f"DuckDB could not take the store's tables: {error}") from error


def _connect(path: Path) -> duckdb.DuckDBPyConnection:
    connection = duckdb.connect(path, config={"autoinstall_known_extensions": False, "threads": 1})
    connection.execute("set TimeZone = 'UTC'")
    limit_memory(connection)
    return connection
