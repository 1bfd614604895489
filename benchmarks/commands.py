"""What a user waits for at the terminal, beside the released commit.

    python benchmarks/commands.py

Each side runs the commands of the released tutorial, each as its own process, and makes its
own demo for a what-if. Times are CPU seconds with start-up.
The demo goes first, as it compiles the kernels. The sides run in two threads, and then take
turns at the what-if, whose time is the median of five.
"""

import re
import shlex
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from released import Gridclock

BLOCK = re.compile(r"(?:^`([^`\n]+)`\n\n)?^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
WHAT_IF = ("what-if", "--day", "2026-03-10", "--no-exchange")
TURNS = 5


def tutorial(gridclock, page, folder):
    """The CPU time of each command."""
    folder.mkdir(parents=True)
    for path, kind, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if kind == "csv":
            (folder / path).parent.mkdir(exist_ok=True)
            (folder / path).write_text(text, encoding="utf-8")
        elif kind == "python":
            subprocess.run([sys.executable, "-c", text], cwd=folder, check=True)
        for command in re.findall(r"^\$ gridclock (.*)", text, re.MULTILINE):
            yield command, gridclock(*shlex.split(command), cwd=folder).cpu_s


def side(gridclock, page, folder):
    gridclock("demo", "-w", folder / "demo")
    commands = list(tutorial(gridclock, page, folder / "tutorial"))
    return [
        *((f"  {command[:44]}", seconds) for command, seconds in commands),
        ("The tutorial", sum(seconds for _, seconds in commands)),
    ]


def main(folder):
    released = Gridclock.released(folder / "release")
    page = folder / "release" / "docs" / "tutorial.md"
    with ThreadPoolExecutor(1) as thread:
        theirs = thread.submit(side, released, page, folder / "theirs")
        ours = side(Gridclock(), page, folder / "ours")
    rows = [(name, old, new) for (name, old), (_, new) in zip(theirs.result(), ours, strict=True)]
    sides = ((released, folder / "theirs" / "demo"), (Gridclock(), folder / "ours" / "demo"))
    turns = [[run(*WHAT_IF, "-w", demo).cpu_s for run, demo in sides] for _ in range(TURNS)]
    rows.append(
        ("what-if --no-exchange on the demo", *map(statistics.median, zip(*turns, strict=True)))
    )
    print(f"{'':48}{'Released':>10}{'This':>10}{'Ratio':>8}")
    for name, before, after in rows:
        print(f"{name:48}{before:10.1f}{after:10.1f}{before / after:8.1f}")
    print(f"ratio: {before / after:.1f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
