"""`gridclock month adjust`, `price` and `accept`, and the month to practise on."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from gridclock.cli.month_views import (
    PARTY,
    MonthArgument,
    NameOption,
    open_month,
    period_of,
    print_rows,
)
from gridclock.cli.options import DEFAULT_WORKSPACE, DayOption, TimeOption, WorkspaceOption
from gridclock.core import calendar
from gridclock.core.wording import counted

if TYPE_CHECKING:
    from gridclock.operations.closing.month import Month

PartyOption = Annotated[str, typer.Option(help="A provider or an area.")]
ReasonOption = Annotated[str, typer.Option(help="Why. It is kept with the decision.")]


def adjust(
    month: MonthArgument,
    party: PartyOption,
    amount: Annotated[str, typer.Option(metavar="EUR", help="Positive if paid to the party.")],
    name: NameOption,
    reason: ReasonOption,
    role: Annotated[
        Literal["tso", "provider"] | None, typer.Option(help="Where a name is both.")
    ] = None,
    time: TimeOption = None,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Enter an amount by hand. The next closing or correction run books it."""
    from gridclock.operations.closing import decisions

    books = open_month(month, folder)
    moment = calendar.parse_moment(time, books.workspace.settings.zone) if time else None
    rows = decisions.adjust(books, party, amount, name, reason, role, moment)
    print_rows(books, rows, {"time": "Time"} | PARTY | {"amount_eur": "Amount (EUR)"})
    _next(books)


def price(
    month: MonthArgument,
    party: PartyOption,
    price: Annotated[float, typer.Option(metavar="EUR/MWH", help="The price.")],
    name: NameOption,
    reason: ReasonOption,
    day: DayOption = None,
    time: TimeOption = None,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Price a party's energy that has no price: in the month, on a day or in a quarter-hour."""
    from gridclock.operations.closing import decisions

    books = open_month(month, folder)
    period = period_of(books.workspace, day, None, time)
    rows = decisions.set_price(books, party, price, name, reason, period)
    for energy, count in rows["energy"].value_counts().items():
        print(f"{party}, {energy}: {price:g} EUR/MWh in {counted(count, 'quarter-hour')}.")
    _next(books)


def accept(
    month: MonthArgument,
    name: NameOption,
    reason: ReasonOption,
    only: Annotated[str, typer.Option(metavar="TEXT", help="Only those that mention this.")] = "",
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Accept the unknown parties and impossible values that keep a month from being booked."""
    from gridclock.operations.closing import decisions

    for finding in decisions.accept(books := open_month(month, folder), name, reason, only):
        print(f"Accepted: {finding.place}: {finding.problem}.")
    _next(books)


def practice(
    folder: Annotated[Path, typer.Argument(help="A new folder for the files.")] = Path("practice"),
) -> None:
    """Write the files of a made-up month, with some slips in them, to practise closing on."""
    from gridclock.demo.practice import write_practice_month

    for path in write_practice_month(folder):
        print(path)


def _next(books: Month) -> None:
    command = f"gridclock month {'correct' if books.next_run else 'close'} {books} --dry-run"
    print(f"Nothing is booked yet. `{command}` shows the amounts.")


COMMANDS = (adjust, price, accept, practice)
