"""`gridclock demo`."""

import time
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from gridclock.cli.options import DEFAULT_WORKSPACE, DayOption, WorkspaceOption
from gridclock.core.calendar import day_period, parse_day

DEFAULT_DAY = date(2026, 3, 10)


def register(app: typer.Typer) -> None:
    app.command()(demo)


def demo(
    day: DayOption = None,
    grid: Annotated[
        Path | None,
        typer.Option("--grid", help="A grid file or folder, in place of the made-up grid."),
    ] = None,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Make up a day, run every flow on it, and write the report."""
    started, chosen = time.monotonic(), parse_day(day) if day else None

    from gridclock.analysis.report import write_report
    from gridclock.demo.given_grid import own_day, read_grid
    from gridclock.demo.highlights import Highlights
    from gridclock.demo.home import demo_workspace, label_for
    from gridclock.demo.story import play
    from gridclock.operations.warehouse import refresh
    from gridclock.settings import Settings

    given = read_grid(grid, Settings()) if grid else None
    workspace = demo_workspace(folder, label_for(grid))
    chosen = chosen or (own_day(given, workspace.settings.zone) if given else DEFAULT_DAY)
    print(f"{workspace.settings.label}. Delivery day {chosen}, in {workspace.root}", flush=True)
    highlights = Highlights(workspace, chosen)

    def done(flow: str) -> None:
        print(f"{time.monotonic() - started:5.0f} s  {flow:<14} {highlights.of(flow)}", flush=True)

    play(workspace, chosen, given, done)
    refresh(workspace)
    report = write_report(workspace, day_period(chosen, workspace.settings.zone))
    print(f"Done in {time.monotonic() - started:.0f} s. The report is {report}")
