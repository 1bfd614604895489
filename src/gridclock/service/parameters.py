"""From a flow run's parameters to what it works on."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from gridclock.settings.loading import parse_changes, with_changes
from gridclock.store.workspace import Workspace


def open_workspace(folder: str | None, changes: Sequence[str] | None = None) -> Workspace:
    workspace = Workspace.open(Path(folder or os.environ.get("GRIDCLOCK_WORKSPACE", "workspace")))
    settings = with_changes(workspace.settings, parse_changes(changes or ()))
    return replace(workspace, settings=settings)
