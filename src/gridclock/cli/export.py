"""`gridclock export`."""

from pathlib import Path
from typing import Annotated

import typer

from gridclock.cli.frames import print_csv
from gridclock.cli.options import (
    DEFAULT_WORKSPACE,
    DayOption,
    MonthOption,
    WorkspaceOption,
    chosen_period,
    open_workspace,
)
from gridclock.cli.terminal import warn
from gridclock.core.calendar import ALWAYS, parse_moment
from gridclock.core.errors import InputError, Place
from gridclock.core.paths import is_dir


def register(app: typer.Typer) -> None:
    app.command()(export)


def export(
    table: Annotated[str, typer.Argument(help="Any input or result table.")],
    day: DayOption = None,
    month: MonthOption = None,
    as_of: Annotated[
        str | None, typer.Option(help="What was known at this moment of the timeline.")
    ] = None,
    written_by: Annotated[
        str | None, typer.Option(help="What had really been written by this moment.")
    ] = None,
    provider: Annotated[str | None, typer.Option(help="Only this provider's rows.")] = None,
    dso: Annotated[str | None, typer.Option(help="Only the rows of this DSO's grids.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A .csv, .parquet or .xlsx file.")
    ] = None,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Write a table, as CSV to standard output unless a file is named."""
    from gridclock.formats.table_writer import writer_for
    from gridclock.operations.export import exported
    from gridclock.store.atomic import write_atomically
    from gridclock.store.snapshot import Query
    from gridclock.tables import table_named

    spec, workspace = table_named(table), open_workspace(folder)
    if output and is_dir(output):
        raise InputError("This is a folder.", "Name a file.", Place(str(output)))
    known, written = (
        None if text is None else parse_moment(text, workspace.settings.zone)
        for text in (as_of, written_by)
    )
    period = chosen_period(workspace, day, month) or ALWAYS
    rows = exported(workspace.snapshot(written), Query(spec.name, period, known), provider, dso)
    if rows.empty:
        warn([f"No rows of {spec.name} match."])
    if output:
        write_atomically(output, writer_for(output)(spec.name, rows))
        print(f"{output}: {len(rows):,} rows")
    else:
        print_csv(rows)
