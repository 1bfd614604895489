import pandas as pd
import pytest

from gridclock.core.errors import InputError
from tests.formats.support import clock, read, table, write
from tests.support import PUBLIC, needs_public_files, utc


def source(**mapping):
    return {"files": {"sources": {"theirs": {"match": "*"} | mapping}}}


def test_columns_constants_words_and_scale(tmp_path):
    mapping = source(
        table="mfrr_activations",
        columns={"time": ["Tag", "Uhr"], "direction": "Richtung", "mw": "kW"},
        constants={"provider": 7, "cri_zone": "West", "activation": "direct"},
        values={"direction": {"hoch": "up"}},
        scale={"mw": 0.001},
        time_zone="Europe/Athens",
    )
    row = table(
        tmp_path, "x.log", "Abrufe\nTag;Uhr;Richtung;kW\n10.03.2026;12:00;HOCH;2500", **mapping
    )
    found = row.loc[0, ["time", "provider", "direction", "mw"]].tolist()
    assert found == [utc("2026-03-10T10:00"), "7", "up", 2.5]


def test_wide_file_through_the_repeated_hour(tmp_path):
    mapping = source(table="loads", headers_are="bus", cells_are="mw")
    content = "time,A,B\n2026-10-25 02:00,1,3\n2026-10-25 02:00,2,4"
    loads = table(tmp_path, "x.csv", content, **mapping)
    assert loads["bus"].tolist() == ["A", "A", "B", "B"]
    assert loads["mw"].tolist() == [1, 2, 3, 4]
    assert clock(loads["time"]) == ["00:00", "01:00"] * 2


def test_error_in_a_wide_file_names_its_own_column(tmp_path):
    mapping = source(table="loads", headers_are="bus", cells_are="mw")
    with pytest.raises(InputError, match='line 3, column B: "x" is not a number'):
        table(tmp_path, "x.csv", "time,A,B\n2026-03-10,1,2\n2026-03-11,3,x", **mapping)
    prices = "Zeit (ISO 8601);ELIA_POS;ELIA_NEG\n2026-03-10T10:00:00Z;N/A;x"
    with pytest.raises(InputError, match='line 2, column ELIA_NEG: "x" is not a number'):
        table(tmp_path, "x.csv", prices)


def test_error_names_the_column_as_the_file_does(tmp_path):
    mapping = source(table="loads", columns={"mw": "Last"})
    with pytest.raises(InputError, match='line 2, column Last: "x" is not a number'):
        table(tmp_path, "x.csv", "time,bus,Last\n2026-03-10,A,x", **mapping)
    with pytest.raises(InputError, match='There is no column "Last"'):
        table(tmp_path, "x.csv", "time,bus,Load\n2026-03-10,A,1", **mapping)
    with pytest.raises(InputError, match='loads has no column "kw"'):
        table(tmp_path, "x.csv", "a\n1", **source(table="loads", columns={"kw": "a"}))


def test_finer_demand_is_averaged_unasked_but_sparse_demand_is_left(tmp_path):
    def demand(seconds):
        lines = (f"2026-03-10T10:00:{second:02}Z,BE,{second}" for second in seconds)
        return table(tmp_path, "demand.csv", "\n".join(["time,area,mw", *lines]))["mw"].tolist()

    assert demand(range(8)) == [1.5, 5.5]
    assert demand([0, 20, 40]) == [0, 20, 40]


def test_rows_that_straddle_periods_are_weighted_by_time(tmp_path):
    content = "time,area,mw\n2026-03-10T10:00:00Z,BE,10\n2026-03-10T10:00:10Z,BE,30"
    demand = table(tmp_path, "x.csv", content, **source(table="demand", resolution_s=10))
    assert demand["mw"].tolist() == [10, 10, 20, 30, 30]


def test_energy_keeps_its_sum(tmp_path):
    mapping = source(table="platform_volumes", resolution_s=3600, stamps="end")
    content = "time,area,import_mwh,export_mwh\n2026-03-10T11:00Z,BE,8,0"
    volumes = table(tmp_path, "x.csv", content, **mapping)
    assert volumes["import_mwh"].tolist() == [2] * 4
    assert clock(volumes["time"]) == ["10:00", "10:15", "10:30", "10:45"]


@needs_public_files
def test_steel_plant_year_has_no_gap():
    path = PUBLIC / "baselines/steel_plant_2018.csv"
    mapping = source(
        table="meter",
        columns={"time": "date", "mw": "Usage_kWh"},
        constants={"point": "steel"},
        scale={"mw": 0.004},
        resolution_s=900,
        stamps="end_same_date",
        time_zone="Asia/Seoul",
    )
    meter = read(path, **mapping)[0]["meter"]
    year = pd.date_range("2018-01-01", periods=365 * 96, freq="15min", tz="Asia/Seoul")
    assert meter["time"].tolist() == year.tolist()
    assert meter["mw"].sum() * 250 == pytest.approx(pd.read_csv(path)["Usage_kWh"].sum())


@needs_public_files
@pytest.mark.parametrize(
    ("name", "target", "expected"),
    [
        ("input-example.txt", "meter", "high-10-of-10/input"),
        ("z1-CAISO-2013-02-21.txt", "baselines", "high-10-of-10/expected"),
        ("z1-Mid4Of6-2013-02-21.txt", "baselines", "middle-4-of-6/expected"),
        ("z1-NYISO-2013-02-21.txt", "baselines", "high-5-of-10/expected"),
        ("z1-PJMEco-2013-02-21.txt", "baselines", "high-4-of-5/expected"),
    ],
)
def test_headerless_hourly_files_equal_the_worked_case(name, target, expected):
    mapping = source(
        table=target,
        header=["day", "hour", "load"],
        columns={"time": ["day", "hour"], "mw": "load"},
        constants={"point": "site"},
        time_zone="UTC",
    )
    ours = read(PUBLIC / "baselines" / name, **mapping)[0][target]
    case = read(PUBLIC / "cases/baseline" / expected / f"{target}.csv")[0][target]
    both = case.merge(ours, on=["time", "point"])
    assert len(both) == len(case)
    assert both["mw_x"].tolist() == pytest.approx(both["mw_y"].tolist())


def test_source_without_a_table_only_sets_the_spelling(tmp_path):
    path = write(tmp_path, "loads.csv", "time;mw\n01/02/2026 12:00;1.250")
    loads = read(path, **source(day_first=True, decimal=",", constants={"bus": "A"}))[0]["loads"]
    assert loads.iloc[0].tolist() == [utc("2026-02-01T11:00"), "A", 1250]
