"""`gridclock compute`."""

from pathlib import Path
from typing import Annotated

import typer

from gridclock.cli.options import SetOption
from gridclock.cli.terminal import warn
from gridclock.core.errors import InputError, Place
from gridclock.core.paths import exists, is_file

STAGES = "Any stage of the day, such as couple, cri, filter, replay or settle."


def register(app: typer.Typer) -> None:
    app.command()(compute)


def compute(
    stage: Annotated[str, typer.Argument(help=STAGES)],
    source: Annotated[Path, typer.Argument(metavar="INPUT", help="A folder of input files.")],
    output: Annotated[Path, typer.Argument(help="The folder for the results.")],
    changes: SetOption = None,
) -> None:
    """Run one stage on a folder of files, with no server or workspace."""
    from gridclock.engine import standalone
    from gridclock.formats import combine, read_paths
    from gridclock.formats.csv_writer import to_csv
    from gridclock.settings.loading import parse_changes, read_settings, with_changes
    from gridclock.store.outbox import deliver

    standalone.steps_of(stage)  # A mistyped name should not wait for the files.
    _check_folders(source, output)
    settings = with_changes(read_settings(source), parse_changes(changes or ()))
    readings = read_paths([source], settings)
    warn(note for reading in readings for note in reading.notes)
    computed = standalone.compute(stage, combine(readings), settings)
    warn(computed.warnings)
    deliver(output, [((f"{name}.csv",), to_csv(frame)) for name, frame in computed.tables.items()])
    deliver(
        output / "outbox", ((document.path, document.content) for document in computed.documents)
    )
    for name, frame in computed.tables.items():
        print(f"{output / name}.csv: {len(frame):,} rows")


def _check_folders(source: Path, output: Path) -> None:
    if not exists(source):
        raise InputError(
            "There is no such folder.", "Name the folder of input files.", Place(str(source))
        )
    if is_file(output):
        raise InputError("This is a file.", "Name a folder for the results.", Place(str(output)))
    if output.resolve() == source.resolve():
        raise InputError(
            "The results could overwrite the input.",
            "Name another folder for them.",
            Place(str(output)),
        )
