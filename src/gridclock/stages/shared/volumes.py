"""What the stages that sum cycles to volumes read."""

from gridclock.settings.names import expanded
from gridclock.stages.stage import Read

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
DAYS_AT_ONCE = 4
"""Enough days to spread the fixed cost of dbt and the gates, and few enough to bound memory."""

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
