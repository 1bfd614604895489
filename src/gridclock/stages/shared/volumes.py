"""What the stages that match and settle volumes share."""

import pandas as pd

from gridclock.core.calendar import QUARTER_HOUR, day_period
from gridclock.core.wording import counted
from gridclock.settings.names import expanded
from gridclock.stages.stage import Context, Read
from gridclock.tables.frames import local_days

VOLUME_READS = (
    Read("afrr_cycles"),
    Read("areas"),
    Read("platform_volumes"),
    Read("platform_netting_volumes"),
    Read("resolutions"),
)
EXCHANGE_READS = (
    *VOLUME_READS,
    Read("afrr_exchanges"),
    Read("sharing_keys"),
    Read("opportunity_prices"),
)
MFRR_VOLUME_READS = (
    Read("mfrr_results", before=QUARTER_HOUR),
    Read("mfrr_exchanges"),
    Read("mfrr_direct_flows", before=QUARTER_HOUR),
    Read("platform_mfrr_volumes"),
)
"""A direct activation lasts into the next quarter-hour, at the price of its own."""
DAYS_AT_ONCE, ROWS_AT_ONCE = 31, 2_000_000
"""Enough to spread the fixed cost of dbt and the gates, and few enough to bound memory."""

_CLOSING = (
    "require_deliveries",
    "statement_tolerance_eur",
    "invoice_tolerance_eur",
    "holidays",
    "calculation_working_day",
    "validation_working_day",
    "report_working_day",
    "invoice_working_day",
    "payer_clearing_days",
    "payee_clearing_days",
)
AMOUNT_SETTINGS = expanded(["settlement"], without=[f"settlement.{key}" for key in _CLOSING])
"""The keys of [settlement] that can move an amount. The others say when a month may close."""


def warn_daily(rows: pd.DataFrame, message: str, context: Context) -> None:
    """One warning for each day, with the number of its quarter-hours among the rows."""
    zone = context.settings.zone
    for day, count in rows["time"].groupby(local_days(rows, zone)).nunique().items():
        start = day_period(day, zone).start
        context.warn(f"{day}, {counted(count, 'quarter-hour')}: {message}.", start)
