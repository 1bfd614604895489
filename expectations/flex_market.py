"""Gates on the clearing of flexibility and on the MARI check."""

from collections.abc import Iterator

import pandas as pd

from gridclock.core.calendar import QUARTER_HOUR
from gridclock.expectations import flex_register
from gridclock.expectations.suite import Suite, between, holds
from gridclock.settings import Settings
from gridclock.tables.frames import Frames

BID = ["time", "bid"]
AUCTION = ["time", "product"]
ROUNDING_MW = 1e-3
ROUNDING_EUR = 0.0051


def is_whole_quarter_hour(times: pd.Series) -> pd.Series:
    return times == times.dt.floor(QUARTER_HOUR)


def respects_divisibility(awards: pd.DataFrame) -> pd.Series:
    return (awards["mw"] > 0) & awards["mw"].between(awards["min_volume_mw"], awards["volume_mw"])


def input_suites(tables: Frames, settings: Settings) -> Iterator[Suite]:
    yield from flex_register.input_suites(tables, settings)
    if len(needs := tables["flex_needs"]):
        derived = needs.assign(
            _is_on_time=is_whole_quarter_hour(needs["time"]),
            _is_ordered=~(needs["min_mw"] > needs["max_mw"]),
        )
        rules = [
            holds("_is_on_time", "A need must start on a quarter-hour", shown_column="time"),
            holds("_is_ordered", "`min_mw` must not exceed `max_mw`", "Swap them.", "min_mw"),
        ]
        yield Suite("flex_needs", derived, rules)


def result_suites(tables: Frames, _: Settings) -> Iterator[Suite]:
    bids = tables["flex_bids"].dropna(subset=BID)
    counts = {
        "bids_unanswered": len(bids.drop_duplicates(BID)) - len(tables["flex_bid_outcomes"]),
        "needs_unanswered": len(tables["flex_needs"])
        - len(tables["flex_needs"].merge(tables["flex_results"], on=AUCTION)),
        "bids_lost": len(tables["flex_forwarded"]) - len(tables["forwarded_bids"]),
    }
    rules = [
        between("bids_unanswered", 0, 0, "Every bid has an outcome"),
        between("needs_unanswered", 0, 0, "Every need has a result"),
        between("bids_lost", 0, 0, "Every forwarded bid becomes an mFRR bid"),
    ]
    yield Suite("flex_results", pd.DataFrame([counts]), rules)
    if len(tables["flex_bid_outcomes"]):
        yield _outcome_suite(tables["flex_bid_outcomes"], bids[bids["defect"].isna()])
    if len(tables["flex_results"]):
        yield _auction_suite(tables)


def _outcome_suite(outcomes: pd.DataFrame, bids: pd.DataFrame) -> Suite:
    rows = outcomes.merge(bids[[*BID, "volume_mw", "min_volume_mw"]], how="left", on=BID)
    awarded, forwarded = rows["awarded_mw"], rows["forwarded_mw"]
    derived = rows.assign(
        _fits=(awarded == 0) | respects_divisibility(rows.assign(mw=awarded)),
        _is_sold_once=(forwarded == 0) | (awarded + forwarded <= rows["volume_mw"] + ROUNDING_MW),
        _is_whole=forwarded == forwarded.round(),
        _is_explained=rows["status"].isin(["rejected", "held_back"]) == rows["reason"].notna(),
    )
    rules = [
        holds("_fits", "An award is 0, or between its bid's minimum and volume"),
        holds("_is_sold_once", "No volume is both awarded and forwarded"),
        holds("_is_whole", "MARI gets whole MW"),
        holds("_is_explained", "A bid that is rejected or held back has its reason"),
    ]
    return Suite("flex_bid_outcomes", derived, rules)


def _auction_suite(tables: Frames) -> Suite:
    awards, lines = tables["flex_awards"], tables["flex_flows"]
    flows = pd.concat([lines[lines["critical"]], tables["flex_interface_flows"]])
    sums = {
        "_paid": awards.assign(_paid=awards["mw"] * awards["price_eur_mw"]),
        "_beyond": flows.assign(_beyond=(flows["flow_mw"].abs() - flows["limit_mw"]).clip(lower=0)),
    }
    rows = tables["flex_results"].merge(
        tables["flex_needs"][[*AUCTION, "min_mw", "max_mw"]], how="left"
    )
    for name, frame in sums.items():
        rows = rows.join(frame.groupby(AUCTION)[name].sum(), on=AUCTION).fillna({name: 0.0})
    imbalance = rows["imbalance_mw"]
    is_outside = (imbalance < rows["min_mw"] - ROUNDING_MW) | (
        imbalance > rows["max_mw"] + ROUNDING_MW
    )
    derived = rows.assign(
        _adds_up=(rows["cost_eur"] - rows["_paid"]).abs() <= ROUNDING_EUR,
        _is_reported=(rows["overflow_mw"] - rows["_beyond"]).abs() <= 10 * ROUNDING_MW,
        _is_in_band=~is_outside | (rows["status"] == "out_of_band"),
    )
    rules = [
        holds("_adds_up", "The cost is the sum of price times award"),
        holds("_is_reported", "Every flow beyond a critical limit is reported as overflow"),
        holds("_is_in_band", "The imbalance is in its band, or the status says otherwise"),
    ]
    return Suite("flex_results", derived, rules)
