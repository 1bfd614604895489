"""Why a figure is what it is, from the rows that the run behind it really read."""

from gridclock.analysis.explain.amounts import KINDS, explain_amount
from gridclock.analysis.explain.bid import explain_bid
from gridclock.analysis.explain.chain import Explanation, Source, Step
from gridclock.analysis.explain.cri import explain_cri
from gridclock.analysis.explain.imbalance import explain_imbalance
from gridclock.analysis.explain.mfrr import explain_mfrr
from gridclock.analysis.explain.price import explain_price

__all__ = [
    "KINDS",
    "Explanation",
    "Source",
    "Step",
    "explain_amount",
    "explain_bid",
    "explain_cri",
    "explain_imbalance",
    "explain_mfrr",
    "explain_price",
]
