"""A limit that binds a dispatch, and the names by which users know limits."""

from typing import Literal, NamedTuple

SENSES = ("forward", "backward")
LEAST_SHADOW_PRICE_EUR_MWH = 1e-4


class Binding(NamedTuple):
    """A row of `shadow_prices`, with a period in place of its time."""

    t: int
    kind: Literal["cnec", "ntc", "branch", "dc_link"]
    element: str
    margin_mw: float
    shadow_price_eur_mwh: float
    branch: str | None = None
    outage: str | None = None
    sense: str | None = None


def limit_name(branch: str, outage: str | None, sense: str) -> str:
    return f"{branch} {sense}" if outage is None else f"{branch} {sense} without {outage}"
