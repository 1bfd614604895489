"""Options that several commands share."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gridclock.core import calendar
from gridclock.core.errors import InputError

if TYPE_CHECKING:
    from gridclock.store.workspace import Workspace

DEFAULT_WORKSPACE = Path("workspace")

WorkspaceOption = Annotated[
    Path,
    typer.Option("--workspace", "-w", envvar="GRIDCLOCK_WORKSPACE", help="The workspace folder."),
]
DayOption = Annotated[str | None, typer.Option("--day", help="A delivery day: 2026-03-10.")]
MonthOption = Annotated[str | None, typer.Option("--month", help="A month: 2026-03.")]
TimeOption = Annotated[
    str | None, typer.Option("--time", help="A delivery time, local unless it has an offset.")
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", help="Change a setting for this run: coupling.min_ram=0.7."),
]


def open_workspace(folder: Path, changes: list[str] | None = None) -> Workspace:
    from gridclock.settings.loading import parse_changes, with_changes
    from gridclock.store.workspace import Workspace

    workspace = Workspace.open(folder)
    return replace(
        workspace, settings=with_changes(workspace.settings, parse_changes(changes or ()))
    )


def chosen_period(
    workspace: Workspace, day: str | None, month: str | None
) -> calendar.Period | None:
    zone = workspace.settings.zone
    if day and month:
        raise InputError("--day and --month were both given.", "Give one of them.")
    if day:
        return calendar.day_period(calendar.parse_day(day), zone)
    return calendar.month_period(calendar.parse_month(month), zone) if month else None
