"""Hold our results against those that a platform or TSO published."""

from gridclock.analysis.compare.comparing import compare_inputs, compare_stored
from gridclock.analysis.compare.scorecard import Scorecard

__all__ = ["Scorecard", "compare_inputs", "compare_stored"]
