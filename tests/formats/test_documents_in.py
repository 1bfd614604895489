import io
import zipfile

import pytest

from gridclock.core.errors import InputError
from tests.formats.support import (
    bid,
    clock,
    market_document,
    offer,
    period,
    read,
    reserve_bids,
    table,
    write,
)
from tests.support import PUBLIC, needs_public_files


def balancing(points, curve, kind="A84", unit="MAW", resolution="PT15M"):
    series = (
        f"<type>{kind}</type><area_Domain.mRID>BE</area_Domain.mRID><TimeSeries>"
        f"<businessType>A96</businessType><curveType>{curve}</curveType>"
        f"<quantity_Measure_Unit.name>{unit}</quantity_Measure_Unit.name>"
        f"{period(points, end='11:00', resolution=resolution)}</TimeSeries>"
    )
    return market_document("Balancing", series)


def prices(**by_position):
    tag = "activation_Price.amount"
    return {int(n[1:]): f"<{tag}>{price}</{tag}>" for n, price in by_position.items()}


def activation(name, kind, status, mw=10, bid_id="b", **when):
    body = (
        f"<type>{kind}</type><order_MarketDocument.mRID>O</order_MarketDocument.mRID><TimeSeries>"
        f"<mRID>{bid_id}</mRID><resourceProvider_MarketParticipant.mRID>P"
        "</resourceProvider_MarketParticipant.mRID><flowDirection.direction>A02"
        f"</flowDirection.direction><marketObjectStatus.status>{status}</marketObjectStatus.status>"
        f"{period({1: f'<quantity>{mw}</quantity>'}, **when)}</TimeSeries>"
    )
    return market_document("Activation", body, name=name)


def test_groups_links_and_divisibility(tmp_path):
    extra = (
        "<divisible>A02</divisible><exclusiveBidsIdentification>E</exclusiveBidsIdentification>"
        "<multipartBidIdentification>M</multipartBidIdentification>"
        "<linkedBidsIdentification>T</linkedBidsIdentification><status><value>A66</value></status>"
        "<standard_MarketProduct.marketProductType>A07</standard_MarketProduct.marketProductType>"
        "<Linked_BidTimeSeries><status><value>A67</value></status><mRID>a</mRID></Linked_BidTimeSeries>"
    )
    row = table(tmp_path, "any name", reserve_bids(bid("b", extra=extra))).iloc[0]
    expected = {
        "provider": "BSP",
        "product": "mfrr",
        "min_volume_mw": 10,
        "activation": "sa_da",
        "status": "conditionally_unavailable",
        "exclusive_group": "E",
        "parent_child_group": "M",
        "technical_link": "T",
        "conditional_links": "a:A67",
        "document": "D1",
    }
    assert row[list(expected)].to_dict() == expected


@pytest.mark.parametrize(
    "spoil",
    [
        lambda xml: xml.replace("Point>", "point>").replace("00Z<", "00<"),
        lambda xml: f"\n  {xml}",
        lambda xml: xml.encode("utf-16"),
        lambda xml: xml.encode("cp1252"),
        lambda xml: xml.replace("UTF-8", "UTF-16"),
        lambda xml: xml.replace("50.5", " 50,5 "),
    ],
)
def test_what_senders_get_wrong_changes_nothing(spoil, tmp_path):
    xml = reserve_bids(bid("Liège", price=50.5))
    assert table(tmp_path, "a.xml", spoil(xml)).equals(table(tmp_path, "b.xml", xml))


def test_hourly_bid_fills_its_quarter_hours(tmp_path):
    bids = table(tmp_path, "a.xml", reserve_bids(bid("b", end="11:00", resolution="PT1H")))
    assert clock(bids["time"]) == ["10:00", "10:15", "10:30", "10:45"]


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        (bid("x", extra="<currency_Unit.name>NOK</currency_Unit.name>"), '"NOK", not EUR'),
        (bid("x", price="dear"), '"dear" is not a number'),
        (bid("x", start="late"), "is not a time"),
        (bid("x", periods=period({2: offer()})), 'position "2" is not between 1 and 1'),
        (bid("x", periods=period({1: offer()}, end="10:30")), "no point for 2026-03-10T10:15Z"),
        (bid("good"), "is repeated"),
    ],
)
def test_bad_series_is_a_defect_of_its_own(bad, reason, tmp_path):
    bids = table(tmp_path, "a.xml", reserve_bids(bid("good"), bad))
    assert bids["defect"].isna()[0]
    (defect,) = bids["defect"].dropna()
    assert reason in defect
    assert defect.startswith("a.xml, line 4")


