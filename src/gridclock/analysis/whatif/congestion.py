"""What congestion cost each party, read from a what-if with no filtering."""

import pandas as pd

from gridclock.analysis.whatif.change import Change

NO_FILTERING = Change({"filtering.enabled": False})
LOSSES = pd.DataFrame(
    [
        ("system", "net cost of balancing", "cost of congestion", -1),
        ("tso", "net cost of balancing", "cost of congestion", -1),
        ("provider", "total settled", "revenue lost", 1),
        ("provider", "mFRR margin over its bids", "mFRR margin lost", 1),
    ],
    columns=["role", "item", "loss", "sign"],
)
"""The figures that tell of a loss, with the sign of their difference if there is one."""


def losses(figures: pd.DataFrame) -> pd.DataFrame:
    """Rows of `role`, `party`, `item` and `amount_eur`. Below 0, the party gained."""
    rows = figures.astype({"role": "str", "item": "str"}).merge(LOSSES)
    rows = rows.assign(item=rows["loss"], amount_eur=rows["sign"] * rows["difference"] + 0.0)
    return rows[["role", "party", "item", "amount_eur"]]
