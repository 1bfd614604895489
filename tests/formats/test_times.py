import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridclock.core.errors import InputError
from gridclock.formats import read_frame
from gridclock.settings import Settings
from tests.formats.support import BID_HEADER, clock, table
from tests.support import utc

NIGHT = pd.date_range("2026-10-24T23:00Z", "2026-10-25T03:00Z", freq="15min")


def loads(*times):
    return "time;bus;mw\n" + "".join(f"{time};A;1\n" for time in times)


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-14T13:15Z",
        "2026-03-14 14:15",
        "2026-03-14T18:45:00.000+05:30",
        "2026-03-14 08:15:00 -0500",
        "2026/03/14 14:15:00",
        "14.03.2026, 14.15 Uhr",
        "14/3/26 14h15",
        "3/14/2026 2:15 PM",
        "14-Mar-2026 14:15 CET",
        "14. März 2026 14:15",
        "Saturday, March 14th, 2026 2:15pm",
        "14.03.2026 14:15 - 14.03.2026 14:30 (CET/CEST)",
        "14.03.2026 14:15 UTC+1",
        "20260314T131500Z",
        "202603141415",
        "46095,59375",
        "1773494100",
    ],
)
def test_spellings(text, tmp_path):
    assert table(tmp_path, "loads.csv", loads(text))["time"][0] == utc("2026-03-14T13:15")


def test_end_of_day_and_mixed_spellings(tmp_path):
    times = table(tmp_path, "loads.csv", loads("10.03.2026 24:00", "2026-03-11T05:00Z"))["time"]
    assert times.tolist() == [utc("2026-03-10T23:00"), utc("2026-03-11T05:00")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("01/02/2026", "could have the day or the month first.\nSet `day_first`"),
        ("2026-03-29 02:30", "does not exist in Europe/Brussels"),
        ("2026-10-25 02:30", "happens twice in Europe/Brussels"),
        ("2026-03-10 25:00", "is not a date and time"),
        ("0026-03-10", "is not a date and time"),
        ("9999-12-31T23:59Z", "is not a date and time"),
        ("14:15", "is not a date and time"),
    ],
)
def test_refusals(text, message, tmp_path):
    with pytest.raises(InputError, match=message):
        table(tmp_path, "loads.csv", loads(text))


@pytest.mark.parametrize(("day_first", "month"), [(True, 2), (False, 1)])
def test_day_first_setting(day_first, month, tmp_path):
    frame = table(tmp_path, "loads.csv", loads("01/02/2026 12:00"), files={"day_first": day_first})
    assert frame["time"][0].month == month


@given(
    order=st.sampled_from(
        [["true", "bus"], ["bus", "true"], ["time", "bus", "true"], ["bus", "time", "true"]]
    ),
    newest_first=st.booleans(),
    every=st.sampled_from([1, 2, 4]),
    zone=st.sampled_from(["Europe/Brussels", "Europe/Lisbon", "Europe/Dublin", "Europe/Athens"]),
    whole_night=st.booleans(),
)
def test_repeated_hour_follows_row_order(order, newest_first, every, zone, whole_night):
    """Sorting by the clock interleaves the two hours."""
    moments = (NIGHT if whole_night else NIGHT[4:12])[::every]
    frame = pd.DataFrame({"true": moments}).merge(pd.Series(["A", "B"], name="bus"), how="cross")
    frame["time"] = frame["true"].dt.tz_convert(zone).dt.tz_localize(None)
    newest_first &= frame["time"].nunique() > 1
    frame = frame.sort_values(order, ascending=not newest_first).assign(mw=1)
    read = read_frame("loads", frame.drop(columns="true"), Settings(time_zone=zone))
    assert read.tables["loads"]["time"].tolist() == frame["true"].tolist()


def test_series_with_gaps_steps_back_once(tmp_path):
    times = (f"2026-10-25 {time}" for time in ("01:45", "02:30", "02:15", "02:45", "03:00"))
    read = table(tmp_path, "loads.csv", loads(*times))
    assert clock(read["time"]) == ["23:45", "00:30", "01:15", "01:45", "02:00"]


def test_day_of_96_rows_is_not_guessed(tmp_path):
    times = (f"2026-10-25 {hour:02}:00" for hour in range(24))
    with pytest.raises(InputError, match=r"line 4, column time: .* happens twice"):
        table(tmp_path, "loads.csv", loads(*times))


def test_file_that_ends_in_the_hour_is_in_its_first_run(tmp_path):
    read = table(tmp_path, "loads.csv", loads("2026-10-25 01:45", "2026-10-25 02:00"))
    assert clock(read["time"]) == ["23:45", "00:00"]


@pytest.mark.parametrize("step", [1, -1])
def test_bids_that_each_appear_once_follow_the_file(step, tmp_path):
    local = NIGHT[::step].tz_convert("Europe/Brussels")
    lines = (f"{time:%Y-%m-%d %H:%M},b{n},afrr,P,BE,up,1,1" for n, time in enumerate(local))
    bids = table(tmp_path, "bids.csv", "\n".join([BID_HEADER, *lines]))
    assert bids["time"].tolist() == NIGHT[::step].tolist()
