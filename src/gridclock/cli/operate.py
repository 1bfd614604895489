"""`gridclock serve`, `status`, `catch-up`, `backfill`, `verify`, `compact` and `backup`."""

import json
import time
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gridclock.cli.options import (
    DEFAULT_WORKSPACE,
    DayOption,
    MonthOption,
    WorkspaceOption,
    chosen_period,
    open_workspace,
)
from gridclock.cli.running import FROM, TO, NoOutboxOption, NoServerOption, run_flow
from gridclock.cli.terminal import print_table, warn
from gridclock.core import calendar
from gridclock.core.errors import InputError
from gridclock.core.wording import counted

if TYPE_CHECKING:
    from gridclock.operations.status import RunStatus
    from gridclock.store.workspace import Workspace

NEEDS_ATTENTION = 3
"""The exit code of `status --check`. 1 and 2 mean that the command itself failed."""


def register(app: typer.Typer) -> None:
    for command in (serve, status, catch_up, backfill, verify, compact, backup):
        app.command()(command)


def serve(
    host: Annotated[
        str, typer.Option(help="Beyond loopback, PREFECT_SERVER_API_AUTH_STRING must be set.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free one.")] = 4200,
    pages_port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, help="Of the status page and reports. Default: port + 100."),
    ] = None,
    server: Annotated[
        str | None, typer.Option(help="Use this running Prefect server, and start none.")
    ] = None,
    demo: Annotated[
        bool, typer.Option("--demo", help="Feed made-up inputs as time passes.")
    ] = False,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Run the timeline: start Prefect's server, the deployments, workers and status page."""
    from gridclock.demo.feed import Feed
    from gridclock.demo.home import demo_workspace, label_for
    from gridclock.service.server import Server
    from gridclock.service.serving import interruptible, serving

    existing = Server.at(server) if server else None
    with interruptible():
        workspace = demo_workspace(folder, label_for(None)) if demo else open_workspace(folder)
        print("Starting.", flush=True)
        with serving(workspace, host, port, existing, pages_port) as service:
            print(f"Serving {workspace.root} at {service.server.ui_url}")
            print(f"Status and reports: {service.pages.url}")
            if demo:
                print("All inputs are made up. Today's earlier runs are caught up first.")
            print("Stop with Ctrl-C.", flush=True)
            feed = Feed(workspace, calendar.now(), service.catch_up) if demo else None
            while True:
                service.check()
                if feed:
                    feed.advance(calendar.now())
                time.sleep(1)
    print("Stopped.")


def status(
    day: DayOption = None,
    month: MonthOption = None,
    first: Annotated[str | None, FROM] = None,
    last: Annotated[str | None, TO] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print every run, as JSON.")] = False,
    check: Annotated[
        bool, typer.Option("--check", help="Exit with 3 if any run needs attention.")
    ] = False,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Show what ran, and what is missing, late, failed or stale. By default, for recent days."""
    from gridclock.operations.status import status as status_of

    workspace = open_workspace(folder)
    days = _chosen_days(workspace, day, month, first, last)
    runs = status_of(workspace, days)
    if as_json:
        print(json.dumps([run.as_json() for run in runs], indent=2))
    else:
        _print_status(workspace, days, runs)
    if check and any(run.state.needs_a_run for run in runs):
        raise typer.Exit(NEEDS_ATTENTION)


def _print_status(workspace: Workspace, days: list[date], runs: list[RunStatus]) -> None:
    from gridclock.operations import overview
    from gridclock.operations.intake.inbox import rejected_files
    from gridclock.operations.periods import period_name

    zone = workspace.settings.zone
    print_table(overview.GRID_HEADER, overview.grid(runs, zone))
    for run in (run for run in runs if run.flow == "settlement"):
        due = calendar.local_text(run.slot.moment, zone)
        print(f"Settlement of {period_name(run.slot.period, zone)}, due {due}: {run.state}")
    print()
    if findings := list(overview.findings(runs, zone)):
        print_table(overview.FINDINGS_HEADER, findings)
        print(f"\nTo rerun just these: gridclock catch-up --from {days[0]} --to {days[-1]}")
    else:
        print("Nothing is missing, late, failed or stale.")
    if rejected := rejected_files(workspace):
        print(
            f"\n{rejected[0].parent} holds {counted(len(rejected), 'file')}, each with its reason."
        )


def catch_up(
    day: DayOption = None,
    month: MonthOption = None,
    first: Annotated[str | None, FROM] = None,
    last: Annotated[str | None, TO] = None,
    no_outbox: NoOutboxOption = False,
    no_server: NoServerOption = False,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Rerun just what is missing, late, failed or stale. By default, for recent days."""
    span = {}
    if day or month or first or last:  # Which days are recent depends on what the inbox holds.
        days = _chosen_days(open_workspace(folder), day, month, first, last)
        span = {"first_day": days[0], "last_day": days[-1]}
    run_flow("catch-up", folder, None, no_server, **span, no_outbox=no_outbox)


def backfill(
    first: Annotated[str, FROM],
    last: Annotated[str, TO],
    workers: Annotated[
        int | None, typer.Option(min=1, help="Local processes. Default: one for each processor.")
    ] = None,
    dask: Annotated[
        str | None, typer.Option(help="Use this Dask scheduler instead: tcp://host:8786.")
    ] = None,
    no_outbox: NoOutboxOption = False,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Run every daily flow for many days, side by side. Run it again to resume."""
    days = _chosen_days(open_workspace(folder), None, None, first, last)
    if dask and workers:
        raise InputError("--workers and --dask were both given.", "Give one of them.")
    options = {"workers": workers, "dask_address": dask, "no_outbox": no_outbox}
    try:
        run_flow("backfill", folder, None, False, first_day=days[0], last_day=days[-1], **options)
    except KeyboardInterrupt:
        warn(["The backfill was interrupted. The same command carries on where it stopped."])
        raise


def verify(folder: WorkspaceOption = DEFAULT_WORKSPACE) -> None:
    """Check that every file of the store is intact, and the statements against the ledger."""
    from gridclock.operations import verification

    verified = verification.verify((workspace := open_workspace(folder)).root)
    verified.raise_if_damaged()
    print(verified)
    if agreement := verification.verify_statements(workspace):
        print(agreement)


def compact(
    older_than: Annotated[
        int | None,
        typer.Option(min=0, max=3660, help="In days. Default: operations.compact_after_days."),
    ] = None,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Pack the store's small files. Every version stays readable, and runs may go on."""
    from gridclock.operations.compaction import compact as compact_store

    age = None if older_than is None else older_than * calendar.DAY
    print(compact_store(open_workspace(folder), age))


def backup(
    target: Annotated[Path, typer.Argument(help="A new folder, or an earlier backup to add to.")],
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Copy the workspace while it runs, and verify the copy."""
    from gridclock.operations.backup import back_up

    verified = back_up(open_workspace(folder), target)
    verified.raise_if_damaged()
    print(f"{target}: {verified}")


def _chosen_days(
    workspace: Workspace, day: str | None, month: str | None, first: str | None, last: str | None
) -> list[date]:
    from gridclock.operations.recent import days_or_recent

    if period := chosen_period(workspace, day, month):
        if first or last:
            raise InputError("The days were given in two ways.", "Leave out --from and --to.")
        return period.days(workspace.settings.zone)
    if bool(first) != bool(last):
        raise InputError("--from and --to go together.", "Give both, or give --day.")
    ends = (calendar.parse_day(text) if text else None for text in (first, last))
    return days_or_recent(workspace, *ends)
