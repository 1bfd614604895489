"""Gates on capacity calculation, market coupling, redispatch and border limits."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridclock.expectations.rules import (
    adds_up,
    among,
    at_most,
    between,
    between_columns,
    differs,
    filled,
    has_rows,
    whole,
    within_limit,
)
from gridclock.expectations.suite import Rule, Suite
from gridclock.settings import Settings
from gridclock.tables.frames import Frames

TOLERANCE_MW = 0.02
BETWEEN_ZONES = ("ntc", "allocated_exchanges", "reserved_capacity")


def equipment_suites(tables: Frames, _: Settings) -> Iterator[Suite]:
    units, branches = tables["units"], tables["branches"]
    if len(units):
        has_heat = filled("heat_mw", "A unit in a heat area needs `heat_mw`")
        ordered = at_most("min_mw", "max_mw", "`min_mw` must not exceed `max_mw`")
        yield Suite("units", units, [ordered, has_heat.where_filled("heat_area")])
    shifters = branches.dropna(how="all", subset=["min_shift_deg", "max_shift_deg"])
    if len(shifters):
        statement = (
            "A phase shifter needs `min_shift_deg` and `max_shift_deg` round its `shift_deg`"
        )
        rule = between_columns("shift_deg", "min_shift_deg", "max_shift_deg", statement)
        yield Suite("branches", shifters, [rule.at("min_shift_deg")])
    for name in BETWEEN_ZONES:
        if name in tables and len(frame := tables[name]):
            rule = differs("to_zone", "from_zone", "A border needs two zones", "Remove the row.")
            yield Suite(name, frame, [rule])


def system_suites(tables: Frames, settings: Settings) -> Iterator[Suite]:
    """A dispatch also reads inflows."""
    yield from equipment_suites(tables, settings)
    units, inflows = tables["units"], tables["inflows"]
    if len(inflows):
        storage = units[units["kind"] == "storage"]
        remedy = "Make the unit storage, or give the series as its availability."
        rule = among("unit", storage["unit"], "Only storage can have an inflow", remedy)
        yield Suite("inflows", inflows, [rule])


def domain_suites(tables: Frames, _: Settings) -> Iterator[Suite]:
    if len(ranges := tables["net_position_ranges"]):
        width = ranges.assign(width_mw=ranges["max_mw"] - ranges["min_mw"])
        rule = between("width_mw", -TOLERANCE_MW, None, "A net position's range must not be empty")
        yield Suite("net_position_ranges", width, [rule.or_empty()])  # Empty: unbounded.
    if len(domain := tables["fb_domain"]):
        rules = [filled("presolved", "Every row must be presolved")]
        yield Suite("fb_domain", domain, rules)


def market_suites(tables: Frames, settings: Settings) -> Iterator[Suite]:
    yield from domain_suites(tables, settings)
    zones, schedules = tables["zone_results"], tables["schedules"]
    sums = zones.groupby("time").sum(numeric_only=True)
    served = sums["load_mw"] - sums["unserved_mw"] + sums["surplus_mw"]
    counts = schedules.groupby("time")["mw"].agg(["sum", "size"])
    periods = sums.assign(scheduled_mw=counts["sum"], served_mw=served, units=counts["size"])
    units = len(tables["units"])
    is_served = "Generation must equal the load that is served"
    yield Suite(
        "zone_results",
        periods.reset_index(),
        [
            has_rows("The market must clear some period", "Check the times of the loads."),
            _vanishes("net_position_mw", "The net positions must sum to 0"),
            adds_up("scheduled_mw", ["served_mw"], TOLERANCE_MW, is_served),
            between("units", units, units, "Every unit must have a schedule in every period"),
        ],
    )
    if len(excess := _beyond_domain(tables["fb_domain"], tables["hub_positions"])):
        rule = between("excess_mw", None, TOLERANCE_MW, "The market must stay within the domain")
        yield Suite("hub_positions", excess, [rule])


def redispatch_suites(tables: Frames, _: Settings) -> Iterator[Suite]:
    results, flows = tables["redispatch_results"], tables["redispatch_flows"]
    if len(solved := results[results["status"] != "shortfall"]):
        gap = (solved["up_mwh"] - solved["down_mwh"]) * 60 / solved["duration_min"]
        rule = _vanishes("gap_mw", "The moves up and down must cancel")
        yield Suite("redispatch_results", solved.assign(gap_mw=gap), [rule])
    if len(flows):
        rule = within_limit("after_mw", "limit_mw", TOLERANCE_MW, "No overload may be left")
        yield Suite("redispatch_flows", flows, [rule])


def border_suites(tables: Frames, _: Settings) -> Iterator[Suite]:
    if len(borders := tables["borders"]):
        places = pd.MultiIndex.from_frame(borders[["time", "from_area", "to_area"]])
        rules = [
            between("directions", 2, 2, "A border must have a limit in each direction"),
            whole("limit_mw", "A limit must be whole MW").or_empty(),
        ]
        yield Suite(
            "borders", borders.assign(directions=1 + places.swaplevel().isin(places)), rules
        )


def _vanishes(column: str, statement: str) -> Rule:
    return between(column, -TOLERANCE_MW, TOLERANCE_MW, statement)


def _beyond_domain(domain: pd.DataFrame, positions: pd.DataFrame) -> pd.DataFrame:
    """Each row's flow less its RAM, also for the rows that the market was not shown."""
    points = positions.pivot(index="time", columns="hub", values="position").add_prefix("ptdf_")
    rows = domain[domain["time"].isin(points.index)]
    columns = points.columns.intersection(domain.columns)
    flows = np.sum(
        rows[columns].to_numpy(float) * points.loc[rows["time"], columns].to_numpy(float), axis=1
    )
    return rows[["time", "cnec"]].assign(excess_mw=flows - rows["ram_mw"])
