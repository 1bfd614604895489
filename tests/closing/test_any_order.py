"""Loads, corrections, unloads, runs and closings in a seeded random order.

After each booking the ledger must add up to what a fresh workspace makes of the inputs that count.
Which those are is worked out here, from the order of the steps, and not read from the store.
"""

import os
from dataclasses import dataclass
from random import Random

import pytest

from tests.closing.support import CLOSE, CORRECT, SETTLE, SIGNED, set_settings
from tests.support.small_month import BUSY, Desk, bids, busy_quarter_hour, csv, cycles, meters

SEEDS = range(int(os.environ.get("GRIDCLOCK_TEST_SEEDS", "2")))
BOOKINGS = 3
LATER = "2026-02-15"

FILES = {
    "afrr_measurements": lambda n: meters(
        *[f"Alder,North,{14 + 2 * n}"] * (n % 2), f"Birch,North,{10 + 3 * n}"
    ),
    "bids": lambda n: bids(
        f"B-1,afrr,Birch,North,up,30,{130 + 20 * n}",
        *[f"B-2,afrr,Birch,North,up,4,{70 + n}"] * (n % 2),
    ),
    "demand": lambda n: cycles("time,area,mw", f"North,{52 + 3 * n}", "South,10"),
    "providers": lambda n: f"provider,area,max_up_mw\nAlder,North,{10 + 2 * n}\nBirch,North,44\n",
    "imbalance_prices": lambda n: f"time,area,price_eur_mwh\n{BUSY},North,{50 * n - 70}\n",
    "mfrr_activations": lambda n: (
        f"time,provider,cri_zone,direction,activation,mw\n{BUSY},Birch,,up,scheduled,{1 + n}\n"
    ),
    "provider_settlement": lambda n: (
        f"time,provider,up_mwh,down_mwh,amount_eur\n{BUSY},{('Alder', 'Birch')[n % 2]},5,0,{n}\n"
    ),
}
"""Variants of a table. Some lack rows that others have. The first two cells identify a row."""


@dataclass(frozen=True)
class Load:
    version: str
    table: str
    path: str
    text: str
    first_day: str | None = None


def current_inputs(loads):
    """As the manual says: a path keeps its last file, and the later row of a key counts.

    Standing data are the last that hold on the busy day.
    """
    files, last = busy_quarter_hour(), {}
    for load in loads:
        if load.table != "providers":
            last.pop(load.path, None)
            last[load.path] = load
        elif load.first_day != LATER:
            files["providers.csv"] = load.text
    for load in last.values():
        header, *new = load.text.splitlines()
        _, *old = files.get(f"{load.table}.csv", header).splitlines()
        by_key = {tuple(line.split(",")[:2]): line for line in old + new}
        files[f"{load.table}.csv"] = csv(header, by_key.values())
    return files


def totals(lines):
    sums = lines.query("item != 'adjustment'").groupby(["time", "role", "party", "item"])
    return {key: eur for key, eur in sums["amount_eur"].sum().items() if eur}


class Analyst:
    def __init__(self, desk, seed):
        self.desk, self.random = desk, Random(seed)
        self.loads, self.settings, self.is_closed, self.count = [], "", False, 0
        self.ledger = desk.read("booked_lines")

    def act(self):
        actions = [self.load] * 6 + [self.unload] * 2 + [self.run, self.configure, self.adjust]
        self.count += 1
        self.random.choice(actions)()

    def load(self):
        """Under a new name, or as the correction of an earlier file."""
        table = self.random.choice(sorted(FILES))
        path, text = (
            f"{table}_{self.random.randrange(2)}.csv",
            FILES[table](self.random.randrange(6)),
        )
        day = self.random.choice([None, BUSY[:10], LATER]) if table == "providers" else None
        before = self.desk.last_load
        self.desk.load({path: text}, *(("--from", day) if day else ()))
        if self.desk.last_load != before:
            self.loads.append(Load(self.desk.last_load, table, path, text, day))

    def unload(self):
        if self.loads:
            load = self.loads.pop(self.random.randrange(len(self.loads)))
            self.desk.must("unload", load.version, "--reason", "A slip")

    def run(self):
        replay = ("run", "replay", "--time", BUSY.replace(" ", "T"))
        commands = [
            replay,
            (*replay, "--set", "replay.exchange=false"),
            SETTLE,
            (*SETTLE, "--set", "settlement.exporter_share=0"),
        ]
        self.desk.must(*self.random.choice(commands))

    def configure(self):
        share, charge = self.random.choice([0.25, 1]), self.random.choice([0, 20])
        self.settings = f"[settlement]\nexporter_share = {share}\nband_charge_eur_mwh = {charge}\n"
        set_settings(self.desk, self.settings)

    def adjust(self):
        self.desk.must(
            "month", "adjust", "2026-02", "--party=Birch", "--amount", self.count, *SIGNED
        )

    def book(self):
        command = CORRECT if self.is_closed else CLOSE
        outcome = self.desk(*command)
        if "are not those of draft" in outcome.err:
            outcome = self.desk(*command)
        assert outcome.code == 0 or "Nothing in 2026-02 has changed" in outcome.err, outcome.err
        earlier, self.ledger = self.ledger, self.desk.read("booked_lines")
        kept = self.ledger[self.ledger["run"].isin(earlier["run"])]
        assert kept.to_csv(index=False) == earlier.to_csv(index=False)
        self.is_closed = True

    def afresh(self):
        fresh = Desk(self.desk.folder / f"fresh-{self.count}")
        set_settings(fresh, self.settings)
        fresh.load(current_inputs(self.loads))
        fresh.replay()
        fresh.must(*SETTLE)
        return fresh.read("statement_lines")


@pytest.mark.slow
@pytest.mark.timeout(1800)
@pytest.mark.parametrize("seed", SEEDS)
def test_the_ledger_adds_up_to_what_a_fresh_workspace_calculates(desk, seed):
    analyst = Analyst(desk, seed)
    for _ in range(BOOKINGS):
        for _ in range(analyst.random.randint(6, 12)):
            analyst.act()
        analyst.book()
        assert totals(desk.read("booked_lines")) == totals(analyst.afresh())
    desk.must("verify")
