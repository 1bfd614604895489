"""Filter the bids of one quarter-hour, on what was known at T-10."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from gridclock.settings import Settings
from gridclock.solvers.cri.risks import Risk
from gridclock.solvers.filtering import verdicts
from gridclock.solvers.filtering.bids import Bid, groups_of, volume_by_zone
from gridclock.solvers.filtering.caps import Side, ZoneCaps, effective_caps
from gridclock.solvers.filtering.groups import linked
from gridclock.solvers.filtering.verdicts import Verdict
from gridclock.solvers.filtering.walk import Claim, walk
from gridclock.solvers.security.overloads import Overload


@dataclass(frozen=True)
class Situation:
    """All that the filter knows of a quarter-hour."""

    bids: Sequence[Bid]
    """In merit order."""
    rejected: Sequence[Any]
    """The rows that reception refused; they take their groups with them."""
    risks: Mapping[Side, Risk]
    next_risks: Mapping[Side, Risk]
    next_afrr_mw: Mapping[Side, float]
    direct_mw: Mapping[Side, float]
    is_analysed: bool
    """False if the security analysis of T-10 failed, so that overloads may have been missed."""
    has_points: bool
    overloads: Mapping[Side, Overload] = field(default_factory=dict)
    """Those that aFRR causes at T-10, or would cause again."""


@dataclass
class Filtering:
    """The verdicts on a quarter-hour's bids, reached rule by rule. The first verdict stands."""

    situation: Situation
    settings: Settings
    verdicts: dict[str, Verdict] = field(default_factory=dict)
    caps: dict[Side, ZoneCaps] = field(default_factory=dict)
    gaps: dict[str, str] = field(default_factory=dict)
    """Why each unchecked bid could not be checked."""
    overloading: set[Side] = field(default_factory=set)
    """Where aFRR bids are filtered."""

    def run(self) -> Filtering:
        known = self.situation
        groups = linked(
            [(bid.name, [(bid.provider, *group) for group in bid.groups]) for bid in known.bids]
            + [(row.bid, [(row.provider, *g) for g in groups_of(row)]) for row in known.rejected]
        )
        self._take_out_refused()
        self._take_out_overloading_afrr()
        self._share_status(groups)
        afrr_mw = volume_by_zone(self._still_offered("afrr"))
        self.caps = effective_caps(
            known.risks, known.next_risks, afrr_mw, known.next_afrr_mw, known.direct_mw
        )
        self._walk_mfrr(groups)
        for bid in known.bids:
            self.verdicts[bid.name] = self._final_verdict(bid)
        return self

    def _still_offered(self, product: str) -> Iterable[Bid]:
        bids = self.situation.bids if self.settings.filtering.enabled else ()
        return (
            b
            for b in bids
            if b.product == product and b.is_on_offer and b.name not in self.verdicts
        )

    def _take_out_refused(self) -> None:
        for row in self.situation.rejected:
            self.verdicts[row.bid] = Verdict("rejected", "rejected", row.reason)
        rejects = self.situation.has_points and self.settings.filtering.unknown_point == "reject"
        for bid in self.situation.bids:
            if bid.unknown_points and rejects:
                why = f"Its point {bid.unknown_points[0]} is not listed in points."
                self.verdicts[bid.name] = Verdict("rejected", "rejected", why)
            elif bid.status == "unavailable":
                self.verdicts[bid.name] = verdicts.as_submitted(bid.status)

    def _take_out_overloading_afrr(self) -> None:
        for bid in list(self._still_offered("afrr")):
            for zone, risk in self._zones_at_risk(bid).items():
                if overload := self.situation.overloads.get((zone, bid.direction)):
                    verdict = verdicts.of_overload(overload, risk, self.settings.zone)
                    self.verdicts.setdefault(bid.name, verdict)
                    self.overloading.add((zone, bid.direction))

    def _share_status(self, groups: Mapping[str, Sequence[str]]) -> None:
        for name, verdict in list(self.verdicts.items()):
            for member in groups.get(name, ()):
                self.verdicts.setdefault(member, verdicts.of_group(name, verdict))

    def _walk_mfrr(self, groups: Mapping[str, Sequence[str]]) -> None:
        claims = [claim for claim in map(self._claim, self._still_offered("mfrr")) if claim.needs]
        trials, blocked_by = walk(claims, groups, self.settings.filtering)
        for claim in claims:
            if (name := claim.bid.name) not in blocked_by:
                self.verdicts[name] = verdicts.of_trial(claim.bid, trials[name], self.settings.zone)
        for name, member in blocked_by.items():
            self.verdicts[name] = verdicts.of_group(member, self.verdicts[member])

    def _claim(self, bid: Bid) -> Claim:
        needs = [
            (cap, mw)
            for zone, mw in bid.zones.items()
            if (caps := self.caps.get((zone, bid.direction)))
            for cap in caps.binding[bid.is_direct]
        ]
        return Claim(bid, needs)

    def _final_verdict(self, bid: Bid) -> Verdict:
        verdict = self.verdicts.get(bid.name)
        if verdict and verdict.is_out:
            return verdict
        if not bid.is_on_offer:
            return verdicts.as_submitted(bid.status)
        if not self.settings.filtering.enabled:
            return verdicts.of_unchecked(bid.status, verdicts.SWITCHED_OFF)
        if gap := self._gap(bid):
            self.gaps[bid.name] = gap
            return verdicts.of_unchecked(bid.status, gap)
        if verdict:
            return verdict
        for zone, risk in self._zones_at_risk(bid).items():
            return verdicts.of_no_overload(bid, zone, risk, self.settings.zone)
        return verdicts.of_low_zones(bid)

    def _zones_at_risk(self, bid: Bid) -> dict[str, Risk]:
        risks = ((zone, self.situation.risks.get((zone, bid.direction))) for zone in bid.zones)
        return {zone: risk for zone, risk in risks if risk and not risk.is_low}

    def _gap(self, bid: Bid) -> str | None:
        if bid.unknown_points:
            return f"point {bid.unknown_points[0]} is not listed in points"
        if not bid.points:
            return verdicts.NO_POINT
        if uncovered := [z for z in bid.zones if (z, bid.direction) not in self.situation.risks]:
            return f"there is no CRI for {uncovered[0]}"
        if bid.product == "afrr" and not self.situation.is_analysed and self._zones_at_risk(bid):
            return "there is no security analysis of T-10"
        return None
