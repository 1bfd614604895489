"""How the commands run a flow."""

import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from gridclock.cli.options import open_workspace
from gridclock.cli.terminal import warn

FROM = typer.Option("--from", help="The first delivery day: 2026-03-01.")
TO = typer.Option("--to", help="The last delivery day, which is included.")
NoServerOption = Annotated[
    bool, typer.Option("--no-server", help="Run without Prefect, even if a server is known.")
]
NoOutboxOption = Annotated[
    bool, typer.Option("--no-outbox", help="Publish the results, but write no documents.")
]
SHOWN_WARNINGS = 20


def run_flow(
    flow: str,
    folder: Path,
    changes: list[str] | None = None,
    no_server: bool = False,
    **parameters: Any,
) -> None:
    """Run a flow in this process. If a server is known, Prefect keeps the record of it.

    That is the workspace's own server, or else the one in PREFECT_API_URL. Dask needs one, so a
    temporary one is started for it. With no server, Prefect is not even imported.
    """
    from gridclock.flows.steps import STEPS
    from gridclock.service.context import RunContext, Terminal
    from gridclock.service.home import announced

    workspace = open_workspace(folder, changes)
    terminal = Terminal(partial(print, flush=True), show_warnings)
    url = None if no_server else announced(workspace) or os.environ.get("PREFECT_API_URL")
    if not (url or parameters.get("dask_address")):
        STEPS[flow](RunContext(flow, workspace, terminal), **parameters)
        return
    from gridclock.service.server import Server
    from gridclock.service.session import prefect_session

    with prefect_session(workspace, Server.at(url) if url else None) as session:
        session.run(flow, terminal, **parameters, **({"changes": changes} if changes else {}))


def show_warnings(warnings: Sequence[str]) -> None:
    """One line for each kind: a month may have thousands."""
    from gridclock.operations.outcome import grouped

    kinds = grouped(warnings)
    warn(kinds[:SHOWN_WARNINGS])
    if more := len(kinds[SHOWN_WARNINGS:]):
        warn([f"{more} more kinds are kept with the runs; `gridclock report` shows them."])
