"""The report: one HTML file for a day or a month, which needs no network.

Each module of `sections` reads the store and returns plain `content`; `page` writes it out.
"""

from gridclock.analysis.report.page import scorecard_path, write_report, write_scorecard
from gridclock.analysis.report.source import latest_day

__all__ = ["latest_day", "scorecard_path", "write_report", "write_scorecard"]
