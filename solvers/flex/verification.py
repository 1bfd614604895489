"""Did an award show on the meters of the assets behind it?"""

import numpy as np
import pandas as pd

from gridclock.core.calendar import QUARTER_HOUR, QUARTER_HOUR_HOURS, Period
from gridclock.settings import Settings
from gridclock.solvers.arrays import NOISE_MW, Floats
from gridclock.solvers.flex.grid import figure
from gridclock.solvers.flex.products import UNIT, Products
from gridclock.solvers.flex.purchase import signs
from gridclock.solvers.flex.readings import MVAR, MW, ByPoint

DECIMALS = 6
GROUP = ["time", "resource", "node", "power"]
"""Awards that the same meters must show."""


def verify(
    awards: pd.DataFrame,
    activations: pd.DataFrame,
    meter: pd.DataFrame,
    baselines: pd.DataFrame,
    instructions: pd.DataFrame,
    products: Products,
    settings: Settings,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of `flex_deliveries` and of `flex_asset_energy`.

    `instructions` are the mFRR activations of forwarded bids, which show on the same meters.
    """
    powers = {name: product.power for name, product in products.items()}
    awards = awards.assign(power=awards["product"].map(powers), sign=signs(awards))
    awards["group"] = awards.groupby(GROUP, dropna=False).ngroup()
    awards["mfrr_mw"] = _instructed_mw(awards, instructions)
    assets = activations.merge(awards[["time", "bid", "power", "group"]], on=["time", "bid"])
    assets = _with_moves(
        assets.drop_duplicates(["group", "asset"]),
        ByPoint(meter[meter["point"].isin(assets["point"])], settings.zone),
        ByPoint(baselines, settings.zone),
    )
    deliveries = _deliveries(awards, assets, settings.flex.tolerance_pct)
    return deliveries, _asset_energy(deliveries, assets)


def _instructed_mw(awards: pd.DataFrame, instructions: pd.DataFrame) -> Floats:
    """By award: the net mFRR that its meters must show too. That is paid as mFRR, and only so."""
    signed = instructions.assign(power="active", mw=signs(instructions) * instructions["mw"])
    net = signed.groupby(GROUP, as_index=False)["mw"].sum()
    return np.asarray(awards[GROUP].merge(net, how="left")["mw"].fillna(0.0), float)


def _with_moves(assets: pd.DataFrame, meters: ByPoint, baselines: ByPoint) -> pd.DataFrame:
    """`move_mw` is the injection beyond the baseline; `lack` says why it is not known."""
    moves, lacks = [], []
    for asset in assets.itertuples():
        period = Period(asset.time, asset.time + QUARTER_HOUR)
        channel = MW if asset.power == "active" else MVAR
        metered = meters[asset.point].during(period)[:, channel].mean()
        expected = baselines[asset.point].during(period)[:, channel].mean()
        moves.append((metered - expected) * (1 if asset.meter_reads == "injection" else -1))
        missing = "complete reading" if np.isnan(metered) else "baseline"
        lacks.append(f"Point {asset.point} has no {missing}." if np.isnan(moves[-1]) else None)
    return assets.assign(move_mw=np.array(moves, float), lack=pd.array(lacks, dtype="str"))


def _deliveries(awards: pd.DataFrame, assets: pd.DataFrame, tolerance_pct: float) -> pd.DataFrame:
    """Awards on the same meters share the move pro rata; one the other way counts as delivered."""
    group, awarded, sign = awards["group"], awards["mw"], awards["sign"]
    move = group.map(assets.groupby("group")["move_mw"].sum(skipna=False)).astype(float)
    move -= awards["mfrr_mw"]
    same_way = awarded.groupby([group, sign]).transform("sum")
    other_way = awarded.groupby(group).transform("sum") - same_way
    measured = ((sign * move + other_way) * awarded / same_way).round(DECIMALS) + 0.0
    delivered = measured.clip(0, awarded)
    is_short = delivered < awarded * (1 - tolerance_pct / 100) - NOISE_MW
    lack = group.map(assets.groupby("group")["lack"].first()).astype("str")
    reason = lack.fillna("No registered asset stands behind it.").where(move.isna())
    for row in awards[is_short].itertuples():
        shown = f"{figure(measured[row.Index])} of {figure(row.mw)} {UNIT[row.power]}"
        shown += f" beside {figure(row.mfrr_mw)} MW of mFRR" if row.mfrr_mw else ""
        reason[row.Index] = f"The meters show {shown}; the tolerance is {tolerance_pct:g}%."
    status = np.select([move.isna(), is_short], ["unverified", "under_delivered"], "delivered")
    return awards.assign(
        awarded_mw=awarded,
        measured_mw=measured,
        delivered_mw=delivered,
        status=status,
        reason=reason,
    )


def _asset_energy(deliveries: pd.DataFrame, assets: pd.DataFrame) -> pd.DataFrame:
    """Only what was delivered is moved. It is shared among the assets that went its way."""
    active = deliveries[deliveries["power"] == "active"]
    net_mw = (active["sign"] * active["delivered_mw"]).groupby(active["group"]).sum()
    net_mw = assets["group"].map(net_mw).astype(float).fillna(0.0)
    weight = (assets["move_mw"] * np.sign(net_mw)).clip(lower=0)
    share = weight / weight.groupby(assets["group"]).transform("sum")
    energy = (share * net_mw * QUARTER_HOUR_HOURS).round(DECIMALS + 3)
    return assets.assign(energy_mwh=energy)[energy.abs() > 0]
