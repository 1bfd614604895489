"""The equipment that a CGMES model states, held against what pypowsybl made of it.

Its importer passes over a class that it does not know, and an object that lacks an attribute.
"""

import re
from collections import Counter
from functools import lru_cache
from typing import Any
from urllib.parse import unquote_plus

import pandas as pd
from lxml import etree

from gridclock.core.errors import InputError, Place
from gridclock.formats.files import File
from gridclock.formats.grids.notes import Notes

RDF = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}"
SETPOINTS = (
    *("EnergyConsumer.p", "RotatingMachine.p", "EnergySource.activePower"),
    *("ExternalNetworkInjection.p", "EquivalentInjection.p"),
)
"""Each is positive for consumption."""
NAME, EQUIPMENT = "IdentifiedObject.name", "Terminal.ConductingEquipment"
IN_SERVICE, UNIT = "Equipment.inService", "RotatingMachine.GeneratingUnit"
NEEDED = ("ConductingEquipment.BaseVoltage", "VoltageLevel.BaseVoltage", "Terminal.TopologicalNode")
"""References to what a boundary set defines."""
OF_NO_CONSEQUENCE = re.compile(
    r"BusbarSection|Junction|Ground\w*|PetersenCoil|\w+ShuntCompensator|StaticVarCompensator"
    r"|EquivalentInjection|Switch|Breaker|Disconnect\w+|LoadBreakSwitch"
)
"""Classes that carry no active power, that become part of a border line, or that are reported."""


class CgmesEquipment:
    def __init__(self, notes: Notes) -> None:
        self._notes = notes
        self._classes: dict[str, str] = {}
        self._values: dict[str, dict[str, str]] = {
            name: {} for name in (NAME, EQUIPMENT, IN_SERVICE, UNIT, *NEEDED, *SETPOINTS)
        }

    @property
    def lacks_boundary(self) -> bool:
        return any(
            key not in self._classes for name in NEEDED for key in self._values[name].values()
        )

    def amend(self, network: Any) -> set[str]:
        """Give the network the stated setpoints. Returns the equipment that is out of service."""
        self._notes.labels |= {
            key: name for key, name in self._values[NAME].items() if len(key) > 30
        }
        known = set(network.get_identifiables(attributes=[]).index)
        lost: dict[str, list[str]] = {}
        for key in sorted(set(self._values[EQUIPMENT].values()) - known):
            lost.setdefault(self._classes.get(key, "unknown"), []).append(key)
        for kind, keys in lost.items():
            if not OF_NO_CONSEQUENCE.fullmatch(kind):
                self._notes.on(keys, "element", f"of the class {kind} left out by pypowsybl")
        self._restore_setpoints(network)
        units, machines = self._values[UNIT], Counter(self._values[UNIT].values())
        sharing = (machine for machine, unit in units.items() if machines[unit] > 1)
        self._notes.on(
            sharing, "machine", "given all the power of a GeneratingUnit that they share"
        )
        return {key for key, value in self._values[IN_SERVICE].items() if value == "false"}

    def _restore_setpoints(self, network: Any) -> None:
        """pypowsybl puts an active power at 0 where the reactive one is missing."""
        texts = {key: text for name in SETPOINTS for key, text in self._values[name].items()}
        stated = (
            pd.to_numeric(pd.Series(texts, dtype="str"), errors="coerce").dropna().astype(float)
        )
        loads, units = network.get_loads(attributes=[]), network.get_generators(attributes=[])
        network.update_loads(loads.assign(p0=stated.reindex(loads.index)).dropna())
        network.update_generators(units.assign(target_p=0 - stated.reindex(units.index)).dropna())
        unstated = loads.index.union(units.index).intersection(list(self._classes))
        fate = "with no active power in the SSH profile, left at pypowsybl's default"
        self._notes.on(unstated.difference(stated.index), "element", fate)

    def take(self, profile: File, root: etree._Element) -> None:
        for item in root:
            kind = _local(str(item.tag))
            key = _key(item.get(f"{RDF}ID") or item.get(f"{RDF}about") or "")
            if kind == "DifferenceModel":
                remedy = "Export the full model, which is what is read."
                raise InputError("This is a CGMES difference model.", remedy, profile.place)
            if f"{RDF}ID" in item.attrib or key not in self._classes:
                self._classes[key] = kind
            for attribute in item:
                if (name := _local(str(attribute.tag))) in self._values:
                    value = (
                        _key(attribute.get(f"{RDF}resource", "")) or (attribute.text or "").strip()
                    )
                    if self._values[name].setdefault(key, value) != value and name in SETPOINTS:
                        problem = f"Another profile gives {key} another setpoint."
                        place = Place(str(profile.path), attribute.sourceline)
                        raise InputError(problem, "Load one version of each profile.", place)


@lru_cache(maxsize=4096)
def _local(tag: str) -> str:
    return tag.rpartition("}")[2]


def _key(reference: str) -> str:
    """As pypowsybl spells it."""
    return unquote_plus(reference.rpartition("#")[2]).removeprefix("urn:uuid:").removeprefix("_")
