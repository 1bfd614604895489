"""Which bids enter a clearing. A bad bid is rejected alone, with its reason."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from gridclock.core.calendar import QUARTER_HOUR
from gridclock.settings.flex import FlexSettings
from gridclock.solvers.arrays import NOISE_MW
from gridclock.solvers.flex.grid import figure
from gridclock.solvers.flex.products import UNIT, Kind, Products, names_of
from gridclock.solvers.flex.qualification import registered
from gridclock.solvers.flex.systems import Systems
from gridclock.solvers.ties import ranks

OFFER = ["time", "resource", "node", "product", "direction"]


@dataclass(frozen=True, eq=False)
class Admission:
    """The rules for bids of one kind. With no assets there is no register, and none is asked."""

    kind: Kind
    products: Products
    systems: Systems
    assets: pd.DataFrame
    qualifications: pd.DataFrame
    rules: FlexSettings

    def admit(self, bids: pd.DataFrame) -> pd.DataFrame:
        """The bids with `provider` and `system`, and a `reason` for those that are rejected."""
        bids = bids.reset_index(drop=True)
        bids = bids.assign(
            provider=bids["provider"].fillna(bids["resource"].map(self._owners).astype("str")),
            system=bids["node"].map(self.systems.system_of).astype("str"),
            is_on_time=bids["time"] == bids["time"].dt.floor(QUARTER_HOUR),
        )
        bids["reason"] = pd.Series(map(self._fault, bids.itertuples()), dtype="str")
        if len(self.assets):
            bids["reason"] = bids["reason"].fillna(self._excesses(bids[bids["reason"].isna()]))
        return bids

    def assets_behind(self, bids: pd.DataFrame) -> pd.DataFrame:
        """Each bid once for every qualified asset of its resource at its node."""
        return bids[[*OFFER, "bid", "system"]].merge(self._qualified, on=OFFER)

    def _fault(self, bid: Any) -> str | None:
        if pd.notna(bid.defect):
            return str(bid.defect)
        return self._place_fault(bid) or self._figure_fault(bid) or self._register_fault(bid)

    def _place_fault(self, bid: Any) -> str | None:
        product = self.products.get(bid.product)
        if not bid.is_on_time:
            return "Its time is not the start of a quarter-hour."
        if product is None or product.kind != self.kind:
            known = ", ".join(names_of(self.products, self.kind))
            return f'There is no {self.kind} product "{bid.product}"; there are {known}.'
        if pd.isna(bid.system):
            return f"The grid has no node {bid.node}."
        if product.power == "reactive" and not self.systems.has_reactive_factors:
            return "It is reactive, and flex_sensitivities has no reactive factors."
        return None

    def _figure_fault(self, bid: Any) -> str | None:
        most, dearest = self.rules.max_volume_mw, self.rules.max_price_eur_mw
        if not 0 < bid.volume_mw <= most:
            return f"Its volume, {bid.volume_mw:g}, must be above 0 and at most {most:g}."
        if not 0 <= bid.min_volume_mw <= bid.volume_mw:
            return f"Its minimum, {bid.min_volume_mw:g}, is not between 0 and its volume."
        if not abs(bid.price_eur_mw) <= dearest:
            return f"Its price, {bid.price_eur_mw:.10g}, is beyond ±{dearest:.10g} EUR/MW."
        return None

    def _register_fault(self, bid: Any) -> str | None:
        if not self._owners:
            return None
        if pd.isna(bid.resource):
            return "It names no resource of the register."
        if bid.resource not in self._owners:
            return f"The register has no pool, or asset outside a pool, named {bid.resource}."
        if bid.provider != self._owners[bid.resource]:
            return f"Resource {bid.resource} is registered to another provider."
        return None

    def _excesses(self, bids: pd.DataFrame) -> pd.Series:
        """A resource's bids fill its qualified power, by product and then the cheapest first."""
        sizes = self._qualified.groupby(OFFER)["mw"].sum().rename("qualified_mw")
        rank = bids["product"].map({name: n for n, name in enumerate(self.products)})
        bids = bids.assign(rank=rank).join(sizes, on=OFFER)
        taken: dict[tuple[object, ...], float] = defaultdict(float)
        reasons = {}
        for bid in bids.sort_values(
            ["rank", "price_eur_mw"], key=ranks, kind="stable"
        ).itertuples():
            unit = UNIT[self.products[bid.product].power]
            offer = (bid.time, bid.resource, bid.node, bid.direction, unit)
            if taken[offer] + bid.volume_mw <= bid.qualified_mw + NOISE_MW:
                taken[offer] += bid.volume_mw
            else:
                reasons[bid.Index] = self._excess(bid, taken[offer], unit)
        return pd.Series(reasons, dtype="str")

    def _excess(self, bid: Any, taken_mw: float, unit: str) -> str:
        what = f"for {bid.product} {bid.direction} at node {bid.node}"
        if pd.isna(bid.qualified_mw):
            why = self._failures.get(tuple(getattr(bid, name) for name in OFFER), "")
            return f"Resource {bid.resource} is not qualified {what}. {why}".strip()
        others = f", and its other bids take {figure(taken_mw)}" if taken_mw else ""
        size = f"{figure(bid.qualified_mw)} {unit}"
        return f"Resource {bid.resource} has {size} qualified {what}{others}."

    @cached_property
    def _qualified(self) -> pd.DataFrame:
        granted = self.qualifications[self.qualifications["status"] == "qualified"]
        return granted.drop(columns=["provider", "system"]).merge(
            registered(self.assets), on="asset"
        )

    @cached_property
    def _owners(self) -> dict[str, str]:
        assets = registered(self.assets)
        return dict(zip(assets["resource"], assets["provider"], strict=True))

    @cached_property
    def _failures(self) -> dict[tuple[object, ...], str]:
        failed = self.qualifications.dropna(subset="reason").merge(
            registered(self.assets), on="asset"
        )
        return dict(
            zip(failed[OFFER].itertuples(index=False, name=None), failed["reason"], strict=True)
        )
