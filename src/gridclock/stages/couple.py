"""D-1: the day-ahead market."""

from dataclasses import replace

import pandas as pd

from gridclock.core.calendar import local_text
from gridclock.expectations.coupling import market_suites, system_suites
from gridclock.stages.shared.market import (
    CAPACITY_TABLES,
    DISPATCH_READS,
    MARKET_SERIES,
    case_of,
    domain_tables,
)
from gridclock.stages.stage import Context, Read, Stage
from gridclock.tables import TABLES
from gridclock.tables.frames import Frames, concat, empty, in_key_order

SHORTFALLS = (
    ("zone_results", "zone", "unserved_mw", "of load is not served"),
    ("zone_results", "zone", "surplus_mw", "of must-run power finds no taker"),
    ("heat_results", "heat_area", "unserved_mw", "of heat is not served"),
)


def calculate(context: Context) -> Frames:
    from gridclock.solvers.coupling.market import clear_market

    capacity = domain_tables(context) if context.settings.coupling.method == "flow_based" else {}
    known = {
        name: _completed(context, capacity, name) for name in ("fb_domain", "base_dc_schedules")
    }
    case = case_of(replace(context, tables={**context.tables, **known}), ["loads"], MARKET_SERIES)
    if case is None:
        return capacity
    results = clear_market(case)
    _warn_of_unsized_storage(context)
    _warn_of_zones_left_out(context, results)
    _warn_of_shortfalls(context, results)
    return capacity | results


def _completed(context: Context, capacity: Frames, name: str) -> pd.DataFrame:
    """The rows that were read, and over them those just calculated."""
    table = TABLES[name]
    both = concat(table, [context[name], capacity.get(name, empty(table))])
    return in_key_order(table, both.drop_duplicates(list(table.key), keep="last"))


def _warn_of_unsized_storage(context: Context) -> None:
    units = context["units"]
    unsized = units.loc[(units["kind"] == "storage") & units["storage_mwh"].isna(), "unit"]
    if len(unsized):
        context.warn(
            f"Storage units with no `storage_mwh` store nothing: {len(unsized)}, "
            f"such as {unsized.iloc[0]}. Fill it in under units."
        )


def _warn_of_zones_left_out(context: Context, results: Frames) -> None:
    """A published domain may omit the column of its reference zone, which holds only zeros."""
    if context.settings.coupling.method != "flow_based":
        return
    zones, links, ntc = (
        context["buses"].set_index("bus")["zone"],
        context["dc_links"],
        context["ntc"],
    )
    linked = zones[[*links["from_bus"], *links["to_bus"]]]
    trading = {*results["hub_positions"]["hub"], *ntc["from_zone"], *ntc["to_zone"], *linked}
    for zone in sorted(set(zones) - trading):
        context.warn(
            f"Zone {zone} cannot trade: it is not in the domain and has no ntc. Give it rows "
            f"in ntc, a place in coupling.region, or the column ptdf_{zone} in fb_domain."
        )


def _warn_of_shortfalls(context: Context, results: Frames) -> None:
    for table, key, column, words in SHORTFALLS:
        for place, rows in results[table][results[table][column] > 1e-3].groupby(key):
            first = local_text(rows["time"].min(), context.settings.zone)
            context.warn(
                f"In {place}, up to {rows[column].max():,.1f} MW {words}, "
                f"in {len(rows)} of the periods, first at {first}."
            )


STAGE = Stage(
    name="couple",
    summary="Clear the day-ahead market: schedules, prices and congestion income.",
    subject=("loads",),
    reads=(*DISPATCH_READS, Read("fb_domain"), Read("base_schedules"), Read("base_dc_schedules")),
    writes=(
        "schedules",
        "dc_schedules",
        "shift_schedules",
        "zone_results",
        "market_costs",
        "zone_exchanges",
        "shadow_prices",
        "hub_positions",
        "nodal_prices",
        "unserved_loads",
        "storage_levels",
        "heat_schedules",
        "heat_results",
        *CAPACITY_TABLES,
    ),
    calculate=calculate,
    settings=("coupling",),
    input_suites=system_suites,
    result_suites=market_suites,
)
