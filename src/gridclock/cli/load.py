"""`gridclock init` and `gridclock load`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gridclock.cli.options import DEFAULT_WORKSPACE, SetOption, WorkspaceOption, open_workspace
from gridclock.cli.terminal import print_table, warn
from gridclock.core.calendar import parse_moment
from gridclock.core.errors import InputError

if TYPE_CHECKING:
    from gridclock.formats.reading import Reading

KnownAtOption = Annotated[
    str | None,
    typer.Option(help="When the data became known. Runs before that time do not see them."),
]


def register(app: typer.Typer) -> None:
    app.command()(init)
    app.command()(load)


def init(workspace: WorkspaceOption = DEFAULT_WORKSPACE) -> None:
    """Create a workspace. One that exists is left as it is."""
    from gridclock.settings.loading import FILE_NAME, MARKER
    from gridclock.store.workspace import Workspace

    was_there = (workspace / MARKER).exists()
    created = Workspace.create(workspace)
    print(f"{'There is already a' if was_there else 'Created a'} workspace in {created.root}.")
    print(f"Its settings are in {FILE_NAME}. Use `gridclock load`, or drop files in inbox/.")


def load(
    paths: Annotated[list[Path], typer.Argument(help="Files, folders and zip files.")],
    workspace: WorkspaceOption = DEFAULT_WORKSPACE,
    known_at: KnownAtOption = None,
    changes: SetOption = None,
) -> None:
    """Take in files: all of them or, if one cannot be used, none."""
    from gridclock.formats import read_paths
    from gridclock.operations.intake import loading

    opened = open_workspace(workspace, changes)
    moment = parse_moment(known_at, opened.settings.zone) if known_at else None
    try:
        with _progress() as progress:
            resolved = (path.resolve() for path in paths)
            readings = read_paths(resolved, opened.settings, subfolders=True, progress=progress)
            done = loading.load(opened, readings, moment)
    except InputError as error:
        raise InputError(
            error.problem, f"{error.remedy} Nothing was loaded.", error.place
        ) from None
    warn(done.warnings)
    print_table(
        ("File", "Recognised as", "Rows", "Outcome"),
        ((_shown(r.path), r.format, _contents(r), outcome) for r, outcome in done.outcomes),
    )
    print(f"Published as version {done.version.id}." if done.version else "Nothing new.")


@contextmanager
def _progress() -> Iterator[Callable[[int, int, Path], None]]:
    """A bar on a terminal, and a line for each file in a log."""
    if not sys.stderr.isatty():
        yield lambda done, total, path: print(f"[{done + 1}/{total}] {path.name}", flush=True)
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, SpinnerColumn, TextColumn

    name = TextColumn("{task.description}", markup=False)
    columns = (SpinnerColumn(), BarColumn(), MofNCompleteColumn(), name)
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("")
        yield lambda done, total, path: bar.update(
            task, completed=done, total=total, description=path.name
        )


def _shown(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def _contents(reading: "Reading") -> str:
    return ", ".join(f"{len(f):,} {name}" for name, f in reading.tables.items() if len(f))
