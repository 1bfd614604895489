"""Where the points of a series lie: calendar steps, the document's interval, and limits."""

import io
import zipfile

import pandas as pd
import pytest

from gridclock.core.errors import InputError
from tests.formats.support import FAULTS, bid, published, read, reserve_bids, series, table
from tests.support import utc


def volumes(tmp_path, start, end, resolution, values, curve="A01", unit="MAW", **settings):
    points = {n: f"<quantity>{value}</quantity>" for n, value in enumerate(values, start=1)}
    one = series(points, start, end, resolution, curveType=curve, quantity_Measure_Unit__name=unit)
    return table(tmp_path, "a.xml", published("A81", one, start=start, end=end), **settings)


def test_a_day_is_a_local_day():
    mw = read(FAULTS / "daily-resolution-clock-change/input")[0]["reported_volumes"]["mw"]
    assert mw.value_counts().to_dict() == {100: 96, 200: 92, 300: 96}
    bids = read(FAULTS / "daily-resolution-clock-change/input-bid")[0]["bids"]
    assert (len(bids), bids["defect"].count()) == (100, 0)


@pytest.mark.parametrize("own_zone", ["Europe/Brussels", "Asia/Seoul"])
@pytest.mark.parametrize("zone", ["Europe/Brussels", "Europe/Helsinki", "UTC", "Europe/Dublin"])
@pytest.mark.parametrize(
    ("resolution", "step", "first"),
    [("P1D", "D", "2026-10-24"), ("P1W", "7D", "2026-03-16"), ("P1M", "MS", "2026-02-01")],
)
def test_steps_start_at_the_publishers_midnight(resolution, step, first, zone, own_zone, tmp_path):
    *starts, end = pd.date_range(first, periods=4, freq=step, tz=zone).tz_convert("UTC")
    span = (f"{moment:%Y-%m-%dT%H:%MZ}" for moment in (starts[0], end))
    rows = volumes(tmp_path, *span, resolution, [1, 2, 3], time_zone=own_zone)
    assert rows.groupby("mw")["time"].min().tolist() == starts
    assert len(rows) == (end - starts[0]) / pd.Timedelta("15min")


def test_a_year_and_a_fixed_24_hours(tmp_path):
    assert len(volumes(tmp_path, "2027-12-31T23:00Z", "2028-12-31T23:00Z", "P1Y", [5])) == 366 * 96
    rows = volumes(tmp_path, "2026-03-28T23:00Z", "2026-03-30T23:00Z", "PT24H", [1, 2])
    assert rows["mw"].value_counts().tolist() == [96, 96]


def test_daily_energy_is_spread_over_each_days_own_hours(tmp_path):
    rows = volumes(tmp_path, "2026-03-27T23:00Z", "2026-03-29T22:00Z", "P1D", [552], "A03", "MWH")
    assert rows["mw"].round(9).value_counts().to_dict() == {23: 96, 24: 92}


def test_mistyped_year_rejects_its_series_alone():
    (row,) = read(FAULTS / "xml-typo-year-blocks-t10")[0]["bids"].itertuples()
    assert row.time == utc("2026-03-10T13:15")
    assert "line 9: The Period 2026-03-10T13:15Z to 2062-03-10T13:30Z reaches outside" in row.defect


def test_published_series_outside_its_document_is_refused(tmp_path):
    early = series({1: "<quantity>1</quantity>"}, start="2026-03-10T09:45Z", curveType="A03")
    with pytest.raises(InputError, match=r"line 3: The Period .* outside its document's interval"):
        table(tmp_path, "a.xml", published("A83", early))


def test_mistyped_year_of_the_document_itself_is_not_its_scope(tmp_path):
    xml = reserve_bids(bid("b")).replace("<end>2026", "<end>2062", 1)
    (tmp_path / "a.xml").write_text(xml)
    tables, notes = read(tmp_path)
    assert tables["bids"]["defect"].isna().all()
    assert "the document's interval is not a span of up to two years" in notes


def test_short_documents_in_one_archive_share_a_limit_on_rows(tmp_path):
    span = {"start": "2026-03-10T10:00Z", "end": "2026-03-10T11:00Z"}
    one = series({1: "<quantity>1</quantity>"}, **span, resolution="PT4S", curveType="A03")
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name in "abc":
            archive.writestr(name, published("A83", one, name=name, **span))
    with pytest.raises(InputError, match="c: The series in this file would fill more than 2,048"):
        table(tmp_path, "a.zip", packed.getvalue(), files={"max_expanded_mb": 8})


def test_a_year_that_is_mistyped_throughout_rejects_the_bid(tmp_path):
    xml = reserve_bids(bid("b", extra="<curveType>A03</curveType>"))
    (defect,) = table(tmp_path, "a.xml", xml.replace("<end>2026", "<end>2027"))["defect"]
    assert "would fill more than 93 days" in defect
