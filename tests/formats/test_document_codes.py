"""Every type, business type, status and unit is honoured, or named in a warning or refusal."""

import re

import pytest
from lxml import etree

from gridclock.core.errors import InputError
from gridclock.formats.entsoe import codes
from gridclock.formats.entsoe.readers import KINDS
from tests.formats.support import (
    FAULTS,
    bid,
    clock,
    market_document,
    offer,
    period,
    published,
    read,
    reserve_bids,
    series,
    table,
    write,
)
from tests.formats.test_documents_in import activation
from tests.support import PUBLIC, gridclock, needs_public_files, utc

PRICE = {1: "<activation_Price.amount>7</activation_Price.amount>"}
MW = {"quantity_Measure_Unit__name": "MAW"}
XS = "{http://www.w3.org/2001/XMLSchema}"


def quantity(value):
    return {1: f"<quantity>{value}</quantity>"}


def listed(frame, *columns):
    return frame[list(columns)].astype(object).fillna("").to_numpy().tolist()


def test_exchanged_volumes_per_border():
    rows = read(FAULTS / "balancing-exchanged-volumes")[0]["reported_volumes"]
    assert listed(rows, "area", "to_area", "kind", "product", "mw") == [
        ["South", "North", "exchanged", "netting", mw] for mw in (20, 10)
    ]
    assert clock(rows["time"]) == ["13:00", "13:15"]


def test_an_areas_imports_and_exports(tmp_path):
    both = [
        series(quantity(mw), acquiring_Domain__mRID=sink, connecting_Domain__mRID=source, **MW)
        for source, sink, mw in (("North", "BE", 5), ("BE", "North", 8))
    ]
    rows = table(tmp_path, "a.xml", published("B17", *both, process="A51"))
    assert listed(rows, "area", "kind", "mw") == [["BE", "imported", 5], ["BE", "exported", 8]]


def test_intermediate_and_final_values_are_told_apart():
    prices = read(FAULTS / "intermediate-beats-final/input")[0]["reported_prices"]
    assert sorted(listed(prices, "status", "price_eur_mwh")) == [["", 120], ["intermediate", 95]]


def test_different_quantities_never_share_a_key(tmp_path):
    documents = [
        published("A86", series(quantity(1), businessType="A19", **MW)),
        published("A86", series(quantity(2), businessType="B33", **MW)),
        published("A24", series(quantity(3), **MW)),
        published("A82", series(quantity(4), **MW)),
        published("A83", series(quantity(5), **MW), process="A60"),
        published("A83", series(quantity(6), **MW), process="A61"),
        published("A83", series(quantity(7), **MW), process="A47"),
        published(
            "A83", series(quantity(8), resolution="PT4S", curveType="A03", **MW), process="A47"
        ),
        published("A81", series(quantity(9), businessType="C26", **MW)),
        published("A81", series(quantity(10), businessType="C27", **MW)),
        published("A81", series(quantity(11), **MW), series(quantity(12), **MW)),
        published("A83", series(quantity(13), mktPSRType__psrType="A05", **MW)),
        published(
            "A83", series(quantity(14), standard_MarketProduct__marketProductType="A05", **MW)
        ),
        published("A86", series(quantity(15), flowDirection__direction="A04", **MW)),
        published("A86", series(quantity(16), businessType="A21", **MW)),
    ]
    for number, xml in enumerate(documents):
        write(tmp_path, f"{number}.xml", xml.replace("D1", f"D{number}"))
    tables, notes = read(tmp_path)
    assert set(tables["reported_volumes"]["mw"]) == set(range(1, 17))
    assert 'the business type "A21" is only kept in `detail`' in notes
    assert "kept apart, with series=2" in notes


def test_aggregated_bids_have_three_volumes(tmp_path):
    point = (
        "<quantity>200</quantity><secondaryQuantity>15</secondaryQuantity>"
        "<unavailable_Quantity.quantity>3</unavailable_Quantity.quantity>"
    )
    rows = table(tmp_path, "a.xml", published("A24", series({1: point}, **MW)))
    assert listed(rows, "kind", "mw") == [["offered", 200], ["activated", 15], ["unavailable", 3]]


