"""Gates on the CRI, its notices and zone identification."""

from collections.abc import Iterator

import pandas as pd

from gridclock.core.calendar import HOUR, QUARTER_HOUR
from gridclock.expectations.suite import Suite, between, has_rows, holds
from gridclock.settings import Settings
from gridclock.tables.frames import Frames

SLACK_MW = 0.002
"""Results are rounded to the kW, each on its own."""


def zoned_grid(tables: Frames, settings: Settings) -> Iterator[Suite]:
    """Supplied shift keys must lie in zones."""
    if len(keys := tables["cri_shift_keys"]):
        zoned = tables["buses"].dropna(subset="cri_zone")["bus"]
        rule = holds(
            "_is_zoned",
            "A shift key's bus must have a `cri_zone`",
            "Remove the row, or give the bus a zone under buses.",
            "bus",
        )
        yield Suite("cri_shift_keys", keys.assign(_is_zoned=keys["bus"].isin(zoned)), [rule])


def usable_cri(tables: Frames, settings: Settings) -> Iterator[Suite]:
    """What the stages that act on a CRI need of it, whoever determined it."""
    if (cri := tables["cri"]).empty:
        return
    derived = cri.assign(
        _has_cap=(cri["level"] != "medium") | cri["cap_mw"].notna(),
        _is_on_time=cri["time"] == cri["time"].dt.floor(QUARTER_HOUR),
    )
    rules = [
        holds("_has_cap", "A medium level must have a cap", "Fill it in, in MW.", "cap_mw"),
        holds("_is_on_time", "A level must start on a quarter-hour", "Correct the time.", "time"),
    ]
    yield Suite("cri", derived, rules)


def cri_results(tables: Frames, settings: Settings) -> Iterator[Suite]:
    zone_count = tables["buses"]["cri_zone"].nunique() or tables["buses"]["zone"].nunique()
    yield _levels(tables["cri"])
    yield _coverage(tables["cri"], tables["schedules"], zone_count)
    if len(loadings := tables["branch_loadings"]):
        is_worst = loadings["n_1_flow_mw"].abs() >= loadings["flow_mw"].abs() - SLACK_MW
        rule = holds("_is_worst", "N-1 includes the intact grid")
        yield Suite("branch_loadings", loadings.assign(_is_worst=is_worst), [rule])


def notice_results(tables: Frames, settings: Settings) -> Iterator[Suite]:
    if len(notices := tables["cri_notices"]):
        is_risk = notices["level"] != "low"
        derived = notices.assign(
            _has_news=is_risk | notices["previous_level"].notna(),
            _has_cap=notices["cap_mw"].notna() == is_risk,
        )
        rules = [
            holds("_has_news", "A notice tells of a risk, or lifts one"),
            holds("_has_cap", "A notice has a cap unless its level is low"),
        ]
        yield Suite("cri_notices", derived, rules)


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
        derived = summary.assign(
            _is_compared=summary["buses"] == sizes.reindex(summary.index).fillna(0),
            _is_domestic=summary["bidding_zones"] == 1,
        )
        rules = [
            holds("_is_compared", "Every proposed zone is compared, with all its buses"),
            holds("_is_domestic", "A proposed zone lies in one bidding zone"),
        ]
        yield Suite("proposed_zones", derived.reset_index(), rules)


def _levels(cri: pd.DataFrame) -> Suite:
    level, cap = cri["level"], cri["cap_mw"]
    is_medium = level == "medium"
    flow_at_cap = cri["flow_mw"] + cap * cri["sensitivity"]
    derived = cri.assign(
        _cap_fits=((level == "low") == cap.isna()) & ((level == "high") == (cap == 0)),
        _is_explained=(level == "low") | cri["branch"].notna(),
        _is_safe=~is_medium | (flow_at_cap <= cri["limit_mw"] + SLACK_MW + 1e-6 * cap),
        _binds=~is_medium | (cap <= cri["movable_mw"] + SLACK_MW),
    )
    rules = [
        has_rows("There is a CRI", "Supply schedules."),
        holds("_cap_fits", "The cap is empty when low, 0 when high, and positive when medium"),
        holds("_is_explained", "A medium or high level names its limiting branch"),
        holds("_is_safe", "A shift by the cap keeps the limiting branch within its limit"),
        holds("_binds", "A medium cap is less than the zone can move"),
    ]
    return Suite("cri", derived, rules)


def _coverage(cri: pd.DataFrame, schedules: pd.DataFrame, zone_count: int) -> Suite:
    hours = pd.DataFrame({"time": schedules["time"].dt.floor(HOUR).unique()})
    is_whole = hours["time"].map(cri["time"].value_counts()) == 2 * zone_count
    rule = holds("_is_whole", "Every scheduled hour has a level for each zone and direction")
    return Suite("cri", hours.assign(_is_whole=is_whole), [rule])
