"""What each provider can give on a day, by its prequalification, bids and instructions."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from gridclock.core.calendar import HOUR, MINUTE
from gridclock.operations.intake.plausibility.finding import Reference


@dataclass(frozen=True)
class ProviderVolumes:
    """Each is in MW by provider, and leaves out those of whom its tables say nothing."""

    reference: Reference

    @cached_property
    def balancing(self) -> pd.Series:
        """The most aFRR and mFRR that it may give at once."""
        afrr, offered = self.prequalified.combine_first(self.offered("afrr")), self.offered("mfrr")
        mfrr = np.fmax(*offered.align(self._activated))
        return afrr.add(mfrr, fill_value=0)[afrr.index.union(offered.index)]

    @cached_property
    def prequalified(self) -> pd.Series:
        """In its larger direction. In one with no limit, its bids stand in."""
        providers, sides = self.reference["providers"], []
        for direction in ("up", "down"):
            limits = providers[f"max_{direction}_mw"].fillna(np.inf)
            limit = limits.groupby(providers["provider"]).sum()
            offered = self.offered("afrr", direction)
            sides.append(limit.where(limit < np.inf, offered.reindex(limit.index)))
        return np.fmax(*sides).dropna()

    @cached_property
    def asked(self) -> pd.Series:
        """Its largest aFRR request, plus its largest mFRR instruction."""
        cycles, minutes = self.reference["afrr_requests"], self.reference["afrr_delivery"]
        peaks = (
            cycles["request_mw"].abs().groupby(cycles["provider"]).max(),
            minutes.groupby("provider")["requested_mwh"].max() * (HOUR / MINUTE),
        )
        asked = pd.concat(peaks).groupby(level=0).max().add(self._activated, fill_value=0)
        return asked[asked > 0]

    def offered(self, product: str, direction: str | None = None) -> pd.Series:
        """Its largest offer for one quarter-hour and direction."""
        offers = self._offers[self._offers["product"] == product]
        offers = offers[offers["direction"] == direction] if direction else offers
        return offers.groupby("provider")["volume_mw"].max()

    @cached_property
    def _offers(self) -> pd.DataFrame:
        key = ["provider", "product", "direction", "time"]
        versions = self.reference["bids"].groupby([*key, "bid"])["volume_mw"].max()
        return versions.groupby(key).sum().reset_index()

    @cached_property
    def _activated(self) -> pd.Series:
        at_once = self.reference["mfrr_activations"].groupby(["provider", "time"])["mw"].sum()
        return at_once.groupby("provider").max()
