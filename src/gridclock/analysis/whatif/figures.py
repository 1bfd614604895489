"""A day in a few figures for each party."""

from collections.abc import Callable, Iterator
from functools import cache, partial

import numpy as np
import pandas as pd

from gridclock.core.calendar import CYCLE_HOURS, HOUR, QUARTER_HOUR_HOURS, Period
from gridclock.core.wording import UNNAMED
from gridclock.solvers.arrays import signs
from gridclock.store.snapshot import Snapshot
from gridclock.tables.filtering import FILTER_CAUSES

KEY = ["role", "party", "item", "unit"]
ROLES = ("system", "bidding_zone", "cri_zone", "branch", "tso", "provider")
TSO_TABLES = {
    "aFRR": "tso_settlement",
    "netting": "netting_settlement",
    "mFRR": "mfrr_tso_settlement",
}

Reader = Callable[[str], pd.DataFrame]
Figure = tuple[str, str, str, pd.Series]
"""A role, an item, its unit, and its value for each party."""


def figures(snapshot: Snapshot, day: Period) -> pd.DataFrame:
    """Rows of `KEY` and `value`. Settled amounts are positive when paid to the party."""
    read = cache(partial(snapshot.read, period=day))
    parts = (_market, _congestion, _balancing, _mfrr, _tsos, _providers)
    rows = [
        (role, party, item, unit, float(value))
        for part in parts
        for role, item, unit, values in part(read)
        for party, value in values.dropna().items()
    ]
    return pd.DataFrame(rows, columns=[*KEY, "value"]).astype({"value": float})


def _sum(rows: pd.DataFrame, party: str, values: pd.Series | str) -> pd.Series:
    values = rows[values] if isinstance(values, str) else values
    codes, parties = rows[party].fillna(UNNAMED).array.factorize()
    sums = np.bincount(codes, values.to_numpy(float, na_value=0), len(parties))
    return pd.Series(sums, parties, float).sort_index()


def _total(*amounts: pd.Series) -> pd.Series:
    return pd.concat(amounts).groupby(level=0).sum()


def _market(read: Reader) -> Iterator[Figure]:
    costs = read("market_costs").assign(party="all")
    yield "system", "day-ahead generation cost", "EUR", _sum(costs, "party", "generation_cost_eur")
    income = _sum(costs, "party", "congestion_income_eur")
    yield "system", "day-ahead congestion income", "EUR", income
    redispatch = read("redispatch_results").assign(party="all")
    yield "system", "redispatch cost", "EUR", _sum(redispatch, "party", "cost_eur")
    yield "system", "load cut by redispatch", "MWh", _sum(redispatch, "party", "unserved_mwh")
    zones = read("zone_results").groupby("zone")
    yield "bidding_zone", "mean net position", "MW", zones["net_position_mw"].mean()
    yield "bidding_zone", "mean price", "EUR/MWh", zones["price_eur_mwh"].mean()
    yield "bidding_zone", "most load unserved", "MW", zones["unserved_mw"].max()
    moves = read("redispatch_moves")
    for direction, rows in moves.groupby("direction"):
        moved = _sum(rows, "zone", "volume_mw") * QUARTER_HOUR_HOURS
        yield "bidding_zone", f"redispatch {direction}", "MWh", moved
    yield "bidding_zone", "redispatch cost", "EUR", _sum(moves, "zone", "cost_eur")


def _congestion(read: Reader) -> Iterator[Figure]:
    cri = read("cri")
    hours = cri.assign(time=cri["time"].dt.floor(HOUR))
    hours = hours[hours["level"] != "low"].drop_duplicates(
        ["time", "cri_zone", "direction", "level"]
    )
    for (direction, level), rows in hours.groupby(["direction", "level"]):
        yield "cri_zone", f"hours {level}, {direction}", "h", rows.groupby("cri_zone").size()
    exposures = read("exposures").groupby("branch")["overload_mw"]
    yield "branch", "worst exposure", "MW", exposures.max()
    yield "branch", "time exposed", "h", exposures.size() * QUARTER_HOUR_HOURS


def _balancing(read: Reader) -> Iterator[Figure]:
    cycles = read("afrr_cycles")
    selected_mwh = (cycles["residual_mw"] - cycles["unsatisfied_mw"]) * CYCLE_HOURS
    yield "tso", "aFRR selected up", "MWh", _sum(cycles, "area", selected_mwh.clip(lower=0))
    yield "tso", "aFRR selected down", "MWh", _sum(cycles, "area", -selected_mwh.clip(upper=0))
    cost = _afrr_cost(cycles)
    yield "tso", "its cost at cycle prices", "EUR", cost
    yield "system", "aFRR cost at cycle prices", "EUR", cost.groupby(lambda _: "all").sum()
    unsatisfied = cycles["unsatisfied_mw"].abs()
    yield "tso", "demand unsatisfied", "MWh", _sum(cycles, "area", unsatisfied * CYCLE_HOURS)
    yield "tso", "most demand unsatisfied", "MW", unsatisfied.groupby(cycles["area"]).max()
    prices = read("imbalance_prices").groupby("area")["price_eur_mwh"]
    yield "tso", "mean imbalance price", "EUR/MWh", prices.mean()


