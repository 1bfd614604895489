"""Gates on baselines, on the verification of flexibility, and on its settlement."""

from collections.abc import Iterator

import pandas as pd

from gridclock.core.calendar import DAY
from gridclock.expectations.flex_market import ROUNDING_MW, is_whole_quarter_hour
from gridclock.expectations.suite import Suite, among, between, holds
from gridclock.settings import Settings
from gridclock.tables.frames import Frames

LONGEST_REQUEST = 366 * DAY
QUARTER_HOURS_PER_HOUR = 4


def request_suites(tables: Frames, _: Settings) -> Iterator[Suite]:
    if len(requests := tables["baseline_requests"]):
        derived = requests.assign(_is_short=requests["end"] - requests["start"] <= LONGEST_REQUEST)
        rule = holds("_is_short", "A request must last a year at most", shown_column="end")
        yield Suite("baseline_requests", derived, [rule])


def baseline_suites(tables: Frames, _: Settings) -> Iterator[Suite]:
    if len(found := tables["baselines"]):
        asked = {*tables["baseline_requests"]["point"], *tables["flex_activations"]["point"]}
        derived = found.assign(_is_explained=found["method"].notna())
        rules = [
            among("point", sorted(asked), "A baseline was requested"),
            holds("_is_explained", "A baseline names its method"),
        ]
        yield Suite("baselines", derived, rules)


def award_suites(tables: Frames, _: Settings) -> Iterator[Suite]:
    awards = tables["flex_awards"]
    derived = awards.assign(
        _is_on_time=is_whole_quarter_hour(awards["time"]), _is_some=awards["mw"] > 0
    )
    rules = [
        holds("_is_on_time", "An award must start on a quarter-hour", shown_column="time"),
        holds("_is_some", "An award must be above 0", "Remove the row.", "mw"),
    ]
    yield Suite("flex_awards", derived, rules)


def delivery_suites(tables: Frames, _: Settings) -> Iterator[Suite]:
    deliveries = tables["flex_deliveries"]
    yield _delivery_suite(deliveries)
    active = deliveries[deliveries["power"] == "active"]
    delivered = active["delivered_mw"].where(active["direction"] == "up", -active["delivered_mw"])
    moved = tables["flex_asset_energy"]["energy_mwh"].sum() * QUARTER_HOURS_PER_HOUR
    totals = {
        "unanswered": len(tables["flex_awards"]) - len(deliveries),
        "unshared_mw": delivered.sum() - moved,
    }
    rules = [
        between("unanswered", 0, 0, "Every award has a verdict"),
        between(
            "unshared_mw", -ROUNDING_MW, ROUNDING_MW, "The assets' energy is what was delivered"
        ),
    ]
    yield Suite("flex_asset_energy", pd.DataFrame([totals]), rules)


def claim_suites(tables: Frames, _: Settings) -> Iterator[Suite]:
    if len(deliveries := tables["flex_deliveries"]):
        yield _delivery_suite(deliveries)
    if len(owed := tables["flex_obligations"]):
        derived = owed.assign(_fits=owed["offered_mw"] <= owed["reserved_mw"])
        rule = holds(
            "_fits", "`offered_mw` must not exceed `reserved_mw`", shown_column="offered_mw"
        )
        yield Suite("flex_obligations", derived, [rule])


def settlement_suites(tables: Frames, _: Settings) -> Iterator[Suite]:
    key = ["time", "provider"]
    claims = pd.concat(
        [tables[name][key] for name in ("flex_deliveries", "flex_obligations")]
    ).dropna()
    if len(claims):
        settled = pd.MultiIndex.from_frame(tables["flex_settlement"][key])
        derived = claims.assign(_is_settled=pd.MultiIndex.from_frame(claims).isin(settled))
        yield Suite(
            "flex_settlement", derived, [holds("_is_settled", "Every provider's claim is settled")]
        )


def _delivery_suite(deliveries: pd.DataFrame) -> Suite:
    delivered = deliveries["delivered_mw"]
    derived = deliveries.assign(
        _fits=~(delivered > deliveries["awarded_mw"]),
        _is_known=delivered.isna() == (deliveries["status"] == "unverified"),
    )
    rules = [
        holds("_fits", "`delivered_mw` must not exceed the award", shown_column="delivered_mw"),
        holds(
            "_is_known",
            "Exactly the unverified awards must lack `delivered_mw`",
            shown_column="status",
        ),
    ]
    return Suite("flex_deliveries", derived, rules)
