"""Convert aFRR bids to the standard product, by their providers' standing data."""

import numpy as np
import pandas as pd

from gridclock.settings.replay import BidSettings
from gridclock.solvers.bids.merit_order import in_merit_order

OFFER = ["time", "provider", "area", "direction"]
ROUNDING_SLACK = 1e-9


def converted(bids: pd.DataFrame, providers: pd.DataFrame, rules: BidSettings) -> pd.DataFrame:
    """The bids in the standard product, with `reason` telling of any cut in volume.

    Volumes are rounded down to whole steps and prices to the cent. A provider's bids then fill,
    in merit order, what it can deliver. Bids of providers with no standing data stay as they are.
    """
    if providers.empty:
        return bids
    offers = bids.assign(row=bids.index)[bids["product"] == "afrr"].merge(providers)
    offers = in_merit_order(offers, OFFER).set_index("row")
    capacity = deliverable_mw(offers, rules)
    whole = _round_down(offers["volume_mw"], rules.volume_step_mw)
    offered = whole.where(offers["status"] != "unavailable", 0.0)
    ahead = offered.groupby([offers[name] for name in OFFER]).cumsum() - offered
    volume = np.minimum(whole, _round_down((capacity - ahead).clip(lower=0), rules.volume_step_mw))
    volume = volume.where(offers["status"] != "unavailable", whole)

    result = bids.copy()
    result.loc[offers.index, "volume_mw"] = volume
    result.loc[offers.index, "min_volume_mw"] = np.nan
    result.loc[offers.index, "price_eur_mwh"] = offers["price_eur_mwh"].round(2)
    for row in offers.index[volume < offers["volume_mw"]]:
        why = (
            f"the provider can deliver {capacity[row]:g} MW, and its better bids take "
            f"{min(ahead[row], capacity[row]):g} MW"
            if volume[row] < whole[row]
            else f"the standard product has steps of {rules.volume_step_mw:g} MW"
        )
        cut = f"Cut from {offers.at[row, 'volume_mw']:g} to {volume[row]:g} MW: {why}."
        earlier = result.at[row, "reason"]
        result.at[row, "reason"] = cut if pd.isna(earlier) else f"{earlier} {cut}"
    return result


def deliverable_mw(offers: pd.DataFrame, rules: BidSettings) -> pd.Series:
    """The prequalified volume, or what the ramp reaches in the full activation time if less."""
    prequalified = offers["max_up_mw"].where(offers["direction"] == "up", offers["max_down_mw"])
    return np.fmin(prequalified, offers["ramp_mw_min"] * rules.full_activation_min).fillna(np.inf)


def _round_down(volume: pd.Series, step: float) -> pd.Series:
    return (np.floor(volume / step + ROUNDING_SLACK) * step).round(6)
