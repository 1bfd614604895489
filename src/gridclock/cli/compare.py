"""`gridclock compare`."""

import json
import shlex
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gridclock.cli.ask import Format, FormatOption
from gridclock.cli.frames import print_csv, records
from gridclock.cli.options import (
    DEFAULT_WORKSPACE,
    DayOption,
    MonthOption,
    SetOption,
    WorkspaceOption,
    open_workspace,
)
from gridclock.cli.terminal import print_table, warn
from gridclock.core.errors import InputError, Place
from gridclock.core.paths import is_dir

if TYPE_CHECKING:
    from gridclock.analysis.compare import Scorecard
    from gridclock.settings import Settings


def register(app: typer.Typer) -> None:
    app.command()(compare)


def compare(
    files: Annotated[
        list[Path] | None,
        typer.Argument(help="Calculate from these files or folders, and use no workspace."),
    ] = None,
    day: DayOption = None,
    month: MonthOption = None,
    first: Annotated[str | None, typer.Option("--from", help="The first day of a range.")] = None,
    last: Annotated[str | None, typer.Option("--to", help="Its last day.")] = None,
    tolerance: Annotated[
        float | None, typer.Option(min=0, help="For prices, in EUR/MWh. Default: a cent.")
    ] = None,
    tolerance_mw: Annotated[float | None, typer.Option(min=0, help="For volumes.")] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The chart, as .html. Default: in the reports/."),
    ] = None,
    changes: SetOption = None,
    form: FormatOption = Format.TABLE,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Hold our prices and volumes against published ones: by default, all that are loaded."""
    if output and (output.suffix.lower() not in (".html", ".htm") or is_dir(output)):
        raise InputError("The chart is an HTML file.", "Name an .html file.", Place(str(output)))

    from gridclock.analysis import compare as comparing
    from gridclock.analysis.report import scorecard_path, write_scorecard
    from gridclock.api.arguments import span_of
    from gridclock.formats import combine, read_paths
    from gridclock.settings.loading import parse_changes, read_settings, with_changes

    limits = {"compare.tolerance_eur_mwh": tolerance, "compare.tolerance_mw": tolerance_mw}
    changed = parse_changes(changes or ()) | {n: x for n, x in limits.items() if x is not None}
    workspace = None if files else open_workspace(folder)
    settings = with_changes(read_settings(files[0] if files else folder), changed)
    period = span_of(settings.zone, day, month, first, last)
    if workspace:
        card = comparing.compare_stored(replace(workspace, settings=settings), period)
        if folder != DEFAULT_WORKSPACE:
            card.worst["explain"] += f" -w {shlex.quote(str(folder))}"
    else:
        readings = read_paths(files or (), settings)
        warn(note for reading in readings for note in reading.notes)
        card, warnings = comparing.compare_inputs(combine(readings), settings, period)
        warn(warnings)
    if card.scores.empty:
        raise InputError(card.notes[0], " ".join(card.notes[1:]) or "Choose another period.")
    if workspace and form is Format.TABLE:
        output = output or scorecard_path(workspace, card)
    if output:
        write_scorecard(card, settings, output)
    _print(card, settings, form, output)


def _print(card: Scorecard, settings: Settings, form: Format, chart: Path | None) -> None:
    from gridclock.analysis.compare import wording

    if form is Format.JSON:
        whole = {"scores": records(card.scores), "worst": records(card.worst), "notes": card.notes}
        print(json.dumps(whole, indent=2, ensure_ascii=False))
        return
    if form is Format.CSV:
        warn(card.notes)
        print_csv(card.scores)
        return
    scores, worst = wording.scores_table(card), wording.worst_table(card, settings.zone)
    print(wording.summary(card), end="\n\n")
    print_table(scores.header, scores.rows)
    if worst.rows:
        print("\nThe worst periods:")
    for area, series, time, published, ours, _, command in worst.rows:
        print(f"  {area}, {series}, {time}: published {published}, ours {ours}\n    {command}")
    print(*(f"\nNote: {note}" for note in card.notes), sep="", end="\n" * bool(card.notes))
    print(f"\nChart: {chart}" if chart else "\n--output FILE.html writes a chart.")
