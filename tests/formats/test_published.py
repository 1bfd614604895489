import pandas as pd
import pytest

from gridclock.core.errors import InputError
from gridclock.formats.published.elia import cri_csv
from tests.formats.support import clock, read, table
from tests.support import PUBLIC, needs_public_files, rows, utc

BID_LIST = (
    "DELIVERY_DATE;TYPE_OF_RESERVES;PRODUCT;ENERGY_PRICE_[EUR/MWh];ENERGY_PRICE_PAYMENT_DIRECTION;"
    "OFFERED_CAPACITY_[MW];ALLOCATED_CAPACITY_[MW];COUNTRY;NOTE\n"
)


def bid_list(tmp_path, *bids, day="25.10.2026"):
    lines = (f"{day};aFRR;{product};10,5;{payment};5;4;DE;" for product, payment in bids)
    return table(tmp_path, "list.csv", BID_LIST + "\n".join(lines), time_zone="UTC")


def test_payment_direction_gives_the_sign(tmp_path):
    payments = ("GRID_TO_PROVIDER", "PROVIDER_TO_GRID")
    bids = bid_list(
        tmp_path, *((p, payment) for p in ("POS_001", "NEG_001") for payment in payments)
    )
    assert bids["price_eur_mwh"].tolist() == [10.5, -10.5, -10.5, 10.5]
    assert bids["direction"].tolist() == ["up", "up", "down", "down"]
    assert bids["volume_mw"].tolist() == [4] * 4
    assert bids["defect"].isna().all()


def test_products_count_through_the_long_day(tmp_path):
    products = ("POS_001", "POS_013", "POS_100", "POS_101", "UP")
    bids = bid_list(tmp_path, *((product, "GRID_TO_PROVIDER") for product in products))
    assert clock(bids["time"][:3]) == ["22:00", "01:00", "22:45"]
    assert bids["defect"].notna().tolist() == [False, False, False, True, True]
    block = bid_list(tmp_path, ("POS_00_04", "GRID_TO_PROVIDER"))
    assert block["time"].tolist() == list(
        pd.date_range("2026-10-24T22:00Z", periods=20, freq="15min")
    )


def test_activations_take_the_hour_from_their_zone_column(tmp_path):
    content = (
        "Datum;Zeitzone;von;bis;Einheit;Amprion (Positiv);Amprion (Negativ)\n"
        "25.10.2026;CET;02:00;02:15;MW;1,500;N.A.\n25.10.2026;CEST;02:00;02:15;MW;0,000;2,000"
    )
    volumes = table(tmp_path, "Aktivierte aFRR.csv", content)
    assert clock(volumes["time"]) == ["01:00", "00:00", "00:00"]
    assert volumes[["direction", "mw"]].to_numpy().tolist() == [["up", 1.5], ["up", 0], ["down", 2]]
    assert set(volumes["product"]) == {"afrr"}


def test_picasso_prices(tmp_path):
    content = (
        "Zeit (ISO 8601);ELIA_POS;ELIA_NEG;TNG_POS;TNG_NEG\n2026-03-10T10:00:04Z;81.25;N/A;N/A;-3.5"
    )
    prices = table(tmp_path, "picasso.csv", content)
    found = prices[["area", "direction", "price_eur_mwh"]].to_numpy().tolist()
    assert found == [["ELIA", "up", 81.25], ["TNG", "down", -3.5]]


def test_elia_layout_in_and_out(tmp_path):
    content = (
        "Datetime;Resolution code;Zone name;CRI level up;Cap up;CRI level down;Cap down\n"
        "2026-03-10T11:00:00+01:00;PT60M;Liège;Low;;Medium;-42.5"
    )
    expected = rows(
        "cri",
        """time,cri_zone,direction,level,cap_mw
        2026-03-10T10:00Z,Liège,up,low,
        2026-03-10T10:00Z,Liège,down,medium,42.5""",
    )
    assert table(tmp_path, "ods183.csv", content).equals(expected)
    assert table(tmp_path, "ours.csv", cri_csv(expected)).equals(expected)


def test_jao_domain_is_in_utc_whatever_its_case(tmp_path):
    content = (
        "DateTimeUtc;CneName;ContName;Direction;Presolved;RAM;Fmax;Ptdf_at;PTDF_BE\n"
        "2026-03-10 10:00;L1;L2;OPPOSITE;True;400;900;0.125;-0.25"
    )
    row = table(tmp_path, "final.csv", content).iloc[0]
    names = ["time", "outage", "sense", "presolved", "ram_mw", "limit_mw", "ptdf_AT", "ptdf_BE"]
    assert row[names].tolist() == [
        utc("2026-03-10T10:00"),
        "L2",
        "backward",
        True,
        400,
        900,
        0.125,
        -0.25,
    ]


