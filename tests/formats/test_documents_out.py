import pytest
from lxml import etree

from tests.formats.support import BID_HEADER, bid, offer, period, read, reserve_bids, write
from tests.support import PUBLIC, gridclock, needs_public_files

LONG = "a bid whose name is far longer than any schema allows <&> \x01 " * 2
PROVIDER = "../A provider that has no EIC code"
SCHEMAS = {
    "acknowledgements": "iec62325-451-1-acknowledgement_v8_1.xsd",
    "merit_order_lists": "iec62325-451-7-moldocument_v7_3.xsd",
    "bid_availability": "iec62325-451-n-bidavailabilitydocument_v1_1.xsd",
}


@pytest.fixture(scope="module")
def outbox(tmp_path_factory):
    folder = tmp_path_factory.mktemp("filter")
    bids = f"""{BID_HEADER},points
        2026-03-10T10:00Z,{LONG}1,mfrr,{PROVIDER},BE,up,8,20,DP
        2026-03-10T10:00Z,{LONG}2,mfrr,{PROVIDER},BE,up,8,0.000001,DP
        2026-03-10T10:00Z,bad,mfrr,{PROVIDER},BE,up,8,{"x" * 600},DP
        2026-03-10T10:00Z,anonymous,afrr,,An area with a very long name,down,2,-5,"""
    write(folder, "in/bids.csv", bids)
    write(folder, "in/offer.xml", reserve_bids(bid("sent"), revision=3))
    write(folder, "in/points.csv", "point,cri_zone,kind,max_mw\nDP,West,su,20")
    write(
        folder,
        "in/cri.csv",
        "time,cri_zone,direction,level,cap_mw\n2026-03-10T10:00Z,West,up,medium,10",
    )
    outcome = gridclock("compute", "filter", folder / "in", folder / "out")
    assert outcome.code == 0, outcome.err
    return folder / "out/outbox"


def documents(outbox, kind):
    return sorted((outbox / kind).rglob("*.xml"))


@needs_public_files
@pytest.mark.parametrize("kind", SCHEMAS)
def test_valid_against_the_published_schemas(outbox, kind):
    schema = etree.XMLSchema(file=str(PUBLIC / "xsd" / SCHEMAS[kind]))
    assert documents(outbox, kind)
    for path in documents(outbox, kind):
        schema.assertValid(etree.parse(path))


def test_acknowledgements_answer_each_document_and_each_bad_bid(outbox):
    answers = read(*documents(outbox, "acknowledgements"))[0]["acknowledgements"]
    outcomes = answers[["document", "bid", "outcome"]].fillna("").to_numpy().tolist()
    assert sorted(outcomes) == [
        ["D1", "", "accepted"],
        ["NA", "", "partly_accepted"],
        ["NA", "bad", "rejected"],
    ]
    assert "is not a number" in answers.set_index("bid").loc["bad", "reason"]


def test_merit_order_list_reads_back_in_order_with_distinct_names(outbox):
    bids = read(*documents(outbox, "merit_order_lists"))[0]["bids"].query("product == 'mfrr'")
    assert bids["price_eur_mwh"].tolist() == [0.000001, 20, 50]
    assert bids["status"].tolist() == ["available", "unavailable", "available"]
    assert bids["defect"].isna().all()


def test_provider_learns_of_its_filtered_bid_by_its_full_name(outbox):
    (reason,) = read(*documents(outbox, "bid_availability"))[0]["bid_availability"]["reason"]
    assert reason.startswith("B46 ")
    assert reason.endswith(LONG.replace("\x01", " ") + "1")


def test_cancellation_with_0_mw_is_acknowledged_as_accepted(tmp_path):
    write(
        tmp_path, "in/a.xml", reserve_bids(bid("kept"), bid("gone", periods=period({1: offer(0)})))
    )
    assert gridclock("compute", "filter", tmp_path / "in", tmp_path / "out").code == 0
    sent, _ = read(*(tmp_path / "out/outbox").rglob("*.xml"))
    assert sent["acknowledgements"]["outcome"].tolist() == ["accepted"]
    assert sent["bids"]["bid"].tolist() == ["kept"]
