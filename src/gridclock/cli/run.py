"""`gridclock run`."""

from typing import Annotated

import typer

from gridclock.cli.options import (
    DEFAULT_WORKSPACE,
    DayOption,
    MonthOption,
    SetOption,
    TimeOption,
    WorkspaceOption,
    open_workspace,
)
from gridclock.cli.running import FROM, TO, NoServerOption, run_flow
from gridclock.core import calendar
from gridclock.core.errors import InputError

FLOW_NAMES = (
    "capacity, day-ahead, cri-day-ahead, cri-intraday, congestion, filter, replay, matching, "
    "settlement or zones."
)


def register(app: typer.Typer) -> None:
    app.command()(run)


def run(
    flow: Annotated[str, typer.Argument(help=FLOW_NAMES)],
    day: DayOption = None,
    time: TimeOption = None,
    month: MonthOption = None,
    first: Annotated[str | None, FROM] = None,
    last: Annotated[str | None, TO] = None,
    changes: SetOption = None,
    only_outdated: Annotated[
        bool, typer.Option("--only-outdated", help="Keep results whose inputs have not changed.")
    ] = False,
    no_server: NoServerOption = False,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Run one flow for a time, some days or a month: through Prefect, if a server is known."""
    from gridclock.operations.periods import Asked
    from gridclock.timeline import flow_named

    planned, zone = flow_named(flow), open_workspace(folder, changes).settings.zone
    asked = Asked(
        calendar.parse_day(day) if day else None,
        calendar.parse_moment(time, zone) if time else None,
        f"{calendar.parse_month(month):%Y-%m}" if month else None,
        calendar.parse_day(first) if first else None,
        calendar.parse_day(last) if last else None,
    )
    if not asked:
        raise InputError(
            "No period was given.", "Add --day, --time or --month, or --from and --to."
        )
    run_flow(planned.name, folder, changes, no_server, **vars(asked), only_outdated=only_outdated)
