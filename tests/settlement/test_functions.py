"""The functions that models call, against slow direct calculations."""

from random import Random

import pyarrow as pa
import pytest

from gridclock.transform.database import private_database


def surplus(bids, worth, asked):
    gained = 0.0
    for cost, volume in sorted(bids):
        taken = min(volume, asked)
        gained, asked = gained + taken * (worth - cost), asked - taken
    return gained


def test_a_surplus_comes_from_the_cheapest_bids_and_ends_with_them():
    random, rows = Random(2), []
    for _ in range(3_000):  # More than DuckDB hands over at once.
        count = random.choice([1, 2, 5, 30])
        volumes = [random.choice([1, 0.1, 7.25, 9_999]) for _ in range(count)]
        asked = [0, volumes[0], sum(volumes), random.uniform(0, 40), 1e6][: random.randint(1, 5)]
        rows.append(
            {
                "costs": [random.choice([-50, 0, 80, random.uniform(-1e3, 1e3)]) for _ in volumes],
                "volumes": volumes,
                "worths": [random.uniform(-200, 200) for _ in asked],
                "asked": asked,
            }
        )
    schema = pa.schema(dict.fromkeys(rows[0], pa.list_(pa.float64())))
    with private_database() as database:
        database.register("calls", pa.Table.from_pylist(rows, schema))
        query = "select surpluses(costs, volumes, worths, asked) from calls"
        found = database.execute(query).fetchall()
    for row, (surpluses,) in zip(rows, found, strict=True):
        bids = list(zip(row["costs"], row["volumes"], strict=True))
        calls = zip(row["worths"], row["asked"], strict=True)
        assert surpluses == pytest.approx([surplus(bids, *call) for call in calls], abs=1e-5)
