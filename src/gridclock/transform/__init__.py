"""Run the dbt project on frames."""

from gridclock.transform.runner import build

__all__ = ["build"]
