"""Kill a load, a run, a month's close and a compaction at seeded moments, and look at the remains.

    python benchmarks/kills.py [KILLS]

Each command runs in a process forked from this one, which spares it the imports. It is sent
SIGKILL up to 2 ms after it has begun one of its changes to the disk, both chosen by the seed. Then

- `verify` must find every file intact;
- each stage's tables must all be as before, or all as after a command that was left alone;
- each document must be whole, and none may be out before its stage has published;
- the same command again must give the tables and documents of the one that was left alone.

The data are made up. It needs Linux or macOS, and exits with 1 if anything is half published.
"""

import io
import os
import random
import shutil
import signal
import sys
import tempfile
import time
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import redirect_stderr, redirect_stdout, suppress
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import pandas as pd

from gridclock.cli import main as command_line
from gridclock.core.calendar import QUARTER_HOUR, month_period
from gridclock.operations.intake.supply import supply
from gridclock.operations.verification import verify
from gridclock.store.workspace import Workspace

KILLS = 200
SEED = 20260310
LONGEST_DELAY_S = 0.002
NOON = pd.Timestamp("2026-03-10 11:00Z")
FILTER = "run filter --time 2026-03-10T12:00"


def gridclock(command: str, root: Path) -> int:
    words = [word.replace("@", str(root.parent)) for word in command.split()]
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
        try:
            command_line([*words, "--workspace", str(root)])
        except SystemExit as end:
            return int(end.code or 0)
    return 0


def bids(price_eur_mwh: list[int]) -> pd.DataFrame:
    """On three days, so that a load writes several files."""
    times = pd.DataFrame({"time": pd.date_range(NOON, periods=3, freq="D")})
    offers = pd.DataFrame({"bid": ["a", "b", "c"], "price_eur_mwh": price_eur_mwh})
    fixed = {"product": "mfrr", "provider": "P", "area": "A", "direction": "up", "points": "dp"}
    return times.merge(offers, how="cross").assign(**fixed, volume_mw=10)


def with_a_filtered_quarter_hour(workspace: Workspace) -> None:
    """Its cap has since been lowered, and new bids lie ready beside the workspace."""
    cri = pd.DataFrame({"time": [NOON], "cri_zone": "Z", "direction": "up", "level": "medium"})
    points = pd.DataFrame({"point": ["dp"], "cri_zone": "Z", "kind": "su", "max_mw": 50})
    supply(workspace, {"bids": bids([10, 20, 30]), "points": points}, "bids")
    supply(workspace, {"cri": cri.assign(cap_mw=20)}, "cri")
    assert gridclock(FILTER, workspace.root) == 0
    supply(workspace, {"cri": cri.assign(cap_mw=10)}, "cri")
    (files := workspace.root.parent / "files").mkdir()
    bids([35, 25, 15]).to_csv(files / "bids.csv", index=False)
    cri.assign(cap_mw=30).to_csv(files / "cri.csv", index=False)


def with_a_settled_month(workspace: Workspace) -> None:
    """In each quarter-hour of February, A sends B 1 MWh in one cycle."""
    month = month_period(date(2026, 2, 1), workspace.settings.zone)
    times = pd.DataFrame({"time": month.starts(QUARTER_HOUR)})

    def each(**columns: object) -> pd.DataFrame:
        return times.merge(pd.DataFrame(columns), how="cross")

    cycles = each(
        area=["A", "B"],
        demand_mw=[0, 900],
        afrr_correction_mw=[900, -900],
        residual_mw=[900, 0],
        price_eur_mwh=[100, 120],
    )
    tables = {
        "afrr_cycles": cycles.assign(netting_correction_mw=0, unsatisfied_mw=0),
        "afrr_exchanges": each(from_area=["A"], to_area="B", process="afrr", mw=900),
        "platform_volumes": each(area=["A", "B"], import_mwh=[0, 1], export_mwh=[1, 0]),
        "afrr_delivery": each(
            provider=["P"], area="A", direction="up", requested_mwh=1, measured_mwh=1
        ),
    }
    supply(workspace, tables, "february")
    assert gridclock("month close 2026-02 --name Made-up --dry-run", workspace.root) == 0


@dataclass(frozen=True)
class Job:
    command: str
    prepare: Callable[[Workspace], None]
    share: float
    """Of the kills."""


JOBS = {
    "load": Job("load @/files", with_a_filtered_quarter_hour, 0.3),
    "run": Job(FILTER, with_a_filtered_quarter_hour, 0.35),
    "compact": Job("compact --older-than 0", with_a_filtered_quarter_hour, 0.25),
    "close": Job("month close 2026-02 --name Made-up", with_a_settled_month, 0.1),
}


