"""Merit order: upward bids cheapest first, downward bids dearest first, ties by identifier."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from gridclock.solvers.arrays import Ints
from gridclock.solvers.ties import ranks
from gridclock.tables.frames import is_rising

LIST = ["time", "direction"]
LISTED = [*LIST, "bid", "provider", "area", "volume_mw", "price_eur_mwh"]


def in_merit_order(bids: pd.DataFrame, within: Sequence[str] = LIST) -> pd.DataFrame:
    """The bids sorted by the columns `within`, and then by merit."""
    price = bids["price_eur_mwh"]
    cost = np.nan_to_num(ranks(price.where(bids["direction"] == "up", -price)), nan=len(bids))
    keys = [*(_codes(bids[name]) for name in within), cost.astype(np.int64)]
    if not ("time" in within and is_rising(bids, ["time", "bid"])):
        keys.append(_codes(bids["bid"]))
    places = _joint([*keys, np.arange(len(bids))])
    return bids.take(np.argsort(places)).reset_index(drop=True)


def merit_order_lists(bids: pd.DataFrame, members: Sequence[str]) -> pd.DataFrame:
    """One product's bids with their places in the local lists and in the members' common list."""
    ordered = in_merit_order(bids[LISTED])
    volume, lists = ordered["volume_mw"], _joint(_codes(ordered[name]) for name in LIST)
    common = volume.where(ordered["area"].isin(members)).groupby(lists, sort=False)
    local = volume.groupby(_joint([lists, _codes(ordered["area"])]), sort=False)
    return ordered.assign(
        rank=common.cumcount() + 1,
        cumulative_mw=common.cumsum().round(6),
        local_rank=local.cumcount() + 1,
        local_cumulative_mw=local.cumsum().round(6),
    )


def _codes(key: pd.Series) -> Ints:
    """Numbers from 0 that sort as the values do. Empty is last."""
    return np.asarray(key.factorize(sort=True, use_na_sentinel=False)[0], np.int64)


def _joint(keys: Iterable[Ints]) -> Ints:
    """One number for each row, which sorts as the keys do, and many times faster."""
    joint, count = np.zeros(1, np.int64), 1
    for codes in keys:
        distinct = int(codes.max(initial=0)) + 1
        if count * distinct > np.iinfo(np.int64).max:
            joint, count = np.unique(joint, return_inverse=True)[1], len(joint)
        joint, count = joint * distinct + codes, count * distinct
    return joint
