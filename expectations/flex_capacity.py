"""Gates on the tenders for flexible capacity."""

from collections.abc import Iterator

import pandas as pd

from gridclock.core.calendar import DAY, QUARTER_HOUR
from gridclock.expectations import flex_register
from gridclock.expectations.rules import (
    above,
    at_most,
    filled,
    lasts_at_most,
    respects_divisibility,
    row_count,
    starts_a_period,
)
from gridclock.expectations.suite import Suite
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
        rules = [
            starts_a_period("start", QUARTER_HOUR, "A tender must start on a quarter-hour"),
            starts_a_period("end", QUARTER_HOUR, "A tender must end on a quarter-hour"),
            lasts_at_most(LONGEST_TENDER, "A tender must last ten years at most"),
        ]
        yield Suite("flex_tenders", tenders, rules)
    if len(flows):
        asked = tenders[TENDER].drop_duplicates().assign(tender=lambda rows: rows["product"])
        statement = "A flow must have the start, end and product of a tender"
        rule = filled("tender", statement, "Correct the row.").at("product")
        yield Suite("flex_tender_flows", flows.merge(asked, how="left", on=TENDER), [rule])
    if len(bids := bids[bids["defect"].isna()]):
        previous_end = bids.sort_values("start").groupby("capacity_bid")["end"].shift()
        statement = "Capacity bids that overlap in time must have different names"
        rule = at_most("previous_end", "start", statement, "Rename one.").at("capacity_bid")
        yield Suite("flex_capacity_bids", bids.assign(previous_end=previous_end), [rule.or_empty()])


def result_suites(tables: Frames, _: Settings) -> Iterator[Suite]:
    answered = row_count(len(tables["flex_tenders"]), "Every tender has a result")
    yield Suite("flex_tender_results", tables["flex_tender_results"], [answered])
    if len(held := tables["flex_reservations"]):
        bids = tables["flex_capacity_bids"]
        bids = bids.loc[
            bids["defect"].isna(), ["capacity_bid", "start", "end", "volume_mw", "min_volume_mw"]
        ]
        held = pd.merge_asof(
            held, bids.sort_values("start"), left_on="time", right_on="start", by="capacity_bid"
        )
        fits = "A reservation lies between its bid's minimum and volume"
        rules = [
            above("mw", 0, fits),
            respects_divisibility("mw", "min_volume_mw", "volume_mw", fits),
            at_most("until", "end", "A reservation lies within its tender"),
        ]
        yield Suite("flex_reservations", held.assign(until=held["time"] + QUARTER_HOUR), rules)
