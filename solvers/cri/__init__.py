"""The Congestion Risk Indicator: its levels, the notices that follow, and the zones behind it."""
