"""What-ifs: a day with changed settings or files, beside the same day without the change."""

from gridclock.analysis.whatif.change import Change
from gridclock.analysis.whatif.comparison import Comparison, what_if

__all__ = ["Change", "Comparison", "what_if"]
