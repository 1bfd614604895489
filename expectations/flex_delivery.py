"""Gates on baselines, on the verification of flexibility, and on its settlement."""

from collections.abc import Iterator

import pandas as pd

from gridclock.core.calendar import DAY, QUARTER_HOUR
from gridclock.expectations.flex_market import ROUNDING_MW
from gridclock.expectations.rules import (
    CORRECT_ROW,
    above,
    among,
    at_most,
    blank,
    filled,
    lasts_at_most,
    row_count,
    starts_a_period,
    sums_to,
)
from gridclock.expectations.suite import Suite
from gridclock.settings import Settings
from gridclock.tables.frames import Frames

LONGEST_REQUEST = 366 * DAY
QUARTER_HOURS_PER_HOUR = 4

UNVERIFIED = "Exactly the unverified awards must lack `delivered_mw`"
DELIVERY_RULES = (
    at_most("delivered_mw", "awarded_mw", "`delivered_mw` must not exceed the award").or_empty(),
    blank("delivered_mw", UNVERIFIED, CORRECT_ROW).where("status", "unverified").at("status"),
    filled("delivered_mw", UNVERIFIED, CORRECT_ROW).unless("status", "unverified").at("status"),
)


def request_suites(tables: Frames, _: Settings) -> Iterator[Suite]:
    if len(requests := tables["baseline_requests"]):
        rule = lasts_at_most(LONGEST_REQUEST, "A request must last a year at most")
        yield Suite("baseline_requests", requests, [rule])


def baseline_suites(tables: Frames, _: Settings) -> Iterator[Suite]:
    if len(found := tables["baselines"]):
        asked = {*tables["baseline_requests"]["point"], *tables["flex_activations"]["point"]}
        rules = [
            among("point", sorted(asked), "A baseline was requested"),
            filled("method", "A baseline names its method"),
        ]
        yield Suite("baselines", found, rules)


def award_suites(tables: Frames, _: Settings) -> Iterator[Suite]:
    rules = [
        starts_a_period("time", QUARTER_HOUR, "An award must start on a quarter-hour"),
        above("mw", 0, "An award must be above 0", "Remove the row."),
    ]
    yield Suite("flex_awards", tables["flex_awards"], rules)


def delivery_suites(tables: Frames, _: Settings) -> Iterator[Suite]:
    deliveries = tables["flex_deliveries"]
    answered = row_count(len(tables["flex_awards"]), "Every award has a verdict")
    yield Suite("flex_deliveries", deliveries, [*DELIVERY_RULES, answered])
    active = deliveries[deliveries["power"] == "active"]
    delivered = active["delivered_mw"].where(active["direction"] == "up", -active["delivered_mw"])
    rule = sums_to(
        "energy_mwh",
        float(delivered.sum()) / QUARTER_HOURS_PER_HOUR,
        ROUNDING_MW / QUARTER_HOURS_PER_HOUR,
        "The assets' energy is what was delivered",
    )
    yield Suite("flex_asset_energy", tables["flex_asset_energy"], [rule])


def claim_suites(tables: Frames, _: Settings) -> Iterator[Suite]:
    if len(deliveries := tables["flex_deliveries"]):
        yield Suite("flex_deliveries", deliveries, DELIVERY_RULES)
    if len(owed := tables["flex_obligations"]):
        rule = at_most("offered_mw", "reserved_mw", "`offered_mw` must not exceed `reserved_mw`")
        yield Suite("flex_obligations", owed, [rule])


def settlement_suites(tables: Frames, _: Settings) -> Iterator[Suite]:
    key = ["time", "provider"]
    claims = pd.concat(
        [tables[name][key] for name in ("flex_deliveries", "flex_obligations")]
    ).dropna()
    if len(claims):
        settled = tables["flex_settlement"].groupby(key, as_index=False).size()
        rows = claims.merge(settled.rename(columns={"size": "settled_rows"}), how="left", on=key)
        rule = filled("settled_rows", "Every provider's claim is settled")
        yield Suite("flex_settlement", rows, [rule])
