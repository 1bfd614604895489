"""Take bids in: validate them, settle which version counts, and convert them."""

from dataclasses import dataclass

import pandas as pd

from gridclock.settings import Settings
from gridclock.solvers.bids.conversion import converted
from gridclock.solvers.bids.validation import faults
from gridclock.tables.frames import few_rows, is_rising

KEY = ["time", "bid"]
REFUSED = "A later version was refused. "


@dataclass(frozen=True)
class Reception:
    """Every bid is in one of these, once. Each has the columns of `bids`, and `reason`."""

    accepted: pd.DataFrame
    """As converted. `reason` tells of a cut or of a refused later version, and is mostly empty."""
    rejected: pd.DataFrame
    """Any cell but `time`, `bid` and `reason` may be empty."""
    nameless: pd.DataFrame
    """Rows so damaged that they have no time or no identifier."""

    @property
    def uncorrected(self) -> pd.DataFrame:
        """The accepted bids of which a later version, a correction or withdrawal, was refused."""
        return few_rows(self.accepted, self.accepted["reason"].str.startswith(REFUSED))


def receive(bids: pd.DataFrame, providers: pd.DataFrame, settings: Settings) -> Reception:
    """The last valid version of a bid counts, and one of 0 MW withdraws it."""
    bids = bids.reset_index(drop=True)
    bids = bids.assign(reason=faults(bids, settings))
    is_named = bids["time"].notna() & bids["bid"].notna()
    standing = _standing_versions(bids[is_named])
    is_valid = standing["reason"].isna()
    offered = _withdrawals_marked(standing.assign(reason=standing["refusal"])[is_valid])
    standard = converted(offered, providers, settings.bids)
    is_left = ~_offers_nothing(standard)
    rejected = pd.concat([few_rows(standing, ~is_valid), few_rows(standard, ~is_left)])
    return Reception(
        accepted=standard.loc[is_left, bids.columns].reset_index(drop=True),
        rejected=rejected[bids.columns].sort_values(KEY, ignore_index=True),
        nameless=few_rows(bids, ~is_named).reset_index(drop=True),
    )


def _withdrawals_marked(bids: pd.DataFrame) -> pd.DataFrame:
    """A withdrawal is a valid message: it is accepted, and makes its bid unavailable."""
    is_withdrawn = _offers_nothing(bids)
    return bids.assign(
        status=bids["status"].mask(is_withdrawn, "unavailable"),
        reason=bids["reason"].mask(is_withdrawn, "Its volume is 0 MW, which withdraws it."),
    )


def judged(bids: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Every version of the named bids, with its fault in `reason`, and whether it `counts`."""
    bids = bids.dropna(subset=KEY).reset_index(drop=True)
    bids = bids.assign(reason=faults(bids, settings))
    standing = _standing_versions(bids)
    return bids.assign(counts=bids.index.isin(standing.index[standing["reason"].isna()]))


def _offers_nothing(bids: pd.DataFrame) -> pd.Series:
    """No volume, in a bid that is not already unavailable."""
    return (bids["volume_mw"] == 0) & (bids["status"] != "unavailable")


def _standing_versions(bids: pd.DataFrame) -> pd.DataFrame:
    """One row per bid: its last valid version, else its last. `refusal` tells of a later one."""
    bids = bids.assign(refusal=bids["reason"].where(bids["reason"].isna()))
    if is_rising(bids, KEY) or not (has_versions := bids.duplicated(KEY, keep=False)).any():
        return bids
    versions = bids[has_versions].sort_values("received_at", kind="stable", na_position="first")
    by_bid = [versions[name] for name in KEY]
    last_fault = versions["reason"].groupby(by_bid).transform("last", skipna=False)
    versions["refusal"] = REFUSED + last_fault
    valid_last = versions.sort_values("reason", key=pd.isna, kind="stable")
    return pd.concat(
        [bids[~has_versions], valid_last.drop_duplicates(KEY, keep="last")]
    ).sort_index()
