"""The MARI check, and the mFRR bids that come out of it."""

from collections.abc import Mapping
from datetime import datetime

import numpy as np
import pandas as pd

from gridclock.core.calendar import HOUR, QUARTER_HOUR
from gridclock.settings import Settings
from gridclock.solvers.arrays import NOISE_MW, Floats
from gridclock.solvers.flex.grid import Grid, figure
from gridclock.solvers.flex.products import Products
from gridclock.solvers.flex.purchase import signs
from gridclock.solvers.flex.systems import Systems

PREFIX = "flex-"
"""Keeps a forwarded bid's name apart from the providers' own mFRR bids."""


def check_for_mari(
    bids: pd.DataFrame, grids: Mapping[datetime, Grid], products: Products, settings: Settings
) -> pd.DataFrame:
    """What is left of a bid goes on in whole MW, if activating it alone harms no element."""
    left = (bids["volume_mw"] - bids["awarded_mw"]).to_numpy()
    whole = np.floor(left + NOISE_MW)
    is_rejected, is_spent = bids["reason"].notna().to_numpy(), left <= NOISE_MW
    is_for_mari = bids["product"].isin([n for n, p in products.items() if p.forwarded]).to_numpy()
    is_open = is_for_mari & ~is_rejected & ~is_spent

    reasons = bids["reason"].to_numpy(object, copy=True)
    reasons[is_open] = _product_reasons(bids[is_open], left[is_open], whole[is_open], settings)
    injections, nodes = signs(bids) * whole, bids["node"].to_numpy()
    is_candidate = is_open & pd.isna(reasons)
    for time, rows in bids.groupby("time").indices.items():
        if len(rows := rows[is_candidate[rows]]):
            grid = grids[time]
            found = grid.objections(grid.nodes.get_indexer(nodes[rows]), injections[rows])
            reasons[rows] = [
                objection and f"Activating its {volume:g} MW alone {objection}."
                for volume, objection in zip(whole[rows], found, strict=True)
            ]
    is_forwarded = is_open & pd.isna(reasons)
    status = np.select(
        [is_rejected, is_spent, is_forwarded, is_open],
        ["rejected", "awarded", "forwarded", "held_back"],
        "unused",
    )
    return bids.assign(
        status=status,
        reason=pd.array(reasons, dtype="str"),
        forwarded_mw=np.where(is_forwarded, whole, 0.0),
    )


def mfrr_price_eur_mwh(bids: pd.DataFrame, settings: Settings) -> Floats:
    """The sign turns for a downward bid, whose mFRR price is what the provider pays."""
    factor = HOUR / QUARTER_HOUR if settings.flex.forwarded_price == "same_payment" else 1.0
    return np.asarray((signs(bids) * factor * bids["price_eur_mw"]).round(2) + 0.0)


def as_mfrr_bids(
    forwarded: pd.DataFrame,
    members: pd.DataFrame,
    systems: Systems,
    points: pd.DataFrame,
    settings: Settings,
) -> pd.DataFrame:
    """The rows of `forwarded_bids`. `members` holds the registered assets behind each bid.

    A bid's delivery points are its assets', or with no register the point named like its node.
    Only those that `points` lists are given.
    """
    listed = members[members["point"].isin(points["point"])]
    joined = listed.groupby(["time", "bid"])["point"].agg("|".join).rename("points")
    named_alike = forwarded["node"].where(forwarded["node"].isin(points["point"]))
    top = forwarded["node"].map(systems.top_nodes)
    zones = systems.tables["buses"].set_index("bus")["zone"]
    areas = zones.replace(_sole_areas(systems.tables["areas"])).combine_first(systems.system_of)
    return forwarded[["time", "provider", "direction", "min_volume_mw"]].assign(
        bid=PREFIX + forwarded["bid"],
        product="mfrr",
        area=settings.flex.area or top.map(areas),
        volume_mw=forwarded["forwarded_mw"],
        price_eur_mwh=mfrr_price_eur_mwh(forwarded, settings),
        activation="sa",
        points=forwarded.join(joined, on=["time", "bid"])["points"].fillna(named_alike),
    )


def instructions_of(forwarded: pd.DataFrame, activations: pd.DataFrame) -> pd.DataFrame:
    """The `mfrr_activations` of forwarded bids, each with its `node` and `resource`."""
    places = forwarded[["time", "node", "resource"]].assign(bid=PREFIX + forwarded["bid"])
    return activations[["time", "bid", "direction", "mw"]].merge(places)


def _sole_areas(areas: pd.DataFrame) -> dict[str, str]:
    """The area of each bidding zone that has just one."""
    sole = areas.dropna(subset="bidding_zone").drop_duplicates("bidding_zone", keep=False)
    sole = sole[~sole["bidding_zone"].isin(areas["area"])]
    return dict(zip(sole["bidding_zone"], sole["area"], strict=True))


def _product_reasons(
    bids: pd.DataFrame, left_mw: Floats, whole_mw: Floats, settings: Settings
) -> list[str | None]:
    """Why what is left is no standard mFRR bid."""
    rules = settings.bids

    def reason(left: float, whole: float, least: float, price: float) -> str | None:
        if whole < 1:
            return f"{figure(left)} MW is left, and MARI takes at least 1 MW."
        if whole < least:
            return f"{whole:g} MW is left in whole MW, which is below its minimum of {least:g}."
        if whole > rules.max_volume_mw:
            return f"{whole:g} MW is left, and MARI takes at most {rules.max_volume_mw:g}."
        if abs(price) > rules.price_limit_eur_mwh:
            limit = figure(rules.price_limit_eur_mwh)
            return f"Its mFRR price, {figure(price)} EUR/MWh, is beyond ±{limit}."
        return None

    prices = mfrr_price_eur_mwh(bids, settings)
    return list(map(reason, left_mw, whole_mw, bids["min_volume_mw"], prices, strict=True))
