"""What becomes of a bid, and why, in words and in numbers."""

from collections.abc import Mapping
from functools import lru_cache
from types import MappingProxyType
from typing import NamedTuple
from zoneinfo import ZoneInfo

from gridclock.solvers.cri.risks import Risk
from gridclock.solvers.filtering.bids import Bid
from gridclock.solvers.filtering.caps import Cap, Side
from gridclock.solvers.filtering.walk import Trial
from gridclock.solvers.reasons import clock, mw
from gridclock.solvers.security.overloads import Overload

HEADLINE = "Bid {name} ({volume} {direction}, {clock}) is {status}."
NO_POINT = "it names no delivery point"
SWITCHED_OFF = "filtering is switched off"


class Verdict(NamedTuple):
    status: str
    cause: str
    why: str
    figures: Mapping[str, object] = MappingProxyType({})
    """Further columns of `bid_availability`."""

    @property
    def is_out(self) -> bool:
        return self.status in ("unavailable", "rejected")


def of_trial(bid: Bid, trial: Trial, time_zone: ZoneInfo) -> Verdict:
    cap = trial.cap
    figures = _zone_figures(cap.zone, cap.room.risk) | {
        "effective_cap_mw": round(cap.mw, 6),
        "taken_mw": round(abs(trial.taken_mw), 6),
        "reference_mw": trial.needed_mw,
        "blocked_by": trial.stopped_by,
    }
    why = _cap_text(cap, time_zone) + _sum_text(bid, trial)
    if trial.fits:
        return Verdict(bid.status, "fits", why, figures)
    if trial.stopped_by:
        why += f" The walk stopped at bid {trial.stopped_by}, which did not fit."
        return Verdict("unavailable", "stopped", why, figures)
    return Verdict("unavailable", "direct_cap" if cap.is_direct else "cap", why, figures)


def of_overload(overload: Overload, risk: Risk, time_zone: ZoneInfo) -> Verdict:
    why = f"{overload.cri_zone} is {risk.describe(time_zone)}. {overload.describe(time_zone)}"
    return Verdict("unavailable", "overload", why, _zone_figures(overload.cri_zone, risk))


def of_no_overload(bid: Bid, zone: str, risk: Risk, time_zone: ZoneInfo) -> Verdict:
    why = f"{zone} is {risk.describe(time_zone)}, but no aFRR overload was known there at T-10."
    return Verdict(bid.status, "no_overload", why, _zone_figures(zone, risk))


def of_low_zones(bid: Bid) -> Verdict:
    zones = list(bid.zones)
    why = f"{', '.join(zones)} {'is' if len(zones) == 1 else 'are'} low, so no cap applies."
    return Verdict(bid.status, "no_cap", why, {"cri_zone": zones[0], "level": "low"})


def of_unchecked(status: str, gap: str) -> Verdict:
    return Verdict(status, "unchecked", f"It is unchecked: {gap}.")


def as_submitted(status: str) -> Verdict:
    return Verdict(status, "as_submitted", "Its provider submitted it so.")


def of_group(member: str, theirs: Verdict) -> Verdict:
    why = f"It shares its status with bid {member}, which is {theirs.status}. {theirs.why}"
    zone = {name: theirs.figures.get(name) for name in ("cri_zone", "level", "cap_mw")}
    return Verdict("unavailable", "group", why, zone | {"blocked_by": member})


def availability_row(
    bid: Bid, verdict: Verdict, risks: Mapping[Side, Risk], time_zone: ZoneInfo
) -> dict[str, object]:
    barred = unusable_backups(bid, risks)
    sentences = [
        HEADLINE.format(
            name=bid.name,
            volume=mw(bid.volume_mw),
            direction=bid.direction,
            clock=clock(bid.time, time_zone),
            status=in_words(verdict.status),
        ),
        verdict.why,
        *(f"Back-up point {name} is unusable: {why}." for name, why in barred.items()),
        bid.note,
    ]
    return {
        "time": bid.time,
        "bid": bid.name,
        "status": verdict.status,
        "reason": " ".join(filter(None, sentences)),
        "cause": verdict.cause,
        "product": bid.product,
        "provider": bid.provider,
        "direction": bid.direction,
        "volume_mw": bid.volume_mw,
        "unusable_backup_points": "|".join(barred) or None,
        **verdict.figures,
    }


def in_words(status: str) -> str:
    return status.replace("_", " ")


def unusable_backups(bid: Bid, risks: Mapping[Side, Risk]) -> dict[str, str]:
    """A back-up point is usable only where the level is low. With no CRI at all, none is barred."""
    barred = {}
    for name, point in bid.backups.items() if risks else ():
        if point is None:
            barred[name] = "it is not listed in points"
        elif (risk := risks.get((point.cri_zone, bid.direction))) is None:
            barred[name] = f"{point.cri_zone} has no CRI"
        elif not risk.is_low:
            barred[name] = f"{point.cri_zone} is {risk.level}"
    return barred


def _zone_figures(zone: str, risk: Risk) -> dict[str, object]:
    return {"cri_zone": zone, "level": risk.level, "cap_mw": risk.stated_cap_mw}


@lru_cache(maxsize=256)
def _cap_text(cap: Cap, time_zone: ZoneInfo) -> str:
    when = "A direct activation would run into the next quarter-hour, when " * cap.is_direct
    return f"{when}{cap.zone} is {cap.room.risk.describe(time_zone)}."


def _sum_text(bid: Bid, trial: Trial) -> str:
    """How the cap is used up: "aFRR takes 12 MW and cheaper bids take 25 MW, which leaves 5 MW"."""
    room = trial.cap.room
    if room.risk.level == "high":
        return ""
    parts = [f"aFRR takes {mw(room.afrr_mw)}"]
    if room.direct_mw:
        verb = "take" if room.direct_mw > 0 else "the other way add"
        parts.append(f"direct activations {verb} {mw(abs(room.direct_mw))}")
    ahead = "cheaper" if bid.direction == "up" else "dearer"
    kind = "directly activatable bids" if trial.cap.is_direct else "bids"
    text = (
        f" {', '.join(parts)} and {ahead} {kind} take {mw(trial.taken_mw)}, "
        f"which leaves {mw(trial.cap.mw - trial.taken_mw)}."
    )
    if trial.needed_mw != bid.volume_mw:
        text += f" Its points there can deliver {mw(trial.needed_mw)}."
    return text
