"""Expectations on the inputs of the mFRR clearing, and the market rules that its results keep."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridclock.core.calendar import ALWAYS, MINUTE, QUARTER_HOUR
from gridclock.expectations.periods import on_the_step
from gridclock.expectations.replay import BORDER, LARGEST_DEMAND_MW, TOLERANCE_MW, limit_suites
from gridclock.expectations.rules import adds_up, among, between, between_columns, within_limit
from gridclock.expectations.suite import Suite
from gridclock.settings import Settings
from gridclock.tables.frames import Frames
from gridclock.tables.replay import COMPUTED

TOLERANCE_EUR_MWH = 1e-4
AREA = ["time", "area"]


def input_suites(tables: Frames, settings: Settings) -> Iterator[Suite]:
    yield from on_the_step(tables, "mfrr_demand", QUARTER_HOUR, "quarter-hour")
    yield _plausible_demand(tables["mfrr_demand"], settings.bids.price_limit_eur_mwh)
    yield from limit_suites(tables, "mfrr_borders")
    borders = tables["mfrr_borders"]
    if len(submitted := borders[borders["submitted_by"] != COMPUTED]):
        areas, remedy = tables["areas"]["area"], "Correct the name, or add it to areas."
        rules = [among(end, areas, f"`{end}` must be listed in areas", remedy) for end in BORDER]
        yield Suite("mfrr_borders", submitted, rules)


def _plausible_demand(demand: pd.DataFrame, price_limit: float) -> Suite:
    price = between(
        "price_eur_mwh",
        -price_limit,
        price_limit,
        f"A price must be within ±{price_limit:g} EUR/MWh",
        "Correct it, or leave it empty for a demand that pays any price.",
    )
    request = between(
        "request_min",
        -15,
        15,
        "`requested_at` must be within 15 minutes of `time`",
        "Set `time` to the quarter-hour whose bids it is to use.",
    )
    rules = [
        between("mw", 0, LARGEST_DEMAND_MW, "`mw` must be at most a million", "Give it in MW."),
        price.or_empty(),
        request.or_empty().at("requested_at"),
    ]
    requested = demand["requested_at"].where(demand["activation"] == "direct")
    return Suite(
        "mfrr_demand", demand.assign(request_min=(requested - demand["time"]) / MINUTE), rules
    )


def result_suites(tables: Frames, _: Settings) -> Iterator[Suite]:
    """They are worked out from the tables alone, by other code than the solver's."""
    results, awards = tables["mfrr_results"], tables["mfrr_awards"]
    if len(results):
        yield _balances(results, awards, tables["mfrr_demand"])
        yield _totals(results, awards)
    if len(awards):
        yield _awards(
            awards.merge(tables["mfrr_bids"][["time", "bid", "volume_mw", "min_volume_mw"]])
        )
    exchanges = tables["mfrr_exchanges"]
    is_scheduled = (exchanges["mw"] == exchanges["scheduled_mw"]) & (exchanges["mw"] > TOLERANCE_MW)
    if is_scheduled.any():
        yield _flows(exchanges[is_scheduled], tables)


def _signed_mw(rows: pd.DataFrame) -> pd.Series:
    return rows["mw"].where(rows["direction"] == "up", -rows["mw"])


def _balances(results: pd.DataFrame, awards: pd.DataFrame, demand: pd.DataFrame) -> Suite:
    awards, demand = (rows[rows["activation"] == "scheduled"] for rows in (awards, demand))
    sums = {
        "activated_mw": (awards, _signed_mw(awards)),
        "asked_up_mw": (demand, _signed_mw(demand).clip(lower=0)),
        "asked_down_mw": (demand, -_signed_mw(demand).clip(upper=0)),
    }
    frame = results.set_index(AREA)
    for name, (rows, mw) in sums.items():
        total = mw.groupby([rows[column] for column in AREA]).sum()
        frame[name] = total.reindex(frame.index, fill_value=0.0)
    is_balanced = "An area's awards must equal its satisfied demand plus its export"
    is_asked = "No more demand may be satisfied than was asked for"
    rules = [
        adds_up("activated_mw", ["satisfied_mw", "export_mw"], TOLERANCE_MW, is_balanced),
        within_limit("satisfied_up_mw", "asked_up_mw", TOLERANCE_MW, is_asked),
        within_limit("satisfied_down_mw", "asked_down_mw", TOLERANCE_MW, is_asked),
    ]
    return Suite("mfrr_results", frame.reset_index(), rules)


def _totals(results: pd.DataFrame, awards: pd.DataFrame) -> Suite:
    sums = results.groupby("time")[["export_mw", "direct_up_mw", "direct_down_mw"]].sum()
    direct = awards[awards["activation"] == "direct"]
    sums["direct_mw"] = direct.groupby("time")["mw"].sum().reindex(sums.index, fill_value=0.0)
    is_served = "Direct awards must equal the direct demand that is satisfied"
    rules = [
        between("export_mw", -TOLERANCE_MW, TOLERANCE_MW, "An auction's exports must sum to 0"),
        adds_up("direct_mw", ["direct_up_mw", "direct_down_mw"], TOLERANCE_MW, is_served),
    ]
    return Suite("mfrr_results", sums.reset_index(), rules)


def _awards(awards: pd.DataFrame) -> Suite:
    margin = awards["price_eur_mwh"] - awards["bid_price_eur_mwh"]
    frame = awards.assign(
        gain_eur_mwh=margin * np.sign(_signed_mw(awards)),
        min_volume_mw=awards["min_volume_mw"].fillna(0),
    )
    fits = "An award must lie between its bid's minimum and its volume"
    rules = [
        between_columns("mw", "min_volume_mw", "volume_mw", fits, TOLERANCE_MW),
        between("gain_eur_mwh", -TOLERANCE_EUR_MWH, None, "No accepted bid may lose money"),
    ]
    return Suite("mfrr_awards", frame, rules)


def _flows(flows: pd.DataFrame, tables: Frames) -> Suite:
    """A flow may run against the prices only where it makes room under a profile."""
    prices = tables["mfrr_results"].set_index(AREA)["price_eur_mwh"]
    sender, receiver = (
        prices.reindex(pd.MultiIndex.from_frame(flows[["time", end]])).to_numpy() for end in BORDER
    )
    named = pd.MultiIndex.from_frame(tables["profiles"][BORDER[::-1]])
    relieves = pd.MultiIndex.from_frame(flows[BORDER]).isin(named)
    frame = flows.assign(
        spread_eur_mwh=np.where(relieves, np.nan, receiver - sender),
        limit_mw=_least_submitted(flows, tables["mfrr_borders"]),
    )
    is_in_order = "An auction must not send power from a dearer area to a cheaper one"
    is_within = "An exchange must keep within its border's limit"
    rules = [
        between("spread_eur_mwh", -TOLERANCE_EUR_MWH, None, is_in_order).or_empty(),
        within_limit("mw", "limit_mw", TOLERANCE_MW, is_within).or_empty(),
    ]
    return Suite("mfrr_exchanges", frame, rules)


def _least_submitted(flows: pd.DataFrame, borders: pd.DataFrame) -> pd.Series:
    """Of the limits in force at the start of each flow's quarter-hour."""
    series = [*BORDER, "submitted_by"]
    limits = borders.fillna({"time": ALWAYS.start, "submitted_by": ""}).sort_values("time")
    asked = flows[["time", *BORDER]].reset_index().merge(limits[series].drop_duplicates())
    in_force = pd.merge_asof(asked.sort_values("time"), limits, on="time", by=series)
    return in_force.groupby("index")["limit_mw"].min()
