"""Merit order: upward bids cheapest first, downward bids dearest first, ties by identifier."""

from collections.abc import Sequence

import pandas as pd

from gridclock.solvers.ties import ranks

LIST = ["time", "direction"]
LISTED = [*LIST, "bid", "provider", "area", "volume_mw", "price_eur_mwh"]


def in_merit_order(bids: pd.DataFrame, within: Sequence[str] = LIST) -> pd.DataFrame:
    """The bids sorted by the columns `within`, and then by merit."""
    price = bids["price_eur_mwh"]
    costed = bids.assign(_cost=ranks(price.where(bids["direction"] == "up", -price)))
    ordered = costed.sort_values([*within, "_cost", "bid"], kind="stable", ignore_index=True)
    return ordered.drop(columns="_cost")


def merit_order_lists(bids: pd.DataFrame, members: Sequence[str]) -> pd.DataFrame:
    """One product's bids with their places in the local lists and in the members' common list."""
    ordered = in_merit_order(bids[LISTED])
    offered = ordered["volume_mw"].where(ordered["area"].isin(members))
    common = ordered.assign(volume_mw=offered).groupby(LIST, sort=False)["volume_mw"]
    local = ordered.groupby([*LIST, "area"], sort=False)["volume_mw"]
    return ordered.assign(
        rank=common.cumcount() + 1,
        cumulative_mw=common.cumsum().round(6),
        local_rank=local.cumcount() + 1,
        local_cumulative_mw=local.cumsum().round(6),
    )