@dataclass(frozen=True)
class State:
    tables: dict[str, dict[str, int]]
    """By the stage that wrote them: a hash of each `table.column`."""
    documents: dict[str, bytes]

    @classmethod
    def of(cls, root: Path) -> State:
        workspace = Workspace.open(root)
        snapshot, tables = workspace.snapshot(), {}
        written = {(v.stage, p.table) for v in snapshot.versions() for p in v.parts if p.rows}
        for stage, table in written:
            for name, column in snapshot.read(table).items():
                digest = hash(pd.util.hash_pandas_object(column).to_numpy().tobytes())
                tables.setdefault(stage, {})[f"{table}.{name}"] = digest
        files = (path for path in workspace.outbox.rglob("[!.]*") if path.is_file())
        return cls(tables, {str(path.relative_to(root)): path.read_bytes() for path in files})

    def varying(self, other: State) -> set[str]:
        """Between two like commands: the columns and documents that hold the time of day."""
        pairs = [(columns, other.tables[stage]) for stage, columns in self.tables.items()]
        pairs += [(self.documents, other.documents)]
        return {name for one, two in pairs for name in one if one[name] != two[name]}

    def without(self, varying: set[str]) -> State:
        tables = {
            stage: {name: 0 if name in varying else digest for name, digest in columns.items()}
            for stage, columns in self.tables.items()
        }
        documents = {
            name: b"whole" if name in varying and zipfile.is_zipfile(io.BytesIO(text)) else text
            for name, text in self.documents.items()
        }
        return State(tables, documents)


def forked(command: str, root: Path, kill_at: int | None = None, delay_s: float = 0) -> int:
    """Run a command, and return how many of its changes to the disk it began."""
    reading, writing = os.pipe()
    if (child := os.fork()) == 0:

        def on_event(event: str, arguments: tuple) -> None:
            is_change = event in ("os.rename", "os.remove", "os.mkdir", "os.link") or (
                event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
            )
            if is_change and str(arguments[0]).startswith(str(root)):
                os.write(writing, b".")

        try:
            sys.addaudithook(on_event)
            gridclock(command, root)
        finally:
            os._exit(0)
    os.close(writing)
    changes = 0
    while changes != kill_at and os.read(reading, 1):
        changes += 1
    if kill_at:
        time.sleep(delay_s)
        with suppress(ProcessLookupError):
            os.kill(child, signal.SIGKILL)
    was_killed = os.WIFSIGNALED(os.waitpid(child, 0)[1])
    os.close(reading)
    return changes if was_killed or not kill_at else 0


def faults(root: Path, found: State, old: State, new: State) -> Iterator[str]:
    yield from (f"{what} {problem}" for what, problem in verify(root).faults.items())
    for stage in {*found.tables, *old.tables}:
        if found.tables.get(stage) not in (old.tables.get(stage), new.tables.get(stage)):
            yield f"the tables of {stage} are neither the old nor the new ones"
    for name, text in found.documents.items():
        if text not in (old.documents.get(name), new.documents.get(name)):
            yield f"{name} is neither the old nor the new document"
    if found.documents != old.documents and found.tables != new.tables:
        yield "documents went out before their tables were published"


def trial(name: str, job: Job, kills: int, folder: Path) -> Counter[str]:
    def fresh() -> Path:
        shutil.rmtree(folder / "copy", ignore_errors=True)
        return shutil.copytree(folder / "before", folder / "copy")

    job.prepare(Workspace.create(folder / "before"))
    root = fresh()
    assert gridclock(job.command, root) == 0
    first, changes = State.of(root), forked(job.command, fresh())
    varying = first.varying(State.of(root))
    old, new = State.of(folder / "before").without(varying), first.without(varying)
    seeded, counts = random.Random(f"{SEED} {name}"), Counter[str]()
    while counts["kills"] < kills:
        step, delay_s = seeded.randint(1, changes), seeded.uniform(0, LONGEST_DELAY_S)
        if not forked(job.command, fresh(), step, delay_s):
            continue  # It had ended before the signal came.
        found = State.of(root).without(varying)
        problems = list(faults(root, found, old, new))
        gridclock(job.command, root)
        if State.of(root).without(varying) != new or verify(root).faults:
            problems.append("running it again did not give the whole result")
        for problem in problems:
            print(f"{name}, killed at change {step} of {changes}: {problem}", file=sys.stderr)
        counts.update(kills=1, unchanged=found == old, complete=found == new, bad=bool(problems))
    return counts


def main(kills: int) -> None:
    print(f"{'':8} {'kills':>6} {'as before':>10} {'as after':>9} {'half published':>15}")
    total = Counter[str]()
    for name, job in JOBS.items():
        with tempfile.TemporaryDirectory() as folder:
            n = trial(name, job, round(kills * job.share), Path(folder).resolve())
        print(
            f"{name:8} {n['kills']:6} {n['unchanged']:10} {n['complete']:9} {n['bad']:15}",
            flush=True,
        )
        total += n
    print(f"{total['bad']} of {total['kills']} kills left anything half published.")
    sys.exit(bool(total["bad"]))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else KILLS)
