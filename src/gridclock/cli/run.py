"""`gridclock run`."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from gridclock import calendar
from gridclock.cli.options import (
    DEFAULT_WORKSPACE,
    DayOption,
    MonthOption,
    SetOption,
    TimeOption,
    WorkspaceOption,
    open_workspace,
)
from gridclock.cli.terminal import warn
from gridclock.errors import InputError, StoreError, WriteError

if TYPE_CHECKING:
    from gridclock.flows.server import Server
    from gridclock.store.manifest import Version
    from gridclock.store.workspace import Workspace

FLOW_NAMES = (
    "capacity, day-ahead, cri-day-ahead, cri-intraday, congestion, filter, replay, matching, "
    "settlement or zones."
)
SHOWN_WARNINGS = 20
SHOWN_OF_A_KIND = 3


def register(app: typer.Typer) -> None:
    app.command()(run)


def run(
    flow: Annotated[str, typer.Argument(help=FLOW_NAMES)],
    day: DayOption = None,
    time: TimeOption = None,
    month: MonthOption = None,
    changes: SetOption = None,
    only_outdated: Annotated[
        bool, typer.Option("--only-outdated", help="Keep results whose inputs have not changed.")
    ] = False,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Run one flow for a day, a time or a month: through Prefect, if a server is known."""
    from gridclock.flows.reports import REPORTED_FLOWS, write_reports
    from gridclock.flows.session import prefect_session
    from gridclock.operations.periods import Asked, run_name
    from gridclock.timeline import flow_named, run_flow

    planned, workspace = flow_named(flow), open_workspace(folder, changes)
    zone = workspace.settings.zone
    asked = Asked(
        calendar.parse_day(day) if day else None,
        calendar.parse_moment(time, zone) if time else None,
        f"{calendar.parse_month(month):%Y-%m}" if month else None,
    )
    if not asked:
        raise InputError("No period was given.", "Add --day, --time or --month.")
    slots = asked.slots(planned, workspace.settings)
    print(run_name(planned, slots, zone), flush=True)
    if server := known_server(workspace):
        with prefect_session(workspace, server) as session:
            versions = session.run(
                flow, **vars(asked), changes=changes, only_outdated=only_outdated
            )
    else:
        take_inbox(workspace)
        versions = list(run_flow(workspace, planned, slots, only_outdated))
    show_outcome(workspace, versions)
    if flow in REPORTED_FLOWS:
        for path in write_reports(workspace, slots, lambda message: warn([message])):
            print(f"Report: {path}")


def known_server(workspace: "Workspace") -> "Server | None":
    """The workspace's own server, or else the one in PREFECT_API_URL."""
    from gridclock.flows.server import Server, served_by

    url = os.environ.get("PREFECT_API_URL")
    return served_by(workspace) or (Server.at(url) if url else None)


def take_inbox(workspace: "Workspace") -> None:
    from gridclock.intake import inbox

    for taken in inbox.take_inbox(workspace):
        if taken.accepted:
            print(f"Took in {taken.name}. {taken.message}")
        warn(taken.warnings if taken.accepted else [f"Set aside {taken.name}. {taken.message}"])


def show_outcome(workspace: "Workspace", versions: Sequence["Version"]) -> None:
    from gridclock.operations.outcome import summary, varied, warnings_of

    warnings = warnings_of(versions)
    warn(shown := varied(warnings, SHOWN_OF_A_KIND)[:SHOWN_WARNINGS])
    if more := len(warnings) - len(shown):
        warn([f"{more} more are kept with the runs; `gridclock report` shows them."])
    for line in summary(versions):
        print(line)
    refresh_warehouse(workspace)


def refresh_warehouse(workspace: "Workspace") -> None:
    """What was published stands even if this fails."""
    from gridclock.operations.warehouse import refresh

    try:
        refresh(workspace)
    except (StoreError, WriteError) as error:
        warn([f"The warehouse was not refreshed. {error}"])
