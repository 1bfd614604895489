"""Mappings that skip, pick, sign and add up rows, and headers in two rows."""

import pytest

from gridclock.core.errors import InputError
from tests.formats.support import FAULTS, clock, read, read_case, table, write
from tests.formats.test_mapping import source
from tests.support import utc

REGISTERS = {
    "table": "meter",
    "columns": {"time": ["Day", "From"], "point": "Point", "mw": "Volume"},
    "scale": {"mw": 0.004},
    "resolution_s": 900,
}
NET = {"scale_by": {"mw": {"Register": {"Offtake": 1, "Injection": -1}}}, "add_up": "Register"}
EXPORT = FAULTS / "meter-registers/export.csv"
HEADER = "Day;From;Point;Register;Volume\n"


def test_offtake_less_injection():
    with pytest.raises(InputError, match=r"(?s)line 3: .*`add_up`"):
        read_case(EXPORT.parent)
    meter = read(EXPORT, **source(**REGISTERS, **NET))[0]["meter"]
    assert meter["mw"].tolist() == pytest.approx([0.002, -0.001])
    assert clock(meter["time"]) == ["11:00", "11:15"]


@pytest.mark.parametrize(
    "rule", [{"keep": {"Register": "offtake"}}, {"drop": {"Register": ["Injection"]}}]
)
def test_rows_are_picked_by_a_column(rule):
    meter = read(EXPORT, **source(**REGISTERS, **rule))[0]["meter"]
    assert meter["mw"].tolist() == pytest.approx([0.002, 0.0004])


def test_registers_are_not_taken_for_the_repeated_hour(tmp_path):
    values = (("Offtake", 500), ("Injection", 250), ("Offtake", 1000), ("Injection", 0))
    content = HEADER + "".join(f"25.10.2026;02:00;P;{kind};{kwh}\n" for kind, kwh in values)
    meter = table(tmp_path, "x.csv", content, **source(**REGISTERS, **NET))
    assert (clock(meter["time"]), meter["mw"].tolist()) == (["00:00", "01:00"], [1, 4])


@pytest.mark.parametrize(
    ("register", "message"),
    [
        ("Reactive", 'line 3, column Register: "Reactive" is not one of'),
        ("Offtake", "line 3: This row repeats"),
    ],
)
def test_nothing_unforeseen_is_added(register, message, tmp_path):
    content = f"{HEADER}10.03.2026;12:00;P;Offtake;1\n10.03.2026;12:00;P;{register};1"
    with pytest.raises(InputError, match=message):
        table(tmp_path, "x.csv", content, **source(**REGISTERS, **NET))


def test_bounds_hold_for_the_scaled_value(tmp_path):
    mapping = source(table="ntc", scale={"limit_mw": -1})
    ntc = table(tmp_path, "x.csv", "from_zone,to_zone,limit_mw\nA,B,-5", **mapping)
    assert ntc["limit_mw"].tolist() == [5]
    with pytest.raises(InputError, match="is below 0"):
        table(tmp_path, "x.csv", "from_zone,to_zone,limit_mw\nA,B,5", **mapping)


@pytest.mark.parametrize(
    "rule", [None, {"skip_rows": 2, "header": ["branch", "from_bus", "to_bus", "x_pu", "limit_mw"]}]
)
def test_two_header_rows(rule):
    case = FAULTS / "two-header-rows"
    mapped = rule and source(table="branches", **rule)
    tables, _ = read(case / "static_grid.xlsx", **mapped) if mapped else read_case(case)
    assert tables["branches"][["from_bus", "to_bus", "x_pu", "limit_mw"]].to_numpy().tolist() == [
        ["Ash", "Beech", 0.01, 900],
        ["Beech", "Cedar", 0.02, 700],
    ]


@pytest.mark.parametrize(
    ("top", "name"),
    [
        (";North;;South\nZeit;MW;Mvar;MW", "South"),
        (";South;;South\nZeit;A;B;MW", "South MW"),
        ("Zeit;MW;Mvar;MW", "#4"),
    ],
)
def test_a_repeated_name_goes_by_the_one_above_or_its_position(top, name, tmp_path):
    mapping = source(table="loads", columns={"time": "Zeit", "mw": name}, constants={"bus": "S"})
    assert table(tmp_path, "x.csv", f"{top}\n2026-03-10;1;2;3", **mapping)["mw"].tolist() == [3]


def test_brackets_in_a_pattern_may_be_meant_as_they_stand():
    meter = read_case(FAULTS / "match-with-brackets")[0]["meter"]
    assert meter["mw"].tolist() == pytest.approx([0.12, 0.13])
    assert meter["time"][0] == utc("2026-03-09T23:00")


def test_a_pattern_that_does_not_fit_is_named(tmp_path):
    with pytest.raises(InputError, match=r'fits no `match` there: "site_\*'):
        read(write(tmp_path, "site.csv", "a,b\n1,2"), **source(match="site_*.csv"))


def test_an_empty_row_for_the_skipped_hour_is_left_out():
    tables, notes = read_case(FAULTS / "spring-empty-row")
    prices = tables["imbalance_prices"]
    assert prices["price_eur_mwh"].tolist() == [41.5] * 4 + [38.25] * 4
    assert clock(prices["time"])[::4] == ["00:00", "01:00"]
    assert "line 3: the hour that the clocks skip" in notes


@pytest.mark.parametrize(("stamps", "first"), [("start", 28), ("end", 29)])
def test_a_daily_row_lasts_its_own_day(stamps, first, tmp_path):
    lines = (f"2026-03-{first + n},A,{mwh},0" for n, mwh in enumerate((96, 184, 288)))
    content = "\n".join(["time,area,import_mwh,export_mwh", *lines])
    mapping = source(table="platform_volumes", resolution_s=86_400, stamps=stamps)
    volumes = table(tmp_path, "x.csv", content, **mapping)
    assert volumes["import_mwh"].round(9).value_counts().to_dict() == {1: 96, 2: 92, 3: 96}
