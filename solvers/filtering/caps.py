"""The room that a zone's CRI leaves for mFRR bids."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from math import inf

from gridclock.solvers.cri.risks import Risk

Side = tuple[str, str]
"""A zone and a direction."""


@dataclass(frozen=True)
class Room:
    """One zone's effective cap in one direction and quarter-hour."""

    risk: Risk
    afrr_mw: float
    direct_mw: float = 0.0
    """Direct activations that run on from the quarter-hour before, less the opposite ones."""

    @property
    def mw(self) -> float:
        if self.risk.level != "medium":
            return self.risk.cap_mw
        return max(0.0, self.risk.cap_mw - self.afrr_mw - self.direct_mw)


@dataclass(frozen=True, eq=False)
class Cap:
    """A bound on the reference volume kept in a zone."""

    zone: str
    room: Room
    is_direct: bool
    """Whether it is the next quarter-hour's room, which binds the `sa_da` bids alone."""
    mw: float


@dataclass(frozen=True)
class ZoneCaps:
    """A direct activation runs on into the next quarter-hour, so `sa_da` bids must fit both."""

    now: Cap
    following: Cap

    @property
    def direct_mw(self) -> float:
        return min(self.now.mw, self.following.mw)

    @cached_property
    def binding(self) -> dict[bool, list[Cap]]:
        """The caps that a bid must fit, by whether it is `sa_da`."""
        finite = [cap for cap in (self.now, self.following) if cap.mw < inf]
        return {True: finite, False: [cap for cap in finite if not cap.is_direct]}


def effective_caps(
    risks: Mapping[Side, Risk],
    next_risks: Mapping[Side, Risk],
    afrr_mw: Mapping[Side, float],
    next_afrr_mw: Mapping[Side, float],
    direct_mw: Mapping[Side, float],
) -> dict[Side, ZoneCaps]:
    """With no CRI for the next quarter-hour, this one's stands in."""
    caps = {}
    for side, risk in risks.items():
        zone, direction = side
        opposite = (zone, "down" if direction == "up" else "up")
        running_on = direct_mw.get(side, 0.0) - direct_mw.get(opposite, 0.0)
        now = Room(risk, afrr_mw.get(side, 0.0), running_on)
        then = Room(next_risks.get(side, risk), next_afrr_mw.get(side, 0.0))
        caps[side] = ZoneCaps(Cap(zone, now, False, now.mw), Cap(zone, then, True, then.mw))
    return caps
