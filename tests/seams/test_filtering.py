"""The filter and the return to schedule, beside the stages that come before and after them."""

import pytest

from tests.congestion.support import at, bid, calculated, level, two_zones, typed


@pytest.mark.parametrize(
    ("cap_mw", "links", "statuses"),
    [
        (0, "earlier:A68", ["unavailable", "unavailable"]),
        (60, "earlier:A68", ["conditionally_unavailable", "unavailable"]),
        (60, None, ["conditionally_unavailable", "available"]),
    ],
)
def test_a_bid_that_a_link_may_free_takes_its_room(cap_mw, links, statuses):
    linked = bid("a", 50, status="conditionally_unavailable", conditional_links=links)
    cri = [level("medium" if cap_mw else "high", cap_mw)]
    found = calculated("filter", two_zones() | typed(bids=[linked, bid("b", 50)], cri=cri))
    assert found["bid_availability"]["status"].tolist() == statuses


def afrr_statuses(surge_minute, later_mw, surge_mw=50):
    """North sends 80 MW on lines of 100. From minute 35 on, it sends `later_mw`."""
    marks = range(-10, 50, 5)
    measured = [
        {"time": at(m), "unit": unit, "mw": mw, "afrr_mw": afrr}
        for m in marks
        for base, surge in [(later_mw if m >= 35 else 80, surge_mw * (m == surge_minute))]
        for unit, mw, afrr in (("GN", base + surge, surge), ("GS", 400 - base, 0))
    ]
    bids = [bid("a", 50, minute=m, product="afrr") for m in (0, 15, 30, 45)]
    tables = typed(bids=bids, cri=[level("medium", 20)], measurements=measured)
    return calculated("filter", two_zones(80, hours=(-1, 0)) | tables)["bid_availability"]


@pytest.mark.parametrize(
    ("surge_minute", "later_mw", "is_out"),
    [
        (5, 80, [False, True, True, True]),
        (5, 30, [False, True, True, False]),
        (0, 80, [False, True, True, True]),
        (None, 80, [False] * 4),
    ],
)
def test_afrr_stays_out_while_its_activation_would_bring_the_overload_back(
    surge_minute, later_mw, is_out
):
    """A surge at minute 0 is urgent, and suspended before the filter's analysis at minute 5."""
    found = afrr_statuses(surge_minute, later_mw)
    assert (found["status"] == "unavailable").tolist() == is_out
    assert found["reason"].str.contains("would bring back").tolist()[2:] == is_out[2:]


@pytest.mark.parametrize(("up", "asked"), [("low", 1), ("medium", 1), ("high", 0)])
def test_nobody_is_asked_to_return_in_a_direction_that_is_high(up, asked):
    tables = typed(
        cri=[level("medium", 9, direction="down"), level(up, 9 if up == "medium" else None)],
        measurements=[{"time": at(5), "unit": "GN", "mw": 20}],
    )
    assert len(calculated("security", two_zones() | tables)["return_requests"]) == asked
