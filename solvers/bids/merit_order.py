"""Merit order: upward bids cheapest first, downward bids dearest first, ties by identifier."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from gridclock.solvers.arrays import Ints
from gridclock.solvers.ties import ranks

LIST = ["time", "direction"]
LISTED = [*LIST, "bid", "provider", "area", "volume_mw", "price_eur_mwh"]


def in_merit_order(bids: pd.DataFrame, within: Sequence[str] = LIST) -> pd.DataFrame:
    """The bids sorted by the columns `within`, and then by merit."""
    price = bids["price_eur_mwh"]
    cost = pd.Series(ranks(price.where(bids["direction"] == "up", -price)))
    keys = [*(bids[name] for name in within), cost, bids["bid"]]
    return bids.take(np.argsort(_joint_codes(keys), kind="stable")).reset_index(drop=True)


def merit_order_lists(bids: pd.DataFrame, members: Sequence[str]) -> pd.DataFrame:
    """One product's bids with their places in the local lists and in the members' common list."""
    ordered = in_merit_order(bids[LISTED])
    volume, lists = ordered["volume_mw"], _joint_codes(ordered[name] for name in LIST)
    common = volume.where(ordered["area"].isin(members)).groupby(lists, sort=False)
    local = volume.groupby(_joint_codes([pd.Series(lists), ordered["area"]]), sort=False)
    return ordered.assign(
        rank=common.cumcount() + 1,
        cumulative_mw=common.cumsum().round(6),
        local_rank=local.cumcount() + 1,
        local_cumulative_mw=local.cumsum().round(6),
    )


def _joint_codes(keys: Iterable[pd.Series]) -> Ints:
    """One number for each row, which sorts as the keys do, and many times faster. Empty is last."""
    joint, count = np.zeros(1, np.int64), 1
    for key in keys:
        codes, distinct = key.factorize(sort=True, use_na_sentinel=False)
        if count * len(distinct) > np.iinfo(np.int64).max:
            joint, count = np.unique(joint, return_inverse=True)[1], len(joint)
        joint, count = joint * len(distinct) + codes, count * len(distinct)
    return joint
