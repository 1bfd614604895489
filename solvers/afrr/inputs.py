"""The input tables as arrays, cut into runs of cycles that share their bids."""

from collections.abc import Iterator
from hashlib import blake2b
from itertools import pairwise

import numpy as np
import pandas as pd

from gridclock.settings.replay import ReplaySettings
from gridclock.solvers.afrr.borders import BorderLimits, border_limits, opposite_codes
from gridclock.solvers.afrr.cycle import Cycles
from gridclock.solvers.afrr.demand import demand_of, elasticity_of
from gridclock.solvers.afrr.ladder import ladder_of
from gridclock.solvers.afrr.offers import OfferBook
from gridclock.solvers.afrr.problem import TOLL_RANGE, Borders, Limits
from gridclock.solvers.afrr.profiles import profile_limits
from gridclock.solvers.arrays import Floats, Ints
from gridclock.tables.frames import Frames


class Inputs:
    """`bids` are the available aFRR bids of listed areas, in the order of time and identifier."""

    def __init__(self, tables: Frames, bids: pd.DataFrame, rules: ReplaySettings) -> None:
        areas = tables["areas"]
        self.areas = pd.Index(areas["area"])
        self.in_picasso = areas["picasso"].to_numpy(bool)
        self.in_igcc = areas["igcc"].to_numpy(bool)
        self.block, self.region = _blocks_and_regions(areas)
        self.demand = demand_of(tables["demand"], self.areas, tables["disconnections"])
        times = self.demand.times
        self.limits = border_limits(areas, tables["borders"], tables["technical_limits"], times)
        self.profiles = profile_limits(tables["profiles"], self.limits, times)
        self.borders = _borders(self.limits, self.profiles.counted)
        elastic = tables["elastic_demand"].iloc[: None if rules.elastic_demand else 0]
        self.elasticity = elasticity_of(elastic, self.areas, times[0])
        self.book = OfferBook(bids, self.areas, tables["afrr_suspensions"])

    def runs(self) -> Iterator[tuple[slice, Cycles]]:
        """No run spans two quarter-hours, so cutting up a day changes none of them."""
        times, is_connected = self.demand.times, self.demand.is_connected
        changes = (self.book.changes(times), self.elasticity.changes, times[-1:] + 1)
        for first, last in pairwise(np.unique(np.searchsorted(times, np.concatenate(changes)))):
            run, start = slice(first, last), int(times[first])
            demand_mw, is_in = np.nan_to_num(self.demand.mw[run]), is_connected[run]
            elastic_mw, elastic_price = self.elasticity.at(start, demand_mw)
            yield (
                run,
                Cycles(
                    ladder_of(self.book.at(start), elastic_price),
                    demand_mw,
                    elastic_mw,
                    self.in_picasso & is_in,
                    self.in_igcc & is_in,
                    self.block * is_in,
                    self.region * is_in,
                    Limits(self.borders, self.limits.at(times[run]), self.profiles.limit_mw[run]),
                    self.profiles.limits_afrr,
                    self.profiles.limits_netting,
                ),
            )


def _blocks_and_regions(areas: pd.DataFrame) -> tuple[Ints, Ints]:
    """Numbers from 1, outside PICASSO. An LFC block that joins no region is a region itself."""
    is_outside, block = ~areas["picasso"].to_numpy(bool), areas["lfc_block"]
    in_wider_region = block.isin(block[is_outside & areas["region"].notna()])
    names = (block.where(in_wider_region), areas["region"].fillna(block))
    blocks, regions = (pd.factorize(name.where(is_outside))[0] + 1 for name in names)
    return blocks, regions


def _borders(limits: BorderLimits, profiles: Floats) -> Borders:
    areas, codes = limits.areas, limits.codes
    tail, head = np.divmod(codes, len(areas))
    opposite = np.searchsorted(codes, opposite_codes(codes, len(areas)))
    tolls = [_toll(*border) for border in zip(areas[tail], areas[head], strict=True)]
    return Borders(len(areas), tail, head, opposite, np.array(tolls, np.int64), profiles)


def _toll(exporter: str, importer: str) -> int:
    """An arbitrary number that depends on nothing but the border's name."""
    digest = blake2b(f"{exporter}\n{importer}".encode(), digest_size=8).digest()
    return int.from_bytes(digest) % TOLL_RANGE