@pytest.mark.parametrize(("unit", "mw"), [("KWT", 0.5), ("KWH", 2), ("GWH", 2e6), ("A90", 5e5)])
def test_units_are_converted(unit, mw, tmp_path):
    xml = published("A83", series(quantity(500), quantity_Measure_Unit__name=unit))
    assert table(tmp_path, "a.xml", xml)["mw"].tolist() == pytest.approx([mw])


def test_a_series_that_is_not_understood_is_left_out_by_name(tmp_path):
    xml = published("A84", series(PRICE), series(PRICE, currency_Unit__name="PLN"))
    tables, notes = read(write(tmp_path, "a.xml", xml))
    assert len(tables["reported_prices"]) == 1
    assert 'left out: The currency is "PLN"' in notes


SOUND = {
    "of type A87 (financial situation)": published("A87", series(PRICE)),
    "only EUR is read": published("A84", series(PRICE, currency_Unit__name="GBP")),
    'in "MAR"': published("A83", series(quantity(1), quantity_Measure_Unit__name="MAR")),
    "curve type A04 gives ramps": published("A84", series(PRICE, curveType="A04")),
    "These types are read: A44 (prices)": published("A09", root="Publication"),
    "Unavailability_MarketDocument of type A80": published("A80", root="Unavailability"),
    "of type A36 (deactivation)": activation("d", "A36", "A10"),
    'process type is "A46"': reserve_bids(bid("b")).replace(">A47<", ">A46<"),
    "bids are for reserve capacity": reserve_bids(
        bid("b", extra="<price_Measure_Unit.name>MAW</price_Measure_Unit.name>")
    ).replace("energy_Price", "price"),
    "no data but a notice: 999": market_document(
        "Acknowledgement", "<Reason><code>999</code></Reason>"
    ),
    "XML with the root element catalogue": "<catalogue><book/></catalogue>",
    "a PDF document": "%PDF-1.7",
    "need (B75) for aFRR is not read": (FAULTS / "reservebid-need-as-bid/need.xml").read_text(),
}


@pytest.mark.parametrize("words", SOUND)
def test_a_refusal_says_what_the_file_is_and_does_not_blame_it(words, tmp_path):
    with pytest.raises(InputError, match=re.escape(words)) as refusal:
        read(write(tmp_path, "a.xml", SOUND[words]))
    assert not re.search("corrected|map its layout", str(refusal.value))
    assert words in read(tmp_path)[1]


def test_net_transfer_capacity():
    ntc = read(FAULTS / "unread-format-message/ntc_document.xml")[0]["ntc"]
    assert listed(ntc, "from_zone", "to_zone", "limit_mw") == [["North", "South", 700]] * 24
    assert ntc["time"][0] == utc("2026-03-09T23:00")


def test_of_two_horizons_the_shorter_gives_the_capacity(tmp_path):
    border = {"in_Domain__mRID": "A", "out_Domain__mRID": "B", **MW}
    both = [
        series(quantity(mw), contract_MarketAgreement__type=contract, **border)
        for mw, contract in ((100, "A04"), (700, "A01"))
    ]
    xml = published("A61", *both, root="Publication")
    ntc = table(tmp_path, "a.xml", xml, files={"eic_codes": {"North": "B"}})
    assert listed(ntc, "from_zone", "limit_mw") == [["North", 700]]


def test_spot_prices_of_several_auctions(tmp_path):
    def auction(price, resolution="PT15M", **more):
        point = {1: f"<price.amount>{price}</price.amount>"}
        return series(point, resolution=resolution, in_Domain__mRID="AT", **more)

    auctions = (
        auction(1),
        auction(2, "PT60M"),
        auction(3, classificationSequence_AttributeInstanceComponent__position=2),
        auction(4, contract_MarketAgreement__type="A07"),
    )
    rows = table(tmp_path, "a.xml", published("A44", *auctions, root="Publication"))
    assert listed(rows, "kind", "resolution_s", "detail") == [
        ["day_ahead", 900, ""],
        ["day_ahead", 3600, ""],
        ["day_ahead", 900, "sequence=2"],
        ["intraday", 900, ""],
    ]


