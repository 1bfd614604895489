"""Which mFRR bids reach MARI. A fault in one bid keeps out that bid alone."""

import numpy as np
import pandas as pd

from gridclock.solvers.bids.reception import KEY, Reception
from gridclock.solvers.mfrr.links import CONDITIONS, parsed


def admitted(reception: Reception, availability: pd.DataFrame, areas: pd.DataFrame) -> pd.DataFrame:
    """The mFRR bids, with their status after the filter. Those kept out have an `outcome`."""
    bids = reception.accepted[reception.accepted["product"] == "mfrr"].reset_index(drop=True)
    verdicts = bids[KEY].merge(availability[[*KEY, "status", "reason"]], how="left", on=KEY)
    is_withheld = bids["status"] == "unavailable"
    status = verdicts["status"].fillna(bids["status"]).mask(is_withheld, "unavailable")
    is_member = bids["area"].isin(areas.loc[areas["mari"], "area"])
    obstacles = (
        ("rejected", _unknown_areas(bids, areas)),
        ("rejected", _unreadable_links(bids)),
        ("rejected", _misdirected_parts(bids)),
        ("not_member", "Its area, " + bids.loc[~is_member, "area"] + ", is no member of MARI."),
        (
            "unavailable",
            pd.Series("Its provider declared it unavailable.", bids.index[is_withheld]),
        ),
        (
            "filtered",
            verdicts.loc[status.isin(["unavailable", "rejected"]), "reason"].fillna(
                "bid_availability lists it as unavailable."
            ),
        ),
    )
    outcomes, reasons = np.full((2, len(bids)), None, object)
    for outcome, why in reversed(obstacles):
        outcomes[why.index], reasons[why.index] = outcome, why.to_numpy()
    refused = reception.rejected[reception.rejected["product"] == "mfrr"]
    bids = bids.assign(status=status, outcome=outcomes, reason=reasons)
    if refused.empty:
        return bids
    bids = pd.concat([bids, refused.assign(outcome="rejected")])
    return bids.sort_values(KEY, kind="stable", ignore_index=True)


def with_idle_links(bids: pd.DataFrame) -> pd.DataFrame:
    """The admitted bids that have a condition which has no effect on a bid of their status."""
    linked = bids[bids["conditional_links"].notna() & bids["outcome"].isna()]
    is_idle = [
        any(CONDITIONS[link.code].status != status for link in parsed(cell))
        for cell, status in zip(linked["conditional_links"], linked["status"], strict=True)
    ]
    return linked[np.array(is_idle, bool)]


def _unknown_areas(bids: pd.DataFrame, areas: pd.DataFrame) -> pd.Series:
    unknown = bids.loc[~bids["area"].isin(areas["area"]), "area"]
    return 'Its area, "' + unknown + '", is not listed in areas.'


def _unreadable_links(bids: pd.DataFrame) -> pd.Series:
    def fault(cell: str) -> str | None:
        try:
            parsed(cell)
        except ValueError as error:
            return str(error)
        return None

    return bids["conditional_links"].dropna().map(fault).dropna()


def _misdirected_parts(bids: pd.DataFrame) -> pd.Series:
    """Parts have a merit order only in one direction: that of most, or else of the first."""
    parts = bids[bids["parent_child_group"].notna()]
    group = [parts["time"], parts["provider"].fillna(""), parts["parent_child_group"]]
    signs = pd.Series(np.where(parts["direction"] == "up", 1, -1), parts.index)
    lean = 2 * signs.groupby(group).transform("sum") + signs.groupby(group).transform("first")
    odd = parts[signs * lean < 0]
    return (
        "It is "
        + odd["direction"]
        + 'ward, against the direction of its parent-child group "'
        + odd["parent_child_group"]
        + '".'
    )
