"""Loads, corrections, unloads, runs and closings in a seeded random order.

After each booking the ledger must add up to what a fresh workspace makes of the inputs that count.
Which those are is worked out here, from the order of the steps, and not read from the store.
"""

import os
from random import Random

import pytest

from tests.closing.support import CLOSE, CORRECT, SETTLE, SIGNED, set_settings
from tests.support.small_month import BUSY, Desk, bids, busy_quarter_hour, cycles, meters

SEEDS = range(int(os.environ.get("GRIDCLOCK_TEST_SEEDS", "2")))
BOOKINGS = 3

FILES = {
    "afrr_measurements": lambda n: meters("Alder,North,20", f"Birch,North,{10 + 3 * n}"),
    "bids": lambda n: bids(
        f"A-1,afrr,Alder,North,up,20,{70 + n}",
        f"B-1,afrr,Birch,North,up,40,{130 + 20 * n}",
        "S-1,afrr,,South,up,100,60",
    ),
    "demand": lambda n: cycles("time,area,mw", f"North,{52 + 3 * n}", "South,10"),
    "providers": lambda n: f"provider,area,max_up_mw\nAlder,North,20\nBirch,North,{34 + n}\n",
    "imbalance_prices": lambda n: f"time,area,price_eur_mwh\n{BUSY},North,{50 * n - 70}\n",
    "provider_settlement": lambda n: (
        f"time,provider,up_mwh,down_mwh,amount_eur\n{BUSY},Alder,5,0,{500 + n}\n"
    ),
}
"""Variants of a table. Each has the same keys, so the latest that is not withdrawn counts."""


def totals(lines):
    sums = lines.query("item != 'adjustment'").groupby(["time", "role", "party", "item"])
    return {key: eur for key, eur in sums["amount_eur"].sum().items() if eur}


class Analyst:
    def __init__(self, desk, seed):
        self.desk, self.random = desk, Random(seed)
        self.loads, self.settings, self.is_closed, self.count = [], "", False, 0

    def act(self):
        actions = [self.load] * 4 + [self.unload] * 2 + [self.run, self.configure, self.adjust]
        self.count += 1
        self.random.choice(actions)()

    def load(self):
        """Under a new name, or as the correction of an earlier file."""
        table = self.random.choice(sorted(FILES))
        text = FILES[table](self.random.randrange(6))
        before = self.desk.last_load
        self.desk.load({f"{table}_{self.random.randrange(2)}.csv": text})
        if self.desk.last_load != before:
            self.loads.append((self.desk.last_load, table, text))

    def unload(self):
        if self.loads:
            version, _, _ = self.loads.pop(self.random.randrange(len(self.loads)))
            self.desk.must("unload", version, "--reason", "A slip")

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
        self.is_closed = True

    def afresh(self):
        fresh = Desk(self.desk.folder / f"fresh-{self.count}")
        set_settings(fresh, self.settings)
        fresh.load(busy_quarter_hour() | {f"{table}.csv": text for _, table, text in self.loads})
        fresh.replay()
        fresh.must(*SETTLE)
        return fresh.read("statement_lines")


@pytest.mark.slow
@pytest.mark.timeout(1800)
@pytest.mark.parametrize("seed", SEEDS)
def test_the_ledger_adds_up_to_what_a_fresh_workspace_calculates(desk, seed):
    analyst = Analyst(desk, seed)
    for _ in range(BOOKINGS):
        for _ in range(analyst.random.randint(3, 8)):
            analyst.act()
        analyst.book()
        assert totals(desk.read("booked_lines")) == totals(analyst.afresh())
    desk.must("verify")
