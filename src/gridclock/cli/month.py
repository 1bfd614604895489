"""`gridclock month`: the steps from a provisional month to a cleared one."""

from typing import Annotated

import typer

from gridclock.cli import month_decisions, month_views
from gridclock.cli.month_views import MonthArgument, NameOption, open_month
from gridclock.cli.options import DEFAULT_WORKSPACE, WorkspaceOption

NoteOption = Annotated[str | None, typer.Option(help="A remark or reference to keep with it.")]
OverrideOption = Annotated[
    str | None, typer.Option(metavar="REASON", help="Go on although it differs or is absent.")
]
BookerOption = Annotated[
    str, typer.Option("--name", "--by", help="Who takes this decision. A dry run needs none.")
]
DryRunOption = Annotated[
    bool, typer.Option("--dry-run", help="Recalculate and show what would be booked; book nothing.")
]
DraftOption = Annotated[
    str | None, typer.Option(metavar="ID", help="Book only if the amounts are this draft's.")
]


def build_app() -> typer.Typer:
    app = typer.Typer(help="Close a month, and correct a closed one.", no_args_is_help=True)
    steps = (status, close, validate, report, invoice, clear, correct)
    for command in (*steps, *month_decisions.COMMANDS):
        app.command()(command)
    return app


def status(month: MonthArgument, folder: WorkspaceOption = DEFAULT_WORKSPACE) -> None:
    """Show the state, the due dates, and what stands in the way. Nothing is recalculated."""
    month_views.print_status(open_month(month, folder))


def close(
    month: MonthArgument,
    name: BookerOption = "",
    note: NoteOption = None,
    dry_run: DryRunOption = False,
    draft: DraftOption = None,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Bring the month up to date and book it. It then never changes."""
    booking = month_views.booking_of(books := open_month(month, folder))
    if dry_run:
        month_views.confirm_preview(books, booking.preview("calculated"))
    else:
        month_views.confirm(books, 0, booking.close(name, note, draft))


def validate(
    month: MonthArgument,
    name: NameOption,
    accept_differences: OverrideOption = None,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Compare our amounts with the platform's statement."""
    from gridclock.operations.closing import steps

    steps.validate(books := open_month(month, folder), name, accept_differences)
    month_views.confirm(books)


def report(
    month: MonthArgument,
    name: NameOption,
    note: NoteOption = None,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Record that the report has gone to the billing agent."""
    from gridclock.operations.closing import steps

    steps.report(books := open_month(month, folder), name, note)
    month_views.confirm(books, 0)


def invoice(
    month: MonthArgument,
    name: NameOption,
    accept_differences: OverrideOption = None,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Compare our totals with the billing agent's invoices."""
    from gridclock.operations.closing import steps

    steps.invoice(books := open_month(month, folder), name, accept_differences)
    month_views.confirm(books)


def clear(
    month: MonthArgument,
    name: NameOption,
    note: NoteOption = None,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Record that the invoices are paid."""
    from gridclock.operations.closing import steps

    steps.clear(books := open_month(month, folder), name, note)
    month_views.confirm(books)


def correct(
    month: MonthArgument,
    name: BookerOption = "",
    reason: Annotated[str, typer.Option(help="What arrived late.")] = "",
    dry_run: DryRunOption = False,
    draft: DraftOption = None,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Book the draft of the differences that late data make to a closed month."""
    booking = month_views.booking_of(books := open_month(month, folder))
    if dry_run:
        month_views.confirm_preview(books, booking.preview("corrected"))
    else:
        is_new = booking.correct(name, reason, draft)
        month_views.confirm(books, books.next_run - 1, is_new)
