"""What-ifs: a day with changed settings or files, beside the same day without the change."""

from gridclock.analysis.whatif.change import Change
from gridclock.analysis.whatif.comparison import Comparison, what_if
from gridclock.analysis.whatif.ranges import Progress, what_if_over

__all__ = ["Change", "Comparison", "Progress", "what_if", "what_if_over"]
