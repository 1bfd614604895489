"""Direct activations that the filter could not know of still take their share of the next cap.

gridclock clears mFRR after the hour, when the next quarter-hour's bids have long been filtered. So
the bids that the filter left walk the merit order again, under the caps that it would have had.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

import pandas as pd

from gridclock.core.calendar import QUARTER_HOUR
from gridclock.settings import Settings
from gridclock.solvers.arrays import NOISE_MW
from gridclock.solvers.cri.risks import risk_of
from gridclock.solvers.filtering import verdicts
from gridclock.solvers.filtering.bids import Bid, bids_by_quarter_hour
from gridclock.solvers.filtering.caps import Cap, Room, Side
from gridclock.solvers.filtering.groups import linked
from gridclock.solvers.filtering.walk import Claim, walk
from gridclock.solvers.records import records
from gridclock.tables.frames import Frames


@dataclass(frozen=True)
class RunningOn:
    bids: pd.DataFrame
    """The accepted ones."""
    tables: Frames
    """`points`, the filter's two results, and the supplied `mfrr_activations`."""
    settings: Settings

    def crowded_out(self, start: datetime, direct_mw: Mapping[str, float]) -> dict[str, str]:
        """The bids that no longer fit, and why, given the direct awards of the quarter-hour before.

        Supplied direct activations replace those awards, and the filter has allowed for them.
        """
        supplied = self._rows("mfrr_activations", start - QUARTER_HOUR)
        if not self.settings.filtering.enabled or (supplied["activation"] == "direct").any():
            return {}
        if not (caps := dict(self._narrowed_caps(start, direct_mw))):
            return {}
        judged = self._rows("bid_availability", start).dropna(subset="cause")
        kept = set(judged.loc[~judged["status"].isin(["unavailable", "rejected"]), "bid"])
        bids = [bid for bid in self._mfrr_bids(start) if bid.is_on_offer and bid.name in kept]
        return self._walk(bids, caps)

    def _narrowed_caps(
        self, start: datetime, direct_mw: Mapping[str, float]
    ) -> Iterator[tuple[Side, Cap]]:
        rows = self._rows("effective_caps", start)
        if (rows := rows[rows["level"] == "medium"]).empty:
            return
        taken = _taken_mw(self._mfrr_bids(start - QUARTER_HOUR), direct_mw)
        for row in records(rows):
            if (mw := taken.get(side := (row.cri_zone, row.direction), 0.0)) > NOISE_MW:
                room = Room(risk_of(row), row.afrr_mw, row.direct_mw + mw)
                yield side, Cap(row.cri_zone, room, False, room.mw)

    def _walk(self, bids: Sequence[Bid], caps: Mapping[Side, Cap]) -> dict[str, str]:
        def needs(bid: Bid) -> list[tuple[Cap, float]]:
            sides = (((zone, bid.direction), mw) for zone, mw in bid.zones.items())
            return [(caps[side], mw) for side, mw in sides if side in caps]

        claims = [Claim(bid, own) for bid in bids if (own := needs(bid))]
        groups = linked((bid.name, [(bid.provider, *g) for g in bid.groups]) for bid in bids)
        trials, blocked_by = walk(claims, groups, self.settings.filtering)
        out = {
            bid.name: verdicts.of_trial(bid, trial, self.settings.zone)
            for bid in bids
            if (trial := trials.get(bid.name)) and not trial.fits
        }
        out |= {name: verdicts.of_group(member, out[member]) for name, member in blocked_by.items()}
        return {name: verdict.why for name, verdict in out.items()}

    def _mfrr_bids(self, start: datetime) -> list[Bid]:
        own = self.bids[(self.bids["time"] == start) & (self.bids["product"] == "mfrr")]
        return bids_by_quarter_hour(own, self.tables["points"]).get(start, [])

    def _rows(self, table: str, start: datetime) -> pd.DataFrame:
        frame = self.tables[table]
        return frame[frame["time"].dt.floor(QUARTER_HOUR) == start]


def _taken_mw(bids: Sequence[Bid], direct_mw: Mapping[str, float]) -> dict[Side, float]:
    """An award takes room wherever it may land, but frees some only where it must land."""
    taken: dict[Side, float] = defaultdict(float)
    for bid in (bid for bid in bids if bid.name in direct_mw):
        for zone, reference_mw in bid.zones.items():
            mw = min(direct_mw[bid.name], reference_mw)
            taken[zone, bid.direction] += mw
            taken[zone, "down" if bid.direction == "up" else "up"] -= mw * (len(bid.zones) == 1)
    return taken