def _mfrr(read: Reader) -> Iterator[Figure]:
    """An area's net cost is what is activated in it, less what the other TSOs pay it."""
    if (results := read("mfrr_results")).empty:
        return
    for direction in ("up", "down"):
        satisfied = _sum(results, "area", f"satisfied_{direction}_mw") * QUARTER_HOUR_HOURS
        yield "tso", f"scheduled mFRR demand satisfied {direction}", "MWh", satisfied
    unsatisfied = _sum(results, "area", "unsatisfied_mw") * QUARTER_HOUR_HOURS
    yield "tso", "mFRR demand unsatisfied", "MWh", unsatisfied
    yield "tso", "mean mFRR price", "EUR/MWh", results.groupby("area")["price_eur_mwh"].mean()
    activated = _sum(read("mfrr_payments"), "area", "unrounded_eur")
    yield "tso", "mFRR activated, at its prices", "EUR", activated
    cost = _total(activated, _afrr_cost(read("afrr_cycles")), -_total(*_tso_amounts(read).values()))
    yield "tso", "net cost of balancing", "EUR", cost
    yield "system", "net cost of balancing", "EUR", cost.groupby(lambda _: "all").sum()


def _afrr_cost(cycles: pd.DataFrame) -> pd.Series:
    selected_mwh = (cycles["residual_mw"] - cycles["unsatisfied_mw"]) * CYCLE_HOURS
    return _sum(cycles, "area", selected_mwh * cycles["price_eur_mwh"])


def _tsos(read: Reader) -> Iterator[Figure]:
    for process, table in TSO_TABLES.items():
        for sense in ("import", "export"):
            yield "tso", f"{process} {sense}", "MWh", _sum(read(table), "area", f"{sense}_mwh")
    yield from _amounts("tso", _tso_amounts(read))


def _tso_amounts(read: Reader) -> dict[str, pd.Series]:
    afrr, netting, mfrr = map(read, TSO_TABLES.values())
    return {
        "aFRR energy": _sum(afrr, "area", "energy_eur"),
        "congestion income": _sum(afrr, "area", "congestion_income_eur"),
        "netting": _sum(netting, "area", "amount_eur"),
        "mFRR energy": _sum(mfrr, "area", "energy_eur"),
        "mFRR congestion income": _sum(mfrr, "area", "congestion_income_eur"),
    }


def _providers(read: Reader) -> Iterator[Figure]:
    bids = read("bid_availability")
    for product, rows in bids[bids["cause"].isin(FILTER_CAUSES)].groupby("product"):
        filtered = _sum(rows, "provider", "volume_mw") * QUARTER_HOUR_HOURS
        yield "provider", f"{product[0]}FRR bids filtered", "MWh", filtered
    afrr, flex = read("provider_settlement"), read("flex_settlement")
    mfrr = read("mfrr_provider_settlement")
    for market, rows in (("aFRR", afrr), ("mFRR", mfrr), ("flexibility", flex)):
        for direction in ("up", "down"):
            energy = _sum(rows, "provider", f"{direction}_mwh")
            yield "provider", f"{market} {direction}", "MWh", energy
    yield "provider", "mFRR margin over its bids", "EUR", _mfrr_margin(read)
    amounts = {
        "aFRR energy": _sum(afrr, "provider", "amount_eur"),
        "imbalance": _sum(afrr, "provider", "imbalance_eur"),
        "band charges": _sum(afrr, "provider", "band_charge_eur"),
        "mFRR energy": _sum(mfrr, "provider", "amount_eur"),
        "flexibility": _sum(flex, "provider", "amount_eur"),
    }
    yield from _amounts("provider", amounts)


def _mfrr_margin(read: Reader) -> pd.Series:
    """What a provider gains if it bids its cost. A downward bid can gain although it pays."""
    bids = read("mfrr_awards")[["time", "bid", "activation", "bid_price_eur_mwh"]]
    paid = read("mfrr_payments").merge(bids.rename(columns={"time": "cleared_in"}))
    paid = paid[paid["provider"] != UNNAMED]
    asked = signs(paid) * paid["instructed_mwh"] * paid["bid_price_eur_mwh"]
    return _sum(paid, "provider", paid["unrounded_eur"] - asked)


def _amounts(role: str, amounts: dict[str, pd.Series]) -> Iterator[Figure]:
    for item, values in amounts.items():
        yield role, item, "EUR", values
    yield role, "total settled", "EUR", _total(*amounts.values())
