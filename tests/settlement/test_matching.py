"""Planted faults are found, explained and followed up."""

import numpy as np
import pandas as pd
import pytest

from gridclock.core.calendar import HOUR, QUARTER_HOUR
from gridclock.core.errors import InputError
from gridclock.solvers.settlement.history import advance, current
from gridclock.tables import TABLES
from gridclock.tables.frames import empty
from tests.settlement.made_up import START, computed, cycle_times, cycles
from tests.support import rows

TIMES = pd.date_range(START, periods=12, freq=QUARTER_HOUR)
EXPORT_MWH = 5.0 + np.arange(12)


def reported(area, times=TIMES, imported=0.0, exported=EXPORT_MWH):
    return pd.DataFrame(
        {"time": times, "area": area, "import_mwh": imported, "export_mwh": exported}
    )


def exporter(area, **more):
    return cycles(cycle_times(12), area, afrr=np.repeat(4 * EXPORT_MWH, 225), **more)


@pytest.fixture(scope="module")
def outcome():
    areas = ["fine", "swapped", "shifted", "off", "silent", "odd", "neighbour"]
    own = [*map(exporter, areas), exporter("gappy").iloc[25:], exporter("netter", netting=-8)]
    volumes = [
        *map(reported, ["fine", "gappy", "netter"]),
        reported("swapped", imported=EXPORT_MWH, exported=0.0),
        reported("shifted", TIMES + HOUR),
        reported("off", exported=EXPORT_MWH - (TIMES == START)),
        reported("silent").iloc[1:],
        reported("odd", exported=EXPORT_MWH + 0.7 * (TIMES == START)),
    ]
    return computed(
        "match",
        {"matching": {"own_areas": [*areas[:-1], "gappy", "netter", "outsider"]}},
        afrr_cycles=pd.concat([*own, cycles(cycle_times(), "outsider")]),
        areas=rows("areas", "area,picasso,igcc\noutsider,false,false\noff,true,true"),
        platform_volumes=pd.concat(volumes),
        platform_netting_volumes=reported(
            "netter", imported=2 + 0.5 * (TIMES == START), exported=0
        ),
        disconnections=rows(
            "disconnections", "start,end,area\n2026-03-10T09:05Z,2026-03-10T09:08Z,off"
        ),
    )


def test_each_fault_gets_its_cause(outcome):
    cases = outcome.tables["investigations"]
    cases = cases[(cases["own_mwh"] > 0) | (cases["platform_mwh"] > 0)]
    assert cases.groupby(["area", "process"])["likely_cause"].agg(set).to_dict() == {
        ("swapped", "afrr"): {"swapped_direction"},
        ("shifted", "afrr"): {"shifted_hour"},
        ("off", "afrr"): {"disconnection"},
        ("gappy", "afrr"): {"missing_cycles"},
        ("silent", "afrr"): {"not_reported"},
        ("odd", "afrr"): {"unknown"},
        ("netter", "netting"): {"unknown"},
    }


def test_a_mistyped_own_area_is_refused():
    with pytest.raises(InputError, match='names "Nord"'):
        computed("match", {"matching": {"own_areas": ["Nord"]}}, afrr_cycles=exporter("North"))


def test_the_evidence_gives_the_figures(outcome):
    cases = outcome.tables["investigations"].query("direction == 'export'")
    evidence = cases.groupby("area")["evidence"].first()
    assert evidence["gappy"] == (
        "We count 4.444 MWh, the platform 5.000 MWh. The gap is 0.556 MWh; 0.100 is allowed. "
        "25 of 225 cycles are missing."
    )
    assert evidence["shifted"].endswith("+1 h.")


def test_other_tsos_and_areas_outside_a_process_are_not_matched(outcome):
    assert not {"neighbour", "outsider"} & set(outcome.tables["volume_matches"]["area"])
    assert set(outcome.tables["netting_matches"]["area"]) == {"netter"}


def test_great_expectations_raises_mismatches_without_stopping_the_run(outcome):
    failed = [check for check in outcome.checks if not check.passed]
    assert {(check.tool, check.blocks) for check in failed} == {("great_expectations", False)}
    assert sum(check.failing_rows for check in failed) == len(outcome.tables["investigations"])


def test_an_investigation_keeps_every_step_and_a_rerun_adds_none():
    history = empty(TABLES["investigation_history"])
    case = {"time": START, "area": "A", "process": "afrr", "direction": "import", "own_mwh": 1.0}
    for status, platform_mwh in [
        ("missing", None),
        ("missing", None),
        ("mismatch", 3),
        ("resolved", 3),
        ("matched", 1),
        ("matched", 1),
        ("mismatch", 4),
    ]:
        figures = {"status": status, "platform_mwh": platform_mwh, "likely_cause": "unknown"}
        volumes = pd.DataFrame([case | figures | {"evidence": "Figures."}])
        history = advance(history, volumes[volumes["status"] != "matched"], volumes)
    assert history["status"].tolist() == ["open", "open", "resolved", "corrected", "open"]
    assert current(history)[["step", "platform_mwh"]].to_numpy().tolist() == [[5, 4]]
