"""Why a figure is what it is, from the rows that the run behind it really read."""

from gridclock.explain.amounts import KINDS, explain_amount
from gridclock.explain.bid import explain_bid
from gridclock.explain.chain import Explanation, Source, Step
from gridclock.explain.cri import explain_cri
from gridclock.explain.price import explain_price

__all__ = [
    "KINDS",
    "Explanation",
    "Source",
    "Step",
    "explain_amount",
    "explain_bid",
    "explain_cri",
    "explain_price",
]
