"""Settings for matching and settlement."""

from typing import Self

from pydantic import Field, model_validator

from gridclock.settings.section import HolidayCalendar, Section


class MatchingSettings(Section):
    """Daily volume matching."""

    own_areas: tuple[str, ...] = ()
    """The areas whose volumes, statements and invoices the platform sends you. Empty means all."""
    netting: bool = True
    """Whether netted volumes are matched too."""
    mfrr: bool = True
    """Whether mFRR exchanges are matched too."""
    tolerance_mwh: float = Field(0.1, ge=0)
    """A gap is a mismatch when it exceeds both this and `tolerance_pct`."""
    tolerance_pct: float = Field(0.5, ge=0, le=100)
    """The second tolerance, as a percentage of the larger volume."""


class SettlementSettings(Section):
    """Settlement and the closing of a month."""

    exporter_share: float = Field(0.5, ge=0, le=1)
    """The exporter's part of congestion income on a border with no row in `sharing_keys`."""
    platform_account: str = Field("platform", min_length=1)
    """The party that takes the other side of amounts for which no area in the data answers."""
    deduct_mfrr: bool = True
    """Whether measured energy includes mFRR, which is then taken off evenly over the minutes."""
    netting_adjustment: bool = True
    """Whether gains and losses from netting are set against each other until one side has none."""
    band_charge_eur_mwh: float = Field(0, ge=0, le=1e6)
    """The charge for energy outside the tolerance band."""
    require_deliveries: bool = True
    """Whether a day without a provider's deliveries keeps the month from closing."""
    statement_tolerance_eur: float = Field(0.01, ge=0)
    """How far an amount on the platform's statement may lie from ours, for each quarter-hour."""
    invoice_tolerance_eur: float = Field(1, ge=0)
    """How far an area's invoices for a month may lie from our total."""
    holidays: HolidayCalendar = "TARGET"
    """The working-day calendar: `TARGET`, a country code, or `none`."""
    calculation_working_day: int = Field(3, ge=1, le=60)
    """The working day after the month on which settlement is calculated."""
    validation_working_day: int = Field(5, ge=1, le=60)
    """The working day by which it is validated."""
    report_working_day: int = Field(7, ge=1, le=60)
    """The working day by which the billing agent has its report."""
    invoice_working_day: int = Field(10, ge=1, le=60)
    """The working day by which the invoice arrives."""
    payer_clearing_days: int = Field(30, ge=0, le=365)
    """Calendar days after the invoice is due within which those who owe must pay."""
    payee_clearing_days: int = Field(32, ge=0, le=365)
    """Calendar days after the invoice is due within which the others are paid."""

    @model_validator(mode="after")
    def _steps_are_in_order(self) -> Self:
        days = [
            self.calculation_working_day,
            self.validation_working_day,
            self.report_working_day,
            self.invoice_working_day,
        ]
        if days != sorted(days):
            raise ValueError(
                "calculation, validation, report and invoice must be due in that order"
            )
        return self
