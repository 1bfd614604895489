"""The walk down the mFRR merit order."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from gridclock.settings.congestion import FilteringSettings
from gridclock.solvers.filtering.bids import Bid
from gridclock.solvers.filtering.caps import Cap

NOISE_MW = 1e-6


@dataclass(frozen=True, eq=False)
class Claim:
    """A bid, and the reference volume that it needs under each cap that binds it."""

    bid: Bid
    needs: Sequence[tuple[Cap, float]]


class Trial(NamedTuple):
    """How a bid fared at the cap that refused it, or else at the one with least to spare."""

    fits: bool
    cap: Cap
    needed_mw: float
    taken_mw: float
    stopped_by: str | None = None


def walk(
    claims: Sequence[Claim], groups: Mapping[str, Sequence[str]], rules: FilteringSettings
) -> tuple[dict[str, Trial], dict[str, str]]:
    """Try the claims in order. Gives their trials, and who took each linked bid out.

    Starting again without a failed group changes nothing before its first member, so the walk
    only steps back to there.
    """
    places = {claim.bid.name: place for place, claim in enumerate(claims)}
    state = _State(stops=rules.on_misfit == "stop")
    group_failures: dict[str, Trial] = {}
    blocked_by: dict[str, str] = {}
    while len(state.steps) < len(claims):
        claim = claims[len(state.steps)]
        name = claim.bid.name
        if name in blocked_by:
            state.steps.append(None)
            continue
        refusal = state.refusal(claim)
        if refusal is None or name not in groups:
            state.advance(claim, refusal)
            continue
        group_failures[name] = refusal
        blocked_by.update(dict.fromkeys(groups[name], name))
        if rules.reuse_group_room:
            state.step_back(min(places[member] for member in groups[name] if member in places))
        else:
            state.advance(claim, refusal)
    trials = {step[0].bid.name: step[1] for step in state.steps if step}
    return trials | group_failures, {bid: by for bid, by in blocked_by.items() if bid != by}


class _State:
    """The steps so far, each a claim with its trial, or None for a bid passed over."""

    def __init__(self, stops: bool) -> None:
        self.steps: list[tuple[Claim, Trial] | None] = []
        self._stops = stops
        self._closed_by: dict[Cap, str] = {}

    def refusal(self, claim: Claim) -> Trial | None:
        for cap, mw in claim.needs:
            if cap.taken_mw + mw > cap.mw + NOISE_MW:
                return Trial(False, cap, mw, cap.taken_mw)
            if cap in self._closed_by:
                return Trial(False, cap, mw, cap.taken_mw, self._closed_by[cap])
        return None

    def advance(self, claim: Claim, refusal: Trial | None) -> None:
        if refusal:
            self.steps.append((claim, refusal))
            if self._stops:
                self._closed_by.setdefault(refusal.cap, claim.bid.name)
            return
        tightest, needed_mw = min(claim.needs, key=_spare_mw)
        self.steps.append((claim, Trial(True, tightest, needed_mw, tightest.taken_mw)))
        for cap, mw in claim.needs:
            cap.taken_mw += mw

    def step_back(self, place: int) -> None:
        for claim, trial in filter(None, self.steps[place:]):
            if trial.fits:
                for cap, mw in claim.needs:
                    cap.taken_mw -= mw
            elif self._closed_by.get(trial.cap) == claim.bid.name:
                del self._closed_by[trial.cap]
        del self.steps[place:]


def _spare_mw(need: tuple[Cap, float]) -> float:
    cap, mw = need
    return cap.mw - cap.taken_mw - mw
