"""Child processes that never outlive their parent, however it ends."""

import os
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
        if log.is_file() and log.stat().st_size > LONGEST_LOG:
            log.replace(log.with_suffix(".old.log"))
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
        if (code := self._process.poll()) is not None:
            raise GridclockError(
                f"Prefect's {self.log.stem} stopped with exit code {code}.\nSee {self.log}."
            )

    def stop(self) -> None:
        """Ask it to stop, and then end whatever is left of its group."""
        with suppress(subprocess.TimeoutExpired):
            self._process.communicate(timeout=PATIENCE_S)
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()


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