def test_a_need_is_demand_and_not_a_bid(tmp_path):
    need = "<businessType>B75</businessType><acquiring_Domain.mRID>North</acquiring_Domain.mRID>"
    inelastic = period({1: "<quantity.quantity>30</quantity.quantity>"})
    xml = reserve_bids(bid("offer"), bid("n1", 200, need), bid("n2", extra=need, periods=inelastic))
    tables, _ = read(path := write(tmp_path, "a.xml", xml))
    assert tables["bids"]["bid"].tolist() == ["offer"]
    assert listed(tables["mfrr_demand"], "demand", "area", "direction", "mw", "price_eur_mwh") == [
        ["n1", "North", "up", 10, 200],
        ["n2", "North", "up", 30, ""],
    ]
    gridclock("init", "--workspace", tmp_path / "w")
    assert gridclock("load", path, "--workspace", tmp_path / "w").code == 0


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        (bid("x", extra="<businessType>A85</businessType>"), 'business type "A85" is no offer'),
        (bid("x", extra="<divisible>yes</divisible>"), 'divisible is "yes"'),
        (bid("x", extra="<status><value>A28</value></status>"), '"A28" is not one of'),
        (bid("x", end="10:05", resolution="PT5M"), "does not last whole quarter-hours"),
        (bid("x").replace("energy_Price", "price"), "a price for capacity"),
        (bid("x", periods=period({1: offer() + offer(price=9)})), "a second energy_Price.amount"),
        (bid("x", periods=period({1: offer()}) * 2), "Periods of the series overlap"),
    ],
)
def test_a_series_that_is_no_standard_offer_is_rejected(bad, reason, tmp_path):
    bids = table(tmp_path, "a.xml", reserve_bids(bid("good"), bad))
    assert bids["defect"].isna().tolist() == [True, False]
    assert reason in bids["defect"][1]


def test_a_withdrawal_needs_no_price(tmp_path):
    nothing = period({1: "<quantity.quantity>0</quantity.quantity>"})
    assert table(tmp_path, "a.xml", reserve_bids(bid("b", periods=nothing)))["defect"].count() == 0


def test_a_direct_order_is_one_instruction_from_its_start(tmp_path):
    late = activation("d", "A40", "A10", start="10:09", end="10:30", resolution="PT21M")
    rows = read(write(tmp_path, "a.xml", late))[0]["mfrr_activations"]
    assert (clock(rows["time"]), clock(rows["starts_at"])) == (["10:00"], ["10:09"])
    second = "</Point><Point><position>2</position><quantity>10</quantity></Point>"
    two_points = activation("d", "A40", "A10", end="10:30").replace("</Point>", second)
    assert len(read(write(tmp_path, "a.xml", two_points))[0]["mfrr_activations"]) == 1


@needs_public_files
def test_the_types_that_we_name_are_in_the_code_list():
    schema = etree.parse(PUBLIC / "xsd/urn-entsoe-eu-wgedi-codelists.xsd")

    def code_list(name):
        (found,) = schema.iterfind(f"{XS}simpleType[@name='Standard{name}TypeList']")
        return {code.get("value") for code in found.iter(f"{XS}enumeration")}

    assert {*codes.DOCUMENT_TYPES, *(c for k in KINDS for c in k.types)} <= code_list("Message")
    assert {*codes.PROCESSES, *codes.ACTIVATIONS} <= code_list("Process")
    assert set(codes.PRODUCTS) <= code_list("Business")
    assert {*codes.POWER_IN_MW, *codes.ENERGY_IN_MWH} <= code_list("UnitOfMeasure")
    assert {*codes.CANCELLED, *codes.INTERMEDIATE, *codes.FINAL} <= code_list("Status")
