"""Gates on capacity calculation, market coupling, redispatch and border limits."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gridclock.expectations.suite import Rule, Suite, between, filled, has_rows, holds
from gridclock.settings import Settings
from gridclock.tables.frames import Frames

TOLERANCE_MW = 0.02
BETWEEN_ZONES = ("ntc", "allocated_exchanges", "reserved_capacity")


def equipment_suites(tables: Frames, _: Settings) -> Iterator[Suite]:
    units, branches = tables["units"], tables["branches"]
    if len(units):
        flags = {
            "_is_ordered": units["min_mw"] <= units["max_mw"],
            "_has_heat": units["heat_area"].isna() | units["heat_mw"].notna(),
        }
        rules = [
            holds("_is_ordered", "`min_mw` must not exceed `max_mw`", shown_column="min_mw"),
            holds("_has_heat", "A unit in a heat area needs `heat_mw`", "Fill it in.", "heat_mw"),
        ]
        yield Suite("units", units.assign(**flags), rules)
    shifters = branches.dropna(how="all", subset=["min_shift_deg", "max_shift_deg"])
    if len(shifters):
        inside = shifters["shift_deg"].between(shifters["min_shift_deg"], shifters["max_shift_deg"])
        statement = (
            "A phase shifter needs `min_shift_deg` and `max_shift_deg` round its `shift_deg`"
        )
        rule = holds("_is_inside", statement, shown_column="min_shift_deg")
        yield Suite("branches", shifters.assign(_is_inside=inside), [rule])
    for name in BETWEEN_ZONES:
        if name in tables and len(frame := tables[name]):
            differs = frame["from_zone"] != frame["to_zone"]
            rule = holds("_differs", "A border needs two zones", "Remove the row.", "to_zone")
            yield Suite(name, frame.assign(_differs=differs), [rule])


def system_suites(tables: Frames, settings: Settings) -> Iterator[Suite]:
    """A dispatch also reads inflows."""
    yield from equipment_suites(tables, settings)
    storage, inflows = tables["units"].query("kind == 'storage'"), tables["inflows"]
    if len(inflows):
        remedy = "Make the unit storage, or give the series as its availability."
        rule = holds("_is_stored", "Only storage can have an inflow", remedy, "unit")
        yield Suite(
            "inflows", inflows.assign(_is_stored=inflows["unit"].isin(storage["unit"])), [rule]
        )


def domain_suites(tables: Frames, _: Settings) -> Iterator[Suite]:
    ranges = tables["net_position_ranges"]
    if len(ranges):
        width = ranges.assign(_width=ranges["max_mw"] - ranges["min_mw"])
        rule = between("_width", -TOLERANCE_MW, None, "A net position's range must not be empty")
        yield Suite("net_position_ranges", width, [rule])
    if len(domain := tables["fb_domain"]):
        rules = [filled("presolved", "Every row must be presolved")]
        yield Suite("fb_domain", domain, rules)


def market_suites(tables: Frames, settings: Settings) -> Iterator[Suite]:
    yield from domain_suites(tables, settings)
    zones, schedules = tables["zone_results"], tables["schedules"]
    sums = zones.groupby("time").sum(numeric_only=True)
    served = sums["load_mw"] - sums["unserved_mw"] + sums["surplus_mw"]
    counts = schedules.groupby("time")["mw"].agg(["sum", "size"])
    periods = sums.assign(
        _gap=counts["sum"] - served, _is_complete=counts["size"] == len(tables["units"])
    )
    yield Suite(
        "zone_results",
        periods.reset_index(),
        [
            has_rows("The market must clear some period", "Check the times of the loads."),
            _vanishes("net_position_mw", "The net positions must sum to 0"),
            _vanishes("_gap", "Generation must equal the load that is served"),
            holds("_is_complete", "Every unit must have a schedule in every period"),
        ],
    )
    if len(excess := _beyond_domain(tables["fb_domain"], tables["hub_positions"])):
        rule = between("_excess", None, TOLERANCE_MW, "The market must stay within the domain")
        yield Suite("hub_positions", excess, [rule])


def redispatch_suites(tables: Frames, _: Settings) -> Iterator[Suite]:
    results, flows = tables["redispatch_results"], tables["redispatch_flows"]
    if len(whole := results[results["status"] != "shortfall"]):
        gap = (whole["up_mwh"] - whole["down_mwh"]) * 60 / whole["duration_min"]
        rule = _vanishes("_gap", "The moves up and down must cancel")
        yield Suite("redispatch_results", whole.assign(_gap=gap), [rule])
    if len(flows):
        excess = flows["after_mw"].abs() - flows["limit_mw"]
        rule = between("_excess", None, TOLERANCE_MW, "No overload may be left")
        yield Suite("redispatch_flows", flows.assign(_excess=excess), [rule])


def border_suites(tables: Frames, _: Settings) -> Iterator[Suite]:
    if len(borders := tables["borders"]):
        places = pd.MultiIndex.from_frame(borders[["time", "from_area", "to_area"]])
        flags = {
            "_has_return": places.swaplevel().isin(places),
            "_is_whole": borders["limit_mw"].fillna(0) % 1 == 0,
        }
        rules = [
            holds("_has_return", "A border must have a limit in each direction"),
            holds("_is_whole", "A limit must be whole MW"),
        ]
        yield Suite("borders", borders.assign(**flags), rules)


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
    return rows[["time", "cnec"]].assign(_excess=flows - rows["ram_mw"])
