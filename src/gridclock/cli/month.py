"""`gridclock month`: the steps from a provisional month to a cleared one."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gridclock.cli.options import DEFAULT_WORKSPACE, WorkspaceOption, open_workspace
from gridclock.cli.running import show_warnings
from gridclock.cli.terminal import print_table
from gridclock.core import calendar

if TYPE_CHECKING:
    import pandas as pd

    from gridclock.operations.closing.month import Month

MonthArgument = Annotated[str, typer.Argument(help="A month: 2026-03.")]
NameOption = Annotated[str, typer.Option("--name", "--by", help="Who takes this decision.")]
NoteOption = Annotated[str | None, typer.Option(help="A remark or reference to keep with it.")]
OverrideOption = Annotated[
    str | None, typer.Option(metavar="REASON", help="Go on although it differs or is absent.")
]


def build_app() -> typer.Typer:
    app = typer.Typer(help="Close a month, and correct a closed one.", no_args_is_help=True)
    for command in (status, close, validate, report, invoice, clear, correct):
        app.command()(command)
    return app


def status(month: MonthArgument, folder: WorkspaceOption = DEFAULT_WORKSPACE) -> None:
    """Show the state, the due dates, and what stood in the way at the last calculation."""
    from gridclock.operations.closing.month import describe_blockers

    books = _open(month, folder)
    print(f"{books} is {books.state}.")
    print_table(["Step", "Due", "Done", "By", "Note"], _steps(books))
    if (summary := books.read("months")).empty:
        print(f"It has not been calculated: `gridclock run settlement --month {books}` does that.")
        return
    show_warnings(books.warnings())
    for line in describe_blockers(books.read("month_blockers"), books.workspace.settings.zone):
        print(line)
    if pending := summary["pending_corrections"].item():
        print(f"{pending} changed lines await `gridclock month correct {books}`.")


def close(
    month: MonthArgument,
    name: NameOption,
    note: NoteOption = None,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Bring the month up to date and book it. It then never changes."""
    (books := _open(month, folder)).close(name, note)
    show_warnings(books.warnings())
    _confirm(books, "final")


def validate(
    month: MonthArgument,
    name: NameOption,
    accept_differences: OverrideOption = None,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Compare our amounts with the platform's statement."""
    (books := _open(month, folder)).validate(name, accept_differences)
    _confirm(books)


def report(
    month: MonthArgument,
    name: NameOption,
    note: NoteOption = None,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Record that the report has gone to the billing agent."""
    (books := _open(month, folder)).report(name, note)
    _confirm(books, "final")


def invoice(
    month: MonthArgument,
    name: NameOption,
    accept_differences: OverrideOption = None,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Compare our totals with the billing agent's invoices."""
    (books := _open(month, folder)).invoice(name, accept_differences)
    _confirm(books)


def clear(
    month: MonthArgument,
    name: NameOption,
    note: NoteOption = None,
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Record that the invoices are paid."""
    (books := _open(month, folder)).clear(name, note)
    _confirm(books)


def correct(
    month: MonthArgument,
    name: NameOption,
    reason: Annotated[str, typer.Option(help="What arrived late.")],
    folder: WorkspaceOption = DEFAULT_WORKSPACE,
) -> None:
    """Book the differences that late data make to a closed month."""
    changes = (books := _open(month, folder)).correct(name, reason)
    parties = changes.groupby(["role", "party"])["difference_eur"].agg(["size", "sum"])
    print_table(["Role", "Party", "Lines", "Difference (EUR)"], cells(parties.reset_index()))
    _confirm(books, f"correction-{changes['run'].iloc[0]}")


def cells(frame: "pd.DataFrame") -> list[list[object]]:
    """A frame's rows for printing, with None for what is empty."""
    return list(frame.astype(object).where(frame.notna(), None).to_numpy().tolist())


def _open(month: str, folder: Path) -> "Month":
    from gridclock.operations.closing.month import Month

    return Month(open_workspace(folder), calendar.parse_month(month))


def _confirm(books: "Month", run: str | None = None) -> None:
    print(f"{books} is {books.state}.")
    if run:
        print(f"Statements and report: {books.workspace.outbox / 'settlement' / str(books) / run}")


def _steps(books: "Month") -> Iterator[list[object]]:
    from gridclock.solvers.settlement.month import due_dates

    settings = books.workspace.settings
    due, today = due_dates(books.day, settings.settlement), calendar.now().astimezone(settings.zone)
    for event, run, moment, name, note in (
        books.read("month_events")[["event", "run", "recorded_at", "name", "note"]]
        .fillna({"note": ""})
        .itertuples(index=False)
    ):
        step = f"correction {run}" if event == "corrected" else event
        yield [step, due.pop(event, None), calendar.local_text(moment, settings.zone), name, note]
    for state, day in due.items():
        yield [state, day, "overdue" if today.date() > day else None, None, None]
