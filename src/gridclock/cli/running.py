"""What the commands that run flows do before and after them."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from gridclock.cli.terminal import warn
from gridclock.core.errors import StoreError, WriteError

if TYPE_CHECKING:
    from gridclock.service.server import Server
    from gridclock.store.manifest import Version
    from gridclock.store.workspace import Workspace

SHOWN_WARNINGS = 20
SHOWN_OF_A_KIND = 3


def known_server(workspace: "Workspace") -> "Server | None":
    """The workspace's own server, or else the one in PREFECT_API_URL."""
    from gridclock.service.server import Server, served_by

    url = os.environ.get("PREFECT_API_URL")
    return served_by(workspace) or (Server.at(url) if url else None)


def take_inbox(workspace: "Workspace") -> None:
    from gridclock.operations.intake import inbox

    for taken in inbox.take_inbox(workspace):
        if taken.accepted:
            print(f"Took in {taken.name}. {taken.message}")
        warn(taken.warnings if taken.accepted else [f"Set aside {taken.name}. {taken.message}"])


def show_outcome(workspace: "Workspace", versions: Sequence["Version"]) -> None:
    from gridclock.operations.outcome import summary, warnings_of

    show_warnings(warnings_of(versions))
    for line in summary(versions):
        print(line)
    refresh_warehouse(workspace)


def show_warnings(warnings: Sequence[str]) -> None:
    """A few of each kind: a month may have thousands."""
    from gridclock.operations.outcome import varied

    distinct = list(dict.fromkeys(warnings))
    warn(shown := varied(distinct, SHOWN_OF_A_KIND)[:SHOWN_WARNINGS])
    if more := len(distinct) - len(shown):
        warn([f"{more} more are kept with the runs; `gridclock report` shows them."])


def refresh_warehouse(workspace: "Workspace") -> None:
    """What was published stands even if this fails."""
    from gridclock.operations.warehouse import refresh

    try:
        refresh(workspace)
    except (StoreError, WriteError) as error:
        warn([f"The warehouse was not refreshed. {error}"])
