"""Gates on the filter's verdicts and on the exposure that they leave."""

from collections.abc import Iterator

import pandas as pd

from gridclock.core.calendar import QUARTER_HOUR
from gridclock.expectations.congestion import SLACK_MW
from gridclock.expectations.rules import above, adds_up, among, filled, within_limit
from gridclock.expectations.suite import Suite
from gridclock.settings import Settings
from gridclock.tables.filtering import FILTER_CAUSES
from gridclock.tables.frames import Frames

KEY = ["time", "bid"]


def filter_results(tables: Frames, settings: Settings) -> Iterator[Suite]:
    if len(verdicts := tables["bid_availability"]):
        yield _verdicts(verdicts)
    yield _coverage(pd.concat([tables["bids"][KEY], tables["forwarded_bids"][KEY]]), verdicts)
    if settings.filtering.enabled and len(caps := tables["effective_caps"]):
        fits = "The bids kept fit the effective cap"
        fits_direct = "The `sa_da` bids kept fit the cap for direct activation"
        rules = [
            within_limit("kept_mw", "effective_cap_mw", SLACK_MW, fits),
            within_limit("kept_direct_mw", "direct_cap_mw", SLACK_MW, fits_direct),
        ]
        yield Suite("effective_caps", caps, [rule.or_empty() for rule in rules])  # Low: no cap.


def exposure_results(tables: Frames, settings: Settings) -> Iterator[Suite]:
    if len(rows := tables["exposures"]):
        derived = rows.assign(
            loading_mw=rows["worst_flow_mw"].abs(), activated_mw=rows["up_mw"] + rows["down_mw"]
        )
        overload = "The overload is the worst flow less the limit"
        rules = [
            adds_up("loading_mw", ["limit_mw", "overload_mw"], SLACK_MW, overload),
            above("activated_mw", 0, "An exposure comes from an activation"),
        ]
        yield Suite("exposures", derived, rules)


def _verdicts(verdicts: pd.DataFrame) -> Suite:
    unavailable = among("status", ["unavailable"], "A filtered bid is unavailable")
    rules = [filled("reason", "Every bid has a reason"), unavailable.where("cause", *FILTER_CAUSES)]
    return Suite("bid_availability", verdicts, rules)


def _coverage(bids: pd.DataFrame, verdicts: pd.DataFrame) -> Suite:
    """The bids that were due, beside their verdicts.

    The last of several quarter-hours may have been read only for its aFRR volume.
    """
    time = bids["time"].dt.floor(QUARTER_HOUR)
    is_due = (time < time.max()) | (time == time.min()) | time.isin(verdicts["time"])
    due = bids[is_due].dropna()
    given = verdicts[[*KEY, "status"]]
    is_in_step = due.reset_index(drop=True).equals(given[KEY])
    answered = given if is_in_step else due.merge(given, how="left")
    return Suite("bid_availability", answered, [filled("status", "Every bid gets a status")])
