"""A month's state and due dates."""

from datetime import date
from zoneinfo import ZoneInfo

import pandas as pd

from gridclock.core.calendar import DAY, day_of, last_day_of_month, month_period, working_day_after
from gridclock.settings.settlement import SettlementSettings
from gridclock.tables.settlement_month import STATES


def state_of(events: pd.DataFrame) -> str:
    """The furthest state that a month's events have reached."""
    reached = set(events["event"])
    return next((state for state in reversed(STATES) if state in reached), STATES[0])


def due_dates(month: date, rules: SettlementSettings) -> dict[str, date]:
    """The last day on which each state should be reached."""
    working_days = {
        "calculated": rules.calculation_working_day,
        "validated": rules.validation_working_day,
        "reported": rules.report_working_day,
        "invoiced": rules.invoice_working_day,
    }
    due = {
        state: working_day_after(last_day_of_month(month), count, rules.holidays)
        for state, count in working_days.items()
    }
    clearing_days = max(rules.payer_clearing_days, rules.payee_clearing_days)
    return due | {"cleared": due["invoiced"] + clearing_days * DAY}


def payment_date(month: date, is_paid: bool, rules: SettlementSettings) -> date:
    """When a party must have paid, or been paid. Money comes in before it goes out."""
    days = rules.payee_clearing_days if is_paid else rules.payer_clearing_days
    return due_dates(month, rules)["invoiced"] + days * DAY


def steps_of(month: date, events: pd.DataFrame, rules: SettlementSettings) -> pd.DataFrame:
    """Each step with its due date and, once it is taken, who took it and when."""
    due = due_dates(month, rules)
    steps = pd.DataFrame(
        {"step": range(1, len(due) + 1), "state": list(due), "due_on": map(str, due.values())}
    )
    taken = events.drop_duplicates("event").rename(
        columns={"event": "state", "recorded_at": "done_at"}
    )
    return steps.merge(taken[["state", "done_at", "name", "note"]], how="left", on="state")


def is_closed(times: pd.Series, events: pd.DataFrame, zone: ZoneInfo) -> pd.Series:
    """Which of the times lie in a month that has been closed."""
    closed = pd.Series(False, index=times.index)
    for start in events["time"].unique():
        month = month_period(day_of(start, zone), zone)
        closed |= times.between(month.start, month.end, inclusive="left")
    return closed
