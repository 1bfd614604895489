"""Unknown names and impossible values in a period's rows."""

from datetime import date

import pytest

from gridclock.core.calendar import month_period
from gridclock.operations.intake.plausibility import check_period
from tests.support.small_month import BUSY, Desk, bids, cycles, meters

REQUESTS = "time,provider,area,request_mw"


def findings(desk):
    settings = desk.workspace.settings
    february = month_period(date(2026, 2, 1), settings.zone)
    found = check_period(desk.workspace.snapshot(), settings, february)
    return [(finding.kind, finding.subject, finding.rows) for finding in found]


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("Birch,North,45", []),
        ("Birch,North,20000", [("impossible_value", "mw of Birch", 225)]),
        ("Birch,North,200", [("impossible_value", "mw of Birch", 225)]),
        ("birch,North,20", [("unknown_party", "provider birch", 225)]),
        ("Birch,Nroth,20", [("unknown_party", "area Nroth", 225)]),
        ("Birch,South,20", [("unknown_party", "Birch in South", 225)]),
        ("Birch,North,-20", [("unusual_value", "course of Birch", 225)]),
    ],
)
def test_measurements_are_held_against_standing_data_and_bids(row, expected, busy):
    busy.load({"afrr_measurements.csv": meters(row)})
    assert findings(busy) == expected


@pytest.mark.parametrize(
    ("mw", "start", "kinds"),
    [
        (0, "10:00", []),
        (9, "10:00", []),
        (-20, "10:00", ["impossible_value"]),
        (0.0222, "10:00", ["impossible_value"]),
        (20, "09:00", ["impossible_value"]),
    ],
)
def test_measurements_are_held_against_requests(mw, start, kinds, desk):
    measured = meters(f"Birch,North,{mw}", start=f"2026-02-01 {start}")
    requested = cycles(REQUESTS, "Birch,North,20")
    desk.load({"afrr_measurements.csv": measured, "afrr_requests.csv": requested})
    assert [kind for kind, *_ in findings(desk)] == kinds


ACTIVATIONS = "provider,cri_zone,direction,mw,activation,bid,area"
DELIVERY = "provider,area,direction,requested_mwh,measured_mwh"
RESULTS = "area,satisfied_mw,price_eur_mwh"
VOLUMES = "area,import_mwh,export_mwh"
UNKNOWN, IMPOSSIBLE = "unknown_party", "impossible_value"


def row(header, cells):
    return f"time,{header}\n{BUSY},{cells}\n"


@pytest.mark.parametrize(
    ("table", "header", "cells", "expected"),
    [
        ("mfrr_activations", ACTIVATIONS, "Birch,,up,300,scheduled,,", None),
        (
            "mfrr_activations",
            ACTIVATIONS,
            "Birch,,up,5000,scheduled,,",
            (IMPOSSIBLE, "mw of Birch"),
        ),
        ("mfrr_activations", ACTIVATIONS, "Birch,,up,5,direct,,South", (UNKNOWN, "Birch in South")),
        ("afrr_delivery", DELIVERY, "Birch,South,up,0.3,0.3", (UNKNOWN, "Birch in South")),
        ("mfrr_results", RESULTS, "North,-900,15000", None),
        ("mfrr_results", RESULTS, "Nroth,5,90", (UNKNOWN, "area Nroth")),
        ("mfrr_results", RESULTS, "North,50000,90", (IMPOSSIBLE, "satisfied_mw")),
        ("mfrr_results", RESULTS, "North,5,900000", (IMPOSSIBLE, "price_eur_mwh")),
        ("platform_mfrr_volumes", VOLUMES, "North,5000,0", (IMPOSSIBLE, "import_mwh")),
        ("imbalance_components", "area,imbalance_mw", "North,2e5", (IMPOSSIBLE, "imbalance_mw")),
        ("sharing_keys", "from_area,to_area,share", "Nroth,South,0.3", (UNKNOWN, "area Nroth")),
        ("meter", "point,mw", "Mill,12000", (IMPOSSIBLE, "mw")),
    ],
)
def test_every_table_that_turns_into_money_is_checked(table, header, cells, expected, busy):
    said = busy.load({f"{table}.csv": row(header, cells)}).err
    assert (findings(busy), bool(said)) == ([(*expected, 1)] if expected else [], bool(expected))


def test_the_platform_may_report_on_areas_that_are_not_our_own(busy):
    busy.load({"platform_volumes.csv": row(VOLUMES, "West,5,0")})
    assert findings(busy) == [(UNKNOWN, "area West", 1)]
    (busy.workspace.root / "gridclock.toml").write_text('[matching]\nown_areas = ["North"]\n')
    assert findings(Desk(busy.folder)) == []


@pytest.mark.parametrize(("mwh", "count"), [(0.5, 0), (83, 1)])
def test_with_no_bids_and_no_providers_a_delivery_is_held_against_its_request(mwh, count, desk):
    desk.load({"afrr_delivery.csv": row(DELIVERY, f"Birch,North,up,0.083,{mwh}")})
    assert findings(desk) == [(IMPOSSIBLE, "measured_mwh of Birch", 1)] * count


def test_a_provider_with_bids_is_known_on_the_days_without_them_too(busy):
    busy.load({"bids_2.csv": bids("C-1,afrr,Cedar,North,up,5,300")})
    idle = meters("Cedar,North,0", start="2026-02-20 10:00")
    assert (busy.load({"afrr_measurements_2.csv": idle}).err, findings(busy)) == ("", [])


@pytest.mark.parametrize(("first_bid", "is_told"), [("", True), ("M-0", False)])
def test_an_instruction_that_is_sent_again_with_its_bid_is_told_of(first_bid, is_told, busy):
    for name, bid in (("mfrr_activations", first_bid), ("mfrr_activations_v2", "M-1")):
        said = busy.load({f"{name}.csv": row(ACTIVATIONS, f"Birch,,up,5,scheduled,{bid},")}).err
    assert ("Birch at the same time, and both count" in said) is is_told


def test_a_provider_s_limit_in_a_misspelt_area_holds_up_the_month(busy):
    busy.load({"providers.csv": "provider,area,max_up_mw\nAlder,North,20\nBirch,Nroth,10\n"})
    assert findings(busy) == [(UNKNOWN, "area Nroth", 1)]
