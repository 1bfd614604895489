"""Remove the documents and reports that have outlived their retention. No table is touched."""

import os
import re
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from gridclock.core.calendar import DAY, now
from gridclock.store.atomic import remove
from gridclock.store.workspace import Workspace

REPORTS = "reports"
ALWAYS_KEPT = ("settlement",)
"""The outbox's statements are accounting records, and small."""
A_DAY = re.compile(r"\d{4}-\d\d-\d\d")


def remove_expired(workspace: Workspace) -> int:
    """The number of files removed. A file's age counts from when it was last written."""
    rules = workspace.settings.operations
    documents = _expire(workspace.outbox, rules.keep_outbox_days, ALWAYS_KEPT)
    return documents + _expire(workspace.root / REPORTS, rules.keep_reports_days)


def _expire(top: Path, days: float | None, spared: Collection[str] = ()) -> int:
    if days is None:
        return 0
    limit, count = (now() - days * DAY).timestamp(), 0
    for place, _, names in os.walk(top, topdown=False):
        folder = Path(place)
        steps = folder.relative_to(top).parts
        if steps and steps[0] in spared:
            continue
        expired = [folder / n for n in names if n[0] != "." and _written_by(folder / n, limit)]
        for path in expired:
            remove(path)
        count += len(expired)
        # Only a past day's folders go: another system may be watching a party's.
        if any(A_DAY.fullmatch(step) and step < str((now() - DAY).date()) for step in steps):
            with suppress(OSError):  # It is not empty.
                folder.rmdir()
    return count


def _written_by(path: Path, limit: float) -> bool:
    try:
        return path.lstat().st_mtime <= limit
    except FileNotFoundError:  # It has just been collected.
        return False
