"""An XIIDM file's own elements, to name those that bear on flows and are not read."""

from typing import Any

from lxml import etree

from gridclock.formats.grids.notes import Notes

NOT_READ = ("overloadManagementSystem", "voltageAngleLimit")
HONOURED = ("hvdcOperatorActivePowerRange", "hvdcAngleDroopActivePowerControl")
OF_NO_CONSEQUENCE = (
    *("position", "observability", "measurements", "shortcircuit", "reactive", "voltage", "cgmes"),
    *("cimcharacteristics", "entsoe", "detail", "slackterminal", "phaseangleclock", "standby"),
    *("referencepriorit", "referenceterminal", "fortescue", "xnode"),
)
"""Parts of the names of extensions that serve drawings, records or an AC load flow."""


class XiidmFile:
    def __init__(self, root: etree._Element, notes: Notes) -> None:
        self.text, self._root, self._notes = etree.tostring(root, encoding="unicode"), root, notes

    def amend(self, _network: Any) -> set[str]:
        extensions = (child for extension in self._root.iter("{*}extension") for child in extension)
        unread = [
            name
            for name in dict.fromkeys(etree.QName(extension).localname for extension in extensions)
            if name not in HONOURED and not any(part in name.lower() for part in OF_NO_CONSEQUENCE)
        ]
        unread += [name for name in NOT_READ if self._root.find(f".//{{*}}{name}") is not None]
        if unread:
            self._notes.add(f"not read: {', '.join(unread)}.")
        return set()
