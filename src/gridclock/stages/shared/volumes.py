"""What the stages that sum cycles to volumes read."""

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
