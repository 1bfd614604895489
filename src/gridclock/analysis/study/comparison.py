"""Run each design through the market and redispatch, and sum up what it costs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pandas as pd

from gridclock.analysis.study.inputs import market_inputs, ntc_from_ties
from gridclock.analysis.study.regions import (
    market_prices,
    prices_after_redispatch,
    redispatch_by_place,
)
from gridclock.engine.standalone import compute
from gridclock.settings import Settings
from gridclock.settings.loading import with_changes
from gridclock.solvers.grid import held_values
from gridclock.tables import TABLES
from gridclock.tables.frames import Frames, concat, conform

CONVERGED_EUR_MWH = 1.0
BASE_CASE = ("base_schedules", "base_dc_schedules")
SCHEDULES = ("schedules", "dc_schedules", "shift_schedules")


@dataclass(frozen=True)
class Study:
    table: pd.DataFrame
    """One row for each design."""
    warnings: list[str]
    settings: Settings
    redispatch: pd.DataFrame
    """The energy moved, by design, zone, region and technology."""
    prices: pd.DataFrame
    """The mean price in the market and after redispatch, by design and zone."""


def run_study(
    tables: Frames,
    settings: Settings,
    min_rams: Sequence[float],
    ntc_share: float,
    announce: Callable[[str], object] = lambda _: None,
) -> Study:
    """NTC, flow-based at each minimum RAM, and nodal. The flow-based runs share one base case."""
    inputs = {
        name: conform(TABLES[name], tables[name])
        for name in market_inputs()
        if len(tables.get(name, ()))
    }
    designs = {
        f"Flow-based {100 * value:g}%": with_changes(
            settings, {"coupling.method": "flow_based", "coupling.min_ram": value}
        )
        for value in sorted(min_rams)
    }
    secure = {"coupling.method": "nodal", "coupling.n_1": settings.redispatch.n_1}
    designs["Nodal"] = with_changes(settings, secure)
    rows: list[dict[str, object]] = []
    moved: dict[str, pd.DataFrame] = {}
    prices: dict[str, pd.DataFrame] = {}
    warnings: list[str] = []

    def run(name: str, rules: Settings, given: Frames) -> Frames:
        announce(name)
        market = compute("couple", given, rules)
        schedules = {table: _laid_over(table, given, market.tables) for table in SCHEDULES}
        served = {"loads": _served(given["loads"], market.tables)}
        after = compute("redispatch", {**given, **schedules, **served}, rules)
        warnings.extend(f"{name}: {text}" for text in market.warnings + after.warnings)
        results = market.tables | after.tables
        by_step = _timed_prices(given, results)
        rows.append({"design": name} | _measures(results) | _convergence(by_step))
        moved[name], prices[name] = redispatch_by_place(given, results), _mean_prices(by_step)
        return market.tables

    for name, rules in designs.items():
        market = run(name, rules, inputs)
        inputs |= {table: market[table] for table in BASE_CASE if len(market[table])}
    if "ntc" not in inputs:
        inputs["ntc"] = ntc_from_ties(inputs, ntc_share)
        warnings.append(f"There is no ntc, so each border gets {ntc_share:.0%} of its AC limits.")
    run("NTC", with_changes(settings, {"coupling.method": "ntc"}), inputs)
    table = pd.DataFrame([rows[-1], *rows[:-1]]).round(2)
    details = (_by_design(table["design"], parts) for parts in (moved, prices))
    return Study(table, warnings, settings, *details)


def _by_design(designs: pd.Series, parts: Frames) -> pd.DataFrame:
    joined = pd.concat({name: parts[name] for name in designs}, names=["design"])
    return joined.reset_index("design").reset_index(drop=True).round(2)


def _laid_over(name: str, given: Frames, market: Frames) -> pd.DataFrame:
    """The market sets only the phase shifters that have a range; the others keep their rows."""
    table = TABLES[name]
    both = concat(table, [tables[name] for tables in (given, market) if name in tables])
    return both.drop_duplicates(list(table.key), keep="last")


def _served(loads: pd.DataFrame, market: Frames) -> pd.DataFrame:
    """The loads less what the market has cut, which redispatch must not count a second time."""
    cuts = market["unserved_loads"]
    if cuts.empty:
        return loads
    times = pd.DatetimeIndex(market["market_costs"]["time"])
    buses = pd.Index(pd.concat([loads["bus"], cuts["bus"]]).unique())
    held = pd.DataFrame(held_values(loads, "bus", buses, times), buses, times).fillna(0.0)
    served = held.sub(cuts.pivot(index="bus", columns="time", values="mw"), fill_value=0.0)
    return served.stack().rename_axis(["bus", "time"]).reset_index(name="mw")


def _measures(results: Frames) -> dict[str, object]:
    costs, zones = results["market_costs"].set_index("time"), results["zone_results"]
    moved, hours = results["redispatch_results"].sum(numeric_only=True), costs["duration_min"] / 60

    def energy(power: pd.Series) -> float:
        return float((power * zones["time"].map(hours)).sum())

    market = (costs["generation_cost_eur"] + costs["heat_cost_eur"]).sum()
    penalty = (costs["curtailment_cost_eur"] + costs["unserved_cost_eur"]).sum()
    return {
        "market_cost_eur": market,
        "redispatch_cost_eur": moved["cost_eur"],
        "penalty_eur": penalty + moved["penalty_eur"],
        "total_cost_eur": market + moved["cost_eur"] + penalty + moved["penalty_eur"],
        "congestion_income_eur": costs["congestion_income_eur"].sum(),
        "redispatch_mwh": moved["up_mwh"] + moved["down_mwh"],
        "curtailment_mwh": energy(zones["curtailed_mw"]) + moved["curtailed_mwh"],
        "unserved_mwh": energy(zones["unserved_mw"]) + moved["unserved_mwh"],
        "exchange_mwh": energy(zones["net_position_mw"].clip(lower=0)),
    }


def _timed_prices(given: Frames, results: Frames) -> dict[str, tuple[pd.DataFrame, pd.Series]]:
    """By the prefix of their columns: prices by period and zone, and each period's share."""
    steps = {
        "": (market_prices(results), results["market_costs"]),
        "redispatch_": (prices_after_redispatch(given, results), results["redispatch_results"]),
    }
    return {
        prefix: (prices, minutes / minutes.sum())
        for prefix, (prices, periods) in steps.items()
        for minutes in [periods.set_index("time")["duration_min"]]
    }


def _convergence(steps: dict[str, tuple[pd.DataFrame, pd.Series]]) -> dict[str, object]:
    found: dict[str, object] = {}
    for prefix, (prices, shares) in steps.items():
        spread = prices.max(axis=1) - prices.min(axis=1)
        found[f"{prefix}price_convergence_pct"] = 100 * shares[spread < CONVERGED_EUR_MWH].sum()
        found[f"{prefix}price_spread_eur_mwh"] = (spread * shares).sum()
    return found


def _mean_prices(steps: dict[str, tuple[pd.DataFrame, pd.Series]]) -> pd.DataFrame:
    means = {
        f"{prefix}price_eur_mwh": shares @ prices for prefix, (prices, shares) in steps.items()
    }
    return pd.DataFrame(means).rename_axis("zone").reset_index()
