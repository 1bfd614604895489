"""`gridclock report`."""

from pathlib import Path
from typing import Annotated

import typer

from gridclock.cli.options import (
    DEFAULT_WORKSPACE,
    DayOption,
    MonthOption,
    WorkspaceOption,
    chosen_period,
    open_workspace,
)
from gridclock.core.calendar import day_period
from gridclock.core.errors import InputError, Place
from gridclock.core.paths import is_dir


def register(app: typer.Typer) -> None:
    app.command()(report)


def report(
    day: DayOption = None,
    month: MonthOption = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="An .html file. Default: in the workspace's reports/."),
    ] = None,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Write the HTML report of a day or a month: by default, of the latest day with results."""
    if output and (output.suffix.lower() not in (".html", ".htm") or is_dir(output)):
        raise InputError("The report is an HTML file.", "Name an .html file.", Place(str(output)))

    from gridclock.analysis.report import latest_day, write_report

    workspace = open_workspace(folder)
    if not (period := chosen_period(workspace, day, month)):
        if not (latest := latest_day(workspace)):
            raise InputError(
                "No day has results yet.",
                "Run a flow first, or name a period with --day or --month.",
                Place(str(workspace.root)),
            )
        period = day_period(latest, workspace.settings.zone)
    print(write_report(workspace, period, output))
