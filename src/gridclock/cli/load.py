"""`gridclock init`, `load`, `loads` and `unload`."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated
from zoneinfo import ZoneInfo

import typer

from gridclock.cli.options import (
    DEFAULT_WORKSPACE,
    DayOption,
    MonthOption,
    SetOption,
    WorkspaceOption,
    chosen_period,
    open_workspace,
)
from gridclock.cli.terminal import print_table, progress_shown, warn
from gridclock.core.calendar import local_text, parse_day, parse_moment
from gridclock.core.errors import InputError
from gridclock.core.paths import exists
from gridclock.core.wording import first_few

if TYPE_CHECKING:
    from gridclock.formats.reading import Reading
    from gridclock.operations.intake.differences import Difference

MOST_FILES = 12

KnownAtOption = Annotated[
    str | None,
    typer.Option(help="When the data became known. Runs before that time do not see them."),
]


def register(app: typer.Typer) -> None:
    app.command()(init)
    app.command()(load)
    app.command()(loads)
    app.command()(unload)


def init(workspace: WorkspaceOption = DEFAULT_WORKSPACE) -> None:
    """Create a workspace. One that exists is left as it is."""
    from gridclock.settings.loading import FILE_NAME, MARKER
    from gridclock.store.workspace import Workspace

    was_there = exists(workspace / MARKER)
    created = Workspace.create(workspace)
    print(f"{'There is already a' if was_there else 'Created a'} workspace in {created.root}.")
    print(f"Its settings are in {FILE_NAME}. Use `gridclock load`, or drop files in inbox/.")


def load(
    paths: Annotated[list[Path], typer.Argument(help="Files, folders and zip files.")],
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
    known_at: KnownAtOption = None,
    changes: SetOption = None,
    first_day: Annotated[
        str | None,
        typer.Option("--from", help="The first day for which the standing data hold: 2026-03-15."),
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Replace all earlier rows of these paths, on any day.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what would change, and load nothing.")
    ] = False,
) -> None:
    """Take in files, all or none, and say which rows that adds, changes and removes."""
    from gridclock.formats import read_paths
    from gridclock.operations.intake import loading

    opened = open_workspace(workspace, changes)
    moment = parse_moment(known_at, opened.settings.zone) if known_at else None
    day = parse_day(first_day) if first_day is not None else None
    try:
        with progress_shown(lambda path: path.name, sys.stdout) as progress:
            resolved = (path.resolve() for path in paths)
            readings = read_paths(resolved, opened.settings, subfolders=True, progress=progress)
            done = loading.load(
                opened, readings, moment, first_day=day, replaces_all=replace, dry_run=dry_run
            )
    except InputError as error:
        raise InputError(
            error.problem, f"{error.remedy} Nothing was loaded.", error.place
        ) from None
    outcomes = {loading.LOADED: "would be loaded"} if dry_run else {}
    print_table(
        ("File", "Recognised as", "Rows", "Outcome"),
        ((_shown(r.path), r.format, _contents(r), outcomes.get(o, o)) for r, o in done.outcomes),
    )
    _print_account(done.differences, done.notes, opened.settings.zone)
    warn(done.warnings)
    if done.version:
        print(f"Published as version {done.version.id}.")
    else:
        print("A dry run: nothing was loaded." if done.differences else "Nothing new.")


def loads(
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
    day: DayOption = None,
    month: MonthOption = None,
    table: Annotated[str | None, typer.Option(help="Only the loads of this table.")] = None,
    last: Annotated[int, typer.Option(min=0, help="How many to list; 0 for all.")] = 100,
) -> None:
    """List the loads, oldest first, with what each did and whether it was withdrawn."""
    from gridclock.operations.intake.history import loads_of

    opened = open_workspace(workspace)
    found = loads_of(opened.snapshot(), chosen_period(opened, day, month), table)
    if not found:
        print("There are no such loads." if day or month or table else "Nothing has been loaded.")
        return
    zone = opened.settings.zone
    for entry in found[-last:]:
        files = first_few([str(_shown(Path(file))) for file in entry.files], MOST_FILES)
        loaded = f"{entry.version.id}  {local_text(entry.version.written_at, zone)}  {files}"
        print("; ".join([loaded, *entry.remarks(zone)]))
        print(*(f"    {text}" for text in entry.row_texts()), sep="\n")
    if 0 < last < len(found):
        print(f"These are the last {last:,} of {len(found):,}. --last 0 lists all.")


def unload(
    version: Annotated[str, typer.Argument(help="The load, as `gridclock loads` lists it.")],
    reason: Annotated[str, typer.Option(help="Why. It is kept with the withdrawal.")],
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
    name: Annotated[str | None, typer.Option(help="Who withdraws it.")] = None,
    file: Annotated[str | None, typer.Option(help="Withdraw only this file of the load.")] = None,
) -> None:
    """Withdraw a load. What it hid counts again, and the results that read it become stale."""
    from gridclock.operations.intake import withdrawal

    opened = open_workspace(workspace)
    done = withdrawal.unload(opened, version, reason, name, file)
    _print_account(done.differences, done.notes, opened.settings.zone)
    print(f"Withdrawn as version {done.version.id}. `gridclock catch-up` reruns what is stale.")


def _print_account(found: Sequence[Difference], notes: Sequence[str], zone: ZoneInfo) -> None:
    for difference in found:
        print(difference.text(zone), flush=True)
    for note in notes:
        print(f"Note: {note}", file=sys.stderr)


def _shown(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def _contents(reading: Reading) -> str:
    return ", ".join(f"{len(f):,} {name}" for name, f in reading.tables.items() if len(f))
