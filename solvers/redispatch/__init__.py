"""Redispatch: from the market's schedules to a state in which the grid holds."""
