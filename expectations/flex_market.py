"""Gates on the clearing of flexibility and on the MARI check."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridclock.core.calendar import QUARTER_HOUR
from gridclock.expectations import flex_register
from gridclock.expectations.rules import (
    adds_up,
    at_most,
    between_columns,
    blank,
    filled,
    respects_divisibility,
    row_count,
    starts_a_period,
    whole,
    within_limit,
)
from gridclock.expectations.suite import Suite
from gridclock.settings import Settings
from gridclock.tables.frames import Frames

BID = ["time", "bid"]
AUCTION = ["time", "product"]
ROUNDING_MW = 1e-3
ROUNDING_EUR = 0.0051


def input_suites(tables: Frames, settings: Settings) -> Iterator[Suite]:
    yield from flex_register.input_suites(tables, settings)
    if len(needs := tables["flex_needs"]):
        rules = [
            starts_a_period("time", QUARTER_HOUR, "A need must start on a quarter-hour"),
            at_most(
                "min_mw", "max_mw", "`min_mw` must not exceed `max_mw`", "Swap them."
            ).or_empty(),
        ]
        yield Suite("flex_needs", needs, rules)


def result_suites(tables: Frames, _: Settings) -> Iterator[Suite]:
    bids = tables["flex_bids"].dropna(subset=BID)
    answered = row_count(len(bids.drop_duplicates(BID)), "Every bid has an outcome")
    yield Suite("flex_bid_outcomes", tables["flex_bid_outcomes"], [answered])
    forwarded = row_count(len(tables["flex_forwarded"]), "Every forwarded bid becomes an mFRR bid")
    yield Suite("forwarded_bids", tables["forwarded_bids"], [forwarded])
    if len(needs := tables["flex_needs"][AUCTION]):
        results = needs.merge(tables["flex_results"], how="left", on=AUCTION)
        yield Suite("flex_results", results, [filled("status", "Every need has a result")])
    if len(tables["flex_bid_outcomes"]):
        yield _outcome_suite(tables["flex_bid_outcomes"], bids[bids["defect"].isna()])
    if len(tables["flex_results"]):
        yield _auction_suite(tables)


def _outcome_suite(outcomes: pd.DataFrame, bids: pd.DataFrame) -> Suite:
    rows = outcomes.merge(bids[[*BID, "volume_mw", "min_volume_mw"]], how="left", on=BID)
    sold = (rows["awarded_mw"] + rows["forwarded_mw"]).where(rows["forwarded_mw"] != 0)
    fits = "An award is 0, or between its bid's minimum and volume"
    sold_once = "No volume is both awarded and forwarded"
    has_reason = "A bid that is rejected or held back has its reason"
    rules = [
        respects_divisibility("awarded_mw", "min_volume_mw", "volume_mw", fits),
        within_limit("sold_mw", "volume_mw", ROUNDING_MW, sold_once).where_filled("sold_mw"),
        whole("forwarded_mw", "MARI gets whole MW"),
        filled("reason", has_reason).where("status", "rejected", "held_back"),
        blank("reason", has_reason).unless("status", "rejected", "held_back"),
    ]
    return Suite("flex_bid_outcomes", rows.assign(sold_mw=sold), rules)


def _auction_suite(tables: Frames) -> Suite:
    awards, lines = tables["flex_awards"], tables["flex_flows"]
    flows = pd.concat([lines[lines["critical"]], tables["flex_interface_flows"]])
    sums = {
        "paid_eur": awards.assign(paid_eur=awards["mw"] * awards["price_eur_mw"]),
        "beyond_mw": flows.assign(
            beyond_mw=(flows["flow_mw"].abs() - flows["limit_mw"]).clip(lower=0)
        ),
    }
    rows = tables["flex_results"].merge(
        tables["flex_needs"][[*AUCTION, "min_mw", "max_mw"]], how="left"
    )
    for name, frame in sums.items():
        rows = rows.join(frame.groupby(AUCTION)[name].sum(), on=AUCTION).fillna({name: 0.0})
    banded = rows.fillna({"min_mw": -np.inf, "max_mw": np.inf, "imbalance_mw": 0.0})
    is_reported = "Every flow beyond a critical limit is reported as overflow"
    is_in_band = "The imbalance is in its band, or the status says otherwise"
    in_band = between_columns("imbalance_mw", "min_mw", "max_mw", is_in_band, ROUNDING_MW)
    rules = [
        adds_up("cost_eur", ["paid_eur"], ROUNDING_EUR, "The cost is the sum of price times award"),
        adds_up("overflow_mw", ["beyond_mw"], 10 * ROUNDING_MW, is_reported),
        in_band.unless("status", "out_of_band"),
    ]
    return Suite("flex_results", banded, rules)
