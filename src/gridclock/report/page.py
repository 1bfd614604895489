"""Put the report together and write it."""

from html import escape
from pathlib import Path

from gridclock.calendar import Period
from gridclock.operations.periods import period_name
from gridclock.store.atomic import write_atomically
from gridclock.store.workspace import Workspace

REPORTS = "reports"


def write_report(workspace: Workspace, period: Period, path: Path | None = None) -> Path:
    """Write the report of a day or a month, by default under the workspace's `reports`."""
    name = period_name(period, workspace.settings.zone)
    path = path or workspace.root / REPORTS / f"{name}.html"
    label = escape(workspace.settings.label or "")
    write_atomically(path, f"<!doctype html><title>{name}</title><p>{label}".encode())
    return path
