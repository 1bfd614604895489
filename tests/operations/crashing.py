"""Break a job off at its steps: `python -m tests.operations.crashing JOB HOW FOLDER [STRIDE]`.

`FOLDER/before` is copied to `FOLDER/1`, `FOLDER/2` and so on. In each copy a real process does the
job until its n-th change to the disk, where it is killed with SIGKILL or the write fails. The
processes are forked from this one, which spares each of them the imports.
"""

import errno
import os
import shutil
import signal
import sys
import traceback
from datetime import date, timedelta
from itertools import count
from pathlib import Path

from gridclock.core.errors import WriteError
from gridclock.operations.closing.booking import Booking
from gridclock.operations.closing.month import Month
from gridclock.operations.compaction import compact
from gridclock.store.workspace import Workspace
from tests.operations.support import NOON, run

FEBRUARY = date(2026, 2, 1)
JOBS = {
    "filter": lambda workspace: run(workspace, "filter", time=NOON),
    "compact": lambda workspace: compact(workspace, timedelta()),
    "close": lambda workspace: Booking(Month(workspace, FEBRUARY)).close("Desk"),
    "correct": lambda workspace: Booking(Month(workspace, FEBRUARY)).correct("Desk", "Late"),
}
FINISHED, REPORTED, UNEXPECTED = 0, 1, 2


def break_at(step, how, root):
    steps = count(1)

    def on_event(event, arguments):
        is_change = event in ("os.rename", "os.remove", "os.mkdir") or (
            event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
        )
        if is_change and str(arguments[0]).startswith(str(root)) and next(steps) == step:
            (root / ".reached").touch()
            if how == "kill":
                os.kill(os.getpid(), signal.SIGKILL)
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    sys.addaudithook(on_event)


def attempt(job, how, step, root):
    try:
        break_at(step, how, root)
        job(Workspace.open(root))
    except WriteError:
        return REPORTED
    except BaseException:
        traceback.print_exc()
        return UNEXPECTED
    return FINISHED


def main(job, how, folder, stride=1):
    job(Workspace.open(shutil.copytree(folder / "before", folder / "clean")))
    for step in count(stride, stride):
        root = shutil.copytree(folder / "before", folder / str(step))
        if (child := os.fork()) == 0:
            os._exit(attempt(job, how, step, root))
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        assert code != UNEXPECTED, f"step {step}"
        if not (root / ".reached").exists():
            return
        assert how != "kill" or code == -signal.SIGKILL


if __name__ == "__main__":
    main(JOBS[sys.argv[1]], sys.argv[2], Path(sys.argv[3]).resolve(), *map(int, sys.argv[4:]))
