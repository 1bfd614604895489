"""From a flow run's parameters to what it works on."""

import os
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Annotated
from zoneinfo import ZoneInfo

from pydantic import BeforeValidator, Field

from gridclock.core.calendar import localise, parse_moment
from gridclock.operations.periods import Asked
from gridclock.settings.loading import parse_changes, with_changes
from gridclock.store.workspace import Workspace

Month = Annotated[str, Field(pattern=r"^\d{4}-\d{2}$")]
LocalTime = Annotated[
    str, BeforeValidator(lambda time: time.isoformat() if isinstance(time, datetime) else time)
]
"""Text, because Prefect's picker for a `datetime` adds the browser's time zone unseen."""


def open_workspace(folder: str | None, changes: Sequence[str] | None = None) -> Workspace:
    workspace = Workspace.open(Path(folder or os.environ.get("GRIDCLOCK_WORKSPACE", "workspace")))
    settings = with_changes(workspace.settings, parse_changes(changes or ()))
    return replace(workspace, settings=settings)


def moment_of(time: str | None, workspace: Workspace) -> datetime | None:
    return parse_moment(time, workspace.settings.zone) if time else None


def as_parameters(period: Asked, zone: ZoneInfo) -> dict[str, object]:
    """Only what is given, as a server that was deployed earlier knows fewer parameters."""
    time = period.time and localise(period.time, zone).astimezone(zone).isoformat()
    return {name: str(value) for name, value in (vars(period) | {"time": time}).items() if value}