def test_cwe_period_must_lie_in_its_day(tmp_path):
    header = "Date;Period;BE;DE;FR;NL;RAM\n"
    assert clock(table(tmp_path, "d.csv", f"{header}30/10/2016;25;0;1;0;0;9")["time"]) == ["22:00"]
    with pytest.raises(InputError, match="line 2: The row names no period that its day has"):
        table(tmp_path, "d.csv", f"{header}27/03/2016;24;0;1;0;0;9")


@needs_public_files
def test_german_files_against_direct_sums():
    tables, _ = read(*(PUBLIC / "afrr").glob("de_[abs]*"))
    bids = tables["bids"]
    assert (len(bids), bids["defect"].count(), bids["time"].nunique()) == (112_344, 0, 96)
    is_paid_by_grid = (bids["price_eur_mwh"] > 0) == (bids["direction"] == "up")
    assert (~is_paid_by_grid & (bids["price_eur_mwh"] != 0)).sum() <= 842
    seconds = pd.read_csv(PUBLIC / "afrr/de_setpoint_2025-05-01.csv").iloc[:, 1].to_numpy()
    assert tables["demand"]["mw"].tolist() == seconds.reshape(-1, 4).mean(axis=1).tolist()
    assert tables["demand"]["time"][0] == utc("2025-04-30T22:00")
    assert tables["reported_volumes"]["time"].nunique() == 31 * 96 + 4


@needs_public_files
def test_cwe_vertices_lie_on_the_edge_of_their_domain():
    tables, _ = read(PUBLIC / "domains")
    case = read(PUBLIC / "cases/domain/cwe-2016/input")[0]["fb_domain"]
    assert tables["fb_domain"].head(len(case)).equals(case)
    hour = case["time"][0]
    corners = tables["reported_vertices"].query("time == @hour")
    corners = corners.pivot_table("net_position_mw", "vertex", "zone")
    corners["NL"] = -corners.sum(axis=1)
    domain = case[case["time"] == hour]
    excess = (
        corners.to_numpy() @ domain.filter(like="ptdf_").to_numpy().T - domain["ram_mw"].to_numpy()
    )
    assert excess.max(axis=1) == pytest.approx(0, abs=0.01)
    assert len(tables["reported_margins"]) == 11


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Date;Period;BE;DE;FR;RAM\n30/10/2016;1;0;;0;9", "line 2: A PTDF is missing"),
        ("Date;Period;BE;DE;FR\n30/10/2016;1;0;1;0", "no column RAM"),
    ],
)
def test_incomplete_cwe_domain_is_refused(content, message, tmp_path):
    with pytest.raises(InputError, match=message):
        table(tmp_path, "d.csv", content)


def test_bid_with_no_readable_day_is_rejected_alone(tmp_path):
    lines = (f"{day};aFRR;POS_001;1;GRID_TO_PROVIDER;5;4;DE;" for day in ("25.10.2026", "soon"))
    bids = table(tmp_path, "list.csv", BID_LIST + "\n".join(lines))
    assert bids["defect"].fillna("").tolist() == [
        "",
        "list.csv, line 3: DELIVERY_DATE is not a date.",
    ]


def test_tennets_download_is_read_in_dutch_time(tmp_path):
    text = (
        "Timeinterval Start Loc;Timeinterval End Loc;Power In Activated Afrr;Power Out Igcc\n"
        "2026-03-10T11:00:00;2026-03-10T11:01:00;12.5;40"
    )
    volumes = table(tmp_path, "balance.csv", text).set_index("product")
    assert clock(volumes["time"]) == ["10:00"] * 2
    assert volumes["mw"].to_dict() == {"afrr": 12.5, "netting": 40}
    assert set(volumes["resolution_s"]) == {60}


def test_tennets_two_imbalance_prices_stay_apart(tmp_path):
    text = (
        "timeInterval_start,timeInterval_end,shortage,surplus\n"
        "2026-03-10T11:00,2026-03-10T11:15,90,-5"
    )
    prices = table(tmp_path, "prices.csv", text)
    assert prices.set_index("detail")["price_eur_mwh"].to_dict() == {"A04": -5, "A05": 90}
