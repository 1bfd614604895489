"""Write supplied rows, and say for which stretches of time they speak."""

from collections.abc import Iterator, Sequence

import pandas as pd

from gridclock.core.calendar import Period
from gridclock.operations.intake.spans import within
from gridclock.store.lasting import described
from gridclock.store.manifest import Part
from gridclock.store.workspace import Workspace
from gridclock.tables import TABLES
from gridclock.tables.spec import Timing


def write_supplied(
    workspace: Workspace, name: str, frame: pd.DataFrame, source: str, scope: Period | None = None
) -> list[Part]:
    """As `Workspace.write`, with what lets a read pass over rows that have ceased to hold."""
    table, parts = TABLES[name], workspace.write(name, frame, source, scope)
    if table.timing in (Timing.STANDING, Timing.PERIODIC):
        return parts
    return [described(table, part, within(table, frame, part.scope)) for part in parts]


def write_within(
    workspace: Workspace,
    name: str,
    frame: pd.DataFrame,
    source: str,
    scopes: Sequence[Period | None],
) -> Iterator[Part]:
    """Parts that replace the source's rows in some scopes. None stands for rows with no time."""
    for scope in scopes:
        rows = within(TABLES[name], frame, scope)
        if scope or len(rows):
            yield from write_supplied(workspace, name, rows, source, scope)
        else:
            yield Part(table=name, source=source, file=None, rows=0)
