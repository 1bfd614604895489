"""The report's sections in order, by their anchors, each with its title."""

from collections.abc import Callable

from gridclock.analysis.report.content import Content
from gridclock.analysis.report.sections import (
    cri,
    domain,
    flexibility,
    grid,
    imbalance,
    merit_order,
    mfrr,
    mismatches,
    prices,
    quality,
    runs,
    security,
    settlement,
    validation,
)
from gridclock.analysis.report.source import Source

SECTIONS: dict[str, tuple[str, Callable[[Source], Content]]] = {
    "runs": ("Runs", runs.content),
    "cri": ("Congestion risk", cri.content),
    "grid": ("Grid loadings", grid.content),
    "security": ("Security", security.content),
    "domain": ("Flow-based domain", domain.content),
    "merit-order": ("Merit order", merit_order.content),
    "mfrr": ("mFRR auctions", mfrr.content),
    "prices": ("Prices and exchanges", prices.content),
    "imbalance": ("Imbalance price", imbalance.content),
    "flexibility": ("Flexibility", flexibility.content),
    "mismatches": ("Mismatches", mismatches.content),
    "settlement": ("Settlement", settlement.content),
    "validation": ("Against published results", validation.content),
    "quality": ("Data quality", quality.content),
}
