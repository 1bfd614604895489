"""Run a command of this checkout or of the released commit, and measure it as the system does."""

import io
import os
import subprocess
import sys
import tarfile
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile
from typing import NamedTuple

RELEASE = "e5eb4c6e9a56ae92921ac6882282497b4c95cb29"
ROOT = Path(__file__).parents[1]


class Cost(NamedTuple):
    cpu_s: float
    """Of the process and of all that it started."""
    peak_mb: float
    """Of the largest of those."""

    def __add__(self, other):
        return Cost(self.cpu_s + other.cpu_s, max(self.peak_mb, other.peak_mb))


@dataclass(frozen=True)
class Gridclock:
    """Both sides run on this interpreter and its libraries, but for the release's own DuckDB."""

    source: Path = ROOT / "src"

    @classmethod
    def released(cls, folder):
        archive = subprocess.run(
            ["git", "archive", RELEASE], cwd=ROOT, stdout=subprocess.PIPE, check=True
        )
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        pins = (folder / "constraints.txt").read_text().splitlines()
        duckdb = next(pin for pin in pins if pin.startswith("duckdb=="))  # It fails on DuckDB 2.
        install = ["pip", "install", "--quiet", "--no-deps", "--target", folder / "src", duckdb]
        subprocess.run([sys.executable, "-m", *install], check=True)
        return cls(folder / "src")

    def __call__(self, *arguments, cwd=None):
        command = [sys.executable, "-m", "gridclock", *map(str, arguments)]
        variables = os.environ | {"PYTHONPATH": str(self.source)}
        variables.pop("PYTHONDONTWRITEBYTECODE", None)  # Or each command would compile its sources.
        with TemporaryFile() as log:
            process = subprocess.Popen(command, cwd=cwd, env=variables, stdout=log, stderr=log)
            _, process.returncode, usage = os.wait4(process.pid, 0)
            if process.returncode:
                log.seek(0)
                raise RuntimeError(f"{' '.join(command[2:])} failed:\n{log.read().decode()}")
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return Cost(usage.ru_utime + usage.ru_stime, megabytes)
