"""`gridclock study`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gridclock.cli.options import DayOption, SetOption
from gridclock.cli.terminal import print_table, warn
from gridclock.core import calendar
from gridclock.core.errors import InputError, Place
from gridclock.core.paths import is_file

if TYPE_CHECKING:
    from gridclock.settings import Settings
    from gridclock.tables.frames import Frames

MIN_RAMS = (0.2, 0.4, 0.7)


def register(app: typer.Typer) -> None:
    app.command()(study)


def study(
    source: Annotated[
        Path,
        typer.Argument(metavar="INPUT", help="A folder of files, a grid case or a workspace."),
    ],
    output: Annotated[Path, typer.Argument(help="The folder for the tables and study.html.")],
    min_ram: Annotated[
        list[float] | None,
        typer.Option(min=0, max=1, help="A minimum RAM; repeat it. Default: 0.2, 0.4 and 0.7."),
    ] = None,
    ntc_share: Annotated[
        float,
        typer.Option(min=0, max=1, help="With no ntc: the share of a border's AC limits to use."),
    ] = 0.3,
    day: DayOption = None,
    changes: SetOption = None,
) -> None:
    """Compare NTC, flow-based and nodal markets, each with the redispatch that it needs."""
    from gridclock.analysis.study import HEADINGS, run_study, shown_rows, study_page
    from gridclock.formats.csv_writer import to_csv
    from gridclock.store.outbox import deliver

    if is_file(output):
        raise InputError("This is a file.", "Name a folder for the results.", Place(str(output)))
    tables, settings = _read(source, day, changes or [])
    result = run_study(tables, settings, min_ram or MIN_RAMS, ntc_share, _announce)
    warn(result.warnings)
    files = {
        "study.csv": to_csv(result.table),
        "study_redispatch.csv": to_csv(result.redispatch),
        "study_prices.csv": to_csv(result.prices),
        "study.html": study_page(result),
    }
    deliver(output, [((name,), content) for name, content in files.items()])
    print_table(list(HEADINGS.values()), shown_rows(result))
    print(*(output / name for name in files), sep="\n")


def _read(source: Path, day: str | None, changes: list[str]) -> tuple[Frames, Settings]:
    from gridclock.analysis.study import on_day, workspace_inputs
    from gridclock.formats import combine, read_paths
    from gridclock.settings.loading import MARKER, parse_changes, read_settings, with_changes
    from gridclock.store.workspace import Workspace

    settings = with_changes(read_settings(source), parse_changes(changes))
    period = calendar.day_period(calendar.parse_day(day), settings.zone) if day else calendar.ALWAYS
    if is_file(source / MARKER):
        return workspace_inputs(Workspace.open(source), period), settings
    readings = read_paths([source], settings)
    warn(note for reading in readings for note in reading.notes)
    return on_day(combine(readings), period), settings


def _announce(design: str) -> None:
    print(f"Running {design} ...", file=sys.stderr)
