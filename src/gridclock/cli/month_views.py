"""What the `month` commands share, and what they print."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gridclock.cli.options import chosen_period, open_workspace
from gridclock.cli.terminal import print_table, warn
from gridclock.core import calendar
from gridclock.core.errors import InputError
from gridclock.core.wording import counted, first_few

if TYPE_CHECKING:
    import pandas as pd

    from gridclock.operations.closing.booking import Booking
    from gridclock.operations.closing.draft import Draft
    from gridclock.operations.closing.month import Month
    from gridclock.store.workspace import Workspace

MonthArgument = Annotated[str, typer.Argument(help="A month: 2026-03.")]
NameOption = Annotated[str, typer.Option("--name", "--by", help="Who takes this decision.")]

PARTY = {"role": "Role", "party": "Party"}


def open_month(month: str, folder: Path) -> Month:
    from gridclock.operations.closing.month import Month

    return Month(open_workspace(folder), calendar.parse_month(month))


def period_of(
    workspace: Workspace, day: str | None, month: str | None, time: str | None
) -> calendar.Period | None:
    if time is None:
        return chosen_period(workspace, day, month)
    if day or month:
        raise InputError("--time was given with --day or --month.", "Give one of them.")
    moment = calendar.parse_moment(time, workspace.settings.zone)
    start = calendar.floor(moment, calendar.QUARTER_HOUR)
    return calendar.Period(start, start + calendar.QUARTER_HOUR)


def booking_of(books: Month) -> Booking:
    from gridclock.operations.closing.booking import Booking

    return Booking(books, partial(print_draft, books))


def cells(frame: pd.DataFrame) -> list[list[object]]:
    """A frame's rows for printing, with None for what is empty."""
    return list(frame.astype(object).where(frame.notna(), None).to_numpy().tolist())


def print_rows(books: Month, rows: pd.DataFrame, columns: dict[str, str]) -> None:
    if "time" in columns:
        zone = books.workspace.settings.zone
        rows = rows.assign(time=[calendar.local_text(time, zone) for time in rows["time"]])
    print_table(list(columns.values()), cells(rows[list(columns)]))


def print_draft(books: Month, draft: Draft) -> None:
    from gridclock.operations.outcome import grouped

    if len(draft.lines):
        amount = {"amount_eur": "Difference (EUR)" if draft.run else "Amount (EUR)"}
        volumes = {"volume_mwh": "Net (MWh)", "unpaid_mwh": "Unpaid (MWh)"}
        print(f"Draft {draft.id} of {books}{f', correction {draft.run}' * bool(draft.run)}\n")
        print_rows(books, draft.totals, PARTY | {"lines": "Lines"} | volumes | amount)
        print("\nThe largest amounts")
        print_rows(books, draft.largest, {"time": "Time"} | PARTY | {"item": "Item"} | amount)
        print(flush=True)
    warn(grouped(draft.warnings))


def confirm_preview(books: Month, draft: Draft) -> None:
    if draft.is_void:
        print(f"Nothing in {books} has changed since it was last booked.")
    else:
        print("Nothing was booked. Without --dry-run, these amounts are booked and no others.")


def confirm(books: Month, run: int | None = None, is_new: bool = True) -> None:
    if not is_new:
        print("That was booked before. Its statements are complete, and nothing more was booked.")
    print(books.standing)
    if run is not None:
        folder = books.workspace.outbox / "settlement" / str(books)
        print(f"Statements and report: {folder / (f'correction-{run}' if run else 'final')}")


def print_status(books: Month) -> None:
    from gridclock.operations.closing.audit import missing_documents
    from gridclock.operations.closing.blockers import describe
    from gridclock.operations.closing.examination import Examination
    from gridclock.operations.intake.waiting import waiting_files
    from gridclock.operations.outcome import grouped

    workspace, snapshot = books.workspace, books.workspace.snapshot()
    print(books.standing)
    print_table(["Step", "Due", "Done", "By", "Note"], _steps(books))
    if missing := missing_documents(workspace, books.period):
        print(
            f"Booked, but not written to the outbox: {counted(len(missing), 'document')}. "
            f"`gridclock month close {books} --name NAME` writes them."
        )
    if (summary := books.read("months")).empty:
        print(f"It has not been calculated: `gridclock run settlement --month {books}` does that.")
        return
    examination = Examination(workspace, books.period)
    blockers, warnings = examination.remarks(snapshot)
    warn(grouped(warnings))
    for line in describe(blockers, str(books), workspace.settings.zone):
        print(line)
    if pending := summary["pending_corrections"].item():
        print(f"{counted(pending, 'changed line')} to book: `gridclock month correct {books}`.")
    overtaken = examination.upstream.outdated(snapshot)
    overtaken += ["files wait in the inbox"] if waiting_files(workspace) else []
    if overtaken:
        command = f"gridclock month {'correct' if books.next_run else 'close'} {books} --dry-run"
        print(f"This is out of date: {first_few(overtaken, 5)}. `{command}` recalculates it.")


def _steps(books: Month) -> Iterator[list[object]]:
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
