"""Where redispatch falls: on which technologies and regions, and on the zones' prices."""

import numpy as np
import pandas as pd

from gridclock.solvers.grid import held_values
from gridclock.tables.frames import Frames

PLACE = ["zone", "region", "technology"]


def redispatch_by_place(given: Frames, results: Frames) -> pd.DataFrame:
    """A region is an electrical zone, or else the bidding zone. A technology defaults to `kind`."""
    units = given["units"].merge(given["buses"][["bus", "zone", "cri_zone"]])
    units = units.assign(
        region=units["cri_zone"].fillna(units["zone"]),
        technology=units["technology"].fillna(units["kind"]),
    )
    moves = results["redispatch_moves"].merge(units[["unit", "region", "technology"]])
    moves = moves.merge(results["redispatch_results"][["time", "duration_min"]])
    energy, is_up = moves["volume_mw"] * moves["duration_min"] / 60, moves["direction"] == "up"
    moves = moves.assign(up_mwh=energy * is_up, down_mwh=energy * ~is_up)
    return moves.groupby(PLACE, as_index=False)[["up_mwh", "down_mwh", "cost_eur"]].sum()


def market_prices(results: Frames) -> pd.DataFrame:
    """By period and zone."""
    return results["zone_results"].pivot(index="time", columns="zone", values="price_eur_mwh")


def prices_after_redispatch(given: Frames, results: Frames) -> pd.DataFrame:
    """By period and zone: redispatch's nodal prices, averaged by load; else the market's price."""
    prices = market_prices(results).reindex(results["redispatch_results"]["time"], method="ffill")
    nodal = results["redispatch_prices"].pivot(index="bus", columns="time", values="price_eur_mwh")
    if nodal.empty:
        return prices
    load = held_values(given["loads"], "bus", nodal.index, pd.DatetimeIndex(nodal.columns))
    weights = pd.DataFrame(np.nan_to_num(load).clip(min=0) + 1e-9, nodal.index, nodal.columns)
    zones = given["buses"].set_index("bus")["zone"]
    means = (nodal * weights).groupby(zones).sum() / weights.groupby(zones).sum()
    return means.T.combine_first(prices)
