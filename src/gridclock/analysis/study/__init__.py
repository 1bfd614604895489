"""Compare market designs on one input: each is cleared, redispatched and measured."""

from gridclock.analysis.study.chart import HEADINGS, shown_rows, study_page
from gridclock.analysis.study.comparison import Study, run_study
from gridclock.analysis.study.inputs import on_day, workspace_inputs

__all__ = [
    "HEADINGS",
    "Study",
    "on_day",
    "run_study",
    "shown_rows",
    "study_page",
    "workspace_inputs",
]
