"""Which version of a bid counts, and how the others are reported. The gate closes at 09:40."""

import pytest

from gridclock.solvers.bids.reception import receive
from tests.support import utc
from tests.support.small_month import BID_HEADER, BUSY, OFFERS, bids

ALDER, BIRCH, SOUTH = OFFERS
DEARER = BIRCH.replace("120", "5000")


def at(clock):
    return "--known-at", f"2026-02-01T{clock}"


def received(moment, *offers):
    return "\n".join([f"{BID_HEADER},received_at", *(f"{BUSY},{o},{moment}" for o in offers)])


def prices(desk):
    reception = receive(desk.read("bids"), desk.read("providers"), desk.workspace.settings)
    return reception.accepted.set_index("bid")["price_eur_mwh"].to_dict()


def explained(desk):
    return " ".join(desk.must("explain", "bid", "B-1", "--time", "2026-02-01T10:00").out.split())


def test_a_late_revision_is_reported_everywhere_and_sets_no_price(busy):
    assert "after the gate closed" in busy.load({"bids_late.csv": bids(DEARER)}, *at("10:10")).err
    busy.must("run", "filter", "--time", "2026-02-01T10:00")
    assert 'Bid "B-1": A later version was refused' in busy.replay().err
    assert busy.read("afrr_cycles")["price_eur_mwh"].max() == 120
    assert "This version does not count. It arrived at 2026-02-01 10:10" in explained(busy)


def test_the_filter_says_that_it_rejects_bids(desk):
    desk.load({"bids.csv": bids(BIRCH)}, *at("09:45"))
    said = desk.must("run", "filter", "--time", "2026-02-01T10:00").err
    assert 'took no part; see bid_availability. Bid "B-1": It arrived' in said


@pytest.mark.parametrize("name", ["bids.csv", "bids_2.csv"])
@pytest.mark.parametrize(("clock", "price"), [("09:40", 5000), ("09:41", 120)])
def test_the_known_arrival_meets_the_gate_under_any_file_name(name, clock, price, desk):
    desk.load({"bids.csv": bids(*OFFERS)}, *at("08:00"))
    outcome = desk.load({name: bids(ALDER, DEARER, SOUTH)}, *at(clock))
    assert prices(desk) == {"A-1": 80, "B-1": price, "S-1": 60}
    assert "adds 0, changes 1 (Birch), removes 0" in outcome.out
    assert ("1 of the bids do not count" in outcome.err) is (price == 120)
    assert desk.read("bids")["received_at"].iloc[0] == utc("2026-02-01 07:00")


@pytest.mark.parametrize("offers", [(ALDER, SOUTH), (ALDER, BIRCH.replace("40", "0"), SOUTH)])
def test_a_late_withdrawal_leaves_the_bid_and_is_explained(offers, desk):
    desk.load({"bids.csv": bids(*OFFERS)})
    assert 'Bid "B-1"' in desk.load({"bids.csv": bids(*offers)}, *at("09:45")).err
    assert "B-1" in prices(desk)
    assert "withdrew bid B-1 with a version of 0 MW, received at 09:45. This version does not" in (
        explained(desk)
    )


def test_a_correction_with_no_time_takes_the_place_of_the_version_that_counts(desk):
    desk.load({"bids.csv": received("2026-01-31 15:00", *OFFERS)})
    assert "goes from 120.0 to 5000.0" in desk.load({"bids_2.csv": bids(DEARER)}).err
    assert prices(desk)["B-1"] == 5000


@pytest.mark.parametrize(
    ("correction", "reason"),
    [
        (received("2026-01-31 14:00", DEARER), "A version with a later `received_at`"),
        (bids(BIRCH.replace("120", "120000")), "Its price, 120000 EUR/MWh, is beyond"),
    ],
)
def test_a_correction_that_does_not_count_is_reported_with_its_reason(correction, reason, desk):
    desk.load({"bids.csv": received("2026-01-31 15:00", *OFFERS)})
    assert reason in desk.load({"bids_2.csv": correction}).err
    assert prices(desk)["B-1"] == 120
    assert "This version does not count" in explained(desk)


def test_a_bid_that_is_sent_back_to_its_first_price_gets_it(desk):
    for name, offer, clock in (
        ("a", BIRCH, "08:00"),
        ("b", DEARER, "08:30"),
        ("a", BIRCH, "09:00"),
    ):
        desk.load({f"bids_{name}.csv": bids(offer)}, *at(clock))
    assert prices(desk) == {"B-1": 120}


def test_a_bad_bid_is_loaded_with_the_others_and_named(busy):
    said = busy.load({"bids_2.csv": bids("X,afrr,Birch,Nort,up,1,1", "Y,afrr,,North,up,-1,1")}).err
    assert 'The area "Nort" is not in areas' in said
    assert 'line 3: 1 bid will be rejected. Bid "Y"' in said
    assert len(busy.read("bids")) == 5


def test_a_file_that_came_before_the_gate_opened_counts_when_it_comes_again(desk):
    file = {"bids.csv": bids(BIRCH)}
    assert "before the gate opened" in desk.load(file, "--known-at", "2026-01-31T12:00").err
    desk.load(file, *at("08:00"))
    assert prices(desk) == {"B-1": 120}
    assert "Nothing new" in desk.load(file, *at("09:50")).out


def test_a_late_file_passes_the_gate_only_when_that_is_asked_for(desk):
    file = {"bids.csv": bids(BIRCH)}
    desk.load(file, *at("09:50"))
    assert "1 of its bids missed the gate" in desk.load(file).err
    assert "known later replaces 1 row" in desk.load(file, *at("09:00")).err
    assert prices(desk) == {}
    desk.load(file, "--replace")
    assert prices(desk) == {"B-1": 120}
