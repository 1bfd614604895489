"""Clear the energy products of each quarter-hour, and check what is left for MARI."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from gridclock.core.calendar import local_text
from gridclock.settings import Settings
from gridclock.solvers.arrays import Floats
from gridclock.solvers.flex.clearing import DECIMALS, clear
from gridclock.solvers.flex.coordination import Redispatch
from gridclock.solvers.flex.grid import Grid, figure
from gridclock.solvers.flex.mari import check_for_mari
from gridclock.solvers.flex.products import Power, Products, names_of
from gridclock.solvers.flex.purchase import Clearing, Purchase, Total, signs
from gridclock.solvers.flex.systems import SUFFIX, Systems
from gridclock.solvers.redispatch.quotes import Quotes


@dataclass(frozen=True)
class Auction:
    """One product in one quarter-hour, cleared."""

    time: datetime
    product: str
    purchase: Purchase
    clearing: Clearing
    imbalance_mw: float
    """After clearing."""

    @property
    def status(self) -> str:
        if self.purchase.miss_mw(self.clearing.awards_mw):
            return "out_of_band"
        if self.clearing.overflow_mw:
            return "overflow"
        was_congested = self.purchase.situations[0].congestion_mw or self.clearing.spared_eur
        return "resolved" if was_congested else "no_congestion"

    def problems(self) -> Iterator[str]:
        """What the operator must be told."""
        (grid,) = self.clearing.situations
        if miss := self.purchase.miss_mw(self.clearing.awards_mw):
            yield f"the imbalance stays {figure(miss)} {grid.unit} outside its band."
        if grid.congestion_mw:
            yield f"{figure(grid.congestion_mw)} {grid.unit} of overflow cannot be solved."
        if not grid.guarded.any():
            yield "no line or interface has both a limit and a flow, so none is guarded."
        elif (np.isfinite(grid.limit_mw) & np.isnan(grid.flow_mw)).any():
            yield "branches are not guarded: they need a forecast, or schedules and loads."


@dataclass(frozen=True)
class Market:
    auctions: list[Auction]
    bids: pd.DataFrame
    """Every bid, with `status`, `awarded_mw`, `forwarded_mw` and `reason`."""


def clear_energy(
    bids: pd.DataFrame,
    needs: pd.DataFrame,
    products: Products,
    systems: Systems,
    settings: Settings,
    quotes: Quotes | None = None,
) -> Market:
    """`bids` are as admission leaves them, the rejected ones included.

    With `quotes`, relief on the transmission grid is bought only where redispatch is dearer.
    """
    awards = np.zeros(len(bids))
    admitted = bids[bids["reason"].isna()]
    offers = admitted.groupby(["time", "product"]).indices
    offers = {key: admitted.iloc[rows] for key, rows in offers.items()}
    auctions: list[Auction] = []
    final: dict[datetime, Grid] = {}
    for power in SUFFIX:
        agenda = _agenda(bids, needs, products, power)
        grids = systems.at(power, pd.DatetimeIndex(list(agenda))) if agenda else []
        for (time, wanted), grid in zip(agenda.items(), grids, strict=True):
            on_offer = {name: offers.get((time, name), admitted.iloc[:0]) for name in wanted}
            redispatch = Redispatch.of(quotes, systems, time) if power == "active" else None
            auctions += _in_turn(time, wanted, on_offer, grid, redispatch, settings)
            if power == "active":
                final[time] = auctions[-1].clearing.situations[0]
    for auction in auctions:
        awards[auction.purchase.bids.index] = auction.clearing.awards_mw
    return Market(
        auctions, check_for_mari(bids.assign(awarded_mw=awards), final, products, settings)
    )


def _agenda(
    bids: pd.DataFrame, needs: pd.DataFrame, products: Products, power: Power
) -> dict[datetime, dict[str, Any]]:
    """By quarter-hour, the products to clear in their order, each with its need.

    A quarter-hour with no need at all clears the products that have bids, with no band.
    """
    names = [name for name in names_of(products, "energy") if products[name].power == power]
    bids, needs = bids[bids["is_on_time"]], needs[needs["product"].isin(names)]
    unasked = bids.loc[~bids["time"].isin(needs["time"]), ["time", "product"]].drop_duplicates()
    asked = pd.concat([needs, unasked.assign(imbalance_mw=0.0)])
    agenda: dict[datetime, dict[str, Any]] = {}
    for name in names:
        for need in asked[asked["product"] == name].itertuples():
            agenda.setdefault(need.time, {})[name] = need
    return dict(sorted(agenda.items()))


def _in_turn(
    time: datetime,
    needs: dict[str, Any],
    offers: dict[str, pd.DataFrame],
    grid: Grid,
    redispatch: Redispatch | None,
    settings: Settings,
) -> Iterator[Auction]:
    """Each product finds the flows and the imbalance as the slower ones have left them."""
    bought_mw = 0.0
    for product, need in needs.items():
        bids, before = offers[product], need.imbalance_mw + bought_mw
        low, high = np.fmax(need.min_mw, -np.inf), np.fmin(need.max_mw, np.inf)
        band = Total(signs(bids), float(low - before), float(high - before))
        name = f"The clearing of {product} for {local_text(time, settings.zone)}"
        purchase = Purchase(name, bids, [grid], [band])
        if redispatch is None:
            clearing = clear(purchase, settings.flex)
        else:
            purchase, clearing = redispatch.clear(purchase, settings.flex)
        bought_mw += float(purchase.sign @ clearing.awards_mw)
        (grid,) = clearing.situations
        yield Auction(time, product, purchase, clearing, need.imbalance_mw + bought_mw)


def tables_of(auctions: list[Auction]) -> dict[str, pd.DataFrame]:
    """The result of each auction, and the flows that it leaves."""
    if not auctions:
        return {}
    rows = [
        {
            "time": auction.time,
            "product": auction.product,
            "status": auction.status,
            "imbalance_mw": round(auction.imbalance_mw, DECIMALS),
            "spared_redispatch_eur": round(auction.clearing.spared_eur, 2),
            **summary(auction.purchase, auction.clearing),
        }
        for auction in auctions
    ]
    flows = _flows(auctions)
    return {
        "flex_results": pd.DataFrame(rows),
        "flex_flows": flows[flows["is_line"]].rename(columns={"element": "line"}),
        "flex_interface_flows": flows[~flows["is_line"]],
    }


def summary(purchase: Purchase, clearing: Clearing, periods: int = 1) -> dict[str, float]:
    """The figures that every clearing reports."""
    awards = clearing.awards_mw
    return {
        "cost_eur": round(periods * float(purchase.price_eur_mw @ awards), 2),
        "up_mw": round(float(awards[purchase.sign > 0].sum()), DECIMALS),
        "down_mw": round(float(awards[purchase.sign < 0].sum()), DECIMALS),
        "overflow_mw": round(clearing.overflow_mw, DECIMALS),
        "gap_pct": clearing.gap_pct,
    }


def _flows(auctions: list[Auction]) -> pd.DataFrame:
    """Each element whose flow is known, before and after each auction."""
    before = [auction.purchase.situations[0] for auction in auctions]
    after = [auction.clearing.situations[0] for auction in auctions]
    elements = before[0].elements[["element", "system", "is_line", "critical"]]
    keys = pd.DataFrame([(a.time, a.product) for a in auctions], columns=["time", "product"])

    def joined(values: list[Floats]) -> Floats:
        column = np.concatenate(values).round(DECIMALS) + 0.0
        return np.where(np.isinf(column), np.nan, column)

    rows = keys.merge(elements, how="cross").assign(
        flow_mw=joined([grid.flow_mw for grid in after]),
        overflow_mw=joined([grid.overflow_mw for grid in after]),
        base_flow_mw=joined([grid.flow_mw for grid in before]),
        limit_mw=joined([grid.limit_mw for grid in before]),
    )
    return rows.dropna(subset="flow_mw")
