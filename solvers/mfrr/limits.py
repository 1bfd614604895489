"""Each quarter-hour's network, from the tables of borders, profiles and disconnections."""

from datetime import datetime

import numpy as np
import pandas as pd

from gridclock.core.calendar import QUARTER_HOUR
from gridclock.solvers.afrr.arrays import QUARTER_HOUR_US, microseconds
from gridclock.solvers.afrr.borders import border_limits, opposite_codes
from gridclock.solvers.afrr.profiles import profile_limits
from gridclock.solvers.arrays import Floats, Ints, Mask
from gridclock.solvers.mfrr.network import Network
from gridclock.tables.frames import Frames


class Limits:
    """The networks among MARI's members. Each limit is the least of its quarter-hour."""

    def __init__(self, tables: Frames, starts: pd.Series) -> None:
        members = tables["areas"][tables["areas"]["mari"]]
        self.areas = pd.Index(members["area"])
        self._place = {start: n for n, start in enumerate(starts)}
        self._spells = tables["disconnections"]
        times = microseconds(starts)
        borders = border_limits(members, tables["mfrr_borders"], tables["technical_limits"], times)
        self.tail, self.head = np.divmod(borders.codes, len(self.areas))
        self.reverse = np.searchsorted(
            borders.codes, opposite_codes(borders.codes, len(self.areas))
        )
        self._limit_mw = _least(borders.limit_mw, borders.changes, times)

        rows = tables["profiles"][tables["profiles"]["applies_to"].isin(["mfrr", "both"])]
        rows = rows.sort_values("time", kind="stable", na_position="first")
        since = microseconds(rows["time"].dropna())
        changes = np.union1d(times, since[np.isin(since - since % QUARTER_HOUR_US, times)])
        profiles = profile_limits(rows, borders, changes)
        self._counted = profiles.counted
        self._profile_limit_mw = _least(profiles.limit_mw, changes, times)

    def connected(self, start: datetime) -> Mask:
        """By area. One that is off the platform for part of a quarter-hour is off for all of it."""
        spells = self._spells
        if spells.empty:
            return np.ones(len(self.areas), bool)
        off = spells["area"][(spells["start"] < start + QUARTER_HOUR) & (spells["end"] > start)]
        return np.asarray(~self.areas.isin(off) & (not off.hasnans))

    def network(self, start: datetime, lasting_mw: Floats) -> Network:
        """What is left beside the flows that last from the quarter-hour before."""
        place, connected = self._place[start], self.connected(start)
        is_open = connected[self.tail] & connected[self.head]
        profile_limit_mw = self._profile_limit_mw[place]
        in_force = np.isfinite(profile_limit_mw) & self._counted.any(axis=1)
        return Network(
            areas=len(self.areas),
            tail=self.tail,
            head=self.head,
            reverse=self.reverse,
            limit_mw=np.where(is_open, self._limit_mw[place], 0.0),
            counted=self._counted[in_force],
            profile_limit_mw=profile_limit_mw[in_force],
            committed_mw=np.zeros(len(self.tail)),
        ).after(lasting_mw * is_open)


def _least(limit_mw: Floats, changes: Ints, starts: Ints) -> Floats:
    return np.asarray(np.minimum.reduceat(limit_mw, np.searchsorted(changes, starts), axis=0))
