"""`gridclock explain`, `gridclock what-if` and `gridclock sql`."""

import json
import sys
from enum import StrEnum
from math import isnan
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gridclock.cli import explain
from gridclock.cli.frames import print_csv, print_frame, records
from gridclock.cli.options import DEFAULT_WORKSPACE, SetOption, WorkspaceOption, open_workspace
from gridclock.cli.terminal import print_table, progress_shown, warn
from gridclock.core.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from gridclock.analysis.whatif import Comparison


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


FormatOption = Annotated[Format, typer.Option("--format", help="How to print the result.")]


def register(app: typer.Typer) -> None:
    app.add_typer(explain.commands(), name="explain")
    app.command()(what_if)
    app.command()(sql)


def what_if(
    day: Annotated[str | None, typer.Option(help="The delivery day: 2026-03-10.")] = None,
    first: Annotated[str | None, typer.Option("--from", help="The first day of a range.")] = None,
    last: Annotated[
        str | None, typer.Option("--to", help="Its last day, which is included.")
    ] = None,
    changes: SetOption = None,
    files: Annotated[
        list[Path] | None, typer.Option("--file", help="A file or folder to lay over the record.")
    ] = None,
    no_filtering: Annotated[
        bool, typer.Option("--no-filtering", help="Filter no bid and suspend no provider.")
    ] = False,
    no_netting: Annotated[bool, typer.Option("--no-netting", help="Net no imbalances.")] = False,
    no_exchange: Annotated[
        bool, typer.Option("--no-exchange", help="Exchange no aFRR across borders.")
    ] = False,
    lines_out: Annotated[
        list[str] | None, typer.Option("--line-out", help="Take this branch out for the day.")
    ] = None,
    min_ram: Annotated[
        float | None, typer.Option(help="Another minRAM, as a share of the limit: 0.7.")
    ] = None,
    every_figure: Annotated[
        bool, typer.Option("--all", help="Also show the figures that stay the same.")
    ] = False,
    by_day: Annotated[
        bool, typer.Option("--by-day", help="Show each day's figures instead of the totals.")
    ] = False,
    form: FormatOption = Format.TABLE,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Rerun days with a change, beside the record, and show the difference for each party."""
    from gridclock.api import Workspace
    from gridclock.settings.loading import parse_changes

    switches = {
        "filtering.enabled": no_filtering,
        "replay.netting": no_netting,
        "replay.exchange": no_exchange,
    }
    settings: dict[str, object] = {path: False for path, is_off in switches.items() if is_off}
    settings |= {} if min_ram is None else {"coupling.min_ram": min_ram}
    settings |= parse_changes(changes or ())
    start = day or first
    if not start or bool(first) != bool(last) or (day and first):
        raise InputError("The days are not clear.", "Give either --day, or --from and --to.")
    with progress_shown(str, sys.stderr) as progress:
        found = Workspace(folder).what_if(
            start,
            settings=settings,
            data=files or None,
            lines_out=lines_out or (),
            last=last,
            progress=progress,
        )
    figures = found.by_day.astype({"day": "str"}) if by_day else found.figures
    figures = figures if every_figure else figures[figures["difference"] != 0]
    if form is Format.JSON:
        print(json.dumps(_as_json(found, figures), indent=2, ensure_ascii=False))
    elif form is Format.CSV:
        warn(found.notes)
        print_csv(figures)
    else:
        _show(found, figures)


def _as_json(found: Comparison, figures: pd.DataFrame) -> dict[str, object]:
    losses = found.cost_of_congestion
    return {
        "day": str(found.day),
        **({"last_day": str(found.last_day)} if found.last_day else {}),
        "changes": found.changes,
        "figures": records(figures),
        **({"cost_of_congestion": records(losses)} if len(losses) else {}),
        "reruns": found.reruns,
        "notes": found.notes,
    }


def _show(found: Comparison, figures: pd.DataFrame) -> None:
    days = f"{found.day} to {found.last_day}" if found.last_day else found.day
    print(f"{days}, if {'; '.join(found.changes) or 'nothing changes'}")
    if found.reruns:
        print(f"Run again: {', '.join(found.reruns)}")
    if "day" in figures:
        figures = figures.assign(item=figures["day"] + " " + figures["item"])
    for role, its_rows in figures.groupby("role", sort=False):
        rows = its_rows.sort_values("party", kind="stable")
        print()
        heading = {"tso": "TSO", "cri_zone": "CRI zone"}.get(
            role, role.replace("_", " ").capitalize()
        )
        is_repeated = rows["party"].duplicated()
        print_table(
            (heading, "Item", "Unit", "Before", "After", "Difference"),
            zip(
                rows["party"].mask(is_repeated, ""),
                rows["item"],
                rows["unit"],
                *(_aligned(rows, name) for name in ("before", "after", "difference")),
                strict=True,
            ),
        )
    if found.differences.empty:
        print("\nNo figure differs.")
    if len(losses := found.cost_of_congestion):
        _show_losses(losses)
    print(*(f"\nNote: {note}" for note in found.notes), sep="", end="\n" * bool(found.notes))


def _show_losses(losses: pd.DataFrame) -> None:
    total = losses.loc[losses["role"] == "system", "amount_eur"].sum()
    print(f"\nCongestion cost the TSOs {total:,.2f} EUR in balancing. Below 0, a party gained.")
    for role, heading in (("tso", "TSO"), ("provider", "Provider")):
        amounts = losses[losses["role"] == role].pivot_table(
            "amount_eur", "party", "item", fill_value=0, sort=False
        )
        if len(amounts):
            header = [f"{item}, EUR" for item in amounts]
            rows = (
                (party, *(f"{eur:>{len(name)},.2f}" for eur, name in zip(row, header, strict=True)))
                for party, *row in amounts.itertuples()
            )
            print()
            print_table((heading, *header), rows)


def _aligned(rows: pd.DataFrame, column: str) -> list[str]:
    sign = "+" if column == "difference" else ""
    cells = [
        "" if isnan(value) else f"{value:{sign},.{2 if unit.startswith('EUR') else 3}f}"
        for value, unit in zip(rows[column], rows["unit"], strict=True)
    ]
    width = max(len(column), *map(len, cells))
    return [cell.rjust(width) for cell in cells]


def sql(
    query: Annotated[str, typer.Argument(help="One query, in DuckDB's SQL.")],
    form: FormatOption = Format.TABLE,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Query the current rows of all tables. It only reads, and no run waits for it."""
    from gridclock.operations.warehouse import query as warehouse

    workspace = open_workspace(folder)
    found = warehouse.query(workspace, query)
    if form is Format.JSON:
        print(json.dumps(records(found), indent=2, ensure_ascii=False))
    elif form is Format.CSV:
        print_csv(found)
    else:
        print_frame(found, workspace.settings.zone)
