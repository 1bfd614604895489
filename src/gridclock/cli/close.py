"""`gridclock investigations`, `resolve` and `yearly-summary`, and the `month` commands."""

from typing import TYPE_CHECKING, Annotated, Literal

import typer

from gridclock.cli import month as month_commands
from gridclock.cli.month_views import NameOption, cells, period_of
from gridclock.cli.options import (
    DEFAULT_WORKSPACE,
    DayOption,
    MonthOption,
    TimeOption,
    WorkspaceOption,
    open_workspace,
)
from gridclock.cli.terminal import print_table, warn
from gridclock.core import calendar
from gridclock.core.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from gridclock.store.workspace import Workspace

AreaOption = Annotated[str | None, typer.Option(help="Only this area.")]
ProcessOption = Annotated[
    Literal["afrr", "netting", "mfrr"] | None, typer.Option(help="Only this process.")
]
SenseOption = Annotated[
    Literal["import", "export"] | None, typer.Option(help="Only this direction.")
]


def register(app: typer.Typer) -> None:
    app.command()(investigations)
    app.command()(resolve)
    app.add_typer(month_commands.build_app(), name="month")
    app.command()(yearly_summary)


def investigations(
    day: DayOption = None,
    month: MonthOption = None,
    time: TimeOption = None,
    area: AreaOption = None,
    process: ProcessOption = None,
    direction: SenseOption = None,
    history: Annotated[
        bool, typer.Option("--history", help="Show every step, also of those that have ended.")
    ] = False,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """List the open investigations, with their evidence."""
    from gridclock.operations.closing import investigations as cases

    workspace = open_workspace(folder)
    period = period_of(workspace, day, month, time) or calendar.ALWAYS
    statuses = ("open", "resolved", "corrected") if history else ("open",)
    selection = cases.Selection(period, area, process, direction, statuses)
    found = (cases.history if history else cases.find)(workspace, selection)
    kind = "investigations" if history else "open investigations"
    if len(found):
        _print_cases(found, workspace)
    elif len(others := cases.find(workspace, cases.Selection(period, statuses=statuses))):
        areas = ", ".join(sorted(others["area"].unique()))
        print(f"No {kind} fit that description. There are others, in {areas}.")
    else:
        print(f"There are no {kind}.")
    if days := cases.unmatched_days(workspace, selection):
        more = f" and {len(days) - 1} more" if days[1:] else ""
        when = f"--month {days[0]:%Y-%m} --only-outdated" if more else f"--day {days[0]}"
        command = f"gridclock run matching {when}"
        warn([f"Matching is missing or out of date for {days[0]}{more}. Run `{command}`."])


def resolve(
    accept: Annotated[Literal["own", "platform"], typer.Option(help="Whose volume is settled.")],
    name: NameOption,
    reason: Annotated[str, typer.Option(help="Why that side is right.")],
    day: DayOption = None,
    month: MonthOption = None,
    time: TimeOption = None,
    area: AreaOption = None,
    process: ProcessOption = None,
    direction: SenseOption = None,
    price: Annotated[
        float | None, typer.Option(help="EUR/MWh for the aFRR difference, in place of our mean.")
    ] = None,
    every: Annotated[bool, typer.Option("--all", help="Resolve several at once.")] = False,
    again: Annotated[bool, typer.Option("--again", help="Overrule earlier resolutions.")] = False,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Close a mismatch by accepting one side's volume."""
    from gridclock.operations.closing import investigations as cases

    workspace = open_workspace(folder)
    period = period_of(workspace, day, month, time) or calendar.ALWAYS
    statuses = ("open", "resolved") if again else ("open",)
    selection = cases.Selection(period, area, process, direction, statuses)
    if not every and len(found := cases.find_afresh(workspace, selection)) > 1:
        _print_cases(found, workspace)
        raise InputError(
            f"{len(found)} investigations fit that description.",
            "Narrow it with --time, --area, --process or --direction, or give --all.",
        )
    resolved = cases.resolve(workspace, selection, accept, name, reason, price_eur_mwh=price)
    _print_cases(resolved, workspace)


def yearly_summary(
    year: Annotated[int, typer.Argument(min=1902, max=2197, help="A year: 2026.")],
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Sum up what exchange and netting were worth to each area."""
    from gridclock.operations.closing.year import summarise_year

    summary, files = summarise_year(open_workspace(folder), year)
    columns = {
        "area": "Area",
        "days": "Days",
        "exchange_benefit_eur": "Exchange (EUR)",
        "congestion_income_eur": "Congestion income (EUR)",
        "netting_benefit_eur": "Netting (EUR)",
        "total_benefit_eur": "Total (EUR)",
    }
    print_table(list(columns.values()), cells(summary[list(columns)]))
    print(f"Written to {files}")


def _print_cases(cases: pd.DataFrame, workspace: Workspace) -> None:
    decision = " Accepted " + cases["accepted"] + " by " + cases["name"] + ": " + cases["reason"]
    shown = cases.assign(
        time=[calendar.local_text(time, workspace.settings.zone) for time in cases["time"]],
        evidence=cases["evidence"] + decision.fillna(""),
    )
    columns = ["time", "area", "process", "direction", "step", "status", "likely_cause", "evidence"]
    header = [column.replace("_", " ").capitalize() for column in columns]
    print_table(header, cells(shown[columns]))
