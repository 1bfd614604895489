"""Gates on the tenders for flexible capacity."""

from collections.abc import Iterator

import pandas as pd

from gridclock.core.calendar import DAY, QUARTER_HOUR
from gridclock.expectations import flex_register
from gridclock.expectations.flex_market import is_whole_quarter_hour, respects_divisibility
from gridclock.expectations.suite import Suite, holds
from gridclock.settings import Settings
from gridclock.tables.frames import Frames

TENDER = ["start", "end", "product"]
LONGEST_TENDER = 3660 * DAY


def input_suites(tables: Frames, settings: Settings) -> Iterator[Suite]:
    yield from flex_register.input_suites(tables, settings)
    tenders, flows, bids = (
        tables[name] for name in ("flex_tenders", "flex_tender_flows", "flex_capacity_bids")
    )
    if len(tenders):
        derived = tenders.assign(
            _starts=is_whole_quarter_hour(tenders["start"]),
            _ends=is_whole_quarter_hour(tenders["end"]),
            _is_bounded=tenders["end"] - tenders["start"] <= LONGEST_TENDER,
        )
        rules = [
            holds("_starts", "A tender must start on a quarter-hour", shown_column="start"),
            holds("_ends", "A tender must end on a quarter-hour", shown_column="end"),
            holds("_is_bounded", "A tender must last ten years at most", shown_column="end"),
        ]
        yield Suite("flex_tenders", derived, rules)
    if len(flows):
        known = pd.MultiIndex.from_frame(tenders[TENDER])
        derived = flows.assign(_is_asked=pd.MultiIndex.from_frame(flows[TENDER]).isin(known))
        statement = "A flow must have the start, end and product of a tender"
        yield Suite(
            "flex_tender_flows", derived, [holds("_is_asked", statement, shown_column="product")]
        )
    if len(bids := bids[bids["defect"].isna()]):
        free_from = bids.sort_values("start").groupby("capacity_bid")["end"].shift()
        derived = bids.assign(_is_free=~(bids["start"] < free_from.reindex(bids.index)))
        statement = "Capacity bids that overlap in time must have different names"
        rule = holds("_is_free", statement, "Rename one.", "capacity_bid")
        yield Suite("flex_capacity_bids", derived, [rule])


def result_suites(tables: Frames, _: Settings) -> Iterator[Suite]:
    results = tables["flex_tender_results"]
    counts = pd.DataFrame({"_is_complete": [len(results) == len(tables["flex_tenders"])]})
    yield Suite("flex_tender_results", counts, [holds("_is_complete", "Every tender has a result")])
    if len(held := tables["flex_reservations"]):
        bids = tables["flex_capacity_bids"]
        bids = bids.loc[
            bids["defect"].isna(), ["capacity_bid", "start", "end", "volume_mw", "min_volume_mw"]
        ]
        held = pd.merge_asof(
            held, bids.sort_values("start"), left_on="time", right_on="start", by="capacity_bid"
        )
        derived = held.assign(
            _fits=respects_divisibility(held),
            _is_inside=held["time"] + QUARTER_HOUR <= held["end"],
        )
        rules = [
            holds("_fits", "A reservation lies between its bid's minimum and volume"),
            holds("_is_inside", "A reservation lies within its tender"),
        ]
        yield Suite("flex_reservations", derived, rules)
