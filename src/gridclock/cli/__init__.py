"""The `gridclock` command.

Each module below adds its commands in `register`. They import the rest of the package inside
their functions, so that `--help` answers at once.
"""

import io
import sys
from importlib import import_module
from typing import Annotated

import typer

import gridclock
from gridclock.cli.help import GroupedHelp
from gridclock.core.errors import GridclockError, WriteError
from gridclock.core.process import own_the_process, run_and_leave

COMMAND_MODULES = (
    "demo",
    "compute",
    "load",
    "run",
    "operate",
    "close",
    "export",
    "expectations",
    "report",
    "ask",
    "compare",
    "study",
)


def build_app() -> typer.Typer:
    app = typer.Typer(
        cls=GroupedHelp,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(_options)
    for name in COMMAND_MODULES:
        import_module(f"{__name__}.{name}").register(app)
    return app


def command() -> None:
    """`main` as a process of its own, which it may therefore tune."""
    own_the_process()
    run_and_leave(main)


def main(arguments: list[str] | None = None) -> None:
    """Exit with 0 on success, 2 on unusable input, and 1 on any other failure."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # Its encoding may lack a letter of some name.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        build_app()(arguments, prog_name="gridclock")
    except (GridclockError, WriteError) as error:
        print(error, file=sys.stderr)
        sys.exit(error.exit_code)
    except OSError as error:
        if error.strerror is None:
            raise
        where = f"{error.filename}: " if error.filename else ""
        remedy = "Check the path, its permissions and the free space, then rerun."
        print(f"{where}{error.strerror}.\n{remedy}", file=sys.stderr)
        sys.exit(1)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"gridclock {gridclock.__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Run a grid operator's balancing day, from the grid model to the invoice."""
