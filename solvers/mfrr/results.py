"""Cleared quarter-hours as tables."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from gridclock.core.calendar import HOUR, QUARTER_HOUR
from gridclock.solvers.afrr.arrays import rounded
from gridclock.solvers.arrays import NOISE_MW, SIGNS, Floats
from gridclock.solvers.mfrr.limits import Limits
from gridclock.solvers.mfrr.quarter_hour import QuarterHour
from gridclock.solvers.mfrr.sequence import Sequence
from gridclock.tables import TABLES
from gridclock.tables.frames import conform

Row = dict[str, Any]
BORDER = ["time", "from_area", "to_area"]


def result_tables(
    sequence: Sequence, bids: pd.DataFrame, earlier_flows: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    """Clear the quarter-hours. `earlier_flows` are the direct ones from before the first."""
    limits = sequence.limits
    rows: dict[str, list[Row]] = defaultdict(list)
    for cleared in sequence:
        rows["results"] += _results(cleared, limits)
        rows["awards"] += _awards(cleared)
        rows["scheduled"] += _flows(cleared.scheduled.allocation.flow_mw, limits, cleared.start)
        for demand, starts_at, own in cleared.direct:
            rows["direct"] += _flows(
                own.allocation.flow_mw,
                limits,
                cleared.start,
                demand=demand.demand,
                area=limits.areas[demand.area],
                direction=demand.direction,
                starts_at=starts_at,
            )
    results = conform(TABLES["mfrr_results"], pd.DataFrame(rows["results"]))
    columns = sequence.columns
    outcomes = bids.assign(
        outcome=columns["outcome"], reason=columns["reason"], mw=rounded(columns["taken_mw"])
    )
    awards = conform(TABLES["mfrr_awards"], pd.DataFrame(rows["awards"]))
    direct = conform(TABLES["mfrr_direct_flows"], pd.DataFrame(rows["direct"]))
    offers = outcomes.loc[outcomes["mw"] > 0, ["time", "bid", "provider", "area", "direction"]]
    return {
        "mfrr_results": results,
        "mfrr_awards": awards.drop(columns=["provider", "area", "direction"]).merge(offers),
        "mfrr_bids": outcomes[outcomes["time"].dt.floor(QUARTER_HOUR).isin(results["time"])],
        "mfrr_direct_flows": direct,
        "mfrr_exchanges": exchanges(pd.concat([earlier_flows, direct]), rows["scheduled"]),
    }


def exchanges(direct: pd.DataFrame, scheduled_flows: Iterable[Row] = ()) -> pd.DataFrame:
    """Each border's net flow. A direct one counts in full in both of its quarter-hours."""
    scheduled = conform(TABLES["mfrr_exchanges"], pd.DataFrame(scheduled_flows))
    direct = direct[[*BORDER, "mw"]].assign(scheduled_mw=0.0)
    flows = pd.concat(
        [
            scheduled[[*BORDER, "mw"]].assign(scheduled_mw=scheduled["mw"]),
            direct,
            direct.assign(time=direct["time"] + QUARTER_HOUR),
        ]
    )
    back = flows.rename(columns={"from_area": "to_area", "to_area": "from_area"})
    back[["mw", "scheduled_mw"]] *= -1
    net = pd.concat([flows, back]).groupby(BORDER, as_index=False).sum()
    net[["mw", "scheduled_mw"]] = rounded(net[["mw", "scheduled_mw"]])
    return net[(net["mw"] > 0) | ((net["mw"] == 0) & (net["from_area"] < net["to_area"]))]


def _results(cleared: QuarterHour, limits: Limits) -> Iterable[Row]:
    scheduled, prices = cleared.scheduled, cleared.prices
    rounds = [scheduled, *(direct.round for direct in cleared.direct)]
    figures = {
        "satisfied_mw": scheduled.satisfied_mw("up") - scheduled.satisfied_mw("down"),
        "price_eur_mwh": prices.price_eur_mwh,
        "unsatisfied_mw": np.sum([own.unsatisfied_mw() for own in rounds], axis=0),
        "export_mw": scheduled.auction.network.exports_mw(scheduled.allocation.flow_mw),
        "lower_eur_mwh": prices.lower_eur_mwh,
        "upper_eur_mwh": prices.upper_eur_mwh,
    }
    for direction in SIGNS:
        direct = [own.satisfied_mw(direction) for own in rounds[1:]]
        figures[f"satisfied_{direction}_mw"] = scheduled.satisfied_mw(direction)
        figures[f"direct_{direction}_mw"] = sum(direct, np.zeros(len(limits.areas)))
        figures[f"direct_{direction}_price_eur_mwh"] = cleared.direct_prices(direction)
    columns = {name: np.where(np.isinf(v), np.nan, rounded(v)) for name, v in figures.items()}
    names = limits.areas.to_numpy()
    _, first, label = np.unique(prices.price_area, return_index=True, return_inverse=True)
    columns |= {"area": names, "price_area": names[first][label]}
    columns["connected"] = limits.connected(cleared.start)
    shared: Row = {"time": cleared.start}
    if gaps := [own.gap for own in rounds if own.gap]:
        demand_mw, surplus_eur_h = np.sum(gaps, axis=0)
        shared |= {"gap_mw": demand_mw, "gap_eur": surplus_eur_h * (QUARTER_HOUR / HOUR)}
    for values in zip(*columns.values(), strict=True):
        yield shared | dict(zip(columns, values, strict=True))


def _awards(cleared: QuarterHour) -> Iterable[Row]:
    book = cleared.book
    rounds = [(cleared.scheduled, cleared.prices.price_eur_mwh, {"activation": "scheduled"})]
    for demand, starts_at, own in cleared.direct:
        labels = {"activation": "direct", "demand": demand.demand, "starts_at": starts_at}
        rounds.append((own, cleared.direct_prices(demand.direction), labels))
    for own, prices, labels in rounds:
        for bid in own.taken():
            yield labels | {
                "time": cleared.start,
                "bid": book.names[bid],
                "mw": round(book.taken_mw[bid], 6),
                "bid_price_eur_mwh": book.price_eur_mwh[bid],
                "price_eur_mwh": prices[book.area[bid]],
            }


def _flows(flow_mw: Floats, limits: Limits, time: object, **labels: object) -> Iterable[Row]:
    names = limits.areas.to_numpy()
    for arc in np.flatnonzero(flow_mw > NOISE_MW):
        ends = {"from_area": names[limits.tail[arc]], "to_area": names[limits.head[arc]]}
        yield labels | ends | {"time": time, "mw": round(flow_mw[arc], 6)}
