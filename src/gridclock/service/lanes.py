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
    head_start_s: int
    """How long before its time a run's process is started."""
    flows: tuple[str, ...]

    @property
    def worker(self) -> str:
        return f"serve-{self.queue}"


BEFORE_DELIVERY = ("capacity", "day-ahead", "cri-day-ahead", "cri-intraday", "congestion")

T10 = Lane("t-10", places=2, niceness=0, head_start_s=45, flows=("filter",))
LIVE = Lane("live", places=2, niceness=5, head_start_s=10, flows=BEFORE_DELIVERY)
LANES = (
    T10,
    LIVE,
    Lane("watch", places=1, niceness=5, head_start_s=1, flows=("watch",)),
    Lane("after-delivery", places=1, niceness=15, head_start_s=1, flows=("replay", "matching")),
    Lane(
        "long",
        places=2,
        niceness=15,
        head_start_s=1,
        flows=("settlement", "zones", "catch-up", "backfill", "compact", "what-if"),
    ),
)

LANE_OF = {flow: lane for lane in LANES for flow in lane.flows}
