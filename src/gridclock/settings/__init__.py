"""The settings in gridclock.toml."""

from zoneinfo import ZoneInfo

from gridclock.settings.congestion import (
    CriSettings,
    FilteringSettings,
    SecuritySettings,
    ZoneSettings,
)
from gridclock.settings.coupling import CouplingSettings, RedispatchSettings
from gridclock.settings.files import FileSettings
from gridclock.settings.flex import BaselineSettings, FlexSettings
from gridclock.settings.imbalance import CompareSettings, ImbalanceSettings
from gridclock.settings.mfrr import MariSettings
from gridclock.settings.operations import OperationSettings
from gridclock.settings.replay import BidSettings, ControlSettings, ReplaySettings
from gridclock.settings.section import Section, TimeZone
from gridclock.settings.settlement import MatchingSettings, SettlementSettings


class Settings(Section):
    """Everything that a user may choose."""

    time_zone: TimeZone = "Europe/Brussels"
    """The zone of clock times, of days and months, and of times that have no offset."""
    label: str | None = None
    """Shown on reports and statements, for example to say that the data are made up."""

    files: FileSettings = FileSettings()
    coupling: CouplingSettings = CouplingSettings()
    redispatch: RedispatchSettings = RedispatchSettings()
    cri: CriSettings = CriSettings()
    zones: ZoneSettings = ZoneSettings()
    flex: FlexSettings = FlexSettings()
    baseline: BaselineSettings = BaselineSettings()
    bids: BidSettings = BidSettings()
    filtering: FilteringSettings = FilteringSettings()
    security: SecuritySettings = SecuritySettings()
    mari: MariSettings = MariSettings()
    replay: ReplaySettings = ReplaySettings()
    control: ControlSettings = ControlSettings()
    matching: MatchingSettings = MatchingSettings()
    imbalance: ImbalanceSettings = ImbalanceSettings()
    settlement: SettlementSettings = SettlementSettings()
    compare: CompareSettings = CompareSettings()
    operations: OperationSettings = OperationSettings()

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.time_zone)
