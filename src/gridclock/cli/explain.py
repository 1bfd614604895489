"""`gridclock explain`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gridclock.cli.options import (
    DEFAULT_WORKSPACE,
    DayOption,
    MonthOption,
    TimeOption,
    WorkspaceOption,
)

if TYPE_CHECKING:
    from gridclock.api import Explanation, Workspace


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"


FormatOption = Annotated[Format, typer.Option("--format", help="How to print the reasons.")]
RequiredTime = Annotated[
    str, typer.Option("--time", help="A delivery time, local unless it has an offset.")
]


def commands() -> typer.Typer:
    group = typer.Typer(
        no_args_is_help=True, help="Tell why a figure is what it is, down to the input files."
    )
    for command in (bid, cri, price, mfrr, imbalance, amount):
        group.command()(command)
    return group


def bid(
    name: Annotated[str, typer.Argument(metavar="BID", help="A balancing or flexibility bid.")],
    time: RequiredTime,
    form: FormatOption = Format.TEXT,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """What became of a bid in one quarter-hour."""
    _print(_open(folder).explain_bid(name, time=time), form)


def cri(
    zone: Annotated[str, typer.Argument(help="An electrical zone.")],
    time: RequiredTime,
    direction: Annotated[str | None, typer.Option(help="up or down. Default: both.")] = None,
    as_of: Annotated[
        str | None, typer.Option(help="The level as known at this moment of the timeline.")
    ] = None,
    form: FormatOption = Format.TEXT,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Why a zone has its CRI level and cap."""
    _print(_open(folder).explain_cri(zone, time=time, direction=direction, as_of=as_of), form)


def price(
    area: Annotated[str, typer.Argument(help="An LFC area.")],
    time: RequiredTime,
    form: FormatOption = Format.TEXT,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Why an area has its aFRR price in one 4-second cycle."""
    _print(_open(folder).explain_price(area, time=time), form)


def mfrr(
    area: Annotated[str, typer.Argument(help="An LFC area.")],
    time: RequiredTime,
    form: FormatOption = Format.TEXT,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Why an area has its scheduled and direct mFRR prices in one quarter-hour."""
    _print(_open(folder).explain_mfrr(area, time=time), form)


def imbalance(
    area: Annotated[str, typer.Argument(help="An LFC area.")],
    time: RequiredTime,
    form: FormatOption = Format.TEXT,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Why an area has its imbalance price in one quarter-hour."""
    _print(_open(folder).explain_imbalance(area, time=time), form)


def amount(
    party: Annotated[str, typer.Argument(help="A provider, a supplier or an LFC area.")],
    time: TimeOption = None,
    day: DayOption = None,
    month: MonthOption = None,
    kind: Annotated[
        str | None,
        typer.Option(help="provider, tso, netting, flex, mfrr_provider or mfrr_tso. Default: all."),
    ] = None,
    revised: Annotated[
        bool, typer.Option("--revised", help="As calculated after the month closed.")
    ] = False,
    form: FormatOption = Format.TEXT,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Why a party is paid an amount, in a quarter-hour, a day or a month."""
    found = _open(folder).explain_amount(
        party, time=time, day=day, month=month, kind=kind, revised=revised
    )
    _print(found, form)


def _open(folder: Path) -> Workspace:
    from gridclock.api import Workspace

    return Workspace(folder)


def _print(explanation: Explanation, form: Format) -> None:
    print(explanation.to_json() if form is Format.JSON else explanation)
