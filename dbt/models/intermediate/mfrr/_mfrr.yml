models:
  - name: int_mfrr_exports
    description: >
      One row per quarter-hour of delivery, area and price at which it trades: its net export.
      `cleared_in` is the quarter-hour whose auction or direct activation caused it.
  - name: int_mfrr_prices
    description: One row per quarter-hour, area and kind of activation.
  - name: int_mfrr_instructions
    description: >
      One row per instruction in a quarter-hour that MARI cleared, with its area and price.
  - name: int_mfrr_area_quarter_hours
    description: One row per quarter-hour and area that exchanged mFRR, after resolutions.
  - name: int_mfrr_claims
    description: One row per quarter-hour, area and item, before rounding.
