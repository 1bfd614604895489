"""Settings for the imbalance price, and for comparing results with published ones."""

from typing import Literal, get_args

from pydantic import Field, field_validator

from gridclock.settings.section import Section

Rule = Literal["greece", "belgium", "denmark", "none"]
OTHER_AREAS = "*"


class ImbalanceSettings(Section):
    """The imbalance price."""

    rule: dict[str, Rule] = Field(default_factory=dict)
    """`"greece"`, `"belgium"` or `"denmark"` for all areas, or a rule for each, as in
    `{ BE = "belgium", DK1 = "denmark" }`, where `"*"` stands for the others and `"none"` for no
    rule. With none at all, no price is calculated."""
    dead_band_mw: float = Field(25, ge=0)
    """Up to this imbalance, Greece and Belgium take the value of avoided activation."""
    alpha_from_mw: float = Field(150, ge=0)
    """Belgium's surcharge alpha applies beyond this imbalance."""
    alpha_max_eur_mwh: float = Field(200, ge=0, le=1e6)
    """What alpha approaches as the imbalance grows."""

    @field_validator("rule", mode="before")
    @classmethod
    def _by_area(cls, rule: object) -> object:
        if isinstance(rule, dict):
            return rule
        if rule not in get_args(Rule):
            raise ValueError('it must be "greece", "belgium" or "denmark", or one for each area')
        return {} if rule == "none" else {OTHER_AREAS: rule}


class CompareSettings(Section):
    """Comparing results with published ones."""

    tolerance_eur_mwh: float = Field(0.01, ge=0)
    """A price agrees when it lies within this of the published one."""
    tolerance_mw: float = Field(1, ge=0)
    """The same for a volume, as mean power."""
