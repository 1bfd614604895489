"""Gates on the CRI, its notices and zone identification."""

from collections.abc import Iterator

import pandas as pd

from gridclock.core.calendar import HOUR, QUARTER_HOUR
from gridclock.expectations.rules import (
    above,
    among,
    between,
    blank,
    equal,
    filled,
    has_rows,
    starts_a_period,
    within_limit,
)
from gridclock.expectations.suite import Suite
from gridclock.settings import Settings
from gridclock.tables.frames import Frames

SLACK_MW = 0.002
"""Results are rounded to the kW, each on its own."""


def zoned_grid(tables: Frames, settings: Settings) -> Iterator[Suite]:
    """Supplied shift keys must lie in zones."""
    if len(keys := tables["cri_shift_keys"]):
        zoned = tables["buses"].dropna(subset="cri_zone")["bus"]
        statement = "A shift key's bus must have a `cri_zone`"
        remedy = "Remove the row, or give the bus a zone under buses."
        yield Suite("cri_shift_keys", keys, [among("bus", zoned, statement, remedy)])


def usable_cri(tables: Frames, settings: Settings) -> Iterator[Suite]:
    """What the stages that act on a CRI need of it, whoever determined it."""
    if (cri := tables["cri"]).empty:
        return
    has_cap = filled("cap_mw", "A medium level must have a cap", "Fill it in, in MW.")
    on_time = starts_a_period("time", QUARTER_HOUR, "A level must start on a quarter-hour")
    yield Suite("cri", cri, [has_cap.where("level", "medium"), on_time])


def cri_results(tables: Frames, settings: Settings) -> Iterator[Suite]:
    zone_count = tables["buses"]["cri_zone"].nunique() or tables["buses"]["zone"].nunique()
    yield _levels(tables["cri"])
    yield _coverage(tables["cri"], tables["schedules"], zone_count)
    if len(loadings := tables["branch_loadings"]):
        rule = within_limit("flow_mw", "n_1_flow_mw", SLACK_MW, "N-1 includes the intact grid")
        yield Suite("branch_loadings", loadings, [rule])


def update_results(tables: Frames, settings: Settings) -> Iterator[Suite]:
    if len(tables["cri"]):
        yield _levels(tables["cri"])
    yield from notice_results(tables, settings)


def notice_results(tables: Frames, settings: Settings) -> Iterator[Suite]:
    if len(notices := tables["cri_notices"]):
        has_news = "A notice tells of a risk, or lifts one"
        has_cap = "A notice has a cap unless its level is low"
        rules = [
            filled("previous_level", has_news).where("level", "low"),
            filled("cap_mw", has_cap).unless("level", "low"),
            blank("cap_mw", has_cap).where("level", "low"),
        ]
        yield Suite("cri_notices", notices, rules)


def statistics_results(tables: Frames, settings: Settings) -> Iterator[Suite]:
    rules = [
        has_rows("A day with a CRI has statistics", "Run the CRI again."),
        between("hours", 0, 25, "A day has 25 hours at most"),
    ]
    yield Suite("cri_statistics", tables["cri_statistics"], rules)


def zone_results(tables: Frames, settings: Settings) -> Iterator[Suite]:
    if len(proposed := tables["proposed_zones"]):
        comparison = tables["zone_comparison"]
        sizes = comparison[comparison["zoning"] == "proposed"].set_index("cri_zone")["buses"]
        zones = proposed.merge(tables["buses"][["bus", "zone"]]).groupby("proposed_zone")
        summary = zones.agg(buses=("bus", "size"), bidding_zones=("zone", "nunique"))
        derived = summary.assign(compared_buses=sizes.reindex(summary.index).fillna(0))
        rules = [
            equal("buses", "compared_buses", "Every proposed zone is compared, with all its buses"),
            between("bidding_zones", 1, 1, "A proposed zone lies in one bidding zone"),
        ]
        yield Suite("proposed_zones", derived.reset_index(), rules)


def _levels(cri: pd.DataFrame) -> Suite:
    cap = cri["cap_mw"]
    derived = cri.assign(
        excess_at_cap_mw=cri["flow_mw"] + cap * (cri["sensitivity"] - 1e-6) - cri["limit_mw"]
    )
    fits = "The cap is empty when low, 0 when high, and positive when medium"
    is_safe = "A shift by the cap keeps the limiting branch within its limit"
    when_medium = [
        above("cap_mw", 0, fits),
        between("excess_at_cap_mw", None, SLACK_MW, is_safe),
        within_limit(
            "cap_mw", "movable_mw", SLACK_MW, "A medium cap is less than the zone can move"
        ),
    ]
    rules = [
        has_rows("There is a CRI", "Supply schedules."),
        blank("cap_mw", fits).where("level", "low"),
        between("cap_mw", 0, 0, fits).where("level", "high"),
        filled("branch", "A medium or high level names its limiting branch").unless("level", "low"),
        *(rule.where("level", "medium") for rule in when_medium),
    ]
    return Suite("cri", derived, rules)


def _coverage(cri: pd.DataFrame, schedules: pd.DataFrame, zone_count: int) -> Suite:
    hours = pd.DataFrame({"time": schedules["time"].dt.floor(HOUR).unique()})
    counted = hours.assign(levels=hours["time"].map(cri["time"].value_counts()))
    statement = "Every scheduled hour has a level for each zone and direction"
    return Suite("cri", counted, [between("levels", 2 * zone_count, 2 * zone_count, statement)])
