"""Child processes that never outlive their parent, however it ends."""

import os
import shutil
import signal
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from gridclock.core.errors import GridclockError

PATIENCE_S = 30
LONGEST_LOG = 20_000_000


class Subprocess:
    """A module run in a process group of its own. It stops when its standard input closes."""

    def __init__(
        self,
        module: str,
        arguments: Sequence[str],
        environment: Mapping[str, str],
        log: Path,
        inherits: Sequence[int] = (),
    ) -> None:
        self.log = log
        self._rotate_log()
        with log.open("ab") as output:
            self._process = subprocess.Popen(
                [sys.executable, "-m", module, *arguments],
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=subprocess.STDOUT,
                cwd=log.parent,
                env={**os.environ, **environment},
                start_new_session=True,
                pass_fds=inherits,
            )

    def check(self) -> None:
        """Raise if it has stopped, and keep its log short."""
        self._rotate_log()
        if (code := self._process.poll()) is not None:
            raise GridclockError(
                f"The {self.log.stem} process stopped with exit code {code}.\nSee {self.log}."
            )

    def stop(self) -> None:
        """Ask it to stop, and then end whatever is left of its group."""
        with suppress(subprocess.TimeoutExpired):
            self._process.communicate(timeout=PATIENCE_S)
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()

    def _rotate_log(self) -> None:
        """The child keeps its log open for appending, so it is copied and emptied, not renamed."""
        with suppress(OSError):
            if self.log.stat().st_size > LONGEST_LOG:
                shutil.copyfile(self.log, self.log.with_suffix(".old.log"))
                os.truncate(self.log, 0)


def stop_with_parent() -> None:
    """In a child: receive SIGTERM when the parent closes the pipe, or dies."""
    pipe = os.dup(sys.stdin.fileno())
    with Path(os.devnull).open() as nothing:
        os.dup2(nothing.fileno(), sys.stdin.fileno())

    def wait() -> None:
        os.read(pipe, 1)
        os.kill(os.getpid(), signal.SIGTERM)

    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=wait, daemon=True).start()
