"""The analysts' `warehouse.duckdb`: the current rows of every table, and the list of versions.

It holds only views, on Parquet files in `warehouse.data/`. A refresh writes the days that changed
beside the old ones and swaps in new views by a rename, so its cost does not grow with history.
Nothing ever opens the analysts' file: their connections block nothing, and keep their state.
"""

from pathlib import Path

from gridclock.core.paths import exists
from gridclock.operations.warehouse.changes import HistoryChangedError, catch_up
from gridclock.operations.warehouse.folders import Folders
from gridclock.operations.warehouse.state import State
from gridclock.operations.warehouse.views import write_views
from gridclock.store.atomic import locked
from gridclock.store.workspace import Workspace

WAREHOUSE = "warehouse.duckdb"
WAREHOUSE_DATA = "warehouse.data"


def refresh(workspace: Workspace) -> Path:
    """Bring the warehouse up to date, and return its path. Only changed days are read again."""
    data, database = workspace.root / WAREHOUSE_DATA, workspace.root / WAREHOUSE
    with locked(data / ".lock"):
        before = State.read(data, workspace.settings)
        try:
            state = _updated(workspace, before)
        except HistoryChangedError:
            state = _updated(workspace, State.first(workspace.settings))
        if state.folders != before.folders or state.database != _identity(database):
            write_views(database, data, state)
            state.database = _identity(database)
        if state != before:
            state.write(data)
            Folders(data, state.folders).remove_superseded()
    return database


def _updated(workspace: Workspace, before: State) -> State:
    state = before.model_copy(deep=True)
    folders = Folders(workspace.root / WAREHOUSE_DATA, state.folders)
    if not folders.are_whole():
        raise HistoryChangedError
    try:
        catch_up(workspace, state, folders)
    except BaseException:  # On a full disk, each try would otherwise leave more behind.
        folders.remove_drafts()
        raise
    return state


def _identity(database: Path) -> str:
    """Changes when the file is written to, lost, or moved away from the paths in its views."""
    status = database.stat() if exists(database) else None
    return f"{database} {status.st_mtime_ns} {status.st_size}" if status else "absent"
