"""The tables whose supplied rows turn into a party's amounts. A fault in them holds up a month."""

AFRR = (
    "providers",
    "demand",
    "afrr_cycles",
    "afrr_exchanges",
    "afrr_requests",
    "afrr_measurements",
    "afrr_delivery",
    "afrr_suspensions",
    "disconnections",
)
MFRR = (
    "mfrr_demand",
    "mfrr_results",
    "mfrr_awards",
    "mfrr_activations",
    "mfrr_exchanges",
    "mfrr_direct_flows",
)
FLEXIBILITY = (
    "flex_awards",
    "flex_activations",
    "flex_obligations",
    "flex_deliveries",
    "flex_asset_energy",
    "meter",
)
PRICES = (
    "imbalance_components",
    "imbalance_prices",
    "opportunity_prices",
    "flex_transfer_prices",
    "sharing_keys",
)
PLATFORM = ("platform_volumes", "platform_netting_volumes", "platform_mfrr_volumes")
"""These are settled where an investigation accepts them, and so only for `own_areas`."""
AMOUNTS = (
    "tso_settlement",
    "netting_settlement",
    "provider_settlement",
    "mfrr_tso_settlement",
    "mfrr_provider_settlement",
    "flex_settlement",
)
SETTLED = (*AFRR, *MFRR, *FLEXIBILITY, *PRICES, *PLATFORM, *AMOUNTS)
