"""`gridclock expectations export` and `check`."""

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
from gridclock.cli.terminal import print_table
from gridclock.core.calendar import ALWAYS
from gridclock.core.errors import InputError, Place, QualityError
from gridclock.core.paths import exists, is_file
from gridclock.core.wording import counted


def register(app: typer.Typer) -> None:
    group = typer.Typer(no_args_is_help=True, help="Export the GX suites, or try your own.")
    for command in (export, check):
        group.command()(command)
    app.add_typer(group, name="expectations")


def export(
    target: Annotated[Path, typer.Argument(help="A new or empty folder.")],
    day: DayOption = None,
    month: MonthOption = None,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Write each table's suite as GX JSON; with a day or month, the stages' suites too."""
    from gridclock.operations import suites

    if exists(target) and (is_file(target) or any(target.iterdir())):
        raise InputError("This holds files.", "Name a new or empty folder.", Place(str(target)))
    named = suites.table_suites()
    if day or month:
        workspace = open_workspace(folder)
        named |= suites.stage_suites(workspace, chosen_period(workspace, day, month) or ALWAYS)
    suites.write_suites(target, named)
    print(f"{target}: {counted(len(named), 'suite')}")


def check(
    day: DayOption = None, month: MonthOption = None, folder: WorkspaceOption = DEFAULT_WORKSPACE
) -> None:
    """Hold the stored rows against your own suites in the workspace's expectations/."""
    from gridclock.operations.suites import check_own

    workspace = open_workspace(folder)
    checks = check_own(workspace, chosen_period(workspace, day, month) or ALWAYS)
    if not checks:
        raise InputError(
            "No table with rows has expectations of yours.",
            f"Save a GX suite as {workspace.root / 'expectations' / '<table>.json'}.",
        )
    rows = (
        (
            "passed" if c.passed else "failed" if c.blocks else "finding",
            c.table,
            c.statement,
            ", ".join(f"{name} {value}" for row in c.sample[:1] for name, value in row.items()),
        )
        for c in checks
    )
    print_table(("Outcome", "Table", "Expectation", "Example"), rows)
    if failed := sum(c.blocks and not c.passed for c in checks):
        raise QualityError(f"{counted(failed, 'expectation')} failed.")