def test_national_attributes_are_reported(tmp_path):
    extra = "<resting_ConstraintDuration.duration>PT30M</resting_ConstraintDuration.duration>"
    xml = reserve_bids(bid("b", extra=f"{extra}<Reason><code>Z64</code></Reason>"))
    _, notes = read(write(tmp_path, "a.xml", xml))
    assert "resting_ConstraintDuration.duration is not honoured, in 1 bid" in notes
    assert '"Z64" is not honoured' in notes


def test_eic_codes_become_our_names(tmp_path):
    bids = table(tmp_path, "a.xml", reserve_bids(bid("b")), files={"eic_codes": {"Belgium": "BE"}})
    assert bids["area"][0] == "Belgium"


@pytest.mark.parametrize("names", ["ab", "ba"])
def test_highest_revision_stands_also_in_a_zip(names, tmp_path):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        archive.writestr(names[0], reserve_bids(bid("kept"), bid("dropped"), created="09:00"))
        archive.writestr(names[1], reserve_bids(bid("kept", price=60), revision=2))
    bids = table(tmp_path, "bids.zip", packed.getvalue())
    assert bids[["bid", "price_eur_mwh"]].to_numpy().tolist() == [["kept", 60]]


def test_newer_document_updates_a_bid(tmp_path):
    write(tmp_path, "a.xml", reserve_bids(bid("x", price=60), name="D2", created="09:00"))
    write(tmp_path, "b.xml", reserve_bids(bid("x"), bid("y")))
    bids = read(tmp_path)[0]["bids"]
    assert dict(zip(bids["bid"], bids["price_eur_mwh"], strict=True)) == {"x": 60, "y": 50}


def test_curve_a03_holds_a_point_to_the_end_and_a01_has_no_gaps(tmp_path):
    points = prices(p3=30, p1=10)
    read_prices = table(tmp_path, "a.xml", balancing(points, "A03"))
    assert read_prices["price_eur_mwh"].tolist() == [10, 10, 30, 30]
    with pytest.raises(InputError, match="line 3: There is no point for 2026-03-10T10:15Z"):
        table(tmp_path, "a.xml", balancing(points, "A01"))


def test_published_energy_becomes_power(tmp_path):
    xml = balancing({1: "<quantity>5</quantity>"}, "A03", "A83", "MWH", "PT30M")
    assert table(tmp_path, "a.xml", xml)["mw"].tolist() == [10] * 4


def test_answer_overrules_its_order_and_orders_add_up(tmp_path):
    direct = {"start": "10:09", "end": "10:30", "resolution": "PT21M"}
    write(tmp_path, "a.xml", activation("answer", "A41", "A11", **direct))
    write(tmp_path, "b.xml", activation("order", "A40", "A10", **direct))
    write(tmp_path, "c.xml", activation("other", "A40", "A10", mw=4, bid_id="c", **direct))
    tables, _ = read(tmp_path)
    instructions = tables["mfrr_activations"].sort_values("bid")
    assert instructions["mw"].tolist() == [0, 4]
    assert set(instructions["activation"]) == {"direct"}
    assert clock(instructions["time"]) == ["10:00", "10:00"]
    assert len(tables["activation_orders"]) == 3


def test_cut_off_document_is_refused(tmp_path):
    with pytest.raises(InputError, match="line 3: This XML is damaged or cut off"):
        table(tmp_path, "a.xml", reserve_bids(bid("b"))[:-80])


@needs_public_files
def test_every_public_example_keeps_all_its_bids():
    for path in [*(PUBLIC / "bids-xml").glob("*ReserveBid*"), PUBLIC / "afrr/picasso_cmol.xml"]:
        bids = read(path)[0]["bids"]
        assert len(bids) == path.read_text().count("</quantity.quantity>"), path.name
        assert bids["defect"].isna().all()


@needs_public_files
def test_public_prices_activations_and_answers():
    prices = read(PUBLIC / "afrr/entsoe_a84_nl.xml")[0]["reported_prices"]
    assert prices["price_eur_mwh"].tolist() == ([11.252] * 24 + [27.5] * 10) * 2
    tables, _ = read(PUBLIC / "bids-xml")
    assert tables["mfrr_activations"].groupby("activation")["mw"].sum().tolist() == [10, 72]
    assert tables["acknowledgements"]["outcome"].value_counts().tolist() == [5, 1]
    assert tables["bid_availability"]["status"].tolist() == ["unavailable"] * 2


def test_document_with_nothing_that_we_know_says_so(tmp_path):
    _, notes = read(write(tmp_path, "a.xml", reserve_bids(bid("b")).replace("Bid_Time", "Offer")))
    assert "OfferSeries/mRID is not honoured" in notes
    assert "holds no series in force" in notes
