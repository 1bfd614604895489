"""What the stages of the flexibility market read, and how they take their bids."""

import pandas as pd

from gridclock.settings.names import expanded
from gridclock.stages.shared.grid import INJECTION_READS
from gridclock.stages.stage import Context, Read

REGISTER_READS = tuple(map(Read, ("flex_assets", "flex_providers", "flex_products")))

SYSTEM_READS = tuple(
    map(
        Read,
        (
            "flex_nodes",
            "flex_interfaces",
            "flex_lines",
            "flex_sensitivities",
            "buses",
            "branches",
            "units",
        ),
    )
)
"""What `Systems.reference` needs."""

FORECAST_READS = (
    Read("flex_forecasts"),
    Read("outages"),
    Read("dc_links"),
    Read("availability"),
    Read("heat_demand"),
    *(Read(read.table, without="redispatch") for read in INJECTION_READS),
)
"""What `Systems.at` and the cost of redispatch need besides."""

PAYMENT_SETTINGS = expanded(
    f"flex.{key}"
    for key in ("tolerance_pct", "penalty_pct", "pay_unverified", "transfer_price_eur_mwh")
)
"""The keys of [flex] that apply after delivery."""
MARKET_SETTINGS = expanded(["flex"], without=PAYMENT_SETTINGS)


def nameable_bids(context: Context, table: str, key: list[str]) -> pd.DataFrame:
    """One row for each bid, a readable one before a damaged one. The rest become warnings."""
    bids = context[table].sort_values("defect", key=pd.notna, kind="stable")
    is_nameless = bids[key].isna().any(axis=1) | bids.duplicated(key)
    for time, defect in bids.loc[is_nameless, [key[0], "defect"]].itertuples(index=False):
        in_period = pd.notna(time) and time in context.period
        context.warn(f"A row of {table} was left out. {defect}", time if in_period else None)
    return bids[~is_nameless].sort_values(key, ignore_index=True)
