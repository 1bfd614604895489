"""Codes of ENTSO-E's code list that several kinds of document share."""

from gridclock.formats.tabular.sheet import quoted

DIRECTIONS = {"A01": "up", "A02": "down"}
YES, NO = "A01", "A02"
CANCELLED = ("A09", "A13")
INTERMEDIATE = ("A01", "A35")
FINAL = ("A02", "A05", "A37")
PRODUCTS = {
    **dict.fromkeys(("A95", "C26", "C27"), "fcr"),
    "A96": "afrr",
    "A97": "mfrr",
    "A98": "rr",
}
"""By business type."""
PROCESSES = {
    "A52": "fcr",
    **dict.fromkeys(("A51", "A67", "A68"), "afrr"),
    **dict.fromkeys(("A47", "A60", "A61"), "mfrr"),
    "A46": "rr",
    "A63": "netting",
}
ACTIVATIONS = {"A60": "scheduled", "A61": "direct", "A67": "central", "A68": "local"}
"""By process type."""
POWER_IN_MW = {"MAW": 1, "KWT": 1e-3, "WTT": 1e-6, "A90": 1e3}
ENERGY_IN_MWH = {"MWH": 1, "KWH": 1e-3, "GWH": 1e3}

DOCUMENT_TYPES = {
    "A09": "finalised schedule",
    "A11": "aggregated energy data",
    "A15": "procured capacity",
    "A24": "bids",
    "A25": "allocation result",
    "A26": "capacity",
    "A30": "exchanged volumes per border",
    "A31": "agreed capacity",
    "A36": "deactivation",
    "A37": "reserve tender",
    "A38": "reserve allocation result",
    "A39": "scheduled activation",
    "A40": "direct activation",
    "A41": "activation response",
    "A42": "tender reduction",
    "A43": "merit order list",
    "A44": "prices",
    "A45": "measured values",
    "A53": "outage publication",
    "A61": "net transfer capacity",
    "A63": "redispatch notice",
    "A65": "total load",
    "A66": "final merit order list",
    "A69": "wind and solar forecast",
    "A71": "generation forecast",
    "A73": "actual generation",
    "A75": "actual generation per type",
    "A77": "production unavailability",
    "A78": "transmission unavailability",
    "A80": "generation unavailability",
    "A81": "contracted reserves",
    "A82": "accepted offers",
    "A83": "activated volumes",
    "A84": "activation prices",
    "A85": "imbalance prices",
    "A86": "imbalance volumes",
    "A87": "financial situation",
    "A88": "cross-border balancing",
    "A89": "prices of contracted reserves",
    "A93": "DC link capacity",
    "A96": "redispatch activation",
    "A99": "HVDC link constraints",
    "B02": "HVDC schedule",
    "B09": "flow-based domain publication",
    "B11": "flow-based parameters",
    "B17": "netted and exchanged volumes",
    "B21": "reserve need",
    "B23": "offers to be activated",
    "B40": "complete set of bids",
    "B41": "merged merit order list",
    "B45": "bid availability",
}
"""What the usual types are, for messages."""


def type_in_words(code: str) -> str:
    return f"{code} ({DOCUMENT_TYPES[code]})" if code in DOCUMENT_TYPES else quoted(code)
