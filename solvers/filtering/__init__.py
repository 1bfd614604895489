"""The filtering of balancing bids on the CRI, at T-10."""

from gridclock.core.calendar import MINUTE

FILTER_LEAD = 10 * MINUTE
"""How long before a quarter-hour its bids are filtered."""
