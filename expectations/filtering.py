"""Gates on the filter's verdicts and on the exposure that they leave."""

from collections.abc import Iterator

import pandas as pd

from gridclock.core.calendar import QUARTER_HOUR
from gridclock.expectations.congestion import SLACK_MW
from gridclock.expectations.suite import Suite, filled, holds
from gridclock.settings import Settings
from gridclock.tables.filtering import FILTER_CAUSES
from gridclock.tables.frames import Frames

KEY = ["time", "bid"]


def filter_results(tables: Frames, settings: Settings) -> Iterator[Suite]:
    if len(verdicts := tables["bid_availability"]):
        yield _verdicts(verdicts)
    yield _coverage(pd.concat([tables["bids"][KEY], tables["forwarded_bids"][KEY]]), verdicts)
    if settings.filtering.enabled and len(caps := tables["effective_caps"]):
        derived = caps.assign(
            _fits=~(caps["kept_mw"] > caps["effective_cap_mw"] + SLACK_MW),
            _fits_direct=~(caps["kept_direct_mw"] > caps["direct_cap_mw"] + SLACK_MW),
        )
        rules = [
            holds("_fits", "The bids kept fit the effective cap"),
            holds("_fits_direct", "The `sa_da` bids kept fit the cap for direct activation"),
        ]
        yield Suite("effective_caps", derived, rules)


def exposure_results(tables: Frames, settings: Settings) -> Iterator[Suite]:
    if len(rows := tables["exposures"]):
        excess = rows["worst_flow_mw"].abs() - rows["limit_mw"]
        derived = rows.assign(
            _adds_up=(excess - rows["overload_mw"]).abs() <= SLACK_MW,
            _is_activated=rows["up_mw"] + rows["down_mw"] > 0,
        )
        rules = [
            holds("_adds_up", "The overload is the worst flow less the limit"),
            holds("_is_activated", "An exposure comes from an activation"),
        ]
        yield Suite("exposures", derived, rules)


def _verdicts(verdicts: pd.DataFrame) -> Suite:
    is_filtered = verdicts["cause"].isin(FILTER_CAUSES)
    derived = verdicts.assign(_agrees=~is_filtered | (verdicts["status"] == "unavailable"))
    rules = [
        filled("reason", "Every bid has a reason"),
        holds("_agrees", "A filtered bid is unavailable"),
    ]
    return Suite("bid_availability", derived, rules)


def _coverage(bids: pd.DataFrame, verdicts: pd.DataFrame) -> Suite:
    """The bids that were due, beside their verdicts.

    The last of several quarter-hours may have been read only for its aFRR volume.
    """
    time = bids["time"].dt.floor(QUARTER_HOUR)
    is_due = (time < time.max()) | (time == time.min()) | time.isin(verdicts["time"])
    due = bids[is_due].dropna()
    answered = due.merge(verdicts[[*KEY, "status"]], how="left")
    return Suite("bid_availability", answered, [filled("status", "Every bid gets a status")])
