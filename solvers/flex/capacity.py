"""Tenders for capacity, and the energy bids that a reservation obliges.

A tender is cleared from its own rows and the standing grid alone, so every day of a long one
comes to the same reservations.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from gridclock.core.calendar import QUARTER_HOUR, Period, local_text
from gridclock.settings import Settings
from gridclock.solvers.flex.clearing import DECIMALS, clear
from gridclock.solvers.flex.energy import summary
from gridclock.solvers.flex.grid import Grid
from gridclock.solvers.flex.products import ALSO_MET_BY, Products
from gridclock.solvers.flex.purchase import Purchase, Total, signs
from gridclock.solvers.flex.systems import Systems

TENDER = ["start", "end", "product"]


def clear_tenders(
    tenders: pd.DataFrame,
    flows: pd.DataFrame,
    bids: pd.DataFrame,
    products: Products,
    systems: Systems,
    settings: Settings,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each tender's result, and the bids as admission left them with their `mw` and `status`."""
    systems.require_elements("flex_tender_flows", flows)
    reserved, results = np.zeros(len(bids)), []
    for tender in tenders.itertuples():
        offers = bids[_of_tender(bids, tender) & bids["reason"].isna()]
        grid = systems.reference(products[tender.product].power)
        purchase = Purchase(
            f"The tender for {tender.product} from {local_text(tender.start, settings.zone)}",
            offers,
            list(_situations(grid, flows[_of_tender(flows, tender)])) or [grid],
            [
                Total(signs(offers).clip(0), tender.up_mw, np.inf),
                Total((-signs(offers)).clip(0), tender.down_mw, np.inf),
            ],
            reserves=True,
        )
        clearing = clear(purchase, settings.flex)
        reserved[offers.index] = clearing.awards_mw
        status = "overflow" if clearing.overflow_mw else "covered"
        results.append(
            summary(purchase, clearing, (tender.end - tender.start) // QUARTER_HOUR)
            | {name: getattr(tender, name) for name in TENDER}
            | {"status": "short" if purchase.miss_mw(clearing.awards_mw) else status}
        )
    statuses = np.select([bids["reason"].notna(), reserved > 0], ["rejected", "reserved"], "unused")
    outcomes = bids.assign(mw=reserved, status=statuses)
    return pd.DataFrame(results, columns=None if results else TENDER), outcomes


def has_tender(rows: pd.DataFrame, tenders: pd.DataFrame) -> pd.Series:
    found = pd.MultiIndex.from_frame(rows[TENDER]).isin(pd.MultiIndex.from_frame(tenders[TENDER]))
    return pd.Series(found, rows.index)


def reservations(bids: pd.DataFrame, period: Period) -> pd.DataFrame:
    """The reserved bids, once for each of their quarter-hours in the period."""
    held = bids[bids["mw"] > 0]
    times = [
        Period(max(start, period.start), min(end, period.end)).starts(QUARTER_HOUR)
        for start, end in zip(held["start"], held["end"], strict=True)
    ]
    return held.assign(time=times).explode("time").dropna(subset="time")


def obligations(reserved: pd.DataFrame, bids: pd.DataFrame, products: Products) -> pd.DataFrame:
    """How much of each reservation was offered, by admitted energy bids that name it.

    They must be of its provider, at its node, in its direction and in the product that it obliges.
    """
    key = ["time", "capacity_bid", "provider", "node", "direction"]
    obliged = reserved["product"].map({name: p.energy_product for name, p in products.items()})
    rows = reserved.assign(product=obliged.astype("str")).reset_index(drop=True)
    admitted = bids.loc[bids["reason"].isna(), [*key, "product", "volume_mw"]]
    named = rows[[*key, "product"]].reset_index().merge(admitted, on=key, suffixes=("", "_bid"))
    is_met = named["product_bid"] == named["product"]
    is_met |= named["product_bid"] == named["product"].replace(ALSO_MET_BY)
    offered = named[is_met].groupby("index")["volume_mw"].sum().reindex(rows.index, fill_value=0.0)
    offered_mw = offered.round(DECIMALS).clip(upper=rows["mw"])
    return rows.assign(reserved_mw=rows["mw"], offered_mw=offered_mw)


def _of_tender(rows: pd.DataFrame, tender: Any) -> pd.Series:
    same_times = (rows["start"] == tender.start) & (rows["end"] == tender.end)
    return same_times & (rows["product"] == tender.product)


def _situations(grid: Grid, flows: pd.DataFrame) -> Iterator[Grid]:
    for _, rows in flows.groupby("situation"):
        expected = grid.elements["element"].map(rows.set_index("element")["flow_mw"])
        yield grid.with_flows(expected.to_numpy(float))
