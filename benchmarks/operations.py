"""T-10's delay while a backfill runs, and a long backfill's memory, on the demo's made-up days.

    python benchmarks/operations.py [DAYS]

It starts a real `gridclock serve` and a real `gridclock backfill` on one workspace. While the
backfill works through its days on every processor, filter runs are scheduled for a moment
shortly ahead, exactly as Prefect's scheduler does, and timed until their files are in the outbox.
"""

import os
import re
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from datetime import time as clock
from pathlib import Path

import httpx
import psutil

from gridclock.core.calendar import DAY, QUARTER_HOUR, at, now
from gridclock.demo import hand_in, made_up_day
from gridclock.operations.compaction import compact
from gridclock.service.lanes import T10
from gridclock.service.server import served_by
from gridclock.store.workspace import Workspace
from gridclock.timeline import flow_named, run_flow

DAYS = 30
FIRST_DAY = date(2026, 3, 1)
LIVE_DAY = date(2026, 6, 1)
NOTICE = timedelta(seconds=T10.head_start_s + 5)
"""The scheduler creates a run an hour ahead; its worker only looks this far."""
TARGET_S = 15
MOST_RUNS = 40
DAYS_IN_A_ROW = 6
CLOSING = "Checking neighbours, warehouse"


@dataclass
class Stretch:
    name: str
    largest_mb: float = 0
    together_mb: float = 0
    until: float = 0

    def note(self, sizes: list[int]) -> None:
        self.largest_mb = max(self.largest_mb, max(sizes) / 1e6)
        self.together_mb = max(self.together_mb, sum(sizes) / 1e6)
        self.until = time.monotonic()


def command(workspace: Workspace, *arguments: object) -> subprocess.Popen[str]:
    words = [sys.executable, "-m", "gridclock", *map(str, arguments), "-w", str(workspace.root)]
    return subprocess.Popen(words, stdout=subprocess.PIPE, text=True)


def prepare(folder: Path, days: list[date]) -> Workspace:
    workspace = Workspace.create(folder)
    for day in (*days, LIVE_DAY):
        hand_in(workspace, made_up_day(day, workspace.settings))
    for flow in map(flow_named, ("capacity", "day-ahead", "cri-day-ahead")):
        list(run_flow(workspace, flow, flow.slots(LIVE_DAY, workspace.settings)))
    return workspace


def ask(url: str, body: dict | None = None) -> dict:
    """The server answers 503 while SQLite is busy. Prefect's own client tries again too."""
    for _ in range(10):
        method = "POST" if body else "GET"
        response = httpx.request(method, url, json=body, timeout=60, trust_env=False)
        if response.status_code != httpx.codes.SERVICE_UNAVAILABLE:
            break
        time.sleep(0.2)
    return response.raise_for_status().json()


def t10_delay_s(workspace: Workspace, url: str, quarter_hour: datetime) -> float:
    """From the scheduled time until the last of the run's files is in the outbox."""
    due = now() + NOTICE
    deployment = ask(f"{url}/deployments/name/filter/gridclock")["id"]
    body = {
        "parameters": {"time": quarter_hour.isoformat()},
        "state": {"type": "SCHEDULED", "state_details": {"scheduled_time": due.isoformat()}},
    }
    run = ask(f"{url}/deployments/{deployment}/create_flow_run", body)
    while run["state_type"] in ("SCHEDULED", "PENDING", "RUNNING"):
        time.sleep(2)
        run = ask(f"{url}/flow_runs/{run['id']}")
    assert run["state_type"] == "COMPLETED", run["state"]
    files = [p for p in workspace.outbox.rglob("*.xml") if f"{quarter_hour:%Y%m%dT%H%M}" in str(p)]
    delay_s = max(path.stat().st_mtime for path in files) - due.timestamp()
    assert delay_s > 0, "The run's files were not found."
    return delay_s


def follow(backfill: subprocess.Popen[str], stretches: list[Stretch]) -> None:
    """Note the peak memory of each few days by itself, so that growth would show."""
    assert backfill.stdout
    parent = psutil.Process(backfill.pid)
    stretches.append(Stretch(f"Days 1 to {DAYS_IN_A_ROW}"))

    def sample() -> None:
        while backfill.poll() is None:
            with suppress(psutil.Error):
                stretches[-1].note([p.memory_info().rss for p in (parent, *parent.children())])
            time.sleep(0.1)

    threading.Thread(target=sample, daemon=True).start()
    for line in backfill.stdout:
        print(f"  {line.rstrip()}", file=sys.stderr)
        counts = re.match(r"\[(\d+)/(\d+)", line)
        if counts and stretches[-1].name != CLOSING:
            done, count = map(int, counts.groups())
            if done == count:
                stretches.append(Stretch(CLOSING))
            elif done % DAYS_IN_A_ROW == 0:
                stretches.append(Stretch(f"Days {done + 1} to {min(done + DAYS_IN_A_ROW, count)}"))


def stored_files(workspace: Workspace) -> str:
    files = [p for name in ("data", "manifests") for p in (workspace.root / name).rglob("*.*")]
    return f"{len(files):,} files, {sum(512 * p.stat().st_blocks for p in files) / 1e6:.0f} MB"


def measure(workspace: Workspace, url: str, days: list[date]) -> None:
    noon = at(LIVE_DAY, clock(12), workspace.settings.zone)
    delays: list[float] = []
    stretches: list[Stretch] = []
    started = time.monotonic()
    with command(workspace, "backfill", "--from", days[0], "--to", days[-1]) as backfill:
        follower = threading.Thread(target=follow, args=(backfill, stretches))
        follower.start()
        while follower.is_alive() and len(delays) < MOST_RUNS:
            delay_s = t10_delay_s(workspace, url, noon + len(delays) * QUARTER_HOUR)
            if follower.is_alive():
                delays.append(delay_s)
                print(f"  T-10 took {delay_s:.1f} s", file=sys.stderr)
        follower.join()
    assert backfill.returncode == 0
    seconds = stretches[-1].until - started
    assert delays, "The backfill ended too soon: give more days."
    print(
        f"T-10 beside the backfill, {len(delays)} runs: median {statistics.median(delays):.1f} s, "
        f"worst {max(delays):.1f} s (target {TARGET_S} s)"
    )
    print(f"Backfill of {len(days)} days on {os.cpu_count()} processors: {seconds:.0f} s")
    for s in stretches:
        print(f"  {s.name:<32} {s.largest_mb:4.0f} MB a process, {s.together_mb:.0f} MB in all")


def main(count: int) -> None:
    days = [FIRST_DAY + n * DAY for n in range(count)]
    with tempfile.TemporaryDirectory() as folder:
        workspace = prepare(Path(folder), days)
        with command(workspace, "serve", "--port", 0) as serve:
            try:
                while not (server := served_by(workspace)):
                    assert serve.poll() is None
                    time.sleep(1)
                measure(workspace, server.url, days)
            finally:
                serve.terminate()
                serve.communicate()
        before = stored_files(workspace)
        compact(workspace, timedelta())
        print(f"Compaction: from {before} to {stored_files(workspace)}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else DAYS)
