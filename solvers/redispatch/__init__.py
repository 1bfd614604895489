"""Redispatch: from the market's schedules to a state in which the grid holds."""

from gridclock.core.calendar import MINUTE

REDISPATCH_LEAD = 45 * MINUTE
"""How long before a quarter-hour its schedules are firm, and relief is bought."""
