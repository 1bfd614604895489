"""The report: one HTML file for a day or a month, which needs no network."""

from gridclock.report.page import write_report

__all__ = ["write_report"]
