"""Technical and conditional links: how earlier activations decide whether a bid is on offer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

REACH = 2
"""A conditional link looks back this many quarter-hours."""
LOSES, GAINS = "conditionally_available", "conditionally_unavailable"
ACTIVATED = ("scheduled", "direct")
OUTCOMES = {
    "scheduled": "was activated as scheduled",
    "direct": "was activated directly",
    None: "was not activated",
}


class Condition(NamedTuple):
    status: str
    """That of the bids on which it has an effect."""
    met_by: tuple[str | None, ...]
    """How the linked bid was activated; None if it was not."""
    is_direct_only: bool = False


CONDITIONS = {
    "A55": Condition(LOSES, ACTIVATED),
    "A56": Condition(LOSES, (None,)),
    "A57": Condition(LOSES, ("direct",), is_direct_only=True),
    "A58": Condition(LOSES, ("scheduled",), is_direct_only=True),
    "A59": Condition(LOSES, ("scheduled",)),
    "A60": Condition(LOSES, ("direct",)),
    "A67": Condition(GAINS, ACTIVATED),
    "A68": Condition(GAINS, (None,)),
    "A69": Condition(GAINS, ("scheduled",)),
    "A70": Condition(GAINS, ("direct",)),
    "A71": Condition(GAINS, ("direct",), is_direct_only=True),
    "A72": Condition(GAINS, ("scheduled",), is_direct_only=True),
}


class Link(NamedTuple):
    bid: str
    code: str


@dataclass(frozen=True)
class Past:
    """What became of one quarter-hour's bids."""

    technical_links: Mapping[str, str | None] = field(default_factory=dict)
    """Of all its bids, by name."""
    activated: Mapping[str, str] = field(default_factory=dict)
    """How each activated bid was."""

    def busy_resources(self) -> dict[str, str]:
        """The technical links that a direct activation still occupies, each with its bid."""
        direct = (bid for bid, how in self.activated.items() if how == "direct")
        return {link: bid for bid in direct if (link := self.technical_links.get(bid))}


class Standing(NamedTuple):
    """The activations that a bid's links leave open, and why."""

    scheduled: bool
    direct: bool
    reason: str | None = None


def parsed(cell: str) -> list[Link]:
    """The links in `bid:code|bid:code`. A `ValueError` says why they cannot be read."""
    links = []
    for text in filter(None, map(str.strip, cell.split("|"))):
        bid, _, code = map(str.strip, text.rpartition(":"))
        if not bid or not code:
            raise ValueError(f'Its link "{text}" is not of the form bid:code.')
        if code.upper() not in CONDITIONS:
            raise ValueError(f'Its link "{text}" has none of the codes A55 to A60 and A67 to A72.')
        links.append(Link(bid, code.upper()))
    return links


def standing(status: str, links: Sequence[Link], history: Sequence[Past]) -> Standing:
    """One met condition is enough. `history` starts with the quarter-hour before."""
    met = [
        (CONDITIONS[code].is_direct_only, f'"{bid}" {OUTCOMES[how]} ({code})')
        for bid, code in links
        if CONDITIONS[code].status == status
        and (how := _activation(bid, history)) in CONDITIONS[code].met_by
    ]
    if not met:
        if status == GAINS:
            return Standing(False, False, "None of the conditions that would free it was met.")
        return Standing(True, True)
    is_direct_only, because = min(met)
    scope = " for direct activation" if is_direct_only else ""
    if status == GAINS:
        return Standing(not is_direct_only, True, f"It became available{scope}: {because}.")
    return Standing(is_direct_only, False, f"It became unavailable{scope}: {because}.")


def _activation(bid: str, history: Sequence[Past]) -> str | None:
    """A name that recurs means its latest bid. An absent bid was not activated."""
    for past in history:
        if bid in past.activated or bid in past.technical_links:
            return past.activated.get(bid)
    return None
