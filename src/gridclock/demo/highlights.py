"""What each flow of the demo found, read back from the store."""

from collections.abc import Callable
from datetime import date, time

import pandas as pd

from gridclock.core.calendar import DAY, at, day_period
from gridclock.store.workspace import Workspace


class Highlights:
    def __init__(self, workspace: Workspace, day: date) -> None:
        self._workspace = workspace
        self._period = day_period(day, workspace.settings.zone)
        self._eve = at(day - DAY, time(23), workspace.settings.zone)

    def of(self, flow: str) -> str:
        tell: dict[str, Callable[[], str]] = {
            "capacity": self._capacity,
            "day-ahead": self._day_ahead,
            "cri-day-ahead": self._cri,
            "cri-intraday": self._updates,
            "congestion": self._congestion,
            "filter": self._filter,
            "replay": self._replay,
            "matching": self._matching,
            "settlement": self._settlement,
            "zones": self._zones,
        }
        return tell[flow]()

    def _read(self, table: str) -> pd.DataFrame:
        return self._workspace.snapshot().read(table, self._period)

    def _first_cri(self) -> pd.DataFrame:
        return self._workspace.snapshot().read("cri", self._period, self._eve)

    def _capacity(self) -> str:
        domain = self._read("fb_domain")
        return f"{len(domain):,} rows, of which {domain['presolved'].sum():,} bound the domain"

    def _day_ahead(self) -> str:
        prices = self._read("zone_results").groupby("time")["price_eur_mwh"]
        return f"prices split in {_splits(prices):,} of {prices.ngroups} periods"

    def _cri(self) -> str:
        levels = self._first_cri()["level"]
        return f"zone-hours: {(levels == 'medium').sum()} medium, {(levels == 'high').sum()} high"

    def _updates(self) -> str:
        both = self._first_cri().merge(self._read("cri"), on=["time", "cri_zone", "direction"])
        return f"levels changed by the updates: {(both['level_x'] != both['level_y']).sum()}"

    def _congestion(self) -> str:
        moved = self._read("redispatch_results")["up_mwh"].sum()
        awards, forwarded = len(self._read("flex_awards")), len(self._read("flex_forwarded"))
        return (
            f"{moved:,.0f} MWh redispatched; flexibility: {awards} awards, {forwarded} bids to MARI"
        )

    def _filter(self) -> str:
        status = self._read("bid_availability")["status"]
        filtered, rejected = (status == "unavailable").sum(), (status == "rejected").sum()
        return f"{len(status):,} bids: {filtered:,} filtered, {rejected} rejected"

    def _replay(self) -> str:
        prices = self._read("afrr_cycles").groupby("time")["price_eur_mwh"]
        auctions = self._read("mfrr_results").groupby("time")["price_eur_mwh"]
        held, returns = len(self._read("afrr_suspensions")), len(self._read("return_requests"))
        return (
            f"{prices.ngroups:,} cycles, prices split in {_splits(prices):,}; "
            f"{auctions.ngroups} mFRR auctions, split in {_splits(auctions)}; "
            f"aFRR suspensions: {held}; returns to schedule: {returns}"
        )

    def _matching(self) -> str:
        status = self._read("investigations")["status"]
        prices = self._read("imbalance_prices")["price_eur_mwh"]
        return (
            f"mismatches: {len(status)} found, {(status != 'open').sum()} resolved; "
            f"imbalance prices from {prices.min():,.0f} to {prices.max():,.0f} EUR/MWh"
        )

    def _settlement(self) -> str:
        afrr, mfrr = (
            self._read(f"{p}provider_settlement")["amount_eur"].sum() for p in ("", "mfrr_")
        )
        tso = pd.concat([self._read("tso_settlement"), self._read("mfrr_tso_settlement")])
        total = tso["energy_eur"].sum() + tso["congestion_income_eur"].sum()
        return (
            f"provisional month: {afrr:,.2f} EUR for aFRR, {mfrr:,.2f} for mFRR; "
            f"TSO amounts sum to {total:.2f}"
        )

    def _zones(self) -> str:
        proposal = self._read("proposed_zones")
        return f"{proposal['moved'].sum()} of {len(proposal)} buses would change zone"


def _splits(prices: pd.api.typing.SeriesGroupBy) -> int:
    return int((prices.max() - prices.min() >= 0.01).sum())
