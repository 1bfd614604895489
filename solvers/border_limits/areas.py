"""LFC areas take the borders of their bidding zone, and share each one."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Self

import numpy as np
import pandas as pd

from gridclock.core.errors import RowError
from gridclock.solvers.arrays import Floats, Mask
from gridclock.solvers.dispatch.borders import net

Members = list[dict[str, bool]]
"""By zone: its areas, and whether each holds a share of the zone's borders."""


@dataclass(frozen=True, eq=False)
class Areas:
    zones: pd.Index
    table: pd.DataFrame
    """`areas` by name, with the position of each one's `zone`; -1 if it lies outside the grid."""

    @classmethod
    def of(cls, areas: pd.DataFrame, zones: pd.Index) -> Self:
        """An area lies in its `bidding_zone`, or else in the zone of its own name.

        With no areas listed, each zone is one.
        """
        if areas.empty:
            areas = pd.DataFrame({"area": zones, "bidding_zone": zones})
            areas = areas.assign(picasso=True, igcc=True, mari=True)
        stated, named = (zones.get_indexer(areas[name]) for name in ("bidding_zone", "area"))
        return cls(zones, areas.set_index("area").assign(zone=np.where(stated < 0, named, stated)))

    @property
    def outside(self) -> list[str]:
        return list(self.table.index[self.table["zone"] < 0])

    @property
    def has_areas(self) -> Mask:
        """By zone."""
        return np.isin(np.arange(len(self.zones)), self.table["zone"])

    def members(self, *platforms: str) -> Members:
        """The shares go to those of a zone's areas that take part in most of these platforms.

        A platform cannot use the share of an area that is no member of it.
        """
        joined = self.table[list(platforms)].sum(axis=1)
        holds = joined == joined.groupby(self.table["zone"]).transform("max")
        return [holds[self.table["zone"] == zone].to_dict() for zone in range(len(self.zones))]

    def between_zones(self, exchanges: pd.DataFrame, times: pd.DatetimeIndex) -> Iterator[Floats]:
        """For each time, the net of its quarter-hour's `mfrr_exchanges`, zone by zone."""
        ends = np.array([self._zones_of(exchanges, end) for end in ("from_area", "to_area")], int)
        mw = exchanges["mw"].to_numpy(float) * (ends >= 0).all(axis=0)
        rows_at = exchanges.groupby(exchanges["time"].dt.floor("15min")).indices
        for time in times.floor("15min"):
            rows, matrix = rows_at.get(time, []), np.zeros((len(self.zones),) * 2)
            np.add.at(matrix, tuple(ends[:, rows]), mw[rows])
            yield net(matrix)

    def _zones_of(self, exchanges: pd.DataFrame, end: str) -> list[int]:
        known = {zone: n for n, zone in enumerate(self.zones)} | self.table["zone"].to_dict()
        for row in exchanges[~exchanges[end].isin(list(known))].to_dict("records"):
            problem = f'`{end}` must be an area or a zone of buses; found "{row[end]}".'
            remedy = "Correct the name, or add it to areas."
            raise RowError(problem, remedy, "mfrr_exchanges", row, end)
        return [known[name] for name in exchanges[end]]


def shares(
    limit_mw: float, exporters: dict[str, bool], importers: dict[str, bool]
) -> Iterator[tuple[str, str, float]]:
    """Split whole MW equally among the pairs of areas. The first pairs get what is left over.

    Exchange inside a bidding zone is unlimited, so an area reaches the others' shares too.
    """
    holders = [(a, b) for a, b in product(exporters, importers) if exporters[a] and importers[b]]
    each, rest = (limit_mw, 0.0) if np.isinf(limit_mw) else divmod(limit_mw, len(holders))
    mw = {pair: each + (n < rest) for n, pair in enumerate(holders)}
    return ((a, b, mw.get((a, b), 0.0)) for a, b in product(exporters, importers))
