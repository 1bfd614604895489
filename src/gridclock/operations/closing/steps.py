"""The steps that follow closing. They book nothing."""

from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd

from gridclock.core.calendar import local_text
from gridclock.operations.closing import blockers
from gridclock.operations.closing.booking import Booking
from gridclock.operations.closing.month import ClosingError, Month
from gridclock.operations.closing.refresh import refresh, required


def validate(month: Month, name: str, accept_differences: str | None = None) -> None:
    """Confirm that the platform's statement agrees with ours."""
    with _step(month, "validated", name):
        note = _compare(month, "statement", "platform_statements", accept_differences)
        month.record("validated", name, note)


def report(month: Month, name: str, note: str | None = None) -> None:
    """Record that the billing agent has the report."""
    with _step(month, "reported", name):
        month.record("reported", name, note)


def invoice(month: Month, name: str, accept_differences: str | None = None) -> None:
    """Confirm that the billing agent's invoices agree with our totals."""
    with _step(month, "invoiced", name):
        note = _compare(month, "invoice", "platform_invoices", accept_differences)
        month.record("invoiced", name, note)


def clear(month: Month, name: str, note: str | None = None) -> None:
    """Record that all is paid."""
    with _step(month, "cleared", name):
        month.record("cleared", name, note)


@contextmanager
def _step(month: Month, event: str, name: str) -> Iterator[None]:
    """A step that books nothing. It may change the draft, so that is noted first."""
    required(name, "name")
    booking = Booking(month)
    with month.turn():
        booking.finish()
        month.check_order(event)
        booking.reviewed()
        yield
        _draw_up(month)


def _compare(month: Month, document: str, table: str, accepted_because: str | None) -> str | None:
    """Raise if a document is absent or differs, unless that is accepted; then give the note."""
    _draw_up(month)
    differences = month.read("statement_differences")
    differences = differences[differences["document"] == document]
    if month.read(table).empty:
        fault, details = f"No {document} is loaded", [f"Load {table}.csv."]
    elif len(differences):
        fault = f"The {document} differs from our figures in {len(differences)} amounts"
        details = [*_described(month, differences), "Load corrected files, or correct the month."]
    else:
        return None
    if accepted_because is None:
        override = "To go on regardless, give --accept-differences with a reason."
        raise ClosingError("\n".join([f"{month}: {fault}.", *details, override]))
    return f"{fault}. Accepted: {required(accepted_because, 'reason')}"


def _draw_up(month: Month) -> None:
    refresh(month.workspace, "settlement", ["statements"], [month.day])


def _described(month: Month, differences: pd.DataFrame) -> list[str]:
    zone = month.workspace.settings.zone
    lines = [
        f"{local_text(row.time, zone)}, {row.area}, {row.item}: ours {row.own_eur} EUR, theirs "
        f"{'not stated' if pd.isna(row.platform_eur) else row.platform_eur}."
        for row in differences.itertuples()
    ]
    return blockers.listed(lines)
