"""Lanes keep slow work away from urgent work. Each is a work queue with a worker of its own.

The limits are the workers', not the server's: a run that was killed cannot hold on to a place.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Lane:
    queue: str
    places: int
    """How many of its runs may be under way at once."""
    niceness: int
    """How far its runs step back when they compete for a processor."""
    flows: tuple[str, ...]


T10 = Lane("t-10", 2, 0, ("filter",))
LANES = (
    T10,
    Lane("live", 2, 5, ("capacity", "day-ahead", "cri-day-ahead", "cri-intraday", "congestion")),
    Lane("watch", 1, 5, ("watch",)),
    Lane("after-delivery", 1, 15, ("replay", "matching")),
    Lane("long", 1, 15, ("settlement", "zones", "catch-up", "backfill", "compact")),
)

LANE_OF = {flow: lane for lane in LANES for flow in lane.flows}
